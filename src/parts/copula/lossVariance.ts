import { Progress } from "../../foundation/blocks/progress.js";
import { integrate } from "../../foundation/numerics/calculus/quadrature.js";
import { bivariateExcess } from "../../foundation/numerics/special/bivariateNormal.js";
import { chiScale } from "../../foundation/numerics/special/chiScale.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { classifyRows, extent, listAt, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { rowsByBorrower } from "./borrowers.js";
import { cosinesWith, type FactorModel, toThresholds } from "./factorModel.js";

/** Mehler's series converges as the powers of a correlation, so pairs of loadings above this are summed one by one. */
const STEEP_LOADING = 0.97;
/** The work grows as the square of the number of directions, and of steep names. */
const MAX_DISTINCT = 5000;

/** Names that are alike in PD, loading and direction, taken together. */
interface Cohort {
  readonly name: number;
  readonly threshold: number;
  /** The sum of their amounts, and of the amounts' squares. */
  total: number;
  squares: number;
}

/**
 * For each direction, the coefficients of the conditional mean on the normalised Hermite polynomials of its factor.
 * `own` is what the pairs of a name with itself add to the series.
 */
function hermiteSums(
  model: FactorModel,
  cohorts: readonly Cohort[],
  scale: number,
  terms: number,
): { sums: Float64Array; own: number } {
  const sums = new Float64Array(model.directions.height * terms);
  let own = 0;
  for (const { name, threshold, total, squares } of cohorts) {
    const [x, w] = [threshold * scale, model.loading[name]];
    if (Math.abs(x) > 38) continue;
    // current is density(x) He_k(x) / sqrt(k!).
    for (let k = 0, current = normalDensity(x), previous = 0, power = w; k < terms; k++, power *= w) {
      const coefficient = (power * current) / Math.sqrt(k + 1);
      sums[model.group[name] * terms + k] += total * coefficient;
      own += squares * coefficient * coefficient;
      [current, previous] = [(x * current - Math.sqrt(k) * previous) / Math.sqrt(k + 1), current];
    }
  }
  return { sums, own };
}

/** The covariances of all pairs of distinct names, given the scale S, by Mehler's (1866) formula. */
function pairCovariances(
  model: FactorModel,
  mild: readonly Cohort[],
  steep: readonly Cohort[],
  scale: number,
  step: () => void,
): number {
  const { directions, loading } = model;
  const largest = Math.max(0, extent(mild.map(({ name }) => Math.abs(loading[name])))[1]);
  const terms = Math.max(1, Math.ceil(-37 / Math.log(steep.length > 0 ? largest : largest * largest)));
  const [low, high] = [hermiteSums(model, mild, scale, terms), hermiteSums(model, steep, scale, terms)];
  const steepCosines = new Map<number, Float64Array>();
  let total = -low.own;
  for (let g = 0; g < directions.height; g++) {
    step();
    const cosines = cosinesWith(model, g);
    for (const { name } of steep) if (model.group[name] === g) steepCosines.set(name, cosines);
    for (let h = 0; h <= g; h++) {
      const cosine = cosines[h];
      for (let k = 0, power = cosine; k < terms && Math.abs(power) > 1e-17; k++, power *= cosine) {
        const [a, b] = [g * terms + k, h * terms + k];
        total += (h === g ? 1 : 2) * power * (low.sums[a] * (low.sums[b] + high.sums[b]) + high.sums[a] * low.sums[b]);
      }
    }
  }
  steep.forEach((a, i) => {
    step();
    const x = a.threshold * scale;
    total += (a.total * a.total - a.squares) * bivariateExcess(x, x, loading[a.name] ** 2);
    for (const b of steep.slice(0, i)) {
      const correlation =
        loading[a.name] * loading[b.name] * (steepCosines.get(a.name) as Float64Array)[model.group[b.name]];
      total += 2 * a.total * b.total * bivariateExcess(x, b.threshold * scale, Math.max(-1, Math.min(1, correlation)));
    }
  });
  return total;
}

