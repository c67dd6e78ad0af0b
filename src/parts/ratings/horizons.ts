import { matrixExponential, matrixPower, matrixProduct } from "../../foundation/numerics/linear/matrixFunctions.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, refuse } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import { CERTAIN, type DefaultCurve } from "../curves/defaultCurve.js";
import { TERM } from "../curves/times.js";
import { generatorOf } from "./generator.js";
import { completed } from "./rows.js";
import { checkTransitions, displayedTransitions, type TransitionMatrix } from "./transitions.js";

const MAX_PERIODS = 100_000;

/** A horizon as whole periods, and the moves over the part of one that is left, if any is. */
function divide(transitions: TransitionMatrix, years: number): { whole: number; rest?: number[][]; repair: number } {
  const { period } = transitions;
  const periods = years / period;
  if (periods > MAX_PERIODS) refuse("years", `at most ${MAX_PERIODS} periods of ${period}`, years);
  if (Math.abs(periods - Math.round(periods)) <= 1e-12 * periods) return { whole: Math.round(periods), repair: 0 };
  const { generator, repair } = generatorOf(transitions);
  const rest = matrixExponential(generator.map((row) => row.map((rate) => rate * (periods % 1))));
  return { whole: Math.floor(periods), rest, repair };
}

/**
 * The transitions over another horizon, in years. Whole periods are powers of the matrix. What is left of a period
 * comes from the valid generator that is nearest to the matrix's logarithm, and `repair` says how well that fits.
 *
 * @throws {@link InputError} for part of a period, if the matrix has no logarithm or the repair would pass 0.1.
 * @example
 * ```ts
 * const yearly = transitionMatrix({ grades: ["A", "D"], matrix: [[0.81, 0.19]] });
 * transitionsOver(yearly, 1.5).matrix[0]; // [0.729, 0.271]
 * ```
 */
export function transitionsOver(transitions: TransitionMatrix, years: number): Required<TransitionMatrix> {
  const checked = checkTransitions(transitions, "transitions");
  const { whole, rest, repair } = divide(checked, checkNumber(years, TERM, "years"));
  const power = matrixPower(checked.matrix, whole);
  const matrix = completed((rest ? matrixProduct(power, rest) : power).slice(0, -1));
  return displayedTransitions({ grades: checked.grades, matrix, period: years, repair });
}

/** How ratings move from the end of the step before, or from now, up to `end` years from now. */
export interface RatingStep {
  readonly moves: readonly (readonly number[])[];
  readonly end: number;
}

/** The steps of checked transitions from one time to another. There are none unless it is later. */
export function stepsBetween(transitions: TransitionMatrix, from: number, to: number): RatingStep[] {
  if (to <= from) return [];
  const { whole, rest } = divide(transitions, to - from);
  const count = rest ? whole + 1 : whole;
  return Array.from({ length: count }, (_, k) => ({
    moves: rest && k === whole ? rest : transitions.matrix,
    end: k === count - 1 ? to : from + (k + 1) * transitions.period,
  }));
}

/** The default curve of a name that starts in the grade at this place, with a constant hazard rate within each step. */
export function curveAlong(grade: number, steps: readonly RatingStep[]): DefaultCurve {
  const last = steps[0].moves.length - 1;
  // The grades of the survivors are carried forward, so that no hazard is a difference of two PDs near 1.
  const [survivors, reached] = [tabulate(last, (j) => Number(j === grade)), new Float64Array(last + 1)];
  const times = steps.map(({ end }) => end);
  const hazards = steps.map(({ moves, end }, k) => {
    reached.fill(0);
    for (let i = 0; i < last; i++) for (let j = 0; j <= last; j++) reached[j] += survivors[i] * moves[i][j];
    const alive = sum(reached.subarray(0, last));
    for (let j = 0; j < last; j++) survivors[j] = alive > 0 ? reached[j] / alive : 0;
    return alive > 0 ? Math.min(CERTAIN, Math.log1p(reached[last] / alive) / (end - (times[k - 1] ?? 0))) : CERTAIN;
  });
  return { times, hazards };
}

/** The options of {@link gradeCurve}. */
export interface GradeCurveOptions {
  /** The grade today. */
  readonly grade: string;
  /** How far the curve follows the matrix. Beyond that its last hazard rate continues. */
  readonly years: number;
}

/**
 * When a name of one grade defaults, by way of any other grades. The curve has the PD of {@link transitionsOver} at the
 * end of each period and at `years`, and a constant hazard rate between.
 *
 * @throws {@link InputError} for an unknown grade, and as {@link transitionsOver} does.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "B", "D"], matrix: [[0.9, 0.1, 0], [0, 0.8, 0.2]] });
 * defaultProbability(gradeCurve(transitions, { grade: "A", years: 5 }), 2); // 0.02
 * ```
 */
export function gradeCurve(transitions: TransitionMatrix, options: GradeCurveOptions): DefaultCurve {
  const checked = checkTransitions(transitions, "transitions");
  checkKeys(options, ["grade", "years"], "gradeCurve", { rating: "grade", horizon: "years" });
  const grade = checked.grades.indexOf(checkChoice(options.grade, checked.grades, "grade"));
  return curveAlong(grade, stepsBetween(checked, 0, checkNumber(options.years, TERM, "years")));
}
