import { inspect } from "node:util";
import fc from "fast-check";
import {
  createRng,
  discreteLosses,
  economicCapital,
  expectedLoss,
  expectedShortfall,
  lossHistogram,
  lossSummary,
  tailProbability,
  unexpectedLoss,
  valueAtRisk,
  weightedLosses,
} from "obligor";
import { describe, expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { between, coverage, expectRefusal, forAll, frozen, range, total } from "../../support.js";

test.each([
  [[0.98, 0.02], 0.4],
  [[0.9604, 0.0392, 0.0004], 0.8],
  [[0.941192, 0.057624, 0.001176, 0.000008], 1.02384],
])("ES at 95%% of unit bonds with probabilities %j is %d", (probabilities, expected) => {
  const losses = discreteLosses({ losses: [...probabilities.keys()], probabilities });
  expect(expectedShortfall(losses, 0.95)).toMatchObject({ value: expect.closeTo(expected, 12), standardError: 0 });
});

test("VaR and ES of short lists follow their definitions, whatever the rounding", () => {
  expect(expectedShortfall(frozen([4, 1, 2, 3, 0]), 0.75).value).toBeCloseTo(3.8, 14);
  const ten = range(10, (i) => i + 1);
  const tenths = ten.map(() => 0.1);
  for (const losses of [
    ten,
    discreteLosses({ losses: ten, probabilities: tenths }),
    weightedLosses({ losses: ten, weights: ten.map(() => 1) }),
  ]) {
    expect([valueAtRisk, expectedShortfall, economicCapital].map((measure) => measure(losses, 0.9).value)).toEqual(
      [9, 10, 3.5].map((x) => expect.closeTo(x, 12)),
    );
  }
  expect(tailProbability([0.1 + 0.2], 0.3).value).toBe(0);
});

test("VaR is an order statistic, and ES is the least of Rockafellar and Uryasev's function", () => {
  forAll(
    {
      losses: fc.array(fc.integer({ min: -5, max: 20 }), { minLength: 1, maxLength: 60 }),
      level: between(0.0100003, 0.99),
    },
    ({ losses, level }) => {
      const sorted = [...losses].sort((a, b) => a - b);
      expect(valueAtRisk(losses, level).value).toBe(sorted.find((_, k) => (k + 1) / losses.length >= level));
      const bound = (x) => x + total(losses.map((loss) => Math.max(0, loss - x))) / losses.length / (1 - level);
      expect(expectedShortfall(losses, level).value).toBeCloseTo(Math.min(...losses.map(bound)), 9);
    },
  );
});

test("VaR of a long list is its order statistic", () => {
  const rng = createRng(1);
  const losses = Float64Array.from({ length: 50_000 }, () => rng.normal());
  expect([0.001, 0.5, 0.999].map((level) => valueAtRisk(losses, level).value)).toEqual(
    [49, 24_999, 49_949].map((k) => losses.slice().sort()[k]),
  );
});

test("weights are never normalised by their sum", () => {
  expect(expectedLoss(weightedLosses({ losses: [10, 20], weights: [0.1, 0.2] })).value).toBeCloseTo(2.5, 12);
});

// A lognormal loss e^(Z / 2), sampled plainly or with Z shifted.
describe.each([
  ["plain", 0],
  ["weighted", 0.8],
])("over 400 seeds, the 95%% intervals of %s paths cover", (_, shift) => {
  const samples = range(400, (seed) => {
    const rng = createRng(seed);
    const scores = range(2000, () => rng.normal() + shift);
    const losses = scores.map((z) => Math.exp(z / 2));
    return shift
      ? weightedLosses({ losses, logWeights: scores.map((z) => Math.log(density(z) / density(z - shift))) })
      : losses;
  });
  const [mean, z] = [Math.exp(1 / 8), normalQuantile(0.98)];
  test.each([
    ["EL", expectedLoss, mean],
    ["UL", unexpectedLoss, mean * Math.sqrt(Math.expm1(1 / 4))],
    ["VaR", (losses) => valueAtRisk(losses, 0.98), Math.exp(z / 2)],
    ["ES", (losses) => expectedShortfall(losses, 0.98), (mean * normalCdf(0.5 - z)) / 0.02],
    ["capital", (losses) => economicCapital(losses, 0.98), Math.exp(z / 2) - mean, 1],
    ["tail probability", (losses) => tailProbability(losses, Math.exp(z / 2)), 0.02],
  ])("%s", (_, measure, truth, most = 0.985) => {
    const covered = coverage(samples.map(measure), truth);
    expect(covered).toBeGreaterThanOrEqual(0.92);
    expect(covered).toBeLessThanOrEqual(most);
  });
});

test("too few paths for the level never look confident", () => {
  const losses = range(500, (i) => i);
  for (const measure of [valueAtRisk, expectedShortfall, economicCapital]) {
    expect(measure(losses, 0.999)).toMatchObject({ standardError: Infinity, interval: [expect.any(Number), Infinity] });
  }
  expect(String(valueAtRisk(losses, 0.999))).toContain("too few paths");
  expect(tailProbability(losses, 1000).interval[1]).toBeGreaterThan(3 / 500);
});

test("a histogram holds every loss once", () => {
  expect(
    lossHistogram([0, 1, 2, 3, 4], { bins: 2 }).map(({ from, to, probability }) => [from, to, probability.value]),
  ).toEqual([
    [0, 2, 0.6],
    [2, 4, 0.4],
  ]);
});

test("results log briefly, show as a table in a notebook, and are plain in JSON", () => {
  const losses = weightedLosses({ losses: range(1000, (i) => i), weights: range(1000, () => 1) });
  expect(inspect(losses)).toBe("LossDistribution (1,000 weighted paths)");
  expect(inspect(expectedLoss(losses))).toBe("499.5 ± 9.1 (95%: 481.6 to 517.4)");
  expect(lossSummary(losses)[Symbol.for("Jupyter.display")]()["text/html"]).toMatch(/^<table>.*VaR 99%/);
  expect(Object.keys(JSON.parse(JSON.stringify(expectedLoss(losses))))).toEqual(["value", "standardError", "interval"]);
});

test("bad input is named", () => {
  expectRefusal(() => valueAtRisk([1], 99), "For 99%, write 0.99");
  expectRefusal(() => expectedLoss([1, NaN]), "losses[1]");
  expectRefusal(() => expectedLoss([]), "at least one");
  expectRefusal(() => discreteLosses({ losses: [1], probabilities: [0.9] }), "sum of probabilities");
});

test("weights that were divided by their sum are refused, and one weighted path bounds nothing", () => {
  expectRefusal(() => weightedLosses({ losses: [1, 2], weights: [0.5, 0.5] }), "discreteLosses");
  expect(valueAtRisk({ ...weightedLosses({ losses: [5], weights: [1] }), maximumLoss: 5 }, 0.99).standardError).toBe(
    Infinity,
  );
});

// Users store these, so each text must go on opening in every release.
test.each([
  ['{"kind":"sampled","losses":[0,4,2,2],"maximumLoss":9}'],
  [
    '{"kind":"exact","losses":[0,2,4],"probabilities":[0.25,0.5,0.25]}',
    discreteLosses({ losses: [0, 2, 4], probabilities: [0.25, 0.5, 0.25] }),
  ],
  [
    '{"kind":"weighted","losses":[4,7,0,4],"logWeights":[0,-1.7976931348623157e+308,0,0],"strata":1}',
    weightedLosses({ losses: [4, 7, 0, 4], weights: [1, 0, 1, 1] }),
  ],
])("the stored distribution %s opens", (text, source) => {
  if (source) expect(JSON.stringify(source)).toBe(text);
  expect(lossSummary(JSON.parse(text), { levels: [0.8] })).toMatchObject({
    expectedLoss: { value: 2 },
    levels: [{ valueAtRisk: { value: 4 } }],
  });
});
