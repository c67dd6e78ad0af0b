import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { checkIds, checkList, checkNumber, FRACTION, refuse, show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkChoice, checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import type { Matrix } from "../../foundation/validation/types.js";
import { TERM } from "../curves/times.js";
import { checkWholeRows, COUNT, fromCounts, fromProbabilities } from "./rows.js";
import { NOT_RATED, rowsWithWithdrawn, withdrawnColumn } from "./withdrawn.js";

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
  /**
   * From best to worst, with default last: from 2 to 200 of them. With `withdrawn`, a column "NR" or "WR" may stand
   * just before or after default.
   */
  readonly grades: ArrayLike<string>;
  /** Probabilities, as fractions, with a row for each grade moved from. The default's row may be left out. */
  readonly matrix?: Matrix;
  /** Or how many obligors made each move, staying included, laid out in the same way. */
  readonly counts?: Matrix;
  /** In years. The default is 1. */
  readonly period?: number;
  /**
   * For a table with a column of withdrawn ratings, or a `matrix` whose rows fall short of 1 by them. `"spread"` shares
   * those among the row's moves in proportion, and `"stay"` keeps them in their grade. By default either is refused.
   */
  readonly withdrawn?: "spread" | "stay";
}

function checkGrades(input: ArrayLike<string>, field: string): string[] {
  const grades = checkIds(checkList(input, field, 200), (i) => `${field}[${i}]`);
  if (grades.length === 1) refuse(field, "a list of at least one grade, and then default", input);
  return grades;
}

function refuseWithdrawn(grades: readonly string[], column: number, field: string): never {
  const hint =
    `${show(grades[column])} holds withdrawn ratings. Give transitionMatrix withdrawn: "spread" to share them out ` +
    'in proportion, or withdrawn: "stay" to keep them in their grade.';
  return refuse(`${field}[${column}]`, "the default grade", grades[column], hint);
}

/** The checked grades and the table, without a column of withdrawn ratings. */
function withoutWithdrawn(options: TransitionMatrixOptions, table: Matrix): [grades: string[], table: Matrix] {
  const grades = checkGrades(options.grades, "grades");
  const column = withdrawnColumn(grades, table);
  if (column < 0) return [grades, table];
  if (!options.withdrawn) refuseWithdrawn(grades, column, "grades");
  const rows = rowsWithWithdrawn(
    table,
    grades,
    options.counts ? COUNT : FRACTION,
    options.counts ? "counts" : "matrix",
  );
  if (!options.counts) checkWholeRows(rows.slice(0, grades.length - 2), grades);
  return [checkGrades(grades.toSpliced(column, 1), "grades"), rows.map((row) => row.toSpliced(column, 1))];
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
  checkKeysOf(input, ["grades", "matrix", "period", "repair"], field);
  const { period = 1 } = input;
  const grades = checkGrades(input.grades, `${field}.grades`);
  if (NOT_RATED.test(grades[grades.length - 1])) refuseWithdrawn(grades, grades.length - 1, `${field}.grades`);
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
  checkNumber(period, TERM, "period");
  if (withdrawn !== undefined) checkChoice(withdrawn, ["spread", "stay"], "withdrawn");
  if ((matrix === undefined) === (counts === undefined))
    throw new InputError("transitionMatrix needs either matrix, of probabilities, or counts, but not both.");
  if (counts !== undefined && withdrawn === "stay")
    refuse("withdrawn", 'left out or "spread" with counts', withdrawn, "Add those that stay to the diagonal.");
  const [grades, table] = withoutWithdrawn(options, (matrix ?? counts) as Matrix);
  const rows = counts === undefined ? fromProbabilities(table, grades, "matrix", withdrawn) : fromCounts(table, grades);
  return displayedTransitions({ grades, matrix: rows, period });
}
