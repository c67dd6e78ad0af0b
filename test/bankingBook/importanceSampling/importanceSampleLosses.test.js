import {
  createRng,
  exactExpectedLoss,
  exactLosses,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  importanceSampleLosses,
  simulateLosses,
  studentCopula,
  tailProbability,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import {
  lumpyBook,
  oneLargeNameBook,
  RARE_EVENTS,
  TWENTY_ONE_FACTOR_TAIL,
  twentyOneFactorBook,
  twoRegionBook,
} from "../../../docs/examples/books.js";
import { coverage, expectRefusal, expectWithinError, frozen, range, spreadOverError } from "../../support.js";

const lumpy = frozen({ ...lumpyBook(), target: { level: 0.999 } });
const run = (options, seed = 1) => importanceSampleLosses({ paths: 50_000, rng: createRng(seed), ...options });

test("the 21-factor book beats the variance reduction of Glasserman and Li (2005) at every level", () => {
  const losses = run({ ...twentyOneFactorBook(), target: { loss: 10_000 } });
  expect(losses.diagnostics.shifts[0][0]).toBeCloseTo(-2.46, 1);
  for (const [loss, probability, published] of TWENTY_ONE_FACTOR_TAIL) {
    const largestError = Math.sqrt((probability * (1 - probability)) / 50_000 / (2 * published));
    expectWithinError(tailProbability(losses, loss), probability, largestError, 0.003 * probability);
  }
  expect(losses.diagnostics.varianceReduction).toBeGreaterThan(66);
});

test.each(RARE_EVENTS)("%s: a rare event is found to 3 percent in 50,000 paths", (_, book, loss, probability) => {
  expectWithinError(tailProbability(run({ ...book(), target: { loss } }), loss), probability, 0.03 * probability);
});

test("two regions each get a shift", () => {
  const { shifts } = run({ ...twoRegionBook(), target: { loss: 300 }, paths: 100 }).diagnostics;
  expect([0, 1].map((f) => shifts.some((shift) => shift[f] < -2.3 && shift[1 - f] > -1))).toEqual([true, true]);
});

test("over 100 seeds the intervals cover, in the tail and far from it", { tags: "long" }, () => {
  const runs = range(100, (seed) => run({ ...lumpy, paths: 1003 }, seed));
  const shortfalls = runs.map((losses) => expectedShortfall(losses, 0.999));
  expect(coverage(shortfalls, 52_019_000)).toBeGreaterThanOrEqual(0.9);
  expect(spreadOverError(shortfalls)).toBeCloseTo(1, 0.5);
  expect(
    coverage(
      runs.map((losses) => valueAtRisk(losses, 0.999)),
      42_018_000,
    ),
  ).toBeGreaterThanOrEqual(0.9);
  expect(coverage(runs.map(expectedLoss), 1_812_494.39)).toBeGreaterThanOrEqual(0.9);
});

test("one large name among small ones is the only one twisted", () => {
  const losses = run({ ...oneLargeNameBook(), target: { level: 0.9999 } });
  expect(losses.diagnostics.twistedObligors).toBe(1);
  expectWithinError(expectedShortfall(losses, 0.9999), 199.3014, 0.4);
});

test.each([
  [{ twist: "none" }, 300_000],
  // By name, a theta much above this gives weights so wild that the error differs tenfold from seed to seed.
  [{ shift: -2.4, twist: { theta: 0.3, by: "name" }, plainShare: 0, stratify: false }, 600_000],
  [{ shift: [[-2], [-3]], twist: { theta: 1e-7 } }, 200_000],
])("%j gives the same ES", (options, largestError) => {
  expectWithinError(expectedShortfall(run({ ...lumpy, ...options, paths: 50_000 }), 0.999), 52_019_000, largestError);
});

// With no shift, a strong factor is left to chance, and the error is about that of plain paths and as unsure.
test("the twist alone is precise when the factor is weak", () => {
  const book = { portfolio: lumpy.portfolio, copula: gaussianCopula({ correlation: 0.02 }) };
  const exact = expectedShortfall(exactLosses(book), 0.999).value;
  const losses = run({ ...lumpy, ...book, shift: "none", paths: 20_000 });
  expect(losses.diagnostics.shifts).toEqual([[0]]);
  expectWithinError(expectedShortfall(losses, 0.999), exact, 0.005 * exact);
});

test.each([0.99, 1])("steep names at loadings of plus and minus %d are two regions", (w) => {
  const portfolio = range(60, (i) => ({ pd: i < 5 ? 3e-4 : 0.02, ead: i < 5 ? 10 : 1, lgd: 1 }));
  const book = { portfolio, copula: gaussianCopula({ loadings: range(60, (i) => [i < 3 ? w : i < 5 ? -w : 0.2]) }) };
  const losses = run({ ...book, target: { level: 0.999 }, paths: 10_000 });
  expectWithinError(expectedShortfall(losses, 0.999), expectedShortfall(exactLosses(book), 0.999).value, 0.3);
});

test.each([
  [1e9, 1e-4, 0.99],
  [3, 1e-4, 0.5],
  [3, 1e-3, 0.9],
])("%d degrees, PD %d and correlation %d are tuned soundly", (degreesOfFreedom, pd, correlation) => {
  const book = {
    portfolio: range(100, () => ({ pd, ead: 1, lgd: 1 })),
    copula: studentCopula({ correlation, degreesOfFreedom }),
  };
  expectWithinError(expectedLoss(run({ ...book, target: { level: 0.999 }, paths: 40_000 })), 100 * pd, 10 * pd);
});

test.each([0.9, 1])(
  "intervals cover when ES needs a bad factor but VaR does not, at correlation %d",
  { tags: "long" },
  (steep) => {
    const book = {
      portfolio: [0.003, 1e-4, 0.02].map((pd) => ({ pd, ead: 20, lgd: 1 })),
      copula: gaussianCopula({ correlation: [0.4354, steep, 0] }),
    };
    const shortfalls = range(50, (seed) =>
      expectedShortfall(run({ ...book, target: { level: 0.995 }, paths: 4000 }, seed), 0.995),
    );
    expect(coverage(shortfalls, expectedShortfall(exactLosses(book), 0.995).value)).toBeGreaterThanOrEqual(0.9);
  },
);

test("the smooth loss has the ASRF VaR", () => {
  expectWithinError(valueAtRisk(run({ ...lumpy, smooth: true, paths: 20_000 }), 0.999), 30_380_237.79, 30_000);
});

test.each([
  [
    "Student t in sectors",
    studentCopula({ correlation: 0.3, sectors: range(40, (i) => i % 4), sectorCorrelation: 0.1, degreesOfFreedom: 3 }),
  ],
  ["opposed loadings", gaussianCopula({ loadings: range(40, (i) => [i % 2 ? 0.7 : -0.7]) })],
  ["correlation 1", gaussianCopula({ correlation: 1 })],
  ["correlation 0", gaussianCopula({ correlation: 0 })],
])("with random losses and %s it agrees with plain simulation", (_, copula) => {
  const portfolio = range(40, (i) => ({
    pd: [0, 1][i] ?? 0.001 * i,
    ead: { distribution: "lognormal", mean: 1 + (i % 7), sd: 1 },
    lgd: { mean: 0.5, sd: 0.2 },
  }));
  const losses = run({ portfolio, copula, target: { level: 0.999 }, paths: 10_000 });
  const plain = expectedShortfall(simulateLosses({ portfolio, copula, paths: 400_000, rng: createRng(2) }), 0.999);
  expectWithinError(expectedShortfall(losses, 0.999), plain.value, 0.015 * plain.value, plain.standardError);
  expectWithinError(expectedLoss(losses), exactExpectedLoss({ portfolio }), 0.15);
});

test("a book that can lose nothing, or only one amount, is no trouble", () => {
  const copula = gaussianCopula({ correlation: 0.2 });
  const shortfall = (pd) =>
    expectedShortfall(
      run({ portfolio: [{ pd, ead: 10, lgd: 1 }], copula, target: { level: 0.999 }, paths: 5000 }),
      0.999,
    );
  expect([shortfall(0).value, shortfall(1).value]).toEqual([0, 10]);
  expectWithinError(shortfall(1e-4), 1, 0.05);
});

test.each([
  [{ target: 0.999 }, "{ level } or { loss }"],
  [{ target: { level: 99.9 } }, "write 0.999"],
  [{ target: { loss: 1e12 } }, "largest possible loss"],
  [{ shift: [1, 2] }, "a list of 1"],
  [{ smooth: true, twist: "all" }, "draws no defaults"],
])("%j is refused", (options, message) => expectRefusal(() => run({ ...lumpy, ...options }), message));