/** What sharing one shock adds to the covariances of each borrower's rows, given the scale S. */
function sharedShocks(model: FactorModel, threshold: Float64Array, amount: Float64Array): (scale: number) => number {
  const { borrower, loading } = model;
  const lists = rowsByBorrower(borrower, threshold);
  const pairs = new Map<string, { x: number; y: number; correlation: number; product: number }>();
  for (let b = 0; borrower && b + 1 < lists.start.length; b++) {
    // The sum of the amounts so far, by threshold.
    const earlier = new Map<number, number>();
    for (const row of listAt(lists, b)) {
      const [y, correlation] = [threshold[row], loading[row] ** 2];
      if (!Number.isFinite(y)) continue;
      for (const [x, total] of earlier) {
        const key = [x, y, correlation].join();
        pairs.set(key, { x, y, correlation, product: (pairs.get(key)?.product ?? 0) + total * amount[row] });
      }
      earlier.set(y, (earlier.get(y) ?? 0) + amount[row]);
    }
  }
  const gain = (x: number, y: number, correlation: number): number =>
    normalCdf(y) * normalCdf(-x) - bivariateExcess(x, y, correlation);
  return (scale) =>
    sum(
      Array.from(
        pairs.values(),
        ({ x, y, correlation, product }) => 2 * product * gain(x * scale, y * scale, correlation),
      ),
    );
}

/** The variance of the sum of amount[i] over the names that default. It is linear in the number of names. */
export function defaultSumVariance(
  model: FactorModel,
  pd: Float64Array,
  amount: Float64Array,
  onProgress?: (fraction: number) => void,
): number {
  const { group, loading, degrees } = model;
  const cohorts: Cohort[] = [];
  const thresholds = toThresholds(pd.slice(), degrees);
  classifyRows([pd, loading, group]).place.forEach((place, name) => {
    cohorts[place] ??= { name, threshold: thresholds[name], total: 0, squares: 0 };
    cohorts[place].total += amount[name];
    cohorts[place].squares += amount[name] ** 2;
  });
  const uncertain = cohorts.filter(({ threshold, total }) => Number.isFinite(threshold) && total > 0);
  const steep = uncertain.filter(({ name }) => Math.abs(loading[name]) > STEEP_LOADING);
  const mild = uncertain.filter(({ name }) => Math.abs(loading[name]) <= STEEP_LOADING);
  if (Math.max(model.directions.height, steep.length) > MAX_DISTINCT) {
    throw fieldError(
      "copula",
      `The closed form takes at most ${MAX_DISTINCT} sectors or distinct rows of loadings, and as many distinct names ` +
        "with correlation above 0.94. Use unexpectedLoss(simulateLosses(...)).",
    );
  }

  const independent = sum(tabulate(pd.length, (i) => amount[i] ** 2 * pd[i] * (1 - pd[i])));
  const shared = sharedShocks(model, thresholds, amount);
  // The integral over a Student scale takes some hundreds of points.
  const { step } = new Progress(
    (model.directions.height + steep.length) * (degrees === undefined ? 1 : 200),
    onProgress,
  );
  if (degrees === undefined) return independent + pairCovariances(model, mild, steep, 1, step) + shared(1);
  // Given the scale the copula is Gaussian. The scale also moves all conditional PDs together.
  const givenScale = (score: number): number => {
    const scale = chiScale(score, degrees);
    let [shift, own] = [0, 0];
    for (const { name, threshold, total, squares } of uncertain) {
      const change = normalCdf(threshold * scale) - pd[name];
      shift += total * change;
      own += squares * change * change;
    }
    return (
      normalDensity(score) * (shift * shift - own + pairCovariances(model, mild, steep, scale, step) + shared(scale))
    );
  };
  return independent + integrate(givenScale, [-12, -6, -3, 0, 3, 9], { relative: 1e-9, absolute: 1e-9 * independent });
}
