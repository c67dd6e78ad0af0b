import { createRng, gaussianCopula, importanceSampleLosses, riskSensitivities } from "obligor";
import { expect, test } from "vitest";
import { capitalBook } from "../../capitalBook.js";
import { enumerate, tailOf } from "../../oracles.js";
import { coverage, expectClose, expectWithinError, range, total } from "../../support.js";

const SLOPES = [
  [2, "pd", 266.6576],
  [2, "correlation", 9.38554],
  [5, "pd", 17.95822],
  [5, "correlation", 0.422674],
];
const level = 0.999;
const lossesOf = (book, paths, seed) =>
  importanceSampleLosses({ ...book, target: { level }, paths, rng: createRng(seed) });

test("exact slopes match the recursion's, and a group's is the sum of its members'", () => {
  const { obligors, groups } = riskSensitivities({ ...capitalBook, level, groups: range(200, (i) => i % 2) });
  for (const [row, input, truth] of SLOPES) expectClose(obligors[row][input].value, truth, 1e-5);
  expectClose(groups[1].pd.value, total(obligors.map(({ pd }, i) => (i % 2) * pd.value)), 1e-9);
});

test("40,000 importance paths give them to 4%", { tags: "long" }, () => {
  const { obligors } = riskSensitivities({ ...capitalBook, level, losses: lossesOf(capitalBook, 40_000, 1) });
  for (const [row, input, truth] of SLOPES) expectWithinError(obligors[row][input], truth, 0.04 * truth);
});

test("all four slopes are the differences of an enumerated book", () => {
  const portfolio = range(7, (i) => ({ pd: 0.004 * (1 + i), ead: 10 + Math.sqrt(50 * i), lgd: 0.6 }));
  const { obligors } = riskSensitivities({ portfolio, copula: gaussianCopula({ correlation: 0.25 }), level });
  for (const input of ["pd", "lgd", "ead", "correlation"]) {
    const [up, down] = [1e-6, -1e-6].map((step) => {
      const rows = portfolio.map((row) => ({ ...row, correlation: 0.25 }));
      rows[3][input] += step;
      return tailOf(
        enumerate(
          rows,
          rows.map(({ correlation }) => Math.sqrt(correlation)),
        ),
        level,
      ).expectedShortfall;
    });
    expectClose(obligors[3][input].value, (up - down) / 2e-6, 0.002);
  }
});

test("simulated slopes have honest errors, on a book large enough to be summed in batches", { tags: "long" }, () => {
  const book = { ...capitalBook, portfolio: [...capitalBook.portfolio, ...capitalBook.portfolio] };
  const exact = riskSensitivities({ ...book, level }).obligors;
  const runs = range(40, (seed) => riskSensitivities({ ...book, level, losses: lossesOf(book, 5000, seed) }).obligors);
  for (const input of ["pd", "lgd", "ead", "correlation"]) {
    const shares = exact.map((truth, i) =>
      coverage(
        runs.map((run) => run[i][input]),
        truth[input].value,
      ),
    );
    expect(total(shares) / shares.length, input).toBeGreaterThan(0.9);
  }
});
