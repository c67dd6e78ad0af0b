import {
  createRng,
  expectedLoss,
  expectedShortfall,
  factorCopula,
  gaussianCopula,
  importanceSampleLosses,
  normalCdf,
  normalQuantile,
  simulateLosses,
  simulateMigrationLosses,
  transitionMatrix,
  unexpectedLoss,
} from "obligor";
import { expect, test } from "vitest";
import { coverage, expectWithinError, total } from "../../support.js";

const grades = ["A", "B", "C", "D"];

test("the weights are unbiased where many twists would meet the target", () => {
  const portfolio = [
    { pd: 0.2, ead: 3, lgd: { mean: 0.002, sd: 0.0424 } },
    { pd: 0.001, ead: { distribution: "lognormal", mean: 2.7, sd: 2.7 }, lgd: 0.45 },
    { pd: 0.02, ead: 2.1, lgd: { mean: 0.05, sd: 0.207 } },
  ];
  const copula = gaussianCopula({ correlation: [0.47, 0.12, 0.54] });
  const losses = importanceSampleLosses({
    portfolio,
    copula,
    target: { level: 0.999 },
    paths: 20_000,
    rng: createRng(1),
  });
  expectWithinError(expectedLoss(losses), total([0.2 * 3 * 0.002, 0.001 * 2.7 * 0.45, 0.02 * 2.1 * 0.05]), 5e-5);
});

test("they are unbiased where an upgrade is forced and the same issuer's default is twisted", () => {
  const matrix = [
    [0.95, 0.05, 0, 0],
    [0, 0.9999, 0, 0.0001],
    [0, 0.05, 0.65, 0.3],
  ];
  const positions = [
    { grade: "B", values: [6.8, 6.6, 6, 2.7] },
    { grade: "C", values: [5, 0.2, 4.9, 2.5] },
  ];
  const book = {
    positions,
    transitions: transitionMatrix({ grades, matrix }),
    copula: gaussianCopula({ correlation: [0.2, 0.9] }),
  };
  const losses = simulateMigrationLosses({ ...book, target: { level: 0.9999 }, paths: 30_000, rng: createRng(1) });
  expectWithinError(expectedLoss(losses), 0.0001 * 3.9 + 0.05 * 4.7 + 0.3 * 2.4, 0.015);
});

test("under a factor copula, a safe and highly correlated giant is met where it defaults", () => {
  const conditionalPd = (pd, factors, row) =>
    row ? pd : normalCdf((normalQuantile(pd) - 0.95 * factors[1]) / Math.sqrt(1 - 0.95 ** 2));
  const portfolio = [
    { pd: 1e-4, ead: 1000, lgd: 1 },
    { pd: 0.02, ead: 1, lgd: 1 },
  ];
  const copula = factorCopula({ factors: 2, conditionalPd });
  const losses = importanceSampleLosses({ portfolio, copula, target: { level: 0.9 }, paths: 3000, rng: createRng(1) });
  // VaR is 0, so ES is the mean over the tail's size.
  expectWithinError(expectedShortfall(losses, 0.9), 1.2, 0.06);
});

test("a survival that the paths seldom meet is noted, and the means' intervals allow for it", () => {
  const portfolio = [
    { id: "Doomed", pd: 0.9999, ead: 1000, lgd: 1 },
    { pd: 0.02, ead: 10, lgd: 1 },
  ];
  const book = { portfolio, copula: gaussianCopula({ correlation: 0 }), paths: 3000 };
  for (const run of [simulateLosses, (options) => importanceSampleLosses({ ...options, target: { level: 0.99 } })]) {
    const losses = run({ ...book, rng: createRng(1) });
    expect(losses.notes.join()).toMatch(/"Doomed"\) can lose about 1,000 less/);
    expect(coverage([expectedLoss(losses)], 999.9 + 0.2)).toBe(1);
    expect(coverage([unexpectedLoss(losses)], Math.sqrt(99.99 + 1.96))).toBe(1);
  }
});

test("a rare downgrade of a giant is noted as its default would be", () => {
  const matrix = [
    [0.99999, 0, 0.00001, 0],
    [0, 0.9, 0.08, 0.02],
    [0, 0, 0.8, 0.2],
  ];
  const positions = [
    { id: "Giant", grade: "A", values: [1e5, 9e4, 5e4, 0] },
    { grade: "B", values: [10, 9, 8, 4] },
  ];
  const book = {
    positions,
    transitions: transitionMatrix({ grades, matrix }),
    copula: gaussianCopula({ correlation: 0.2 }),
  };
  const losses = simulateMigrationLosses({ ...book, paths: 5000, rng: createRng(1) });
  expect(losses.notes.join()).toMatch(/"Giant"\) can lose about 50,000 at once/);
  expect(coverage([expectedLoss(losses)], 0.5 + 0.08 + 0.1)).toBe(1);
});

test("a giant's LGD that is nearly always total is not tilted out of its lower values", () => {
  const portfolio = [
    { pd: 0.0025, ead: 10, lgd: { mean: 0.97, sd: 0.085 } },
    { pd: 0.05, ead: 1, lgd: 1 },
  ];
  const book = { portfolio, copula: gaussianCopula({ correlation: 0 }), target: { level: 0.99 }, paths: 3000 };
  // VaR is 1, and the giant all but surely loses more than that.
  const truth = 1 + (0.0025 * (9.7 + 0.05 - 1)) / 0.01;
  for (const seed of [1, 2, 3])
    expectWithinError(expectedShortfall(importanceSampleLosses({ ...book, rng: createRng(seed) }), 0.99), truth, 0.12);
});
