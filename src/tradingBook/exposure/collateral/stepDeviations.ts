import { findRoot, firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { dot, listAt, listBy, norm, pick, sum, tabulate, where } from "../../../foundation/numerics/vectors.js";

/** A group has at least this many paths, if there are so many. */
const SMALLEST_GROUP = 100;
/** Fewer paths than this cannot show how the deviation changes across them. */
const FEWEST_FOR_TREND = 20;
/** The trend of a lognormal value is the deviation of its log, so this is beyond any market. */
const STEEPEST_TREND = 3;

/** Paths that start a step at like values, and the local standard deviation of that step for each. */
export interface Group {
  readonly paths: Int32Array;
  readonly deviations: Float64Array;
}

/** Measuring from the first value makes equal values exactly 0. */
function centred(values: Float64Array): Float64Array {
  const offsets = tabulate(values.length, (i) => values[i] - values[0]);
  const mean = sum(offsets) / values.length;
  return tabulate(values.length, (i) => offsets[i] - mean);
}

/** The likeliest b, if normal residuals have deviations in proportion to exp(b score). The scores sum to 0. */
function likeliestTrend(residuals: Float64Array, scores: Float64Array): number {
  const slopeAt = (trend: number): number => {
    let [moment, total] = [0, 0];
    for (let i = 0; i < scores.length; i++) {
      const square = residuals[i] * residuals[i] * Math.exp(-2 * trend * scores[i]);
      moment += square * scores[i];
      total += square;
    }
    return total > 0 ? moment / total : 0;
  };
  const side = Math.sign(slopeAt(0));
  const end = side * STEEPEST_TREND;
  return side === 0 || side * slopeAt(end) > 0 ? end : findRoot(slopeAt, 0, end, 0.01);
}

/** The step is measured about a line in the starting value, so that neither drift nor a cash flow counts as risk. */
function deviationsWithin(from: Float64Array, to: Float64Array, scores: Float64Array): Float64Array {
  const n = from.length;
  const [starts, steps] = [centred(from), centred(tabulate(n, (i) => to[i] - from[i]))];
  const hasSlope = n > 3 && dot(starts, starts) > 0;
  const slope = hasSlope ? dot(starts, steps) / dot(starts, starts) : 0;
  const residuals = tabulate(n, (i) => steps[i] - slope * starts[i]);
  const trend = n >= FEWEST_FOR_TREND ? likeliestTrend(residuals, scores) : 0;
  const shape = tabulate(n, (i) => Math.exp(trend * scores[i]));
  const degrees = Math.max(1, n - (hasSlope ? 2 : 1) - (trend === 0 ? 0 : 1));
  const level = norm(tabulate(n, (i) => residuals[i] / shape[i])) / Math.sqrt(degrees);
  return tabulate(n, (i) => level * shape[i]);
}

/**
 * The local deviation of a step between two dates. Paths are grouped by their starting value, with equal values together,
 * and within a group its log is a line in the normal score of that value's rank. A path at 0 on both dates has ended, and
 * is in no group.
 */
export function stepDeviations(from: Float64Array, to: Float64Array): Group[] {
  const live = where(from.length, (i) => from[i] !== 0 || to[i] !== 0);
  const [sorted, n] = [pick(from, live).sort(), live.length];
  // This size balances the error of a group's variance against the change of variance across the group.
  const size = Math.ceil(Math.max(SMALLEST_GROUP, n ** (2 / 3)));
  const cuts: number[] = [];
  for (let k = size; k <= n - size; k++) {
    if (sorted[k] === sorted[k - 1]) continue;
    cuts.push(sorted[k]);
    k += size - 1;
  }
  const lists = listBy(live, cuts.length + 1, (i) => firstIndex(cuts.length, (k) => cuts[k] > from[i]));
  return Array.from({ length: n && cuts.length + 1 }, (_, group) => {
    const paths = listAt(lists, group);
    const starts = pick(from, paths);
    const scores = tabulate(paths.length, (i) =>
      normalQuantile((firstIndex(n, (k) => sorted[k] >= starts[i]) + 0.5) / n),
    );
    return { paths, deviations: deviationsWithin(starts, pick(to, paths), centred(scores)) };
  });
}
