import { bounded, type Estimate, estimate, fromInterval, noted, rescale, Z95 } from "./estimate.js";
import { allowingUnmet, oneMoreDefault } from "./oneMoreDefault.js";
import { ACCURACY } from "./views/roundingError.js";
import { justAbove, term, type View } from "./views/view.js";

// The measures on a validated distribution. Those that build on the mean or on VaR take it, so that a summary
// computes each once.

/** With fewer paths than this beyond the level, the spread of the tail is unknown and so is the error of its mean. */
const FEWEST_TAIL_PATHS = 10;

export function meanOf(view: View): Estimate {
  const mean = view.mean(term({ slope: 1 }));
  const { minimumLoss = 0, maximumLoss } = view;
  if (maximumLoss === undefined) return mean;
  // Weights that happen to sum to too much must not carry it past a thin tranche's width.
  return bounded({ ...mean, value: Math.min(maximumLoss, mean.value) }, minimumLoss, maximumLoss);
}

export function deviationOf(view: View, mean: Estimate): Estimate {
  const centre = view.centre?.() ?? mean.value;
  const variance = rescale(view.mean(term({ bend: 1, centre }), centre), view.varianceFactor);
  const value = Math.sqrt(Math.max(0, variance.value));
  const [low, high] = variance.interval.map((end) => Math.sqrt(Math.max(0, end)));
  const standardError = value > 0 ? variance.standardError / (2 * value) : Math.sqrt(variance.standardError);
  return estimate(value, standardError, low, high);
}

/** x + E[(L - x)+] / (1 - level), which is least at VaR, where it is ES (Rockafellar and Uryasev, 2002). */
function shortfallBound(view: View, level: number, x: number): Estimate {
  return rescale(view.mean(term({ from: justAbove(x), ramp: 1, centre: x })), 1 / view.tailShare(level), x);
}

/** The standard errors by which the probability of the tail is allowed to be off, in the search for a gap. */
export const GAP_REACH = 3.5;

/**
 * A large name whose PD is near the tail's size leaves a gap in the losses. If the paths put VaR above it, ES seems sure,
 * though the true VaR may lie below. The error of ES is then that of the chance of being above the gap.
 */
function acrossGap(view: View, level: number, usual: Estimate, quantile: Estimate, paths: number): Estimate {
  const { value, standardError, interval } = usual;
  const lowestOf = (bound: Estimate): number => bound.value - GAP_REACH * bound.standardError;
  // On a smooth tail the bound rises fast below VaR, which one pass shows.
  const probe = quantile.value - 10 * (value - interval[0]) - (value - quantile.value) - 1e-9 * Math.abs(value);
  const inGap = Number.isFinite(probe) && lowestOf(shortfallBound(view, level, probe)) < value;
  const wider = 1 - (1 - level) * (1 + GAP_REACH / Math.sqrt(paths));
  const foot = inGap && wider > 0 ? view.quantile(wider).value : Infinity;
  const candidates = [foot, quantile.interval[0]].filter((x) => x < quantile.value && x > -Infinity);
  return candidates.reduce((widest, x) => {
    const bound = shortfallBound(view, level, x);
    const error = (value - lowestOf(bound)) / GAP_REACH;
    if (!(error > 1.25 * standardError && error > widest.standardError)) return widest;
    const low = Math.max(x, Math.min(widest.interval[0], bound.interval[0], value - Z95 * error));
    return estimate(value, error, low, interval[1]);
  }, usual);
}

/** On a smooth tail, VaR's own error adds nothing to that of ES at first order. */
export function shortfallOf(view: View, level: number, quantile: Estimate): Estimate {
  const { standardError, interval, ...found } = shortfallBound(view, level, quantile.value);
  // Weights that happen to sum to too much must not carry it past the whole book, or below VaR.
  const ceiling = Math.max(quantile.value, view.maximumLoss ?? Infinity);
  const value = Math.max(quantile.value, Math.min(ceiling, found.value));
  const [least, most] = quantile.interval;
  const paths = view.tailPaths(level, quantile.value);
  if (most === Infinity || paths < FEWEST_TAIL_PATHS)
    return noted(estimate(value, Infinity, least, Infinity), quantile.note);
  if (paths === Infinity) {
    const error = Math.max(most - quantile.value, quantile.value - least);
    return error <= ACCURACY * Math.abs(value)
      ? estimate(value)
      : noted(fromInterval(value, Math.max(least, value - error), Math.min(ceiling, value + error)), quantile.note);
  }
  // When the tail is one flat step, all the uncertainty is in which step it is.
  const flat = !(value > quantile.value);
  const usual = estimate(
    value,
    flat ? Math.max(standardError, quantile.standardError) : standardError,
    flat ? least : Math.min(value, Math.max(least, interval[0])),
    Math.max(most, Math.min(ceiling, interval[1])),
  );
  const unmet = oneMoreDefault(view, quantile.value, level).shortfall;
  const widened = allowingUnmet(acrossGap(view, level, usual, quantile, paths), 0, unmet);
  return bounded(widened, -Infinity, Math.max(most, ceiling));
}

/** The correlation between the errors of the mean and of a quantile, from the variance of a sum. */
function errorCorrelation(view: View, mean: Estimate, quantile: Estimate): number {
  const threshold = justAbove(quantile.value);
  const tailError = view.mean(term({ from: threshold, step: 1 })).standardError;
  const joint = view.mean(term({ slope: 1 / mean.standardError, from: threshold, step: 1 / tailError }));
  const correlation = joint.standardError ** 2 / 2 - 1;
  return Math.abs(correlation) <= 1 ? correlation : 0;
}

export function capitalOf(view: View, mean: Estimate, quantile: Estimate): Estimate {
  const [a, b] = [quantile.standardError, mean.standardError];
  const covariance = a * b > 0 && a * b < Infinity ? errorCorrelation(view, mean, quantile) * a * b : 0;
  // The intervals are subtracted whole, because VaR's error comes in jumps when losses are discrete.
  const [low, high] = [quantile.interval[0] - mean.interval[1], quantile.interval[1] - mean.interval[0]];
  const standardError = Math.sqrt(Math.max(0, a * a + b * b - 2 * covariance));
  return noted(estimate(quantile.value - mean.value, standardError, low, high), quantile.note);
}

export function exceedanceOf(view: View, threshold: number): Estimate {
  const from = justAbove(threshold);
  if (view.maximumLoss !== undefined && from >= view.maximumLoss) return estimate(0);
  if (view.maximumLoss !== undefined && from < (view.minimumLoss ?? 0)) return estimate(1);
  const [[found], { smallestTail = 0 }] = [view.probabilities([from, Infinity]), view];
  if (found.value >= smallestTail) return found;
  return noted(
    fromInterval(found.value, 0, smallestTail),
    `Tail probabilities below ${smallestTail} are not accurate here.`,
  );
}
