import {
  conditionalTransitions,
  defaultProbability,
  gradeCurve,
  impliedFactor,
  pointInTimeCurve,
  transitionMatrix,
  transitionsOver,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { between, expectClose, expectRefusal, forAll, frozen, simpson, total } from "../../support.js";
import { GRADES, published } from "./published.js";

const transitions = frozen(transitionMatrix(published("belkin-average")));
const given = (factor, correlation = 0.1, matrix = transitions) =>
  conditionalTransitions(matrix, { correlation, factor });

test("a good year is that of Belkin, Suchower and Forest", () => {
  const { matrix } = given(1, 0.0163);
  published("belkin-z-plus-1").matrix.forEach((row, i) =>
    row.forEach((p, j) => expect(Math.abs(matrix[i][j] - p)).toBeLessThan(i === 3 ? 1.5e-4 : 3e-4)),
  );
});

test("the mean over the factor is the matrix itself", () => {
  for (const [i, j] of [
    [0, 7],
    [3, 2],
    [6, 0],
    [6, 6],
  ])
    expectClose(
      simpson((z) => density(z) * given(z, 0.3).matrix[i][j], -9, 9, 90),
      transitions.matrix[i][j],
      1e-9,
    );
});

test("a tiny chance of an upgrade keeps its digits, and the ends of the ranges give valid matrices", () => {
  const expected = normalCdf((normalQuantile(transitions.matrix[3][0]) - 6 * Math.sqrt(0.3)) / Math.sqrt(0.7));
  expectClose(given(-6, 0.3).matrix[3][0], expected, 1e-9);
  for (const correlation of [0, 0.999, 1])
    for (const factor of [-40, 0, 40])
      for (const row of transitionsOver(given(factor, correlation), 2).matrix) expectClose(total(row), 1, 1e-14);
  expect(given(-2, 1).matrix[5][7]).toBe(1);
});

test("a curve follows each year's matrix, and then the matrix itself", () => {
  const curve = pointInTimeCurve(transitions, { grade: "BB", correlation: 0.1, factors: [-1.5, 1], years: 4 });
  let shares = GRADES.map((grade) => Number(grade === "BB"));
  [given(-1.5), given(1), transitions, transitions].forEach(({ matrix }, year) => {
    shares = GRADES.map((_, j) => total(shares.map((share, i) => share * matrix[i][j])));
    expectClose(defaultProbability(curve, year + 1), shares[7], 1e-12);
  });
  const short = pointInTimeCurve(transitions, { grade: "BB", correlation: 0.1, factors: [-1.5, 1, 3], years: 1.5 });
  expect(short).toEqual({ times: [1, 1.5], hazards: curve.hazards.slice(0, 2) });
  const options = { grade: "A", years: 2.5 };
  expect(pointInTimeCurve(transitions, { ...options, correlation: 0.1, factors: [] })).toEqual(
    gradeCurve(transitions, options),
  );
});

test("a factor is for a year, whatever the matrix's period", () => {
  const quarterly = transitionsOver(transitions, 0.25);
  const [byQuarter, byYear] = [quarterly, transitionsOver(quarterly, 1)].map((matrix) =>
    pointInTimeCurve(matrix, { grade: "B", correlation: 0.2, factors: [-2], years: 3 }),
  );
  for (const time of [1, 3]) expectClose(defaultProbability(byQuarter, time), defaultProbability(byYear, time), 1e-12);
});

test("a default rate or a matrix gives back the factor that made it", () => {
  forAll(
    { factor: between(-4, 4), correlation: between(0.01, 0.7) },
    ({ factor, correlation }) => {
      const [observed, obligors] = [given(factor, correlation), [0, 10, 50, 200, 100, 40, 5]];
      const [pd, rates] = [transitions, observed].map(({ matrix }) => matrix.slice(0, -1).map((row) => row[7]));
      const defaultRate = total(rates.map((rate, i) => rate * obligors[i])) / total(obligors);
      expect(impliedFactor({ observed, transitions, correlation, obligors })).toBeCloseTo(factor, 7);
      expect(impliedFactor({ defaultRate, pd, obligors, correlation })).toBeCloseTo(factor, 9);
      expect(impliedFactor({ defaultRate: rates[4], pd: pd[4], correlation })).toBeCloseTo(factor, 9);
    },
    25,
  );
});

test("the factor of a year's counts makes them likeliest, and an impossible move counts as the nearest", () => {
  const grades = ["A", "B", "C", "D"];
  const cycle = transitionMatrix({
    grades,
    counts: [
      [90, 9, 1, 0],
      [5, 85, 8, 2],
      [0, 10, 70, 20],
    ],
  });
  const [counts, obligors] = [
    [
      [170, 25, 5, 0],
      [1, 40, 7, 2],
      [0, 2, 12, 6],
    ],
    [200, 50, 20],
  ];
  const factorOf = (table) =>
    impliedFactor({
      transitions: cycle,
      observed: transitionMatrix({ grades, counts: table }),
      obligors,
      correlation: 0.1,
    });
  const logLikelihood = (z) =>
    total(
      counts.flatMap((row, i) => row.map((count, j) => count && count * Math.log(given(z, 0.1, cycle).matrix[i][j]))),
    );
  const factor = factorOf(counts);
  for (const step of [-1e-4, 1e-4]) expect(logLikelihood(factor + step)).toBeLessThan(logLikelihood(factor));
  expect(factorOf(counts.with(0, [170, 25, 4, 1]))).toBeCloseTo(factor, 12);
});

test("bad input is refused by name", () => {
  const curve = (more) => () =>
    pointInTimeCurve(transitions, { grade: "A", correlation: 0.1, factors: [0], years: 5, ...more });
  expectRefusal(curve({ grade: "BBBB" }), "grade must be one of");
  expectRefusal(curve({ factors: -2 }), "factors must be a list");
  expectRefusal(curve({ factors: [0, NaN] }), "factors[1]");
  expectRefusal(() => given(0, 12), "For 12%, write 0.12");
  const order = [2, 1, 0, 5, 4, 3, 6, 7];
  const sorted = {
    grades: order.map((k) => GRADES[k]),
    matrix: order.map((i) => order.map((j) => transitions.matrix[i][j])),
  };
  expectRefusal(() => given(0, 0.1, sorted), "from best to worst");
  expectRefusal(() => impliedFactor({ defaultRate: 0, pd: 0.01, correlation: 0.1 }), "no upper bound");
  expectRefusal(() => impliedFactor({ defaultRate: 0.6, pd: [0, 0.1], correlation: 0.1 }), "No factor");
  expectRefusal(() => impliedFactor({ observed: sorted, transitions, correlation: 0.1 }), "observed.grades");
  expectRefusal(
    () => impliedFactor({ observed: transitionsOver(transitions, 2), transitions, correlation: 0.1 }),
    "observed.period",
  );
});
