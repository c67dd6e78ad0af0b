import { compareDeals, createRng, gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { enumerate, tailOf } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, range, total } from "../../support.js";

const portfolio = range(11, (i) => ({ pd: 0.005 * (1 + (i % 5)), ead: 10 + 7.3 * i, lgd: 0.5 }));
const options = { portfolio, copula: gaussianCopula({ correlation: 0.3 }), level: 0.995, paths: 20_000 };

function shortfallOf(rows) {
  const outcomes = enumerate(
    rows.map((i) => portfolio[i]),
    rows.map(() => Math.sqrt(0.3)),
  );
  return tailOf(outcomes, options.level).expectedShortfall;
}

test("each deal is measured alone on the rows that are in none", () => {
  const [rest, deals] = [range(7, (i) => i), [[7], [10, 8], [8, 9], [10]]];
  const results = compareDeals({ ...options, deals, rng: createRng(1) });
  expect(results).toHaveLength(4);
  deals.forEach((rows, d) => {
    const truth = shortfallOf([...rest, ...rows]) - shortfallOf(rest);
    expectWithinError(results[d].expectedShortfall, truth, 0.03 * truth);
    expectClose(results[d].expectedLoss.value, total(rows.map((i) => portfolio[i].pd * portfolio[i].ead * 0.5)), 1e-12);
  });
});

test("a rival deal with the same borrower is not in the book", () => {
  const copula = gaussianCopula({ correlation: 0.3, borrowers: range(11, (i) => Math.min(i, 9)) });
  const [first] = compareDeals({ ...options, copula, deals: [[9], [10]], rng: createRng(1) });
  const truth = shortfallOf(range(10, (i) => i)) - shortfallOf(range(9, (i) => i));
  expectWithinError(first.expectedShortfall, truth, 0.03 * truth);
});

test("bad deals are refused by place", () => {
  const run = (deals) => () => compareDeals({ ...options, deals, rng: createRng(1) });
  expectRefusal(run([[1], [2, 11]]), "deals[1][1]");
  expectRefusal(run([[1, 1]]), "deals[0][1] repeats");
  expectRefusal(run([1, 2]), "deals[0]");
  expectRefusal(run([]), "deals");
});

test("the list prints a row for each deal, which keeps its number when the list is sorted", () => {
  const results = compareDeals({ ...options, deals: [[7], [10]], paths: 2000, rng: createRng(1) });
  const rows = () =>
    String(results)
      .split("\n")
      .slice(2, 4)
      .map((line) =>
        line
          .split(/ +/)
          .slice(0, 2)
          .map((cell) => Number(cell.replace("#", ""))),
      );
  const expected = [7, 10].map((i, d) => [d, expect.closeTo(portfolio[i].pd * portfolio[i].ead * 0.5, 1)]);
  expect(rows()).toEqual(expected);
  results.reverse();
  expect(rows()).toEqual(expected.toReversed());
});
