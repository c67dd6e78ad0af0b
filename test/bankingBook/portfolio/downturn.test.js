import * as obligor from "obligor";
import { describe, expect, test } from "vitest";
import { factorNodes, pdGiven } from "../analytic/oracle.js";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, range, total } from "../../support.js";

const { createRng, expectedLoss, expectedShortfall, gaussianCopula, importanceSampleLosses, simulateLosses } = obligor;
const lgdModel = "frye-jacobs";

test("the ASRF loss is the conditional PD times Frye and Jacobs' LGD", () => {
  const book = {
    portfolio: [{ pd: 0.03, ead: 1, lgd: 1 / 3 }],
    copula: gaussianCopula({ correlation: 0.1 }),
    lgdModel,
  };
  expectClose(obligor.asrfValueAtRisk({ ...book, level: 0.98 }), 0.09715268 * 0.39693861, 1e-7);
  const tail = factorNodes([{ loading: 0.3 }]).filter(([z]) => z < -2);
  const lossAt = (z) => normalCdf(normalQuantile(pdGiven({ pd: 0.03, loading: Math.sqrt(0.1) }, z)) - 0.46965543);
  expectClose(
    obligor.asrfExpectedShortfall({ ...book, level: normalCdf(2) }),
    total(tail.map(([z, weight]) => weight * lossAt(z))) / normalCdf(-2),
    1e-7,
  );
});

const rows = [
  { pd: 0.03, ead: 10, lgd: 0.3, loading: 0.5 },
  { pd: 0.08, ead: 4, lgd: 0.6, loading: 0.7 },
  { pd: 0.6, ead: 3, lgd: 0.1, loading: -0.4 },
  { pd: 1, ead: 2, lgd: 0.5, loading: 0.6 },
  { pd: 0.05, ead: 3, lgd: 1, loading: 0.3 },
  { pd: 0.1, ead: 2, lgd: 0.4, loading: 0 },
];
const book = { portfolio: rows, copula: gaussianCopula({ loadings: rows.map(({ loading }) => [loading]) }), lgdModel };
const level = 0.99;

/** ES and each row's part in it, from every set of defaults at every value of the factor. */
function enumerated() {
  const outcomes = factorNodes(rows, 0.025).flatMap(([z, weight]) => {
    const pds = rows.map((row) => pdGiven(row, z));
    const amounts = rows.map((row, i) => (row.ead * pdGiven({ ...row, pd: row.pd * row.lgd }, z)) / pds[i]);
    return range(64, (bits) => {
      const losses = amounts.map((amount, i) => ((bits >> i) & 1) * amount);
      return { losses, loss: total(losses), mass: pds.reduce((x, p, i) => x * ((bits >> i) & 1 ? p : 1 - p), weight) };
    }).filter(({ mass }) => mass > 1e-12);
  });
  let left = 1 - level;
  const parts = rows.map(() => 0);
  for (const { losses, mass } of outcomes.sort((a, b) => b.loss - a.loss)) {
    losses.forEach((loss, i) => (parts[i] += (loss * Math.min(mass, left)) / (1 - level)));
    if ((left -= mass) <= 0) break;
  }
  return parts;
}
const parts = enumerated();

describe.each([
  ["plain", (options) => simulateLosses({ ...options, paths: 200_000, rng: createRng(1) })],
  [
    "importance",
    (options) => importanceSampleLosses({ ...options, target: { level }, paths: 40_000, rng: createRng(1) }),
  ],
])("with %s sampling", (_, simulate) => {
  test("ES and its contributions are those of enumeration", () => {
    const losses = simulate(book);
    expectWithinError(expectedShortfall(losses, level), total(parts), 0.08);
    const { obligors } = obligor.riskContributions({ portfolio: rows, copula: book.copula, losses, level });
    parts.forEach((part, i) => expectWithinError(obligors[i].expectedShortfall, part, 0.08));
    expectRefusal(() => obligor.riskContributions({ ...book, lgdModel: "independent", losses, level }), "lgdModel");
  });

  test.each([undefined, 3])(
    "with %s degrees, beta LGD, borrowers and correlation 1, expected loss is kept",
    { tags: "long" },
    (degrees) => {
      const portfolio = [...rows, ...rows.map((row) => ({ ...row, pd: row.pd / 2, lgd: { mean: 0.4, sd: 0.3 } }))];
      const dependence = {
        correlation: portfolio.map((_, i) => [0.3, 1, 0, 0.5, 1, 0.99][i % 6]),
        borrowers: portfolio.map((_, i) => i % 6),
      };
      const copula = degrees
        ? obligor.studentCopula({ ...dependence, degreesOfFreedom: degrees })
        : gaussianCopula(dependence);
      const losses = simulate({ portfolio, copula, lgdModel });
      expectWithinError(
        expectedLoss(losses),
        total(portfolio.map(({ pd, ead, lgd }) => pd * ead * (lgd.mean ?? lgd))),
        0.04,
      );
      const result = obligor.riskContributions({ portfolio, copula, losses, level });
      expectClose(
        total(result.obligors.map((row) => row.expectedShortfall.value)),
        result.expectedShortfall.value,
        1e-10,
      );
    },
  );
});

test("the smooth book has the ASRF figures", () => {
  const positive = { ...book, copula: gaussianCopula({ correlation: 0.3 }) };
  const losses = importanceSampleLosses({
    ...positive,
    smooth: true,
    target: { level },
    paths: 5000,
    rng: createRng(1),
  });
  expectWithinError(expectedShortfall(losses, level), obligor.asrfExpectedShortfall({ ...positive, level }), 0.03);
  expectRefusal(
    () => obligor.granularityAdjustment({ portfolio: rows, copula: positive.copula, losses, level }),
    lgdModel,
  );
});

test.each(
  [
    ["exactLosses"],
    ["exactContributions", { level }],
    ["granularityAdjustment", { level }],
    ["simulateSeasonedDefaults"],
    ["simulateFirmLosses"],
    ["creditRiskPlusLosses"],
    ["simulateMigrationLosses"],
  ].map(([name, options]) => [name, options]),
)("%s refuses it", (name, options) => {
  expectRefusal(() => obligor[name]({ lgdModel, ...book, ...options }), "lgdModel");
});

test("an unknown model is refused with the choices", () => {
  expect(() => simulateLosses({ ...book, lgdModel: "frye", paths: 10, rng: createRng(1) })).toThrow("frye-jacobs");
});
