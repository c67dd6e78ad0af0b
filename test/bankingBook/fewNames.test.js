// Books of a few names, in which a short run can miss an outcome that matters. The names are independent unless a test says
// otherwise, so each right answer is a product of PDs.
import {
  compareDeals,
  createRng,
  expectedShortfall,
  explainChange,
  factorCopula,
  flatHazard,
  gaussianCopula,
  importanceSampleLosses,
  incrementalRisk,
  normalCdf,
  normalQuantile,
  riskContributions,
  riskSensitivities,
  simulateFirmLosses,
  simulateLosses,
  simulateMigrationLosses,
  simulateSeasonedDefaults,
  transitionMatrix,
  unexpectedLoss,
} from "obligor";
import { expect, test } from "vitest";
import { coverage, expectClose, expectRefusal, expectWithinError, range } from "../support.js";

const rowsOf = (...rows) => rows.map(([pd, ead], i) => ({ id: `L${i}`, pd, ead, lgd: 1 }));
const independent = (...rows) => ({ portfolio: rowsOf(...rows), copula: gaussianCopula({ correlation: 0 }) });
const plain = (book, seed) => simulateLosses({ ...book, paths: 10_000, rng: createRng(seed) });
const tilted = (book, level, seed = 1) =>
  importanceSampleLosses({ ...book, target: { level }, paths: 3000, rng: createRng(seed) });

/** Nine in ten intervals hold the truth, no figure is five errors out, and no error is over `largestError`. */
function expectHonest(estimates, truth, largestError) {
  expect(coverage(estimates, truth)).toBeGreaterThanOrEqual(0.9);
  for (const { value, standardError } of estimates) {
    expect(Math.abs(value - truth)).toBeLessThanOrEqual(5 * standardError + 1e-12 * truth);
    expect(standardError).toBeLessThanOrEqual(largestError);
  }
}

test("importance sampling finds a steep name's default on top of a common one that fills the tail", () => {
  const book = {
    portfolio: rowsOf([1e-7, 3], [0.5, 1.35], [0.001, 0.45]),
    copula: gaussianCopula({ correlation: [0, 0, 0.9] }),
  };
  const truth = 1.35 + (0.5 * 0.001 * 0.45 + 1e-7 * (3 - 0.5 * 1.35)) / 0.001;
  expectWithinError(expectedShortfall(tilted(book, 0.999), 0.999), truth, 0.01);
});

// The first two names default together on 2.4 paths in 10,000, and so in one run in eleven on none.
const pair = independent([0.02, 3], [0.012, 2], [0.3, 0.001]);

test("the error of ES allows for two large defaults that no plain path had together", () => {
  const truth = 3 + (0.02 * 0.012 * 2 + 0.02 * 0.3 * 0.001) / 0.01;
  expectHonest(
    range(40, (seed) => expectedShortfall(plain(pair, seed), 0.99)),
    truth,
    0.07,
  );
});

test("so does that of seasoned loans, and of firms", () => {
  const run = { copula: pair.copula, paths: 10_000, rng: createRng(1) };
  const loans = pair.portfolio.map(({ pd, ...row }) => ({ ...row, curve: flatHazard(-Math.log1p(-pd)) }));
  const assets = { assetValue: 1, volatility: 0.2, drift: 0.02 };
  const firms = pair.portfolio.map(({ pd, ...row }) => ({
    ...row,
    ...assets,
    debt: Math.exp(0.2 * normalQuantile(pd)),
  }));
  for (const { losses } of [
    simulateSeasonedDefaults({ ...run, loans, periods: 12 }),
    simulateFirmLosses({ ...run, firms, horizon: 1, defaultAt: "maturity" }),
  ])
    expect(losses.singleLosses).toEqual(
      pair.portfolio.map(({ pd, ead }) => ({ loss: expect.closeTo(ead, 9), probability: expect.closeTo(pd, 9) })),
    );
});

test("that allowance is stored with the distribution, and checked when it is read", () => {
  const losses = plain(pair, 1);
  const { singleLosses, ...bare } = JSON.parse(JSON.stringify(losses));
  expect(singleLosses.map(({ loss }) => loss)).toEqual([3, 2, 0.001]);
  expect(expectedShortfall({ ...bare, singleLosses }, 0.99)).toEqual(expectedShortfall(losses, 0.99));
  expect(expectedShortfall(bare, 0.99).interval[1]).toBeLessThan(expectedShortfall(losses, 0.99).interval[1]);
  const wrong = { ...bare, singleLosses: [{ loss: 3, probability: 2 }] };
  expectRefusal(() => expectedShortfall(wrong, 0.99), /singleLosses\[0\]\.probability/);
});

test("a giant that is in every path of the tail adds no allowance for itself", () => {
  const small = range(300, () => [0.01, 10]);
  const losses = plain(independent([0.02, 2000], ...small), 1);
  const [allowing, bare] = [losses, { ...losses, singleLosses: [] }].map((each) => expectedShortfall(each, 0.99));
  expectClose(allowing.standardError, bare.standardError, 0.01);
});

test("a contribution's error allows for a light outcome just beside VaR", { tags: "long" }, () => {
  // Losses of 12 and more fill the tail by a hair, so the last name is in it only with the second.
  const book = independent([0.1, 10], [0.101, 2], [0.002, 1]);
  const parts = range(60, (seed) => riskContributions({ ...book, losses: plain(book, seed), level: 0.99 }).obligors[2]);
  expectHonest(
    parts.map((part) => part.expectedShortfall),
    (0.1 * 0.101 * 0.002) / 0.01,
    0.02,
  );
});

