import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { inverseMillsRatio, logNormalCdf, normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { dot, sum } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkNumber,
  checkNumbers,
  described,
  fieldError,
  FRACTION,
  isList,
  isObject,
  LEVEL,
  refuse,
  show,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { checkOrderedTransitions } from "./gradeOrder.js";
import { gradeBoundaries, scoreGivenFactor } from "./pointInTime.js";
import { COUNT } from "./rows.js";
import { checkTransitions, type TransitionMatrix } from "./transitions.js";

/** The options of {@link impliedFactor}, for a default rate. */
export interface ObservedDefaultRate {
  /** The share of the obligors that defaulted in the period. */
  readonly defaultRate: number;
  /** Their PD through the cycle, or a list with one for each grade. */
  readonly pd: number | Numbers;
  /** For a list of PDs: how many obligors had each at the start. By default they count equally. */
  readonly obligors?: Numbers;
  /** The asset correlation, above 0 and below 1. */
  readonly correlation: number;
}

/** The options of {@link impliedFactor}, for a matrix. */
export interface ObservedTransitions {
  /** The moves that were seen in one period. */
  readonly observed: TransitionMatrix;
  /** The moves through the cycle, with the same grades and period. */
  readonly transitions: TransitionMatrix;
  /** How many obligors started in each grade before default. By default the grades count equally. */
  readonly obligors?: Numbers;
  /** The asset correlation, above 0 and below 1. */
  readonly correlation: number;
}

function checkObligors(obligors: Numbers | undefined, length: number, other: string): Numbers {
  if (obligors === undefined) return new Float64Array(length).fill(1);
  checkLength(checkNumbers(obligors, COUNT, "obligors"), length, "obligors", other);
  if (sum(obligors) === 0) refuse(described("The sum of obligors", "obligors"), "above 0", 0);
  return obligors;
}

/** The default rate given the factor, less the observed one. */
function rateEquation({ defaultRate, pd, obligors, correlation }: ObservedDefaultRate): (factor: number) => number {
  const pds = isList(pd) ? checkNumbers(pd, FRACTION, "pd") : [checkNumber(pd, LEVEL, "pd")];
  const counts = checkObligors(obligors, pds.length, "pd");
  if (defaultRate === 0)
    refuse(
      "defaultRate",
      "above 0",
      0,
      "With no defaults the factor has no upper bound. Pool grades, or give a matrix.",
    );
  checkNumber(defaultRate, LEVEL, "defaultRate");
  const [thresholds, total] = [Array.from(pds, normalQuantile), sum(counts)];
  return (factor) =>
    dot(counts, thresholds.map(scoreGivenFactor(correlation, factor)).map(normalCdf)) / total - defaultRate;
}

/** The mean of a standard normal, given that it lies from `low` to `high`. It holds far into the tails. */
function truncatedMean(low: number, high: number): number {
  if (low > -high) return -truncatedMean(-high, -low);
  if (low === -Infinity) return high === Infinity ? 0 : -inverseMillsRatio(high);
  if (high - low < 1e-6) return (low + high) / 2;
  const ratio = Math.exp(logNormalCdf(low) - logNormalCdf(high));
  return (ratio * inverseMillsRatio(low) - inverseMillsRatio(high)) / (1 - ratio);
}

/** The grade nearest to `to` that a row can reach. Of two, it is the one nearer to the row's own. */
function nearestPossible(row: readonly number[], from: number, to: number): number {
  const distance = (j: number): number => (row[j] > 0 ? Math.abs(j - to) + Math.abs(j - from) / row.length : Infinity);
  return row.reduce((best, _, j) => (distance(j) < distance(best) ? j : best), to);
}

/** A positive multiple of the slope of the observed moves' log likelihood, which is concave in the factor. */
function likelihoodEquation(options: ObservedTransitions): (factor: number) => number {
  const { grades, matrix, period } = checkOrderedTransitions(options.transitions, "transitions");
  const observed = checkTransitions(options.observed, "observed");
  if (observed.grades.length !== grades.length || observed.grades.some((grade, k) => grade !== grades[k]))
    refuse("observed.grades", `those of transitions, ${grades.map(show).join(", ")}`, observed.grades);
  if (Math.abs(observed.period / period - 1) > 1e-9)
    refuse("observed.period", `that of transitions, ${period}`, observed.period, "See transitionsOver.");
  const counts = checkObligors(options.obligors, grades.length - 1, "the list of grades before default");
  const moves = matrix.slice(0, -1).flatMap((row, i) => {
    const boundaries = gradeBoundaries(row);
    return observed.matrix[i].map((share, to) => {
      const j = nearestPossible(row, i, to);
      return { count: counts[i] * share, low: boundaries[j + 1], high: boundaries[j] };
    });
  });
  return (factor) => {
    const scoreOf = scoreGivenFactor(options.correlation, factor);
    return sum(moves.map(({ count, low, high }) => count * truncatedMean(scoreOf(low), scoreOf(high))));
  };
}

/**
 * The factor that a period's experience implies, in standard deviations; low is bad. For a default rate it is the factor
 * that gives that rate. For a matrix it is the one whose {@link conditionalTransitions} make the observed moves likeliest.
 * A move to which `transitions` gives no chance counts as one to the nearest grade that has some.
 *
 * @throws {@link InputError} if no factor from -40 to 40 fits, as for a default rate of 0.
 * @example
 * ```ts
 * impliedFactor({ defaultRate: 0.0547, pd: 0.01, correlation: 0.2 }); // -2.00
 * ```
 */
export function impliedFactor(options: ObservedDefaultRate | ObservedTransitions): number {
  const ofMatrix = isObject(options) && ("observed" in options || "transitions" in options);
  const own = ofMatrix ? ["observed", "transitions"] : ["defaultRate", "pd"];
  checkKeys(options, [...own, "obligors", "correlation"], "impliedFactor");
  checkNumber(options.correlation, LEVEL, "correlation");
  const falling = ofMatrix ? likelihoodEquation(options) : rateEquation(options as ObservedDefaultRate);
  if (!(falling(-40) > 0 && falling(40) < 0))
    throw fieldError(own[0], `No factor from -40 to 40 fits ${own[0]}, at this correlation and with this ${own[1]}.`);
  return findRoot(falling, -40, 40, 1e-14);
}
