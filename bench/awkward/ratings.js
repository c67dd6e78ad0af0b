// Awkward transition matrices, set against plain powers and against the generators that made them.
import { defaultProbability, gradeCurve, InputError, transitionMatrix, transitionsOver } from "obligor";
import { range } from "../../docs/examples/books.js";
import { startCase } from "./choices.js";

const total = (values) => values.reduce((a, b) => a + b, 0);
const identity = (size) => range(size, (i) => range(size, (j) => +(i === j)));
const product = (a, b) => a.map((row) => row.map((_, j) => total(row.map((p, k) => p * b[k][j]))));
const power = (matrix, count) => range(count, () => matrix).reduce(product, identity(matrix.length));

/** By uniformisation: a Poisson number of steps of a chain, so every term is positive. */
function exponential(rates, time) {
  const fastest = Math.max(1e-3, ...rates.map((row, i) => -row[i]));
  const step = rates.map((row, i) => row.map((rate, j) => +(i === j) + rate / fastest));
  let [sum, steps, weight] = [rates.map((row) => row.map(() => 0)), identity(rates.length), Math.exp(-fastest * time)];
  for (let k = 1; k < 40 + 3 * fastest * time; k++) {
    sum = sum.map((row, i) => row.map((p, j) => p + weight * steps[i][j]));
    [steps, weight] = [product(steps, step), (weight * fastest * time) / k];
  }
  return sum;
}

/** Grades that are never left, nearly always left, or cannot default, with rates over twelve orders of size. */
function awkwardRates({ uniform, oneOf }) {
  const size = oneOf(2, 3, 5, 8, 18);
  return range(size, (i) => {
    const [pace, orders] = [i === size - 1 ? 0 : oneOf(0, 1e-6, 0.1, 0.1, 0.3, 0.3, 1.5), oneOf(1, 3, 12)];
    const row = range(size, (j) => (j === i || uniform() < 0.3 ? 0 : 10 ** (-orders * uniform())));
    const scaled = row.map((rate) => (pace * rate) / (total(row) || 1));
    return scaled.map((rate, j) => (j === i ? -total(scaled) : rate));
  });
}

/** The faults that one seeded case shows. */
export function check(seed) {
  const study = startCase(seed);
  const { near, uniform, oneOf, attempt } = study;
  const [rates, period, counted] = [awkwardRates(study), oneOf(1, 1, 0.25, 1 / 12), uniform() < 0.4];
  const [grades, last] = [rates.map((_, i) => (i === rates.length - 1 ? "D" : `G${i}`)), rates.length - 1];
  // A matrix of few counts has zeros and ones that no generator gives.
  const firms = oneOf(last + 1, 100, 10_000);
  const counts = exponential(rates, 1).map((row) => row.map((p) => Math.round(firms * p)));
  const matrix = counted
    ? counts.map((row) => row.map((count) => count / total(row)))
    : exponential(rates, 1).map((row) => row.map((p) => Math.min(1, p)));
  const compare = (what, found, truth, allowed) =>
    truth.forEach((row, i) => row.forEach((p, j) => near(`${what}[${i}][${j}]`, found[i][j], p, allowed(p))));

  attempt("A matrix", () => {
    const transitions = transitionMatrix({ grades, period, ...(counted ? { counts } : { matrix }) });
    const [whole, row] = [oneOf(1, 2, 7, 40), Math.floor(uniform() * last)];
    const truth = power(matrix, whole);
    compare(`Power ${whole}`, transitionsOver(transitions, whole * period).matrix, truth, (p) => 1e-9 * p + 1e-15);
    const curve = gradeCurve(transitions, { grade: grades[row], years: 40 * period });
    const pd = truth[row][last];
    near(`The curve's PD at period ${whole}`, defaultProbability(curve, whole * period), pd, 1e-9 * pd + 1e-300);

    const periods = oneOf(0, 0, 3) + uniform(0.01, 0.99);
    let part;
    try {
      part = transitionsOver(transitions, periods * period);
    } catch (error) {
      if (counted && error instanceof InputError && error.message.includes("has no generator")) return;
      throw error;
    }
    part.matrix.forEach((chances, i) => {
      near(`The sum of row ${i} over ${periods} periods`, total(chances), 1, 1e-12);
      near(`The least of row ${i} over ${periods} periods`, Math.min(0, ...chances), 0, 0);
    });
    const partCurve = gradeCurve(transitions, { grade: grades[row], years: periods * period });
    near(
      `The curve's PD at ${periods} periods`,
      defaultProbability(partCurve, periods * period),
      part.matrix[row][last],
      1e-10,
    );
    if (counted) return;
    near("The repair of a matrix that has a generator", part.repair, 0, 1e-9);
    compare(`Power ${periods}`, part.matrix, exponential(rates, periods), () => 1e-9);
  });
  return study.faults;
}
