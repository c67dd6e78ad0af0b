import {
  asrfExpectedShortfall,
  asrfValueAtRisk,
  baselCapital,
  baselCorrelation,
  baselRiskWeight,
  effectiveNames,
  gaussianCopula,
  herfindahlIndex,
  vasicekCdf,
  vasicekDensity,
  vasicekQuantile,
} from "obligor";
import { expect, test } from "vitest";
import { lumpyBook, referenceTable } from "../../../docs/examples/books.js";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { between, expectClose, expectRefusal, forAll, simpson } from "../../support.js";

test.each(referenceTable("basel-risk-weights.csv"))(
  "risk weights at PD $pd are those of Basel II, Annex 5",
  ({ pd, ...weights }) => {
    for (const [column, percent] of Object.entries(weights)) {
      const [, kind, lgd] = /^(\w+?)(?:_turnover5m)?_lgd(\d+)$/.exec(column);
      const weight = baselRiskWeight({
        assetClass: kind.replace("_", "-"),
        pd,
        lgd: lgd / 100,
        ...(kind === "sme" && { turnover: 5 }),
      });
      expect(Math.abs(100 * weight - percent), column).toBeLessThanOrEqual(0.01);
    }
  },
);

test("a large financial firm's correlation is 1.25 times as high", () => {
  const bank = { assetClass: "corporate", pd: 0.01, largeFinancial: true };
  expectClose(baselCorrelation(bank), 1.25 * 0.192783679, 1e-8);
  expect(baselRiskWeight({ ...bank, lgd: 0.45, maturity: 2.5 })).toBeCloseTo(1.179494, 6); // Computed.
  expectClose(baselCorrelation({ ...bank, largeFinancial: false }), 0.192783679, 1e-8);
  expectRefusal(() => baselCorrelation({ ...bank, assetClass: "mortgage" }), /largeFinancial.*retail/);
  expectRefusal(() => baselCorrelation({ ...bank, largeFinancial: "no" }), "a boolean");
});

test("Basel capital is 0 at PD 0 and 1, and options that do not apply are refused", () => {
  const corporate = { assetClass: "corporate", pd: 0.01, lgd: 0.45 };
  expect([0, 1].map((pd) => baselCapital({ ...corporate, pd }))).toEqual([0, 0]);
  expectClose(
    baselCapital({ ...corporate, maturity: 1 }),
    0.45 * (vasicekQuantile(0.999, { pd: 0.01, correlation: 0.192783679 }) - 0.01),
    1e-8,
  );
  expectRefusal(() => baselCapital({ ...corporate, assetClass: "sme" }), "turnover");
  expectRefusal(() => baselCapital({ ...corporate, assetClass: "mortgage", maturity: 3 }), "retail");
  expectRefusal(() => baselCapital({ ...corporate, pd: 3e-6 }), "breaks down");
});

test("a defaulted exposure's capital is its LGD less the best estimate of expected loss", () => {
  for (const assetClass of ["corporate", "mortgage"]) {
    const defaulted = { assetClass, pd: 1, lgd: 0.45 };
    expectClose(baselRiskWeight({ ...defaulted, bestEstimateLoss: 0.35 }), 1.25, 1e-14);
    expect(baselCapital({ ...defaulted, bestEstimateLoss: 0.5 })).toBe(0);
    expectRefusal(() => baselCapital({ ...defaulted, bestEstimateLoss: 35 }), "For 35%, write 0.35");
    expectRefusal(() => baselCapital({ ...defaulted, pd: 0.5, bestEstimateLoss: 0.35 }), "unless pd is 1");
  }
  expectRefusal(() => baselCapital({ assetClass: "mortgage", pd: 1, lgd: 0.45 }), "bestEstimateLoss must be given");
});

test("the Vasicek quantile, CDF and density agree", () => {
  expect(vasicekQuantile(0.999, { pd: 0.01, correlation: 0.2 })).toBeCloseTo(0.1455, 4);
  forAll(
    { pd: between(0.005, 0.3), correlation: between(0.02, 0.3), level: between(0.6, 0.999) },
    ({ level, ...pool }) => {
      const [median, rate] = [vasicekQuantile(0.5, pool), vasicekQuantile(level, pool)];
      expectClose(vasicekCdf(rate, pool), level, 1e-12);
      expectClose(
        simpson((x) => vasicekDensity(x, pool), median, rate),
        level - 0.5,
        1e-6,
      );
    },
    20,
  );
  expect([0, 1].map((correlation) => vasicekCdf(0.5, { pd: 0.2, correlation }))).toEqual([1, 0.8]);
});

test("ASRF ES is the mean of ASRF VaR over the levels beyond", () => {
  const book = lumpyBook();
  const beyond = simpson(
    (z) => density(z) * asrfValueAtRisk({ ...book, level: normalCdf(z) }),
    normalQuantile(0.999),
    7.5,
    300,
  );
  expectClose(asrfExpectedShortfall({ ...book, level: 0.999 }), beyond / 0.001, 1e-7);
  expectRefusal(
    () =>
      asrfValueAtRisk({
        portfolio: book.portfolio.slice(0, 2),
        copula: gaussianCopula({ loadings: [[0.3], [-0.3]] }),
        level: 0.99,
      }),
    "one sign",
  );
});

test("concentration is measured on exposures", () => {
  const portfolio = [1, { distribution: "samples", samples: [-2, 6] }].map((ead) => ({ pd: 0.01, ead, lgd: 0.45 }));
  expect([herfindahlIndex({ portfolio }), effectiveNames({ portfolio })]).toEqual([0.625, 1.6]);
});
