import fc from "fast-check";
import {
  createRng,
  exactContributions,
  exactLosses,
  expectedShortfall,
  gaussianCopula,
  importanceSampleLosses,
  riskContributions,
  studentCopula,
} from "obligor";
import { createPool } from "obligor/parallel";
import { expect, test } from "vitest";
import { bookOf, outcomesOf } from "../analytic/oracle.js";
import { tailOf } from "../../oracles.js";
import { between, expectClose, expectRefusal, expectWithinError, forAll, range, total } from "../../support.js";

const MEASURES = ["expectedShortfall", "valueAtRisk"];
const [g, h] = [0.6180339887498949, 0.4142135623730951].map((step) => (i) => (step * i) % 1);

test("on whole losses every row and group has the contributions of full enumeration", { tags: "long" }, () => {
  const row = fc.record({
    pd: fc.oneof(between(0.001, 0.1), between(0.1, 0.95), fc.constantFrom(0, 1)),
    ead: fc.integer({ min: 0, max: 9 }),
    borrower: fc.integer({ min: 0, max: 5 }),
  });
  const loading = fc.oneof(between(-0.8, 0.9), fc.constantFrom(0, 1, 0.9999));
  forAll(
    {
      given: fc.array(row, { minLength: 3, maxLength: 8 }),
      loadings: fc.array(loading, { minLength: 6, maxLength: 6 }),
      level: fc.constantFrom(0.5003001, 0.9030001, 0.9990301, 0.9999903),
      money: fc.constantFrom(1, 0.45e-9, 1e15),
    },
    ({ given, loadings, level, money }) => {
      const rows = given.map((each) => ({ ...each, lgd: 1, loading: loadings[each.borrower] }));
      const truth = tailOf(outcomesOf(rows), level);
      const book = bookOf(rows.map((each) => ({ ...each, ead: each.ead * money })));
      const result = exactContributions({ ...book, level, groups: rows.map((_, i) => i % 2) });
      for (const measure of MEASURES) {
        const right = truth.parts.map((part) => part[measure]);
        const byGroup = [0, 1].map((group) => total(right.filter((_, i) => i % 2 === group)));
        expect([result, ...result.obligors, ...result.groups].map((each) => each[measure].value / money)).toEqual(
          [truth[measure], ...right, ...byGroup].map((x) => expect.closeTo(x, 3)),
        );
      }
    },
    40,
  );
});

test.each([0.903, 0.99903])("on unlike losses they are within 0.1% of the total at %d", (level) => {
  const rows = range(7, (i) => ({ pd: 0.2 * g(i + 1), ead: 30 ** h(i), lgd: 0.45, loading: 0.5, borrower: i % 5 }));
  const [truth, result] = [tailOf(outcomesOf(rows), level), exactContributions({ ...bookOf(rows), level })];
  for (const measure of MEASURES) {
    const errors = truth.parts.map((part, i) => Math.abs(result.obligors[i][measure].value - part[measure]));
    expect(Math.max(...errors)).toBeLessThan(1e-3 * truth[measure]);
  }
});

test.each([
  [
    "beta LGDs",
    range(6, (i) => ({
      pd: 0.1 * g(i + 1),
      ead: 3 ** h(i),
      lgd: { mean: 0.45, sd: 0.25 },
      loading: 0.4,
      borrower: i % 4,
    })),
  ],
  [
    "many names",
    range(210, (i) => ({ pd: 0.1 * g(i + 1), ead: Math.ceil(20 ** h(i)), lgd: 1, loading: i % 7 ? 0.4 : -0.3 })),
  ],
])("with %s they are the simulated ones, and sum to the exact distribution's ES", { tags: "long" }, (_, rows) => {
  const [book, level, groups] = [bookOf(rows), 0.99, rows.map((_, i) => i % 3)];
  const exact = exactContributions({ ...book, level, groups });
  const losses = importanceSampleLosses({ ...book, target: { level }, paths: 30_000, rng: createRng(1) });
  const simulated = riskContributions({ ...book, losses, level, groups });
  for (const measure of MEASURES) {
    const compare = (list) =>
      exact[list].forEach((each, i) =>
        expectWithinError(
          simulated[list][i][measure],
          each[measure].value,
          (measure === "valueAtRisk" ? 0.03 : 0.01) * exact[measure].value,
        ),
      );
    ["obligors", "groups"].forEach(compare);
  }
  expectClose(
    total(exact.groups.map((group) => group.expectedShortfall.value)),
    expectedShortfall(exactLosses(book), level).value,
    1e-10,
  );
});

