import { bounded, type Estimate, estimate, rescale } from "./estimate.js";
import { justAbove, term, type View } from "./views/view.js";

// The measures on a validated distribution. Those that build on the mean or on VaR take it, so that a summary
// computes each once.

/** With fewer paths than this beyond the level, the spread of the tail is unknown and so is the error of its mean. */
const FEWEST_TAIL_PATHS = 10;

export function meanOf(view: View): Estimate {
  const mean = view.mean(term({ slope: 1 }));
  return view.maximumLoss === undefined ? mean : bounded(mean, view.minimumLoss ?? 0, Infinity);
}

export function deviationOf(view: View, mean: Estimate): Estimate {
  const centre = view.centre?.() ?? mean.value;
  const variance = rescale(view.mean(term({ bend: 1, centre }), centre), view.varianceFactor);
  const value = Math.sqrt(Math.max(0, variance.value));
  const [low, high] = variance.interval.map((end) => Math.sqrt(Math.max(0, end)));
  const standardError = value > 0 ? variance.standardError / (2 * value) : Math.sqrt(variance.standardError);
  return estimate(value, standardError, low, high);
}

/** Rockafellar and Uryasev (2002). This is least at the true VaR, so VaR's own error adds nothing at first order. */
export function shortfallOf(view: View, level: number, quantile: Estimate): Estimate {
  const [threshold, same] = [quantile.value, justAbove(quantile.value)];
  const excess = view.mean(term({ from: same, ramp: 1, centre: threshold }));
  const result = rescale(excess, 1 / view.tailShare(level), threshold);
  const [least, most] = quantile.interval;
  if (most === Infinity || view.tailPaths(level, threshold) < FEWEST_TAIL_PATHS) {
    return estimate(result.value, Infinity, least, Infinity);
  }
  // When the tail is one flat step, all the doubt is in which step it is.
  const low = excess.value > 0 ? Math.max(least, result.interval[0]) : least;
  const standardError =
    excess.value > 0 ? result.standardError : Math.max(result.standardError, quantile.standardError);
  return estimate(result.value, standardError, low, Math.max(most, result.interval[1]));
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
  return estimate(
    quantile.value - mean.value,
    Math.sqrt(Math.max(0, a * a + b * b - 2 * covariance)),
    quantile.interval[0] - mean.interval[1],
    quantile.interval[1] - mean.interval[0],
  );
}

export function exceedanceOf(view: View, threshold: number): Estimate {
  const from = justAbove(threshold);
  if (view.maximumLoss !== undefined && from >= view.maximumLoss) return estimate(0);
  if (view.maximumLoss !== undefined && from < (view.minimumLoss ?? 0)) return estimate(1);
  return view.probabilities([from, Infinity])[0];
}
