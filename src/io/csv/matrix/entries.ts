import { sum } from "../../../foundation/numerics/vectors.js";
import { show } from "../../../foundation/validation/checks.js";
import { findDecimalMark, numeralAt, refuseCell } from "../cells/decimalMark.js";
import { type DecimalMark, isDash, type Numeral, valueOf } from "../cells/numerals.js";
import { placeOf } from "../cells/rows.js";
import { type ColumnUnit, isCurrency, powerInTitle, POWERS } from "../cells/units.js";
import type { Layout } from "./layout.js";

/** Undefined stands for an empty cell or a dash. */
type Entries<T> = (T | undefined)[][];

function isSquare(entries: Entries<unknown>): boolean {
  return entries.length === entries[0].length;
}

/** Whether the diagonal is all `one`, as in correlations, or the rows sum to it, as in transitions. */
function isOutOf(one: number, values: Entries<number>, slack = 0.005): boolean {
  if (values[0].length < 2) return false;
  if (isSquare(values) && values.every((row, i) => row[i] === one)) return true;
  const sums = values.map((row) => sum(row.map((value) => value ?? 0))).filter((total) => total !== 0);
  return sums.length > 0 && sums.every((total) => Math.abs(total / one - 1) <= slack);
}

/** The power of ten of the plain numbers: that of a caption, unless the numbers themselves show another. */
function findPower(
  layout: Layout,
  numerals: Entries<Numeral>,
  at: (power: number) => Entries<number>,
  notes: string[],
): number {
  const filled = numerals.flat().filter((numeral) => numeral !== undefined);
  const plain = filled.filter(({ power, digits }) => !power && /[1-9]/.test(digits["."] ?? digits[","] ?? ""));
  if (plain.length === 0) return 0;
  const caption = layout.captions.find(powerInTitle);
  const mixed = filled.some(({ power }) => power);
  const fractions = isOutOf(1, at(0));
  const onlyDiagonal =
    plain.length <= numerals.length && plain.every((each) => numerals.some((row, i) => row[i] === each));
  if (fractions && (!mixed || onlyDiagonal)) return 0;
  if (caption && !fractions) {
    const small = at(0).every((row) => row.every((value = 0) => Math.abs(value) <= 1));
    if (small) notes.push(`The numbers were scaled as ${show(caption)} says, though none is above 1.`);
    return powerInTitle(caption);
  }
  if (!fractions && isOutOf(1, at(-2))) {
    notes.push("The numbers were read as percents, since the diagonal or each row's sum is 100.");
    return -2;
  }
  if (mixed) notes.push("Some cells have a unit, such as %, and others have none. Those were read as they stand.");
  else if (isOutOf(1, at(-2), 0.25))
    notes.push('The rows sum to about 100. If they are percents, give unit: "percent".');
  return 0;
}

/** A correlation matrix with one triangle or its diagonal empty, made whole. Any other matrix is left as it is. */
function mirrored(values: Entries<number>, notes: string[]): Entries<number> {
  if (!isSquare(values) || values.length < 2) return values;
  const blankDiagonal = values.every((row, i) => row[i] === undefined);
  if (!blankDiagonal && values.some((row, i) => row[i] !== 1)) return values;
  const isEmpty = (side: number): boolean =>
    values.every((row, i) => row.every((value, j) => Math.sign(j - i) !== side || value === undefined));
  const symmetric = values.every((row, i) => row.every((value, j) => value === values[j][i]));
  if (!isEmpty(1) && !isEmpty(-1) && !symmetric) return values;
  if (values.some((row) => row.some((value = 0) => Math.abs(value) > 1))) return values;
  if (blankDiagonal) notes.push("The diagonal is empty, and was taken to be 1, as in a correlation matrix.");
  return values.map((row, i) => row.map((value, j) => (i === j ? 1 : (value ?? values[j][i]))));
}

/** An empty cell could hide a small PD, so a row must sum to 1 more closely than this for its empty cells to be 0. */
const WHOLE_ROW = 0.0005 + 1e-12;

function isWholeRow(values: readonly (number | undefined)[], slack: number): boolean {
  return values.every((value = 0) => value >= 0) && Math.abs(sum(values.map((value) => value ?? 0)) - 1) <= slack;
}

export function readEntries(
  layout: Layout,
  options: { decimal?: DecimalMark; unit?: ColumnUnit },
  notes: string[],
): number[][] {
  const { header, rows, columns } = layout;
  const mark = options.decimal ?? findDecimalMark(layout, columns);
  const numerals = rows.map((row) =>
    columns.map((column) => {
      if (!row.cells[column] || isDash(row.cells[column])) return undefined;
      const numeral = numeralAt(layout, row, column, mark);
      if (numeral.currency && !isCurrency(numeral.currency)) refuseCell(layout, row, column, "has an unknown unit.");
      if (!Number.isFinite(valueOf(numeral, mark, 0))) refuseCell(layout, row, column, "is too large.");
      return numeral;
    }),
  );
  const own = columns.map((column) => (options.unit ? 0 : powerInTitle(header.cells[column] ?? "")));
  const at = (power: number): Entries<number> =>
    numerals.map((row) => row.map((numeral, j) => numeral && valueOf(numeral, mark, numeral.power || own[j] || power)));
  const power = options.unit ? POWERS[options.unit] : own.every(Boolean) ? 0 : findPower(layout, numerals, at, notes);

  let dash: string | undefined;
  let blank: string | undefined;
  const entries = mirrored(at(power), notes);
  const transitions = entries.every((values) => isWholeRow(values, 10 * WHOLE_ROW));
  const matrix = entries.map((values, i) =>
    values.map((value, j) => {
      if (value !== undefined) return value;
      const [row, column] = [rows[i], columns[j]];
      if (!row.cells[column] && transitions && isWholeRow(values, WHOLE_ROW)) {
        blank ??= `${placeOf(layout, row, column)} is empty, and was read as 0, like any other empty cell, since each row sums to 1.`;
        return 0;
      }
      if (!isDash(row.cells[column] ?? "")) return valueOf(numeralAt(layout, row, column, mark), mark, power);
      dash ??= `${placeOf(layout, row, column)}: ${show(row.cells[column])} was read as 0, like any other dash.`;
      return 0;
    }),
  );
  if (dash) notes.push(dash);
  if (blank) notes.push(blank);
  if (isSquare(matrix) && matrix.every((row, i) => row[i] === 1)) {
    if (matrix.some((row) => row.some((value) => Math.abs(value) > 1)))
      notes.push("The diagonal is 1, but other entries are larger.");
    const differs = (i: number): number => matrix[i].findIndex((value, j) => Math.abs(value - matrix[j][i]) > 1e-9);
    const i = matrix.findIndex((_, k) => differs(k) >= 0);
    if (i >= 0)
      notes.push(
        `${placeOf(layout, rows[i], columns[differs(i)])} differs from its mirror image, though the diagonal is 1.`,
      );
  }
  return matrix;
}