test("a pool gives the same bits and the same progress", async () => {
  const book = bookOf(range(20, (i) => ({ pd: 0.1 * g(i), ead: 1 + (i % 6), lgd: 1, loading: 0.5, borrower: i % 15 })));
  const pool = createPool({ threads: 2 });
  try {
    for (const [run, options] of [
      [exactLosses, book],
      [exactContributions, { ...book, level: 0.99, groups: range(20, (i) => i % 3) }],
    ]) {
      const [plain, pooled] = [[], []];
      const result = await pool[run.name]({ ...options, onProgress: (done) => pooled.push(done) });
      expect(JSON.stringify(result)).toBe(JSON.stringify(run({ ...options, onProgress: (done) => plain.push(done) })));
      expect(pooled).toEqual(plain);
      expect([plain.length > 3, plain.at(-1)]).toEqual([true, 1]);
    }
  } finally {
    await pool.close();
  }
});

test("a book that has no exact distribution is refused by name", () => {
  const copula = studentCopula({ correlation: 0.2, degreesOfFreedom: 4 });
  const portfolio = [{ pd: 0.1, ead: 1, lgd: 1 }];
  expectRefusal(() => exactContributions({ portfolio, copula, level: 0.99 }), /exactContributions needs.*Student t/);
});

test("a small name that is in default throughout the tail gets its whole loss, and no more", () => {
  const rows = [
    [0.7844, 1.229, 0.5128],
    [0.01568, 1626.6, 0.6365],
    [0.6235, 121.69, 0.1129],
    [0.0878, 5.793, 0.6853],
  ].map(([pd, ead, loading]) => ({ pd, ead, lgd: 1, loading }));
  const { obligors } = exactContributions({ ...bookOf(rows), level: 0.9999903 });
  rows.forEach(({ ead }, i) => expectClose(obligors[i].expectedShortfall.value, ead, 1e-3));
});

test(
  "where one beta loss can make VaR alone, the parts of VaR are those of a long simulation",
  { tags: "long" },
  () => {
    const rows = range(6, (i) => ({
      pd: 0.1 * g(i + 1),
      ead: 3 ** h(i),
      lgd: { mean: 0.45, sd: 0.25 },
      loading: 0.4,
      borrower: i % 4,
    }));
    const { obligors } = exactContributions({ ...bookOf(rows), level: 0.99 });
    // Computed in NumPy, over those of 15,000,000 paths that lose within 0.02 of VaR, with standard errors.
    [
      [0.1312, 0.0021],
      [0.1683, 0.0033],
      [1.5708, 0.0072],
      [0.1035, 0.0022],
      [0.1475, 0.0036],
      [0.1661, 0.0024],
    ].forEach(([value, error], i) => expectWithinError(obligors[i].valueAtRisk, value, 0, error));
  },
);

test(
  "losses that were already found give the same contributions, and no other book's are taken",
  { tags: "long" },
  () => {
    const portfolio = range(12, (i) => ({ pd: i ? 0.01 + 0.05 * g(i) : 1, ead: 100 ** h(i), lgd: 0.45 }));
    const book = { portfolio, copula: gaussianCopula({ correlation: 0.2 }) };
    const [losses, level] = [exactLosses(book), 0.99];
    const [given, own] = [exactContributions({ ...book, level, losses }), exactContributions({ ...book, level })];
    own.obligors.forEach((row, i) =>
      expectClose(given.obligors[i].expectedShortfall.value, row.expectedShortfall.value, 1e-9),
    );
    for (const other of [
      exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.21 }) }),
      exactLosses({ ...book, portfolio: portfolio.with(3, { ...portfolio[3], lgd: 0.44 }) }),
      exactLosses({ ...book, lossUnit: 1 }),
      { ...losses, losses: losses.losses.map((loss) => 2 * loss) },
      JSON.parse(JSON.stringify(losses)),
      importanceSampleLosses({ ...book, target: { level }, paths: 1000, rng: createRng(1) }),
    ])
      expect(() => exactContributions({ ...book, level, losses: other })).toThrow(/losses must be what exactLosses/);
  },
);

test("in a large book, a name that almost never defaults keeps its digits", () => {
  // With no loading, it is in the tail as often as the rest of the book comes within its loss of VaR.
  const rest = range(300, (i) => ({ pd: 0.002 + 0.03 * g(i), ead: 1 + (i % 9), lgd: 1 }));
  const loadings = rest.map(() => [0.45]);
  const { losses, probabilities } = exactLosses({ portfolio: rest, copula: gaussianCopula({ loadings }) });
  const { obligors, valueAtRisk } = exactContributions({
    portfolio: [...rest, { pd: 1e-9, ead: 50, lgd: 1 }],
    copula: gaussianCopula({ loadings: [...loadings, [0]] }),
    level: 0.999,
  });
  const at = (loss) => probabilities[losses.indexOf(loss)];
  expectClose(obligors[300].valueAtRisk.value, (50e-9 * at(valueAtRisk.value - 50)) / at(valueAtRisk.value), 1e-5);
});
