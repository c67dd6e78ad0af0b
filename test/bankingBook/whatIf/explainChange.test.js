import {
  createRng,
  explainChange,
  factorCopula,
  gaussianCopula,
  importanceSampleLosses,
  expectedShortfall,
  normalCdf,
  normalQuantile,
  studentCopula,
} from "obligor";
import { plotChange } from "obligor/plot";
import { expect, test } from "vitest";
import { CAPITAL_ES, capitalBook } from "../../capitalBook.js";
import { enumerate, tailOf } from "../../oracles.js";
import { coverage, expectClose, expectRefusal, expectWithinError, range, total } from "../../support.js";

const explain = (before, after, { level = 0.999, paths = 10_000, seed = 1 } = {}) =>
  explainChange({ before, after, level, paths, rng: createRng(seed) });
const changed = (book, change) => ({ ...book, portfolio: book.portfolio.map((row) => ({ ...row, ...change(row) })) });
const shortfallOf = (book, level) =>
  expectedShortfall(importanceSampleLosses({ ...book, target: { level }, paths: 20_000, rng: createRng(9) }), level);

test("a rise of 1% in every PD is found to 3% of itself, whatever the order of the rows", { tags: "long" }, () => {
  const after = changed(capitalBook, ({ pd }) => ({ pd: 1.01 * pd }));
  const result = explain(capitalBook, after, { paths: 20_000 });
  expectWithinError(result.before, CAPITAL_ES, 1.5);
  expectWithinError(result.causes.pd, 1.742363, 0.03 * 1.742363);
  for (const cause of ["added", "removed", "exposure", "lgd", "dependence"]) expect(result.causes[cause].value).toBe(0);
  const reversed = (book) => ({ ...book, portfolio: book.portfolio.toReversed() });
  expect(explain(reversed(capitalBook), reversed(after), { paths: 20_000 })).toEqual(result);
});

const small = [0, 1].map((date) => {
  const portfolio = range(7, (k) => k + date).map((i) => ({
    id: `L${i}`,
    pd: (0.02 + 0.01 * i) * (date ? 1.5 - 0.15 * i : 1),
    ead: 10 + 3.3 * i + date * (i % 3),
    lgd: 0.5 - 0.03 * date * i,
  }));
  return { portfolio, copula: gaussianCopula({ correlation: [0.2, 0.4][date] }) };
});
const CAUSES = ["added", "removed", "exposure", "pd", "lgd", "dependence"];

/** Each cause's effect, averaged over all 720 orders, with every book enumerated. */
function shapleyValues(level) {
  const known = new Map();
  const shortfall = (done) => {
    const key = done.toSorted().join();
    if (known.has(key)) return known.get(key);
    const at = (cause, i) => small[Number(done.includes(cause))].portfolio.find(({ id }) => id === `L${i}`);
    const rows = range(6, (k) => [
      { pd: at("pd", k + 1).pd, ead: at("exposure", k + 1).ead, lgd: at("lgd", k + 1).lgd },
      done.includes("dependence") ? 0.4 : 0.2,
    ]);
    if (!done.includes("removed")) rows.push([small[0].portfolio[0], 0.2]);
    if (done.includes("added")) rows.push([small[1].portfolio[6], 0.4]);
    const outcomes = enumerate(
      rows.map(([row]) => row),
      rows.map(([, correlation]) => Math.sqrt(correlation)),
    );
    return known.set(key, tailOf(outcomes, level).expectedShortfall).get(key);
  };
  const orders = (list) =>
    list.length ? list.flatMap((x) => orders(list.filter((y) => y !== x)).map((rest) => [x, ...rest])) : [[]];
  const effect = (cause) => (order) =>
    shortfall(order.slice(0, order.indexOf(cause) + 1)) - shortfall(order.slice(0, order.indexOf(cause)));
  return Object.fromEntries(CAUSES.map((cause) => [cause, total(orders(CAUSES).map(effect(cause))) / 720]));
}

