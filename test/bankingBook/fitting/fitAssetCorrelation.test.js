import { createRng } from "obligor";
import { fitAssetCorrelation } from "obligor/fitting";
import { expect, test } from "vitest";
import { defaultHistory } from "../../../docs/examples/histories.js";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { coverage, expectClose, expectRefusal, frozen, range, simpson, total } from "../../support.js";

// Standard and Poor's yearly counts for 1981 to 2000, as the R package QRM gives them. The answers are computed.
const BB = {
  obligors: [217, 167, 171, 172, 204, 232, 268, 291, 282, 286, 241, 243, 286, 374, 428, 471, 551, 662, 793, 887],
  defaults: [0, 7, 2, 2, 3, 3, 1, 3, 2, 10, 6, 0, 1, 1, 3, 3, 1, 5, 8, 10],
};
const B = {
  obligors: [81, 162, 157, 181, 204, 291, 358, 418, 416, 365, 287, 225, 236, 346, 405, 438, 476, 700, 899, 961],
  defaults: [0, 5, 7, 6, 11, 25, 12, 16, 14, 31, 39, 16, 5, 9, 17, 11, 15, 32, 63, 69],
};

test.each([
  ["BB", BB, 0.010588, 0.002123, 0.058478, 0.03309, -46.224149],
  ["B", B, 0.0501665, 0.005972, 0.049244, 0.02, -69.767553],
])("grade %s has the computed fit", (_, counts, pd, pdError, correlation, correlationError, logLikelihood) => {
  expect(fitAssetCorrelation(frozen(counts))).toMatchObject({
    pd: { value: expect.closeTo(pd, 7), standardError: expect.closeTo(pdError, 6) },
    correlation: { value: expect.closeTo(correlation, 6), standardError: expect.closeTo(correlationError, 5) },
    logLikelihood: expect.closeTo(logLikelihood, 6),
  });
});

function plainLikelihood({ obligors, defaults }, pd, correlation) {
  const logs = obligors.map((size, t) => {
    const ways = total(range(defaults[t], (k) => Math.log((size - k) / (k + 1))));
    const given = (z) => {
      const p = normalCdf((normalQuantile(pd) - Math.sqrt(correlation) * z) / Math.sqrt(1 - correlation));
      return density(z) * p ** defaults[t] * (1 - p) ** (size - defaults[t]);
    };
    return ways + Math.log(simpson(given, -9, 9, 10_000));
  });
  return total(logs);
}

test.each([
  ["rare bursts", { obligors: [900, 900, 900, 900, 900], defaults: [0, 0, 60, 0, 1] }],
  [
    "two peaks, of which the far one is higher",
    { obligors: [5000, 5000, 20, 20, 20, 20], defaults: [50, 50, 4, 0, 5, 0] },
  ],
])("with %s, the fit is the highest point of a plain likelihood", (_, counts) => {
  const { pd, correlation, logLikelihood } = fitAssetCorrelation(counts);
  expect(logLikelihood).toBeCloseTo(plainLikelihood(counts, pd.value, correlation.value), 8);
  const pooled = total(counts.defaults) / total(counts.obligors);
  const near = [0.99, 1.01].flatMap((scale) => [
    [scale * pd.value, correlation.value],
    [pd.value, scale * correlation.value],
  ]);
  for (const point of [[pooled, 0], ...near]) expect(plainLikelihood(counts, ...point)).toBeLessThan(logLikelihood);
});

test("huge pools show each period's factor, and give the chi-square interval", () => {
  const scores = [-2.5, -2.2, -2, -1.9, -1.4];
  const defaults = scores.map((score) => Math.round(1e7 * normalCdf(score)));
  const { value, interval } = fitAssetCorrelation({ obligors: scores.map(() => 1e7), defaults }).correlation;
  // The squares of the scores about their mean sum to 0.66. The divisors are their count, and chi-square's points at 4 degrees.
  [5, 11.143287, 0.484419].forEach((divisor, k) => expectClose([value, ...interval][k], 0.66 / (0.66 + divisor), 1e-4));
});