test("figures allow for the gap below a name whose PD is just short of the tail's size", { tags: "long" }, () => {
  const [book, level] = [independent([0.0099, 100], [0.3, 1]), 0.99];
  // The tail is the first name's default, and then 0.0001 of the second's alone.
  const [before, after] = [1, (0.0099 * 100.3 + 0.0001) / 0.01];
  const run = (seed) => ({ level, paths: 2000, rng: createRng(seed) });
  const without = { ...book, portfolio: book.portfolio.slice(1) };
  const figures = range(40, (seed) => [
    incrementalRisk({ ...book, rows: [0], ...run(seed) }).expectedShortfall,
    compareDeals({ ...book, deals: [[0]], ...run(seed + 100) })[0].expectedShortfall,
    explainChange({ before: without, after: book, ...run(seed) }).causes.added,
  ]);
  for (const k of [0, 1, 2])
    expectHonest(
      figures.map((row) => row[k]),
      after - before,
      6,
    );
  const slopes = range(40, (seed) => riskSensitivities({ ...book, losses: plain(book, seed), level }).obligors[0].pd);
  expect(coverage(slopes, (100 + 0.3 - 1) / 0.01)).toBeGreaterThanOrEqual(0.9);
});

test("a deal that is far safer than its borrower's other loan is measured on every path", () => {
  const portfolio = rowsOf([0.5, 1.4], [0.00015, 1.1]);
  const book = { portfolio, copula: gaussianCopula({ correlation: 0.2, borrowers: ["A", "A"] }) };
  const added = incrementalRisk({ ...book, rows: [1], level: 0.9997, paths: 2000, rng: createRng(1) });
  expectWithinError(added.expectedShortfall, (0.00015 * 1.1) / 0.0003, 0.02);
});

test("a giant too safe to matter to ES, but not to unexpected loss, gets a note", () => {
  const rows = [
    [1e-7, 12_000],
    [0.0102, 40],
    [0.0333, 17.7],
  ];
  const losses = plain(independent(...rows), 1);
  const truth = Math.sqrt(rows.reduce((sum, [pd, ead]) => sum + pd * (1 - pd) * ead * ead, 0));
  expect(losses.notes[0]).toMatch(/portfolio\[0\].*12,000 at once/);
  expect(coverage([unexpectedLoss(losses)], truth)).toBe(1);
});

test("a recovery that is now and then ruinous gets a note too", () => {
  const transitions = transitionMatrix({ grades: ["A", "D"], matrix: [[0.99, 0.01]] });
  // A short position, which loses nearly 100 on the one default in twenty that recovers in full.
  const positions = [{ grade: "A", values: [-5, -5], randomRecovery: { notional: -100, sd: 0.207 } }];
  const copula = gaussianCopula({ correlation: 0.2 });
  const losses = simulateMigrationLosses({ positions, transitions, copula, paths: 10_000, rng: createRng(1) });
  expect(losses.notes[0]).toMatch(/positions\[0\] can lose about 85.7/);
});

test("a giant that a provider who cannot fail covers in full gets none", () => {
  const book = independent([1e-5, 1e6], [0.1, 40], [0.2, 17], [0, 0]);
  expect(plain({ ...book, protection: [{ row: 0, provider: 3, share: 1 }] }, 1).notes).toBeUndefined();
});

test("ES is not below VaR where a name that nearly always defaults is covered", () => {
  const book = { ...independent([0.999, 100], [0.05, 3], [0, 0]), protection: [{ row: 0, provider: 2, share: 1 }] };
  expect(expectedShortfall(tilted(book, 0.99), 0.99).value).toBeCloseTo(3, 9);
});

test("a factor copula's steep name is reached along a line between two factors", () => {
  const conditionalPd = (pd, [y, z]) => normalCdf((normalQuantile(pd) - 0.54 * y - 0.84 * z) / Math.sqrt(0.0028));
  const book = { portfolio: rowsOf([1e-7, 1e6]), copula: factorCopula({ factors: 2, conditionalPd }) };
  expectWithinError(expectedShortfall(tilted(book, 0.999), 0.999), (1e-7 * 1e6) / 0.001, 10);
});

test("rows of one borrower in a full matrix draw as they do on the one factor that it has", () => {
  const borrowers = ["A", "B", "A", "C"];
  const matrix = borrowers.map((a) => borrowers.map((b) => (a === b ? 1 : 0.25)));
  const portfolio = rowsOf([0.02, 1], [0.03, 2], [0.01, 4], [0.05, 8]);
  const [byMatrix, byFactor] = [{ matrix }, { correlation: 0.25 }].map((form) =>
    tilted({ portfolio, copula: gaussianCopula({ ...form, borrowers }) }, 0.999),
  );
  expect(byMatrix.diagnostics.shifts[0]).toHaveLength(1);
  expectClose(Math.abs(byMatrix.diagnostics.shifts[0][0]), -byFactor.diagnostics.shifts[0][0], 0.01);
});

test.each([
  ["new borrowers", [0, 1, 2], [1, 2, 3, 4]],
  ["a second loan to a borrower", [0], [0, 0]],
])("a full matrix that gains %s has not changed its dependence", (_, ...dates) => {
  const [before, after] = dates.map((borrowers) => ({
    portfolio: borrowers.map((b, i) => ({ id: `${b}.${i - borrowers.indexOf(b)}`, pd: 0.05, ead: 1 + b, lgd: 1 })),
    copula: gaussianCopula({ matrix: borrowers.map((a) => borrowers.map((b) => 0.7 ** Math.abs(a - b))), borrowers }),
  }));
  const { causes } = explainChange({ before, after, level: 0.99, paths: 1000, rng: createRng(1) });
  expect(causes.dependence.value).toBe(0);
  expect(causes.added.value).toBeGreaterThan(0.99);
});