test("all six causes are their Shapley values, and sum to the change", () => {
  const [result, truth] = [explain(...small, { level: 0.99 }), shapleyValues(0.99)];
  for (const cause of CAUSES) expectWithinError(result.causes[cause], truth[cause], 0.3);
  const sum = total(CAUSES.map((cause) => result.causes[cause].value));
  expectClose(sum, result.after.value - result.before.value, 1e-9);
  expectClose(sum, result.change.value, 1e-9);
  const { values } = plotChange(result).data;
  expectClose(values.at(-2).to, result.after.value, 1e-9);
});

test("the intervals of the causes cover", { tags: "long" }, () => {
  const [results, truth] = [
    range(100, (seed) => explain(...small, { level: 0.99, paths: 4000, seed })),
    shapleyValues(0.99),
  ];
  for (const cause of CAUSES)
    expect(
      coverage(
        results.map(({ causes }) => causes[cause]),
        truth[cause],
      ),
      cause,
    ).toBeGreaterThan(0.87);
});

test("sectors and borrowers that only come in another order are no change in dependence", { tags: "long" }, () => {
  const bookOf = (portfolio) => {
    const borrowers = portfolio.map(({ id }) => id.slice(1) % 60);
    return {
      portfolio,
      copula: gaussianCopula({
        correlation: 0.3,
        borrowers,
        sectors: borrowers.map((b) => `S${b % 7}`),
        sectorCorrelation: 0.3,
      }),
    };
  };
  const rows = capitalBook.portfolio.slice(0, 90).map((row) => ({ ...row, lgd: { mean: 0.5, sd: 0.2 } }));
  const books = [bookOf(rows.slice(0, 80)), bookOf(rows.slice(3).reverse())];
  const { causes, before, after } = explain(...books, { level: 0.99 });
  for (const cause of ["exposure", "pd", "lgd", "dependence"]) expect(causes[cause].value).toBe(0);
  [before, after].forEach((figure, date) => {
    const { value, standardError } = shortfallOf(books[date], 0.99);
    expectWithinError(figure, value, 0.01 * value, standardError);
  });
});

test.each([
  ["family", studentCopula({ correlation: 0.2, degreesOfFreedom: 5 })],
  ["number of factors", gaussianCopula({ correlation: 0.5, sectors: [..."abcabca"], sectorCorrelation: 0.1 })],
  ["borrowers", gaussianCopula({ correlation: 0.2, borrowers: [..."abcabca"] })],
  ["kind", factorCopula({ factors: 1, conditionalPd: (pd, [z]) => normalCdf((normalQuantile(pd) - 0.8 * z) / 0.6) })],
])("a copula of another %s is a change in dependence", (_, copula) => {
  const [result, { value, standardError }] = [
    explain(small[0], { ...small[0], copula }, { level: 0.99 }),
    shortfallOf({ ...small[0], copula }, 0.99),
  ];
  expectWithinError(result.after, value, 0.02 * value, standardError);
  expectClose(result.causes.dependence.value, result.after.value - result.before.value, 1e-9);
});

test("a default, a cure and a book that can lose nothing", () => {
  const bookOf = (...pds) => ({
    portfolio: pds.map((pd, i) => ({ id: `L${i}`, pd, ead: 10 ** i, lgd: 1 })),
    copula: small[0].copula,
  });
  expectWithinError(explain(bookOf(1, 0), bookOf(0, 1)).causes.pd, 9, 1e-9);
  expect(explain(bookOf(0), bookOf(0)).after.value).toBe(0);
});

test("rows need ids of their own, and an error names its date", () => {
  const withFirst = (change) => ({
    ...small[1],
    portfolio: small[1].portfolio.with(0, { ...small[1].portfolio[0], ...change }),
  });
  expectRefusal(() => explain(small[0], withFirst({ id: undefined })), /after.*portfolio\[0\]\.id/);
  expectRefusal(() => explain(withFirst({ id: "L2" }), small[1]), /before.*portfolio\[1\]\.id/);
  expectRefusal(() => explain(small[0], withFirst({ pd: 5 })), /after.*pd/);
});
