import { sum } from "../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  described,
  fieldError,
  FRACTION,
  refuse,
  type Rule,
  show,
} from "../../foundation/validation/checks.js";
import type { Matrix } from "../../foundation/validation/types.js";

/** What becomes of the part of a row that withdrawn ratings leave out. */
export type Withdrawn = "spread" | "stay";

export const COUNT: Rule = { allows: (x) => x >= 0 && x <= 1e50, description: "a count from 0 to 1e50" };

const EXTRA_COLUMN =
  'Name every column in grades. If one holds withdrawn ratings, call it "NR" or "WR", and give transitionMatrix ' +
  'withdrawn: "spread" to share them out in proportion.';

/** A checked copy of the rows of the grades before default. The default's own row may be absent, or hold no moves. */
function livingRows(input: Matrix, grades: readonly string[], rule: Rule, field: string): number[][] {
  const [size, last] = [grades.length, grades.length - 1];
  const rows = Array.from(checkList(input, field), (row, i) => {
    if (checkList(row, `${field}[${i}]`).length !== size) {
      const allowed = `a list of ${size}, one for each of the grades, of which default is the last`;
      refuse(`${field}[${i}]`, allowed, row, row.length > size ? EXTRA_COLUMN : "");
    }
    if (input.length !== size && input.length !== last)
      refuse(field, `a list of ${size} rows, or of ${last} without the default's`, input);
    return Array.from(row, (entry, j) =>
      checkNumber(entry, rule, () => `${field}[${i}][${j}] (from ${show(grades[i])} to ${show(grades[j])})`),
    );
  });
  const cure = rows[last]?.findIndex((entry, j) => j < last && entry > 0) ?? -1;
  if (cure >= 0) {
    throw fieldError(
      `${field}[${last}][${cure}]`,
      `${field}[${last}] moves from ${show(grades[last])} to ${show(grades[cure])}, but the last grade must be ` +
        "default, which is never left. List the grades from best to worst, and leave out a row of cures.",
    );
  }
  return rows.slice(0, last);
}

/** The rows scaled to sum to 1, and then the default's. A row that is 1 to rounding keeps its bits. */
export function completed(rows: readonly number[][]): number[][] {
  const scaled = rows.map((row) => {
    const total = sum(row);
    return row.map((entry) => (Math.abs(total - 1) <= 4 * Number.EPSILON ? entry : entry / total) + 0);
  });
  return [...scaled, rows[0].map((_, j) => (j === rows.length ? 1 : 0))];
}

/** Half a unit in the last place for each entry, if they are printed to 0.1% or finer: from 0.001 to 0.005 in all. */
function roundingOf(rows: readonly number[][]): number {
  const coarse = rows.every((row) => row.every((entry) => Math.abs(1000 * entry - Math.round(1000 * entry)) < 1e-9));
  return Math.min(0.005, Math.max(0.001, rows[0].length * (coarse ? 5e-4 : 5e-5))) + 1e-12;
}

function refuseSum(field: string, i: number, grade: string, total: number, hint: string): never {
  const subject = `The sum of ${field}[${i}] (grade ${show(grade)})`;
  return refuse(described(subject, field, i), "1, to within rounding", Number(total.toPrecision(12)), hint);
}

/** Rows that still have their withdrawn ratings must sum to 1. Once those are taken out, any shortfall would pass. */
export function checkWholeRows(rows: readonly number[][], grades: readonly string[]): void {
  const rounding = rows.length > 0 ? roundingOf(rows) : 0;
  rows.forEach((row, i) => {
    const total = sum(row);
    if (Math.abs(total - 1) > rounding) refuseSum("matrix", i, grades[i], total, "That includes withdrawn ratings.");
  });
}

/** The square matrix of a table of probabilities. */
export function fromProbabilities(
  input: Matrix,
  grades: readonly string[],
  field: string,
  withdrawn?: Withdrawn,
): number[][] {
  const rows = livingRows(input, grades, FRACTION, field);
  const rounding = roundingOf(rows);
  rows.forEach((row, i) => {
    const total = sum(row);
    const short = total > 0 && total < 1;
    if (short && withdrawn === "stay") row[i] += 1 - total;
    if (Math.abs(total - 1) <= rounding || (short && withdrawn)) return;
    const hint = short
      ? 'If withdrawn ratings are the rest, give transitionMatrix withdrawn: "spread" to share them out in proportion.'
      : "Each row holds the moves from one grade.";
    refuseSum(field, i, grades[i], total, hint);
  });
  return completed(rows);
}

/** The square matrix of a table of counts: each move's share of the moves from its grade. */
export function fromCounts(input: Matrix, grades: readonly string[]): number[][] {
  const rows = livingRows(input, grades, COUNT, "counts");
  const empty = rows.findIndex((row) => sum(row) === 0);
  if (empty >= 0) {
    throw fieldError(
      `counts[${empty}]`,
      `counts[${empty}] (grade ${show(grades[empty])}) is all 0, so its moves are unknown. Merge it with another grade.`,
    );
  }
  return completed(rows);
}
