import fc from "fast-check";
import { defaultProbability, discountCurve } from "obligor";
import { bondValues, gradeCurve, transitionMatrix, transitionsOver } from "obligor/ratings";
import { expect, test } from "vitest";
import { referenceTable } from "../../../docs/examples/books.js";
import { between, expectClose, expectRefusal, forAll, frozen, range, total } from "../../support.js";
import { GRADES, published } from "./published.js";

const creditMetrics = frozen(transitionMatrix(frozen(published("creditmetrics"))));
const closeTo = (matrix, digits) => matrix.map((row) => row.map((entry) => expect.closeTo(entry, digits)));
const product = (a, b) => a.map((row) => b.map((_, j) => total(row.map((entry, k) => entry * b[k][j]))));
const misses = (a, b) => a.flatMap((row, i) => row.map((entry, j) => Math.abs(entry - b[i][j])));
const small = {
  grades: ["A", "B", "D"],
  matrix: [
    [0.9, 0.09, 0.01],
    [0.05, 0.85, 0.1],
  ],
};

test("a matrix gets the default's row, has rows that sum to 1, and survives JSON", () => {
  expect(transitionMatrix(small)).toEqual({ ...small, matrix: [...small.matrix, [0, 0, 1]], period: 1 });
  expectClose(creditMetrics.matrix[6][7], 19.79 / 100.01, 1e-15);
  expect(transitionMatrix(JSON.parse(JSON.stringify(creditMetrics)))).toEqual(creditMetrics);
  expect(transitionsOver(JSON.parse(JSON.stringify(transitionsOver(creditMetrics, 1))), 1)).toEqual({
    ...creditMetrics,
    repair: 0,
  });
});

test("counts give each move's share of its row, whether or not the default has counts", () => {
  for (const last of [[], [[0, 0, 0]], [[0, 0, 7]]]) {
    const counts = [Float64Array.of(90, 9, 1), [10, 170, 20], ...last];
    expect(transitionMatrix({ grades: small.grades, counts })).toEqual(transitionMatrix(small));
  }
});

test("withdrawn ratings are refused by grade, or spread, or kept as Kreinin and Sidelnikova keep them", () => {
  const raw = published("moodys-ks-raw");
  expectRefusal(() => transitionMatrix(raw), /grade "AAA".*0.9615.*withdrawn: "spread"/);
  expectClose(transitionMatrix({ ...raw, withdrawn: "spread" }).matrix[6][7], 25.35 / 91.26, 1e-14);
  const kept = transitionMatrix({ ...raw, withdrawn: "stay" }).matrix.slice(0, -1);
  expect(kept).toEqual(closeTo(published("moodys-ks").matrix, 12));
});

test("a BBB name defaults within five years with the computed probability", () => {
  expect(transitionsOver(creditMetrics, 5).matrix[3][7]).toBeCloseTo(0.02104987, 8);
  expect(defaultProbability(gradeCurve(creditMetrics, { grade: "BBB", years: 10 }), 5)).toBeCloseTo(0.02104987, 8);
});

test.each(referenceTable("creditmetrics-cumulative-pd.csv"))(
  "the curve of $rating is CreditMetrics' Table 6.6",
  ({ rating, ...percents }) => {
    const curve = gradeCurve(transitionMatrix(published("creditmetrics-6.5")), { grade: rating, years: 15 });
    for (const [column, percent] of Object.entries(percents))
      expect(Math.abs(100 * defaultProbability(curve, Number(column.slice(1))) - percent)).toBeLessThan(0.06);
  },
);

test("the generator misses Moody's matrix by Kreinin and Sidelnikova's Table 7, and says how far", () => {
  const yearly = transitionMatrix(published("moodys-ks"));
  const { matrix, repair, period } = transitionsOver(yearly, 0.5);
  const errors = misses(product(matrix, matrix), yearly.matrix);
  expect([total(errors) / 64, repair, period]).toEqual([
    expect.closeTo(0.382e-4, 7),
    expect.closeTo(Math.max(...errors), 14),
    0.5,
  ]);
  expect(transitionsOver(yearly, 1.5).matrix).toEqual(closeTo(product(yearly.matrix, matrix), 14));
});

test("a chain in continuous time is recovered at any horizon, with nothing to repair", () => {
  forAll({ rate: between(0.01, 6), period: between(0.1, 2), years: between(0.01, 9) }, ({ rate, period, years }) => {
    // Each grade falls to the next at one rate, so the steps taken are Poisson, and the eigenvalue is repeated.
    const over = (time) => {
      const [x, stay] = [rate * time, Math.exp(-rate * time)];
      return [
        [stay, x * stay, 1 - stay - x * stay],
        [0, stay, 1 - stay],
        [0, 0, 1],
      ];
    };
    const { matrix, repair } = transitionsOver({ grades: small.grades, matrix: over(period), period }, years);
    expect(matrix).toEqual(closeTo(over(years), 9));
    expect(repair).toBeLessThan(1e-10);
  });
});

