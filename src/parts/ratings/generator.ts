import { matrixExponential, matrixLogarithm } from "../../foundation/numerics/linear/matrixFunctions.js";
import { extent } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import type { TransitionMatrix } from "./transitions.js";

/** Published matrices need from 0.0002 to 0.02. A generator that misses by more than this is another model. */
const LARGEST_REPAIR = 0.1;

/** The nearest row that sums to 0 and is negative only at `own`: all entries fall by one amount, and stop at 0. */
function nearestRates(row: readonly number[], own: number): number[] {
  const others = row.filter((_, j) => j !== own).sort((a, b) => b - a);
  let [total, kept] = [row[own], 1];
  for (const rate of others) {
    if (rate <= total / kept) break;
    total += rate;
    kept++;
  }
  return row.map((rate, j) => (j === own ? rate - total / kept : Math.max(0, rate - total / kept)));
}

/**
 * The rates of moves a period. The logarithm of an observed matrix nearly always has negative ones, so each row is
 * replaced by the nearest that is valid: the quasi-optimisation of Kreinin and Sidelnikova (2001).
 */
export function generatorOf({ matrix, period }: TransitionMatrix): { generator: number[][]; repair: number } {
  const refuseMatrix = (reason: string): never => {
    throw fieldError(
      "transitions.matrix",
      `transitions.matrix has no generator: ${reason}. So years must be a whole multiple of its period, ${period}.`,
    );
  };
  const logarithm =
    matrixLogarithm(matrix) ?? refuseMatrix("an eigenvalue is 0 or negative, as when a grade is nearly always left");
  const generator = logarithm.map((row, i) => (i === row.length - 1 ? row.map(() => 0) : nearestRates(row, i)));
  const [, repair] = extent(
    matrixExponential(generator).flatMap((row, i) => row.map((p, j) => Math.abs(p - matrix[i][j]))),
  );
  if (!(repair <= LARGEST_REPAIR))
    refuseMatrix(`the nearest misses one of its probabilities by ${repair.toPrecision(2)}`);
  return { generator, repair };
}
