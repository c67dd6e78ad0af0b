import { TERM } from "../curves/times.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { checkIds, checkList, checkNumber, refuse } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import type { Matrix } from "../../foundation/validation/types.js";
import { fromCounts, fromProbabilities } from "./rows.js";

/** How ratings move over one period, as plain JSON-safe data. */
export interface TransitionMatrix {
  /** From best to worst, with default last. */
  readonly grades: readonly string[];
  /** `matrix[i][j]` is the probability of a move from grade i to grade j. It is square, and each row sums to 1. */
  readonly matrix: readonly (readonly number[])[];
  /** In years. */
  readonly period: number;
  /**
   * Set by {@link transitionsOver}: the most by which the generator that it used misses a probability of the matrix that
   * it was given. It is 0 for a whole number of periods, which needs no generator.
   */
  readonly repair?: number;
}

/** The options of {@link transitionMatrix}. Give either `matrix` or `counts`. */
export interface TransitionMatrixOptions {
  /** From best to worst, with default last: from 2 to 200 of them. */
  readonly grades: ArrayLike<string>;
  /** Probabilities, as fractions, with a row for each grade moved from. The default's row may be left out. */
  readonly matrix?: Matrix;
  /** Or how many obligors made each move, staying included, laid out in the same way. */
  readonly counts?: Matrix;
  /** In years. The default is 1. */
  readonly period?: number;
  /**
   * For a `matrix` whose rows fall short of 1 by the ratings that were withdrawn. `"spread"` shares those among the
   * row's moves in proportion, and `"stay"` keeps them in their grade. By default such a row is refused.
   */
  readonly withdrawn?: "spread" | "stay";
}

/** Agencies print these after default, where they would be taken for it. */
const NOT_RATED = /^(n\.?r\.?|wr|withdrawn|not rated|unrated)$/i;

function checkGrades(input: ArrayLike<string>, field: string): string[] {
  const grades = checkIds(checkList(input, field, 200), (i) => `${field}[${i}]`);
  const last = grades.length - 1;
  if (last === 0) refuse(field, "a list of at least one grade, and then default", input);
  if (NOT_RATED.test(grades[last])) {
    const hint = 'Leave that column out, and give probabilities the option withdrawn: "spread".';
    refuse(`${field}[${last}]`, "the default grade", grades[last], hint);
  }
  return grades;
}

/** Makes transitions print as a table. */
export function displayedTransitions<T extends TransitionMatrix>(transitions: T): T {
  const { grades, matrix, period, repair } = transitions;
  return displayedAsTable(
    transitions,
    `Transitions over ${formatNumber(period)} ${period === 1 ? "year" : "years"}`,
    () => [["From", ...grades], ...matrix.map((row, i) => [grades[i], ...row.map((entry) => entry.toFixed(6))])],
    repair ? [`The generator misses the matrix that it came from by up to ${formatNumber(repair, 2)}.`] : [],
  );
}

/** A validated copy of transitions, which may have come from JSON. Its matrix has the default's row. */
export function checkTransitions(input: TransitionMatrix, field: string): TransitionMatrix {
  if (input?.matrix === undefined) refuse(field, "a transition matrix", input, "Make one with transitionMatrix.");
  checkKeys(input, ["grades", "matrix", "period", "repair"], field);
  const { period = 1 } = input;
  const grades = checkGrades(input.grades, `${field}.grades`);
  const matrix = fromProbabilities(input.matrix, grades, `${field}.matrix`);
  return { grades, matrix, period: checkNumber(period, TERM, `${field}.period`) };
}

/**
 * A validated transition matrix, from probabilities or from counts of moves. A row that misses 1 by rounding is scaled:
 * by up to 0.001, or up to 0.005 for many grades or for a table printed to 0.1%.
 *
 * @throws {@link InputError} for a row that misses 1 by more, naming its grade, or a last grade that is ever left.
 * @example
 * ```ts
 * transitionMatrix({ grades: ["A", "B", "D"], counts: [[90, 9, 1], [10, 170, 20]] }).matrix[1]; // [0.05, 0.85, 0.1]
 * ```
 */
export function transitionMatrix(options: TransitionMatrixOptions): TransitionMatrix {
  checkKeys(options, ["grades", "matrix", "counts", "period", "withdrawn"], "transitionMatrix", { ratings: "grades" });
  const { matrix, counts, period = 1, withdrawn } = options;
  const grades = checkGrades(options.grades, "grades");
  checkNumber(period, TERM, "period");
  if (withdrawn !== undefined) checkChoice(withdrawn, ["spread", "stay"], "withdrawn");
  if (matrix !== undefined && counts === undefined)
    return displayedTransitions({ grades, matrix: fromProbabilities(matrix, grades, "matrix", withdrawn), period });
  if (matrix !== undefined || counts === undefined)
    throw new InputError("transitionMatrix needs either matrix, of probabilities, or counts, but not both.");
  if (withdrawn === "stay")
    refuse("withdrawn", 'left out or "spread" with counts', withdrawn, "Add those that stay to the diagonal.");
  return displayedTransitions({ grades, matrix: fromCounts(counts, grades), period });
}
