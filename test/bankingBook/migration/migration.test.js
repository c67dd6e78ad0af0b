import {
  createRng,
  exactLosses,
  expectedLoss,
  expectedMigrationLoss,
  expectedShortfall,
  gaussianCopula,
  lossSummary,
  migrationContributions,
  simulateLosses,
  simulateMigrationLosses,
  studentCopula,
  tailProbability,
  transitionMatrix,
  unexpectedLoss,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { GRADES, published } from "../../parts/ratings/published.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, simpson, total } from "../../support.js";

const transitions = frozen(transitionMatrix(published("creditmetrics")));
const BOND = [109.352908, 109.172371, 108.642992, 107.530944, 102.006386, 98.085913, 83.625791, 51.13];
const run = (options, seed = 1) =>
  simulateMigrationLosses({
    transitions,
    copula: gaussianCopula({ correlation: 0.3 }),
    paths: 200_000,
    rng: createRng(seed),
    ...options,
  });

/** The chance of each grade at the horizon, given the factor. */
function movesGiven(grade, loading, z) {
  const row = transitions.matrix[GRADES.indexOf(grade)];
  const below = range(9, (k) =>
    normalCdf((normalQuantile(Math.min(1, total(row.slice(k)))) - loading * z) / Math.sqrt(1 - loading ** 2)),
  );
  return range(8, (k) => (k === 0 ? 1 : below[k]) - below[k + 1]);
}

/** Two positions whose loss tells both of their grades. */
function jointMoves(grades, copula, paths) {
  const positions = grades.map((grade, i) => ({ grade, values: range(8, (k) => -k * 8 ** i) }));
  const [counts, start] = [range(64, () => 0), GRADES.indexOf(grades[0]) + 8 * GRADES.indexOf(grades[1])];
  for (const loss of run({ positions, copula, paths }).losses) counts[loss + start]++;
  return (first, second) => counts[first + 8 * second] / paths;
}

function expectJoint(found, chanceOf, paths) {
  for (let cell = 0; cell < 64; cell++) {
    const chance = chanceOf(cell % 8, cell >> 3);
    expect(Math.abs(found(cell % 8, cell >> 3) - chance)).toBeLessThanOrEqual(
      4 * Math.sqrt(chance / paths) + (chance > 0 ? 2 / paths : 0),
    );
  }
}

test.each([
  [
    ["BBB", "A"],
    [Math.sqrt(0.3), Math.sqrt(0.3)],
  ],
  [
    ["CCC", "AAA"],
    [0.95, -0.8],
  ],
  [
    ["B", "B"],
    [0, 0.6],
  ],
])("%j on loadings %j move together as quadrature says", (grades, loadings) => {
  const chanceOf = (a, b) =>
    simpson(
      (z) => density(z) * movesGiven(grades[0], loadings[0], z)[a] * movesGiven(grades[1], loadings[1], z)[b],
      -8,
      8,
      200,
    );
  if (grades[0] === "BBB") expectClose(chanceOf(3, 2), 0.796914, 1e-5);
  expectJoint(jointMoves(grades, gaussianCopula({ loadings: loadings.map((w) => [w]) }), 1e6), chanceOf, 1e6);
});

test.each([
  ["one borrower", gaussianCopula({ correlation: 0.2, borrowers: ["a", "a"] })],
  ["one borrower under Student t", studentCopula({ correlation: 0.2, borrowers: ["a", "a"], degreesOfFreedom: 3 })],
  ["a correlation of 1", gaussianCopula({ correlation: 1 })],
])("two grades of %s move on one uniform", (_, copula) => {
  const span = (grade, k) => [k + 1, k].map((from) => total(transitions.matrix[grade].slice(from)));
  const overlap = (a, b) =>
    Math.max(0, Math.min(span(2, a)[1], span(6, b)[1]) - Math.max(span(2, a)[0], span(6, b)[0]));
  expectJoint(jointMoves(["A", "CCC"], copula, 3e5), overlap, 3e5);
});

test.each([undefined, 1])(
  "a borrower in 24 grades keeps its chances, with degrees of freedom %s",
  (degreesOfFreedom) => {
    // Together the grades have over 500 edges, and under Student t many lie beyond 8.
    const [grades, paths] = [range(25, (k) => `G${k}`), 40_000];
    const matrix = range(24, (from) => range(25, (to) => (0.5 + from / 100) ** Math.abs(to - from))).map((row) =>
      row.map((weight) => weight / total(row)),
    );
    const dependence = { correlation: 0.3, borrowers: range(24, () => "a") };
    const { losses } = run({
      transitions: transitionMatrix({ grades, matrix }),
      positions: range(24, (k) => ({ grade: grades[k], values: range(25, (to) => (k === 12 ? -to : 0)) })),
      copula: degreesOfFreedom ? studentCopula({ ...dependence, degreesOfFreedom }) : gaussianCopula(dependence),
      paths,
    });
    matrix[12].forEach((chance, to) => {
      const share = losses.filter((loss) => loss === to - 12).length / paths;
      expect(Math.abs(share - chance)).toBeLessThan(4 * Math.sqrt(chance / paths));
    });
  },
);

test("CreditMetrics' BBB bond has its mean and deviation, and a random recovery adds its own variance", () => {
  const positions = [{ grade: "BBB", values: Object.fromEntries(GRADES.map((grade, k) => [grade, BOND[k]])) }];
  expectClose(expectedMigrationLoss({ positions, transitions }), 107.530944 - 107.069376, 1e-5);
  expectWithinError(unexpectedLoss(run({ positions, paths: 1e6 })), 2.990501, 0.04);
  const random = run({ positions: [{ ...positions[0], randomRecovery: { notional: 100, sd: 0.2545 } }], paths: 1e6 });
  expectWithinError(unexpectedLoss(random), Math.sqrt(2.990501 ** 2 + 0.0018 * 25.45 ** 2), 0.05);
  expect([random.minimumLoss, random.maximumLoss].map((x) => x.toFixed(6))).toEqual(["-1.821964", "107.530944"]);
});

const size = 300;
const eads = range(size, (i) => 1 + (i % 7));
const [sectors, borrowers] = [range(size, (i) => i % 5), range(size, (i) => i % 200)];

test.each([
  ["one factor", gaussianCopula({ correlation: range(size, (i) => (i % 40) / 80) })],
  [
    "Student t, sectors and borrowers",
    studentCopula({ correlation: 0.25, sectors, sectorCorrelation: 0.4, borrowers, degreesOfFreedom: 5 }),
  ],
  [
    "weights",
    gaussianCopula({
      correlation: 0.3,
      weights: range(size, (i) => ({ [i % 7]: 1, [`x${i % 4}`]: -0.5 })),
      sectorCorrelation: 0.3,
    }),
  ],
  [
    "a full matrix",
    gaussianCopula({
      matrix: range(size, (i) => range(size, (j) => (i === j ? 1 : 0.1 + 0.4 * 0.9 ** Math.abs(i - j)))),
    }),
  ],
])("with two grades it is simulateLosses: %s", { tags: "long" }, (name, copula) => {
  const two = transitionMatrix({ grades: ["Alive", "D"], matrix: [[0.97, 0.03]] });
  const found = run({
    positions: eads.map((ead) => ({ grade: "Alive", values: [ead, 0] })),
    transitions: two,
    copula,
    paths: 40_000,
  });
  const book = { portfolio: eads.map((ead) => ({ pd: 0.03, ead, lgd: 1 })), copula };
  const wanted =
    name === "one factor" ? exactLosses(book) : simulateLosses({ ...book, paths: 40_000, rng: createRng(2) });
  for (const measure of [
    expectedLoss,
    unexpectedLoss,
    (losses) => expectedShortfall(losses, 0.99),
    (losses) => tailProbability(losses, 20),
  ]) {
    const { value, standardError } = measure(wanted);
    expectWithinError(measure(found), value, 0.03 * value, standardError);
  }
});

test("a book that mostly gains has a negative mean and VaR, and every measure takes it", () => {
  const positions = range(400, (i) => ({ grade: GRADES[4 + (i % 3)], values: BOND.map((x) => -x) }));
  const losses = run({ positions, paths: 20_000 });
  const summary = lossSummary(JSON.parse(JSON.stringify(losses)), { levels: [0.5, 0.999] });
  expectWithinError(summary.expectedLoss, expectedMigrationLoss({ positions, transitions }), 15);
  expect(summary.expectedLoss.interval[1]).toBeLessThan(0);
  expect(valueAtRisk(losses, 0.5).value).toBe(losses.losses.slice().sort()[9999]);
});

test("contributions are those of all the outcomes, a hedge's is negative, and groups add up", { tags: "long" }, () => {
  const positions = [
    ["BB", 1],
    ["B", 2],
    ["BBB", 5],
    ["BB", -0.7],
  ].map(([grade, units]) => ({ grade, values: BOND.map((x) => units * x) }));
  const chances = range(161, (k) => positions.map(({ grade }) => movesGiven(grade, Math.sqrt(0.3), k / 10 - 8)));
  const outcomes = range(8 ** 4, (code) => {
    const reached = range(4, (i) => (code >> (3 * i)) & 7);
    const parts = positions.map(({ grade, values }, i) => values[GRADES.indexOf(grade)] - values[reached[i]]);
    const probability = total(
      chances.map((given, k) => reached.reduce((p, to, i) => p * given[i][to], density(k / 10 - 8) / 10)),
    );
    return { parts, loss: total(parts), probability };
  }).sort((a, b) => b.loss - a.loss);
  let left = 0.02;
  const shares = outcomes.map(({ probability }) => (left - (left = Math.max(0, left - probability))) / 0.02);

  const book = { positions, transitions, copula: gaussianCopula({ correlation: 0.3 }) };
  const losses = run(book);
  const result = migrationContributions({ ...book, losses, level: 0.98, groups: ["long", "long", "long", "short"] });
  result.obligors.forEach(({ expectedShortfall: found }, i) =>
    expectWithinError(found, total(outcomes.map(({ parts }, k) => shares[k] * parts[i])), 2),
  );
  expect(result.groups[1].expectedShortfall.value).toBeCloseTo(result.obligors[3].expectedShortfall.value, 9);
  expect(result.groups[1].expectedShortfall.interval[1]).toBeLessThan(0);
  for (const key of ["expectedShortfall", "valueAtRisk"])
    expectClose(total(result.groups.map((group) => group[key].value)), result[key].value, 1e-9);
  expectRefusal(
    () => migrationContributions({ ...book, positions: positions.toReversed(), losses, level: 0.98 }),
    "did not come from",
  );
});

test("a large, safe position that the paths are too few for is named", () => {
  const positions = [
    ...range(200, () => ({ grade: "BB", values: BOND })),
    { id: "Giant", grade: "A", values: BOND.map((x) => 1000 * x) },
  ];
  expect(run({ positions, paths: 5000 }).notes[0]).toMatch('positions[200] (id "Giant")');
});

test.each([
  [{ grade: "BBBB" }, /positions\[0\].grade \(id "Acme"\) must be one of/],
  [{ values: BOND.slice(1) }, "a list of 8, one for each grade"],
  [{ values: { AAA: 1 } }, '["AA"] must be'],
  [{ values: BOND.with(2, NaN) }, "[2] must be"],
  [{ recoverySd: 0.2 }, "{ notional, sd }"],
  [{ randomRecovery: { notional: 50, sd: 0.2 } }, "larger than the worth in default"],
  [{ randomRecovery: { notional: 100, sd: 0.5 } }, "below 0.499872"],
])("a position with %j is refused", (change, message) =>
  expectRefusal(() => run({ positions: [{ id: "Acme", grade: "A", values: BOND, ...change }] }), message),
);
