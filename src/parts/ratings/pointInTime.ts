import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, FRACTION, isList, refuse } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { DEVIATIONS, sharpnessOf } from "../copula/factorModel.js";
import type { DefaultCurve } from "../curves/defaultCurve.js";
import { TERM } from "../curves/times.js";
import { checkOrderedTransitions } from "./gradeOrder.js";
import { curveAlong, type GradeCurveOptions, type RatingStep, stepsBetween, transitionsOver } from "./horizons.js";
import { completed } from "./rows.js";
import { displayedTransitions, type TransitionMatrix } from "./transitions.js";

/** A year of a scenario may be left out, so the list may be empty. */
export function checkFactors(factors: Numbers, field: string): number[] {
  if (!isList(factors)) refuse(field, "a list, with one value for each coming year", factors);
  return Array.from(factors, (factor, year) => checkNumber(factor, DEVIATIONS, `${field}[${year}]`));
}

/** A latent value between entries j + 1 and j ends in grade j. Each is found from its nearer tail, to keep its digits. */
export function gradeBoundaries(row: readonly number[]): Float64Array {
  return tabulate(row.length + 1, (j) => {
    const [better, rest] = [sum(row.slice(0, j)), sum(row.slice(j))];
    return rest <= better ? normalQuantile(rest) : -normalQuantile(better);
  });
}

/** A function that gives the normal quantile of the probability that the latent value is below a threshold. */
export function scoreGivenFactor(correlation: number, factor: number): (threshold: number) => number {
  const [shift, sharpness] = [Math.sqrt(correlation) * factor, sharpnessOf(Math.sqrt(1 - correlation))];
  return (threshold) => (threshold - shift) * sharpness;
}

/** The moves given the factor, from the boundaries of each grade before default. */
function movesGiven(boundaries: readonly Float64Array[], correlation: number, factor: number): number[][] {
  const scoreOf = scoreGivenFactor(correlation, factor);
  const between = (low: number, high: number): number =>
    Math.max(0, low > 0 ? normalCdf(-low) - normalCdf(-high) : normalCdf(high) - normalCdf(low));
  return completed(
    boundaries.map((row) => Array.from(row.subarray(1), (low, j) => between(scoreOf(low), scoreOf(row[j])))),
  );
}

/** The options of {@link conditionalTransitions}. */
export interface ConditionalTransitionsOptions {
  /** The asset correlation: the share of each latent value's variance that the factor explains. */
  readonly correlation: number;
  /** The factor over the matrix's period, in standard deviations. Low is bad. */
  readonly factor: number;
}

/**
 * The transitions of one period given the state of the economy (Belkin, Suchower and Forest, 1998). Their mean over a
 * standard normal factor is the matrix itself. A factor of 0 is the median period, which has fewer defaults than that.
 *
 * @throws {@link InputError} for a bad option, or grades that do not run from best to worst.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "D"], matrix: [[0.99, 0.01]] });
 * conditionalTransitions(transitions, { correlation: 0.2, factor: -2 }).matrix[0]; // [0.9453, 0.0547]
 * ```
 */
export function conditionalTransitions(
  transitions: TransitionMatrix,
  options: ConditionalTransitionsOptions,
): TransitionMatrix {
  const { grades, matrix, period } = checkOrderedTransitions(transitions, "transitions");
  checkKeys(options, ["correlation", "factor"], "conditionalTransitions", { z: "factor", rho: "correlation" });
  const moves = movesGiven(
    matrix.slice(0, -1).map(gradeBoundaries),
    checkNumber(options.correlation, FRACTION, "correlation"),
    checkNumber(options.factor, DEVIATIONS, "factor"),
  );
  return displayedTransitions({ grades, matrix: moves, period });
}

/** A function that gives a step for each of the first years, given its factor. `transitions` must have been checked. */
export function yearsGivenFactors(
  transitions: TransitionMatrix,
): (correlation: number, factors: readonly number[]) => RatingStep[] {
  let boundaries: Float64Array[] | undefined;
  return (correlation, factors) =>
    factors.map((factor, year) => {
      boundaries ??= transitionsOver(transitions, 1).matrix.slice(0, -1).map(gradeBoundaries);
      return { moves: movesGiven(boundaries, correlation, factor), end: year + 1 };
    });
}

/** The options of {@link pointInTimeCurve}. */
export interface PointInTimeCurveOptions extends GradeCurveOptions {
  /** The asset correlation over a year. */
  readonly correlation: number;
  /** The factor in each coming year, in standard deviations. Low is bad. Later years take the matrix itself. */
  readonly factors: Numbers;
}

/**
 * When a name of one grade defaults, in a scenario. Each year that has a factor moves by {@link conditionalTransitions}
 * of the one-year matrix, with a constant hazard rate within it. The rest is as in {@link gradeCurve}.
 *
 * @throws {@link InputError} for an unknown grade, a bad option, or grades that do not run from best to worst.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "D"], matrix: [[0.99, 0.01]] });
 * const curve = pointInTimeCurve(transitions, { grade: "A", correlation: 0.2, factors: [-2], years: 5 });
 * defaultProbability(curve, 2); // 0.0641
 * ```
 */
export function pointInTimeCurve(transitions: TransitionMatrix, options: PointInTimeCurveOptions): DefaultCurve {
  const checked = checkOrderedTransitions(transitions, "transitions");
  checkKeys(options, ["grade", "correlation", "factors", "years"], "pointInTimeCurve", { rating: "grade" });
  const grade = checked.grades.indexOf(checkChoice(options.grade, checked.grades, "grade"));
  const correlation = checkNumber(options.correlation, FRACTION, "correlation");
  const years = checkNumber(options.years, TERM, "years");
  const factors = checkFactors(options.factors, "factors").slice(0, Math.ceil(years));
  const { times, hazards } = curveAlong(grade, [
    ...yearsGivenFactors(checked)(correlation, factors),
    ...stepsBetween(checked, factors.length, years),
  ]);
  return { times: times.with(-1, years), hazards };
}
