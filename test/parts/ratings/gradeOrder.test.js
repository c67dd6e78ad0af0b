import { createRng, expectedMigrationLoss, gaussianCopula, simulateMigrationLosses, transitionMatrix } from "obligor";
import { migrationContributions } from "obligor/contributions";
import { bondValues, transitionsOver } from "obligor/ratings";
import { expect, test } from "vitest";
import { expectRefusal, range } from "../../support.js";
import { GRADES, published } from "./published.js";

const bookOn = (transitions) => ({
  positions: [{ grade: transitions.grades[0], values: transitions.grades.map((_, k) => -k) }],
  transitions,
  copula: gaussianCopula({ correlation: 0.2 }),
});
const simulate = (transitions) => simulateMigrationLosses({ ...bookOn(transitions), paths: 2, rng: createRng(1) });
const listed = (grades) => `the order is ${grades.map((grade) => `"${grade}"`).join(", ")}.`;

/** The same transitions under other names, with the grades before default in another order. */
function shuffled({ matrix }, names, living) {
  const order = [...living, living.length];
  return transitionMatrix({
    grades: order.map((k) => names[k]),
    matrix: order.map((i) => order.map((j) => matrix[i][j])),
  });
}

const OWN_NAMES = ["Prime", "Strong", "Good", "Fair", "Weak", "Poor", "Watch", "Default"];
const MOODYS = ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa-C", "Def"];
const tables = ["creditmetrics", "creditmetrics-6.5", "moodys-ks-raw", "moodys-ks", "jlt"].map((name) =>
  transitionMatrix({ ...published(name), withdrawn: "spread" }),
);

test("grades as a pivot table sorts them are refused with their order, but only where it matters", () => {
  const transitions = transitionMatrix({
    grades: ["A", "AA", "AAA", "B", "D"],
    matrix: [
      [0.9, 0.04, 0.01, 0.045, 0.005],
      [0.07, 0.91, 0.015, 0.004, 0.001],
      [0.01, 0.07, 0.9195, 0.0004, 0.0001],
      [0.08, 0.005, 0, 0.865, 0.05],
    ],
  });
  const order = listed(["AAA", "AA", "A", "B", "D"]);
  expectRefusal(() => simulate(transitions), order);
  expectRefusal(() => migrationContributions({ ...bookOn(transitions), level: 0.99, losses: [0, 1] }), order);
  const bond = { curves: { A: 0.05, AA: 0.04, AAA: 0.03, B: 0.08 }, notional: 1, coupon: 0, maturity: 2, recovery: 0 };
  expectRefusal(() => bondValues({ transitions, ...bond }), order);
  expect(expectedMigrationLoss(bookOn(transitions))).toBeCloseTo(0.04 + 0.02 + 0.135 + 0.02, 12);
  expect(transitionsOver(transitions, 2).period).toBe(2);
});

test.each([[GRADES], [MOODYS], [OWN_NAMES]])("published tables on %j pass in their order, and in no other", (names) => {
  const living = range(7, (k) => k);
  const swaps = range(6, (k) => living.with(k, k + 1).with(k + 1, k));
  const alphabetical = living.toSorted((a, b) => (names[a] < names[b] ? -1 : 1));
  for (const table of tables) {
    for (const years of [0.25, 1, 3]) simulate(shuffled(transitionsOver(table, years), names, living));
    // Under names of one's own, the best grades have PDs too much alike to tell a swap.
    for (const order of [alphabetical, living.toReversed(), ...swaps.slice(names === OWN_NAMES ? 3 : 0)])
      expectRefusal(() => simulate(shuffled(table, names, order)), listed(names));
  }
});

test("notches are ranked by name", () => {
  const matrix = [
    [0.9, 0.08, 0.02, 0],
    [0.05, 0.9, 0.0499, 0.0001],
    [0.01, 0.06, 0.9299, 0.0001],
  ];
  for (const names of ["A+ A A- D", "Baa1 Baa2 Baa3 D", "A(high) A A(low) D"].map((text) => text.split(" "))) {
    const transitions = transitionMatrix({ grades: names, matrix });
    expectRefusal(() => simulate(shuffled(transitions, names, [1, 0, 2])), listed(names));
  }
});

test("a year's counts of 300 obligors a grade pass, though their PDs are seldom in order", () => {
  const rng = createRng(5);
  const draw = (row) => {
    const counts = row.map(() => 0);
    for (let n = 0; n < 300; n++) {
      let u = rng.uniform();
      counts[row.findIndex((chance, j) => (u -= chance) < 0 || j === 7)]++;
    }
    return counts;
  };
  const samples = range(200, (k) =>
    transitionMatrix({ grades: OWN_NAMES, counts: tables[k % tables.length].matrix.map(draw) }),
  );
  for (const sample of samples) expect(() => simulate(sample)).not.toThrow();
  expect(samples.filter(({ matrix }) => matrix.some((row, i) => row[7] < matrix[i - 1]?.[7])).length).toBeGreaterThan(
    20,
  );
});

test("grades that are never left may stand anywhere", () => {
  const matrix = [
    [1, 0, 0, 0],
    [0.001, 0.9, 0.05, 0.049],
    [0, 0, 1, 0],
  ];
  expect(() => simulate(transitionMatrix({ grades: ["Up", "Same", "Down", "Default"], matrix }))).not.toThrow();
});
