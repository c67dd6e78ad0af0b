import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { logChoose } from "../../foundation/numerics/special/chiScale.js";
import { LOG_ROOT_TWO_PI } from "../../foundation/numerics/special/normal.js";
import { quickHazard } from "../../foundation/numerics/special/normalTable.js";
import { classifyRows, sum, tabulate } from "../../foundation/numerics/vectors.js";

/** One period's counts. */
export interface Period {
  readonly defaults: number;
  readonly survivors: number;
}

/** Searches end at this threshold and its negative, which are PDs within 1e-15 of 0 and 1. */
export const MOST_THRESHOLD = 8;

/** The integrand is followed until its log has fallen by this much, which leaves out less than 1e-13. */
const DEPTH = 30;

/** The log of the normal CDF, from a table: a fit needs it about a million times. */
function logCdf(x: number): number {
  return -quickHazard().at(-x);
}

function logCdfSlope(x: number): number {
  return Math.exp(-0.5 * x * x - LOG_ROOT_TWO_PI - logCdf(x));
}

/**
 * The log of the integral, over the factor z, of p^defaults (1 - p)^survivors with p = N(intercept + slope z). The
 * integrand is log-concave, and can be far narrower than the factor's density, so the rule is centred on its mode.
 */
function logIntegral({ defaults, survivors }: Period, intercept: number, slope: number): number {
  const logGiven = (x: number): number => (defaults && defaults * logCdf(x)) + (survivors && survivors * logCdf(-x));
  if (slope === 0) return logGiven(intercept);
  const pull = (z: number): number => {
    const x = intercept + slope * z;
    return slope * (defaults * logCdfSlope(x) - survivors * logCdfSlope(-x)) - z;
  };
  const size = defaults + survivors;
  const side = pull(0) < 0 ? -1 : 1;
  let reach = 1;
  while (side * pull(side * reach) > 0) reach *= 2;
  const mode = findRoot(pull, 0, side * reach, 0.01 / Math.sqrt(1 + size * slope * slope));
  const x = intercept + slope * mode;
  const bend = (y: number): number => logCdfSlope(y) * (logCdfSlope(y) + y);
  const curvature = 1 + slope * slope * Math.max(0, defaults * bend(x) + survivors * bend(-x));
  // The trapezoid rule is good to 1e-11 with steps of 3/4 of the integrand's deviation, and of 0.4 in the log of the expected
  // count, which falls off a cliff on one side of the mode when few default or few survive.
  const step = 1 / Math.sqrt(curvature / 0.75 ** 2 + (2 * Math.log1p(size) * slope * slope) / 0.4 ** 2);
  const logAt = (z: number): number => logGiven(intercept + slope * z) - (z * z) / 2;
  const top = logAt(mode);
  let total = 1;
  for (const stride of [-step, step]) {
    for (let k = 1, fall = 0; fall < DEPTH; k++) total += Math.exp(-(fall = top - logAt(mode + k * stride)));
  }
  return top + Math.log(total * step) - LOG_ROOT_TWO_PI;
}

/**
 * The log-likelihood of independent periods under one Gaussian factor, binomial coefficients included. `threshold` is
 * the normal quantile of the PD, and `odds` is correlation / (1 - correlation).
 */
export function countLikelihood(periods: readonly Period[]): (threshold: number, odds: number) => number {
  const ways = sum(periods.map(({ defaults, survivors }) => logChoose(defaults + survivors, defaults)));
  const { first, place } = classifyRows([
    periods.map(({ defaults }) => defaults),
    periods.map(({ survivors }) => survivors),
  ]);
  return (threshold, odds) => {
    const distinct = first.map((t) => logIntegral(periods[t], threshold * Math.sqrt(1 + odds), Math.sqrt(odds)));
    return ways + sum(tabulate(place.length, (t) => distinct[place[t]]));
  };
}
