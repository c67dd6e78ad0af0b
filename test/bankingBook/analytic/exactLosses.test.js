import fc from "fast-check";
import {
  asrfValueAtRisk,
  createRng,
  exactLosses,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  granularityAdjustment,
  simulateLosses,
  studentCopula,
  tailProbability,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { lumpyBook, oneLargeNameBook } from "../../../docs/examples/books.js";
import { enumerate, tailOf } from "../../oracles.js";
import { between, expectClose, expectRefusal, forAll, frozen, range, total } from "../../support.js";

test("the lumpy book has its computed figures", () => {
  const book = frozen(lumpyBook());
  const losses = exactLosses(book);
  expect(expectedLoss(losses).value).toBeCloseTo(1_812_494.39, 2);
  expect(asrfValueAtRisk({ ...book, level: 0.999 })).toBeCloseTo(30_380_237.79, 2);
  expectClose(valueAtRisk(losses, 0.999).value, 42_018_000, 1e-3);
  expectClose(expectedShortfall(losses, 0.999).value, 52_019_000, 1e-4);
  const { adjustment, firstOrder } = granularityAdjustment({ ...book, losses, level: 0.999 });
  expectClose(adjustment.value, 42_018_000 - 30_380_238, 1e-3);
  // By differentiating Martin and Wilde's formula at 30 digits.
  expect(firstOrder).toBeCloseTo(11_655_883.5417, 3);
});

test("one large name shows the limit of the first-order adjustment", () => {
  const { smoothValueAtRisk, lumpyValueAtRisk, firstOrder } = granularityAdjustment({
    ...oneLargeNameBook(),
    level: 0.9999,
  });
  expect([smoothValueAtRisk, lumpyValueAtRisk.value, smoothValueAtRisk + firstOrder]).toEqual([
    expect.closeTo(131.9398, 4),
    170,
    expect.closeTo(150.8721, 4),
  ]);
  expect(expectedShortfall(exactLosses(oneLargeNameBook()), 0.9999).value).toBeCloseTo(199.3014, 4);
});

test("the first-order adjustment keeps its digits when default is all but certain", () => {
  const book = { portfolio: [{ pd: 0.5, ead: 1, lgd: 1 }], copula: gaussianCopula({ correlation: 0.95 }) };
  expect(granularityAdjustment({ ...book, level: 0.9995 }).firstOrder).toBeCloseTo(0.02859, 5);
});

test("the adjustment refuses another portfolio's losses", () => {
  const losses = simulateLosses({ ...lumpyBook(), paths: 10, rng: createRng(1) });
  expectRefusal(() => granularityAdjustment({ ...oneLargeNameBook(), losses, level: 0.9 }), "another portfolio");
});

test("the adjustment refuses losses net of protection, which its ASRF VaR would leave out", () => {
  const protection = [{ row: 0, provider: 1, share: 1 }];
  const losses = simulateLosses({ ...lumpyBook(), protection, paths: 10, rng: createRng(1) });
  expectRefusal(() => granularityAdjustment({ ...lumpyBook(), losses, level: 0.9 }), "simulated with protection");
});

test("VaR and ES are within 0.1% of full enumeration, however unlike the names", { tags: "long" }, () => {
  const name = fc.record({ pd: between(0.001, 0.4), size: between(-3, 5), loading: between(-0.5, 0.97) });
  forAll(
    { names: fc.array(name, { minLength: 1, maxLength: 7 }), level: between(0.5000003, 0.9999) },
    ({ names, level }) => {
      const portfolio = names.map(({ pd, size }) => ({ pd, ead: 10 ** size, lgd: 0.45 }));
      const losses = exactLosses({
        portfolio,
        copula: gaussianCopula({ loadings: names.map(({ loading }) => [loading]) }),
      });
      const truth = tailOf(
        enumerate(
          portfolio,
          names.map(({ loading }) => loading),
        ),
        level,
      );
      expectClose(valueAtRisk(losses, level).value, truth.valueAtRisk, 1e-3);
      expectClose(expectedShortfall(losses, level).value, truth.expectedShortfall, 1e-3);
      expectClose(expectedLoss(losses).value, total(portfolio.map(({ pd, ead, lgd }) => pd * ead * lgd)), 1e-9);
      expect(losses.probabilities.every((p) => p >= 0)).toBe(true);
    },
    40,
  );
});

test("PD 0 and 1 and correlation 0 and 1 are exact", () => {
  const portfolio = [
    [0, 100],
    [1, 7],
    [0.3, 1],
    [0.1, 2],
    [0.5, 0],
  ].map(([pd, ead]) => ({ pd, ead, lgd: 1 }));
  const tail = (correlation) =>
    [6, 7, 8, 9, 10].map(
      (x) => tailProbability(exactLosses({ portfolio, copula: gaussianCopula({ correlation }) }), x).value,
    );
  expect(tail(1)).toEqual([1, 0.3, 0.1, 0.1, 0].map((p) => expect.closeTo(p, 10)));
  expect(tail(0)).toEqual([1, 0.37, 0.1, 0.03, 0].map((p) => expect.closeTo(p, 10)));
});

test("a loss unit gives an even grid, and still keeps the mean", () => {
  const { losses, probabilities } = exactLosses({ ...lumpyBook(), lossUnit: 1e6 });
  expect(losses.every((loss) => loss % 1e6 === 0)).toBe(true);
  expect(total(losses.map((loss, i) => loss * probabilities[i]))).toBeCloseTo(1_812_494.39, 2);
});

test("one factor is recognised in any form, and other models are sent to simulation", () => {
  const portfolio = range(3, (i) => ({ id: `N${i}`, pd: 0.1, ead: i + 1, lgd: 1 }));
  const top = (copula) => exactLosses({ portfolio, copula }).probabilities.at(-1);
  expectClose(
    top(gaussianCopula({ matrix: range(3, (i) => range(3, (j) => (i === j ? 1 : 0.3))) })),
    enumerate(
      portfolio,
      range(3, () => Math.sqrt(0.3)),
    ).at(-1).probability,
    1e-9,
  );
  expectRefusal(
    () => top(gaussianCopula({ correlation: 0.2, sectors: [1, 1, 2], sectorCorrelation: 0.5 })),
    /several factors.*importanceSampleLosses/,
  );
  expectRefusal(() => top(studentCopula({ correlation: 0.2, degreesOfFreedom: 4 })), /Student t.*simulateLosses/);
  const random = [{ ...portfolio[0], ead: { distribution: "normal", mean: 5, sd: 1 } }];
  expectRefusal(
    () => exactLosses({ portfolio: random, copula: gaussianCopula({ correlation: 0 }) }),
    /portfolio\[0\].ead \(id "N0"\) is random/,
  );
});
