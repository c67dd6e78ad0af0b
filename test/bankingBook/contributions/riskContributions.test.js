import {
  asrfExpectedShortfall,
  createRng,
  exactLosses,
  gaussianCopula,
  importanceSampleLosses,
  riskContributions,
  simulateLosses,
  studentCopula,
} from "obligor";
import { describe, expect, test } from "vitest";
import { outcomesOf } from "../analytic/oracle.js";
import { enumerate, tailOf } from "../../oracles.js";
import {
  coverage,
  expectClose,
  expectRefusal,
  expectWithinError,
  frozen,
  range,
  spreadOverError,
  total,
} from "../../support.js";

const level = 0.99;
const portfolio = frozen([1, 2, 3, 3, 5, 8, 4].map((ead, i) => ({ id: `N${i}`, pd: 0.06 - 0.007 * i, ead, lgd: 1 })));
const book = { portfolio, copula: gaussianCopula({ correlation: 0.3 }) };
const truth = tailOf(
  enumerate(
    portfolio,
    range(7, () => Math.sqrt(0.3)),
  ),
  level,
);
const groups = ["a", "b", "a", "b", "b", "c", "a"];
const MEASURES = ["expectedShortfall", "valueAtRisk"];

describe.each([
  ["plain", (options, size) => simulateLosses({ ...options, paths: 20 * size })],
  ["importance", (options, size) => importanceSampleLosses({ ...options, target: { level }, paths: size })],
])("with %s sampling", (_, simulate) => {
  const run = (tested, size, seed = 1) =>
    riskContributions({ ...tested, losses: simulate({ ...tested, rng: createRng(seed) }, size), level, groups });

  test("contributions are those of full enumeration", () => {
    const result = run(book, 60_000);
    expect(result.groups.map(({ id }) => id)).toEqual(["a", "b", "c"]);
    for (const measure of MEASURES) {
      truth.parts.forEach((part, i) => expectWithinError(result.obligors[i][measure], part[measure], 0.08));
      expectWithinError(result.groups[1][measure], total([1, 3, 4].map((i) => truth.parts[i][measure])), 0.08);
    }
  });

  test("they sum to the totals, with random losses under Student's copula too", () => {
    const random = portfolio.map((obligor) => ({ ...obligor, lgd: { mean: 0.5, sd: 0.2 } }));
    const result = run({ portfolio: random, copula: studentCopula({ correlation: 0.2, degreesOfFreedom: 4 }) }, 3000);
    for (const measure of MEASURES) {
      for (const rows of [result.obligors, result.groups])
        expectClose(total(rows.map((row) => row[measure].value)), result[measure].value, 1e-11);
    }
  });

  test("their standard errors are the spread over seeds", { tags: "long" }, () => {
    const runs = range(80, (seed) => run(book, 2000, seed));
    for (const row of [({ obligors }) => obligors[5], ({ groups }) => groups[0]]) {
      expect(Math.abs(spreadOverError(runs.map((result) => row(result).expectedShortfall)) - 1)).toBeLessThan(0.25);
    }
  });
});

test.each([
  [0.99, 50_000, 50],
  [0.9, 5000, 100],
])("ES intervals at %d cover when the tail's edge moves between lumps", { tags: "long" }, (level, paths, seeds) => {
  const lumpy = {
    portfolio: range(12, (i) => ({ pd: 0.02 + 0.01 * i, ead: 1.37 ** i, lgd: 1 })),
    copula: gaussianCopula({ correlation: 0 }),
  };
  const { parts } = tailOf(outcomesOf(lumpy.portfolio.map((row) => ({ ...row, loading: 0 }))), level);
  const runs = range(seeds, (seed) =>
    riskContributions({ ...lumpy, losses: simulateLosses({ ...lumpy, paths, rng: createRng(seed) }), level }),
  );
  const covered = parts.map((part, i) =>
    coverage(
      runs.map(({ obligors }) => obligors[i].expectedShortfall),
      part.expectedShortfall,
    ),
  );
  expect(Math.min(...covered), String(covered)).toBeGreaterThanOrEqual(0.9);
});

test("in the smooth book a name contributes its own ASRF ES", () => {
  const losses = importanceSampleLosses({ ...book, target: { level }, smooth: true, paths: 20_000, rng: createRng(1) });
  const own = asrfExpectedShortfall({ ...book, portfolio: [portfolio[5]], level });
  expectWithinError(riskContributions({ ...book, losses, level }).obligors[5].expectedShortfall, own, 0.01);
});

test("a name that no path held still gets its share, and ids stay text in HTML", () => {
  const tested = { ...book, portfolio: [...portfolio, { id: "<img src=x>", pd: 1e-9, ead: 50, lgd: 1 }] };
  const result = riskContributions({
    ...tested,
    losses: simulateLosses({ ...tested, paths: 10_000, rng: createRng(1) }),
    level,
  });
  // Its default alone puts the book in the tail.
  const [{ value, interval }, right] = [result.obligors[7].expectedShortfall, (50 * 1e-9) / (1 - level)];
  expect(value).toBeGreaterThan(0);
  expect(interval[0]).toBeLessThan(right);
  expect(interval[1]).toBeGreaterThan(right);
  expect(interval[1]).toBeLessThan(2);
  expect(result[Symbol.for("Jupyter.display")]()["text/html"]).toContain("&#60;img src=x&#62;");
});

test("losses of another book, or with no paths, are refused", () => {
  const losses = simulateLosses({ ...book, paths: 1000, rng: createRng(1) });
  expectRefusal(
    () => riskContributions({ ...book, copula: gaussianCopula({ correlation: 0.31 }), losses, level }),
    "did not come from",
  );
  expectRefusal(
    () => riskContributions({ ...book, losses: exactLosses(book), level }),
    "simulateLosses or importanceSampleLosses",
  );
  expectRefusal(() => riskContributions({ ...book, losses, level, groups: ["a"] }), "groups has 1");
});
