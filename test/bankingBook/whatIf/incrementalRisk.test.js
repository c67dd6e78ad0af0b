import {
  createRng,
  exactLosses,
  expectedShortfall,
  gaussianCopula,
  importanceSampleLosses,
  incrementalRisk,
  studentCopula,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { enumerate, tailOf } from "../../oracles.js";
import { coverage, expectClose, expectRefusal, expectWithinError, range } from "../../support.js";

const level = 0.999;
const book = range(150, (i) => ({
  pd: 0.002 * 20 ** ((0.618 * i) % 1),
  ead: Math.round(200 * 10 ** ((0.414 * i) % 1)),
  lgd: 1,
}));
const copula = gaussianCopula({ correlation: 0.2 });
const run = (options, seed = 1) => incrementalRisk({ copula, level, paths: 10_000, rng: createRng(seed), ...options });

/** By convolution, which shares no code with the sampler. */
function exactChange({ portfolio, rows, copula: own = copula }) {
  const without = portfolio.map((row, i) => (rows.includes(i) ? { ...row, ead: 0 } : row));
  const [before, after] = [without, portfolio].map((each) => exactLosses({ copula: own, portfolio: each }));
  return [valueAtRisk, expectedShortfall].map((measure) => measure(after, level).value - measure(before, level).value);
}

const withDeal = (...deal) => ({ portfolio: [...book, ...deal], rows: deal.map((_, k) => book.length + k) });

test.each([
  ["a small loan", withDeal({ pd: 0.01, ead: 300, lgd: 1 }), 0.03],
  ["a large, safe loan", withDeal({ pd: 0.0002, ead: 20_000, lgd: 1 }), 0.06],
  ["a loan that is the tail", withDeal({ pd: 0.003, ead: 100_000, lgd: 1 }), 0.02],
  ["half the book", { portfolio: book, rows: range(75, (k) => 2 * k) }, 0.02],
  ["the whole book", { portfolio: book, rows: range(150, (k) => k) }, 0.02],
  [
    "a second, safer loan to a borrower",
    {
      ...withDeal({ pd: 0.005, ead: 2000, lgd: 1 }),
      paths: 60_000,
      copula: gaussianCopula({ correlation: 0.2, borrowers: range(151, (i) => (i < 150 ? i : 8)) }),
    },
    0.04,
  ],
])("%s adds what the exact distributions say", { tags: "long" }, (_, options, precision) => {
  const [result, [toVar, toShortfall]] = [run(options), exactChange(options)];
  expectWithinError(result.valueAtRisk, toVar, precision * toVar + 0.6);
  expectWithinError(result.expectedShortfall, toShortfall, precision * toShortfall);
  const mean = options.rows.reduce((total, i) => total + options.portfolio[i].pd * options.portfolio[i].ead, 0);
  expectClose(result.expectedLoss.value, mean, 1e-12);
  expectClose(result.economicCapital.value, result.valueAtRisk.value - mean, 1e-12);
});

test("the intervals cover, on a smooth book and on one whose losses come in lumps", { tags: "long" }, () => {
  const lumps = { portfolio: range(101, (i) => ({ pd: 0.01, ead: i < 100 ? 10 : 25, lgd: 1 })), rows: [100] };
  for (const options of [withDeal({ pd: 0.01, ead: 1500, lgd: 1 }), lumps]) {
    const [results, exact] = [range(40, (seed) => run({ ...options, paths: 2000 }, seed)), exactChange(options)];
    for (const [k, key] of ["valueAtRisk", "expectedShortfall"].entries())
      expect(
        coverage(
          results.map((result) => result[key]),
          exact[k],
        ),
      ).toBeGreaterThanOrEqual(0.87);
  }
});

test("in a book of a few names VaR jumps from one outcome to another, and is found exactly", () => {
  const [portfolio, loadings] = [[7, 11, 19, 30].map((ead) => ({ pd: 0.03, ead, lgd: 1 })), [0.5, 0.4, 0.3, -0.4]];
  const [before, after] = [3, 4].map((size) => tailOf(enumerate(portfolio.slice(0, size), loadings), 0.99));
  const result = run({
    portfolio,
    copula: gaussianCopula({ loadings: loadings.map((w) => [w]) }),
    rows: [3],
    level: 0.99,
  });
  expectWithinError(result.valueAtRisk, after.valueAtRisk - before.valueAtRisk, 0);
  expectWithinError(result.expectedShortfall, after.expectedShortfall - before.expectedShortfall, 0.3);
});

test(
  "under Student t with sectors, random losses and downturn LGD, it is the difference of two runs",
  { tags: "long" },
  () => {
    const options = {
      ...withDeal({ pd: 0.02, ead: { distribution: "lognormal", mean: 3e4, sd: 1e4 }, lgd: { mean: 0.5, sd: 0.2 } }),
      copula: studentCopula({
        correlation: 0.3,
        sectors: range(151, (i) => i % 4),
        sectorCorrelation: 0.3,
        degreesOfFreedom: 6,
      }),
      lgdModel: "frye-jacobs",
    };
    const [before, after] = [0, 1].map((kept) => {
      const portfolio = options.portfolio.map((row, i) => (i < 150 || kept ? row : { ...row, pd: 0 }));
      const same = { portfolio, copula: options.copula, lgdModel: "frye-jacobs" };
      return expectedShortfall(
        importanceSampleLosses({ ...same, target: { level }, paths: 60_000, rng: createRng(kept) }),
        level,
      );
    });
    expectWithinError(
      run({ ...options, paths: 40_000 }).expectedShortfall,
      after.value - before.value,
      400,
      Math.hypot(before.standardError, after.standardError),
    );
  },
);

test("a sure loss adds itself, a row with no risk nothing, and too few paths get a note", () => {
  expect(run(withDeal({ pd: 1, ead: 10, lgd: 0.5 }, { pd: 0, ead: 99, lgd: 1 }))).toMatchObject({
    valueAtRisk: { value: 5, standardError: 0 },
    expectedShortfall: { value: 5, standardError: 0 },
    economicCapital: { value: 0 },
  });
  expect(String(run({ ...withDeal(book[0]), paths: 20 }))).toMatch(/Note: The tail is worth only/);
});

test("bad rows are refused", () => {
  expectRefusal(() => run({ portfolio: book, rows: [150] }), "rows[0] must be an index into portfolio");
  expectRefusal(() => run({ portfolio: book, rows: [3, 3] }), "rows[1] repeats 3");
  expectRefusal(() => run({ portfolio: book, rows: [] }), "rows must be a list of at least one");
});
