import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { expect, test } from "vitest";
import { trancheCase } from "../../../docs/examples/turnbullCases.js";
import { expectClose, expectRefusal, expectWithinError, range } from "../../support.js";

const { createRng, expectedShortfall, factorCopula, gaussianCopula, normalCdf, normalQuantile } = obligor;
const clayton = {
  portfolio: range(100, () => ({ pd: 0.02, ead: 1, lgd: 1 })),
  copula: factorCopula({ factors: 1, conditionalPd: (pd, [z]) => normalCdf(-z) ** (1 / pd - 1) }),
};
const gaussianLike = (correlation, borrowers) =>
  factorCopula({
    factors: 1,
    borrowers,
    conditionalPd: (pd, [z]) =>
      normalCdf((normalQuantile(pd) - Math.sqrt(correlation) * z) / Math.sqrt(1 - correlation)),
  });

// The number of defaults is a mixture of binomials, integrated by quadrature.
test("Clayton's copula has its known tail in the exact engine and in both simulations", { tags: "long" }, () => {
  const exact = obligor.exactLosses(clayton);
  expect(obligor.valueAtRisk(exact, 0.99).value).toBe(61);
  expectClose(expectedShortfall(exact, 0.99).value, 79.39117, 1e-6);
  expectClose(
    obligor.exactContributions({ ...clayton, level: 0.99 }).obligors[7].expectedShortfall.value,
    0.7939117,
    1e-6,
  );
  expectWithinError(
    expectedShortfall(obligor.simulateLosses({ ...clayton, paths: 30_000, rng: createRng(1) }), 0.99),
    79.39117,
    2,
  );
  const losses = obligor.importanceSampleLosses({
    ...clayton,
    target: { level: 0.99 },
    paths: 5000,
    rng: createRng(1),
  });
  expectWithinError(expectedShortfall(losses, 0.99), 79.39117, 0.3);
  expectWithinError(
    obligor.riskContributions({ ...clayton, losses, level: 0.99 }).obligors[7].expectedShortfall,
    0.7939117,
    0.025 * 0.7939117,
  );
});

const portfolio = range(20, (i) => ({ pd: 0.01 + 0.002 * i, ead: 1 + i, lgd: i % 2 ? 0.5 : { mean: 0.5, sd: 0.2 } }));
const rated = {
  positions: range(20, (i) => ({ grade: "AB"[i % 2], values: [101 + i, 90, 40] })),
  transitions: obligor.transitionMatrix({
    grades: ["A", "B", "D"],
    counts: [
      [90, 9, 1],
      [10, 85, 5],
    ],
  }),
};
const loans = portfolio.map(({ pd, ead }, i) => ({ curve: obligor.flatHazard(pd), age: i / 9, ead, lgd: 0.5 }));
const [level, target] = [0.98, { level: 0.98 }];

test.each([
  ["simulateLosses", (run) => expectedShortfall(obligor.simulateLosses({ ...run, portfolio }), level)],
  [
    "importanceSampleLosses",
    (run) => expectedShortfall(obligor.importanceSampleLosses({ ...run, portfolio, target }), level),
  ],
  ["incrementalRisk", (run) => obligor.incrementalRisk({ ...run, portfolio, rows: [19], level }).expectedShortfall],
  ["migration", (run) => expectedShortfall(obligor.simulateMigrationLosses({ ...run, ...rated }), level)],
  [
    "migration with a target",
    (run) => expectedShortfall(obligor.simulateMigrationLosses({ ...run, ...rated, target }), level),
  ],
  [
    "seasoning",
    (run) => expectedShortfall(obligor.simulateSeasonedDefaults({ ...run, loans, periods: 24 }).losses, level),
  ],
])("the Gaussian copula as a function gives the built-in one's figures in %s", (_, figure) => {
  const borrowers = range(20, (i) => i % 16);
  const [own, builtIn] = [gaussianLike(0.3, borrowers), gaussianCopula({ correlation: 0.3, borrowers })].map(
    (copula, seed) => figure({ copula, paths: 10_000, rng: createRng(seed) }),
  );
  expectWithinError(own, builtIn.value, 0.05 * builtIn.value, builtIn.standardError);
});

test("and in the P&L bounds", { tags: "long" }, () => {
  const deal = trancheCase({ attachment: 0.05, detachment: 0.1 });
  const [own, builtIn] = [gaussianLike(0.3), gaussianCopula({ correlation: 0.3 })].map(
    (copula, seed) => obligor.pnlBounds({ ...deal, copula, paths: 30_000, rng: createRng(seed) }).misstatement,
  );
  for (const side of ["lower", "upper"])
    expectWithinError(own[side], builtIn[side].value, 0.2 * Math.abs(builtIn[side].value), builtIn[side].standardError);
});

test.each([
  ["NaN", () => NaN, "NaN"],
  ["a value above 1", (pd, [z]) => pd * Math.exp(-z - 0.5) * 30, /conditionalPd/],
  ["a fall as the PD rises", (pd, [z]) => pd + pd * (1 - pd) * Math.sin(z) * Math.cos(300 * pd), /rise/],
  ["another mean", (pd, [z]) => normalCdf(normalQuantile(pd) - 0.5 * z), /mean/],
])("a function with %s is refused", (_, conditionalPd, message) => {
  const run = () =>
    obligor.simulateLosses({
      portfolio,
      copula: factorCopula({ factors: 1, conditionalPd }),
      paths: 10,
      rng: createRng(1),
    });
  expectRefusal(run, message);
});

test("pools, and what needs a Gaussian form, refuse it", async () => {
  expectRefusal(() => obligor.stressPortfolio({ ...clayton, scenario: { 0: -2 } }), /factor/i);
  expectRefusal(() => obligor.granularityAdjustment({ ...clayton, level }), /factor/i);
  const pool = createPool({ threads: 1 });
  await expect(async () => pool.simulateLosses({ ...clayton, paths: 10, rng: createRng(1) })).rejects.toThrow(
    obligor.InputError,
  );
  await pool.close();
});

test.each([
  ["asrfValueAtRisk", { level }, "exactLosses"],
  ["exactUnexpectedLoss", {}, "unexpectedLoss"],
  ["riskSensitivities", { level }, "explainChange"],
  ["reverseStress", { loss: 10 }, "gaussianCopula"],
])("%s says what to use instead", (name, options, instead) => {
  expectRefusal(() => obligor[name]({ ...clayton, ...options }), `is a factorCopula. Use ${instead}`);
});