test("every horizon gives probabilities, and a grade's curve ends at its PD", () => {
  const name = fc.constantFrom("creditmetrics", "creditmetrics-6.5", "jlt", "moodys-ks");
  forAll({ name, years: between(1e-4, 30), row: fc.nat(7) }, ({ name, years, row }) => {
    const transitions = transitionMatrix(published(name));
    const moves = transitionsOver(transitions, years).matrix[row];
    expect(Math.min(...moves)).toBeGreaterThanOrEqual(0);
    expectClose(total(moves), 1, 1e-14);
    expectClose(defaultProbability(gradeCurve(transitions, { grade: GRADES[row], years }), years), moves[7], 1e-12);
  });
});

test("a hazard keeps its digits when default is nearly certain", () => {
  const { hazards } = gradeCurve({ grades: ["C", "D"], matrix: [[0.1, 0.9]] }, { grade: "C", years: 400 });
  expect(hazards).toEqual(range(400, () => expect.closeTo(Math.LN10, 13)));
});

test("a matrix with no generator serves for whole periods alone, rounding in the period included", () => {
  const swapping = {
    grades: small.grades,
    matrix: [
      [0.1, 0.9, 0],
      [0.8, 0.1, 0.1],
    ],
    period: 0.1,
  };
  expect(transitionsOver(swapping, 0.3).matrix[0][2]).toBeCloseTo(0.108, 14);
  expectRefusal(() => transitionsOver(swapping, 0.25), "whole multiple of its period, 0.1");
  const cycle = {
    grades: ["A", "B", "C", "D"],
    matrix: [
      [0, 1, 0, 0],
      [0, 0, 1, 0],
      [0.9, 0, 0, 0.1],
    ],
  };
  expectRefusal(() => gradeCurve(cycle, { grade: "A", years: 0.5 }), "the nearest misses");
});

const bond = { transitions: creditMetrics, notional: 100, coupon: 0.06, maturity: 5, recovery: 0.5113 };

test("CreditMetrics' BBB bond has the computed value in each grade", () => {
  const curves = referenceTable("creditmetrics-forward-curves.csv").map(({ rating, ...percents }) => {
    const zeroRates = Object.values(percents).map((percent) => Math.log1p(percent / 100));
    return [rating, discountCurve({ times: [1, 2, 3, 4], zeroRates })];
  });
  const computed = [109.352908, 109.172371, 108.642992, 107.530944, 102.006386, 98.085913, 83.625791, 51.13];
  expect([bondValues({ ...bond, curves: Object.fromEntries(curves) })]).toEqual(closeTo([computed], 6));
});

test("payments up to the horizon count in full, and a short position is the opposite", () => {
  const terms = { ...bond, transitions: transitionMatrix(small), curves: { A: 0, B: 0.1 }, paymentsPerYear: 2 };
  const later = 103 * Math.exp(-0.025);
  expect([bondValues({ ...terms, maturity: 0.75 }), bondValues({ ...terms, maturity: 1.25, notional: -100 })]).toEqual(
    closeTo(
      [
        [106, 106, 51.13],
        [-109, -6 - later, -51.13],
      ],
      12,
    ),
  );
  expectRefusal(() => bondValues({ ...terms, curves: { A: 0 } }), 'curves["B"] must be a rate');
  expectRefusal(() => bondValues({ ...terms, coupon: 6 }), "For 6%, write 0.06");
});

test.each([
  [
    {
      matrix: [
        [90, 9, 1],
        [5, 85, 10],
      ],
    },
    /from "A" to "A".*For 90%, write 0.9/,
  ],
  [
    {
      matrix: [
        [0.9, 0.09, 0.01],
        [0.05, 0.85, 0.11],
      ],
      withdrawn: "spread",
    },
    /grade "B".*1.01/,
  ],
  [
    {
      matrix: [
        [0.9, 0.09, 0.01],
        [0, 0, 0],
      ],
      withdrawn: "spread",
    },
    /grade "B"/,
  ],
  [{ matrix: [...small.matrix, [0.1, 0, 0.9]] }, "last grade must be default"],
  [{ matrix: small.matrix.slice(1) }, "a list of 3 rows, or of 2"],
  [{ grades: ["A", "B"] }, "of which default is the last"],
  [{ grades: ["A", "D", "NR"] }, 'withdrawn: "spread"'],
  [{ grades: ["A", "A", "D"] }, "repeats"],
  [{ counts: small.matrix }, "not both"],
  [
    {
      matrix: undefined,
      counts: [
        [1, 0, 0],
        [0, 0, 0],
      ],
    },
    /grade "B".*all 0/,
  ],
  [{ period: 0 }, "period must be"],
])("%j is refused", (change, message) => {
  expectRefusal(() => transitionMatrix({ ...small, ...change }), message);
});

test("a wrong grade, horizon or matrix is refused by name", () => {
  expectRefusal(() => gradeCurve(creditMetrics, { grade: "bbb", years: 5 }), 'Did you mean "BBB"?');
  expectRefusal(() => transitionsOver(creditMetrics, -1), "years must be");
  expectRefusal(() => transitionsOver(creditMetrics.matrix, 1), "Make one with transitionMatrix");
});
