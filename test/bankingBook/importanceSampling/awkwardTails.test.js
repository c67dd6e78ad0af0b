import { createRng, expectedShortfall, importanceSampleLosses, lossSummary, simulateLosses } from "obligor";
import { expect, test } from "vitest";
import { AWKWARD, bookOf } from "../../../bench/coverage/books.js";
import { exactMeasures } from "../../../bench/coverage/exact.js";
import { coverage, expectWithinError, range } from "../../support.js";

const level = 0.999;
const optionsOf = (name) => {
  const { portfolio, copula } = bookOf(AWKWARD[name]);
  return { portfolio, copula };
};
const tuned = (book, seed, paths = 10_000) =>
  importanceSampleLosses({ ...book, target: { level }, paths, rng: createRng(seed) });
const measuresOf = (losses) => {
  const { levels, ...rest } = lossSummary(losses, { levels: [level] });
  return { ...rest, ...levels[0] };
};

// Computed in Python, by quadrature and convolution.
test.each([
  ["Lognormal exposure", { valueAtRisk: 26.54, expectedShortfall: 38.112 }],
  ["Sure losses", { unexpectedLoss: 4.72932 }],
  ["A safe giant", { valueAtRisk: 147, expectedShortfall: 232.6697 }],
  ["50 sectors", { valueAtRisk: 25, expectedShortfall: 28.47434 }],
])(
  "%s: from 10,000 paths, nine intervals in ten cover, with a median error of 3 percent at most",
  { tags: "long" },
  (name, truth) => {
    const book = optionsOf(name);
    const runs = range(20, (seed) => measuresOf(tuned(book, seed)));
    for (const [measure, value] of Object.entries(truth)) {
      const estimates = runs.map((run) => run[measure]);
      expect(coverage(estimates, value), measure).toBeGreaterThanOrEqual(0.9);
      expect(Float64Array.from(estimates, (each) => each.standardError).sort()[10], measure).toBeLessThan(0.03 * value);
    }
    expect(runs.flatMap(({ notes = [] }) => notes)).toEqual([]);
  },
);

test.each([
  "Spiked samples",
  "Rare total LGD",
  "Very rare LGD",
  "Out of the money",
  "Six safe giants",
  "A giant of 40 loans",
  "Safe rows of risky borrowers",
  "A giant that hedges",
  "Opposed halves",
  "40 sectors, Student t",
  "60 weighted factors",
  "36 blocks of a matrix",
  "Two sectors of four",
  "A safe name in a bad book",
  "A safe cluster",
])("%s: ES is found to 1.5 percent, and the body holds too", (name) => {
  const [exact, found] = [exactMeasures(AWKWARD[name], level), measuresOf(tuned(optionsOf(name), 1))];
  expectWithinError(found.expectedShortfall, exact.expectedShortfall, 0.015 * exact.expectedShortfall);
  expectWithinError(found.expectedLoss, exact.expectedLoss, 0.15 * exact.expectedLoss);
  expectWithinError(found.unexpectedLoss, exact.unexpectedLoss, 0.06 * exact.unexpectedLoss);
});

test("each of 50 sectors, and a safe giant, has paths of its own", () => {
  expect(tuned(optionsOf("50 sectors"), 1, 1000).diagnostics.sectorShifts.count).toBe(50);
  expect(tuned(optionsOf("A safe giant"), 1, 1000).diagnostics.forcedObligors.count).toBe(1);
});

test("each pair of steep sectors that can reach the target together gets a shift", () => {
  const { shifts } = tuned(optionsOf("Two sectors of four"), 1, 1000).diagnostics;
  // The common factor comes first.
  const pairs = shifts.map((shift) => [1, 2, 3].filter((f) => shift[f] < -1.5).join(""));
  expect(pairs).toEqual(expect.arrayContaining(["12", "13", "23"]));
});

test("plain paths that seldom meet a safe giant still give intervals that cover", () => {
  const book = optionsOf("A safe giant");
  const runs = range(20, (seed) => simulateLosses({ ...book, paths: 50_000, rng: createRng(seed) }));
  const shortfalls = runs.map((losses) => expectedShortfall(losses, level));
  expect(coverage(shortfalls, 232.6697)).toBeGreaterThanOrEqual(0.9);
  expect(Math.max(...shortfalls.map(({ standardError }) => standardError))).toBeLessThan(232.6697);
});
