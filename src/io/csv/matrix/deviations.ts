import { sum } from "../../../foundation/numerics/vectors.js";
import { isDash } from "../cells/numerals.js";
import { hasNumber, placeOf, roughValueIn, type Row } from "../cells/rows.js";
import type { Grid } from "../cells/source.js";

const BRACKETED = /^[([]\s*(\d*[.,]?\d+ ?%?|[-–—]+|n\.?\/?a\.?)\s*[)\]] ?%?$/i;
const DEVIATION = /^\W*(s\.? ?[de]|st(an)?d(ard)?\.? ?(dev(iation)?|err(or)?)?s?|stdev|sigma|σ)\W*$/i;

const isFigure = (row: Row, column: number): boolean => hasNumber(row, column) || BRACKETED.test(row.cells[column]);

/** Whether a row's numbers sum to about 1 or 100, or fall short of that by as many ratings as are ever withdrawn. */
function sumsToWhole(row: Row, from: number): boolean {
  const total = sum(row.cells.map((_, column) => (column >= from && roughValueIn(row, column)) || 0));
  return [1, 100].some((whole) => total > 0.7 * whole && total < 1.01 * whole);
}

/**
 * Whether a row holds the standard deviations of the one above it. It has no grade of its own, and is labelled as
 * deviations, or has its figures in brackets. A spreadsheet turns those into negative numbers.
 */
function isDeviations(row: Row, above: Row): boolean {
  const labelColumn = above.cells.findIndex(Boolean);
  const [label = "", from] = [row.cells[labelColumn], labelColumn + 1];
  const named = DEVIATION.test(label) && !/^S[DE]$/.test(label);
  if (!named && label !== "" && label !== above.cells[labelColumn] && !DEVIATION.test(label)) return false;
  const filled = [...row.cells.keys()].filter((k) => k >= from && row.cells[k] !== "" && !isDash(row.cells[k]));
  if (filled.length === 0 || !filled.every((column) => isFigure(row, column)) || !sumsToWhole(above, from))
    return false;
  // SD is also a grade, selective default, so that label alone is not enough.
  const negative = filled.every((k) => BRACKETED.test(row.cells[k]) || roughValueIn(row, k) <= 0);
  return named || (negative && filled.some((k) => BRACKETED.test(row.cells[k]) || roughValueIn(row, k) < 0));
}

/** The rows, without those of standard deviations that agencies print under each grade's transition rates. */
export function withoutDeviations({ noun, rows }: Grid, notes: string[]): Row[] {
  const left = new Set<Row>();
  rows.forEach((row, i) => {
    if (i > 0 && !left.has(rows[i - 1]) && isDeviations(row, rows[i - 1])) left.add(row);
  });
  const [first] = left;
  if (!first) return rows;
  const others = left.size > 1 ? `, like ${left.size - 1} more` : "";
  notes.push(`${placeOf({ noun, header: first }, first)} was left out as a row of standard deviations${others}.`);
  return rows.filter((row) => !left.has(row));
}