test("counts that vary less than chance give a correlation of 0, with an interval that reaches well above it", () => {
  const { pd, correlation } = fitAssetCorrelation({ obligors: [200, 0, 200, 200, 200], defaults: [4, 0, 4, 5, 3] });
  expect([pd.value, correlation.value, correlation.interval[0]]).toEqual([expect.closeTo(0.02, 8), 0, 0]);
  expect(correlation.interval[1]).toBeGreaterThan(0.1);
});

test("huge pools of like rates give Student's interval for the PD, and tiny periods beside them add no confidence", () => {
  const defaults = [-2.002, -2, -1.998].map((score) => Math.round(1e9 * normalCdf(score)));
  const alone = fitAssetCorrelation({ obligors: [1e9, 1e9, 1e9], defaults });
  // Student's 97.5% point at 2 degrees, times the standard error of the mean score.
  const reach = (4.302653 * 0.002) / Math.sqrt(3);
  alone.pd.interval.forEach((end, k) => expectClose(normalQuantile(end) + 2, (2 * k - 1) * reach, 0.03));
  const padded = fitAssetCorrelation({ obligors: [1e9, 1e9, 1e9, 2, 2, 2, 2], defaults: [...defaults, 0, 0, 0, 0] });
  for (const key of ["pd", "correlation"])
    padded[key].interval.forEach((end, k) => expectClose(end, alone[key].interval[k], 0.05));
});

test("one period that dwarfs the rest does not pass its own rate off as the PD", () => {
  const { pd, correlation } = fitAssetCorrelation({ obligors: [100, 100, 100, 100, 1e5], defaults: [1, 2, 0, 2, 700] });
  expect(correlation.value).toBe(0);
  expect(pd.interval[1]).toBeGreaterThan(0.02);
  expect(pd.standardError).toBeGreaterThan(2 * Math.sqrt(0.007 / 1e5));
});

test.each([
  [[100, 100, 100, 100, 100_000], 0.1],
  [[10, 100, 1000, 10_000, 100_000], 0.03],
])("the intervals cover for periods of sizes %j", { tags: "long" }, (obligors, correlation) => {
  const [rng, truth] = [createRng(1), { pd: 0.02, correlation }];
  const fits = range(100, () => fitAssetCorrelation(defaultHistory({ obligors, ...truth }, rng)));
  for (const key of ["pd", "correlation"])
    expect(
      coverage(
        fits.map((fit) => fit[key]),
        truth[key],
      ),
      key,
    ).toBeGreaterThanOrEqual(0.9);
});

test("the correlation's interval covers for two large periods among three small ones", { tags: "long" }, () => {
  const [rng, truth] = [createRng(2), { obligors: [100, 100, 100, 100_000, 100_000], pd: 0.02, correlation: 0.1 }];
  const fits = range(200, () => fitAssetCorrelation(defaultHistory(truth, rng)).correlation);
  expect(coverage(fits, 0.1)).toBeGreaterThanOrEqual(0.92);
});

test.each([0.005, 0.2])(
  "the intervals cover from four periods at a correlation of %d",
  { tags: "long" },
  (correlation) => {
    const rng = createRng(1);
    const fits = range(60, () =>
      fitAssetCorrelation(defaultHistory({ periods: 4, size: 1000, pd: 0.05, correlation }, rng)),
    );
    expect(
      coverage(
        fits.map((fit) => fit.pd),
        0.05,
      ),
    ).toBeGreaterThanOrEqual(0.9);
    expect(
      coverage(
        fits.map((fit) => fit.correlation),
        correlation,
      ),
    ).toBeGreaterThanOrEqual(0.9);
  },
);

test.each([
  [[100], [3], /cannot identify.*one period/],
  [[100, 0], [3, 0], /cannot identify.*one period/],
  [[100, 100], [0, 0], /cannot identify.*no defaults/],
  [[1, 1, 1], [0, 1, 0], /cannot identify.*both a default and a survivor/],
  [[3, 4], [100, 100], "defaults[0] must be at most that period's 3 obligors"],
  [[100, 100], [0.03, 0.01], "defaults[0] must be a whole number"],
  [[100, 100], [3], "must match"],
])("obligors %j with defaults %j are refused", (obligors, defaults, message) => {
  expectRefusal(() => fitAssetCorrelation({ obligors, defaults }), message);
});
