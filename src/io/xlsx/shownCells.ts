import { type CellDetail, withDetails } from "../csv/cells/details.js";
import { readNumeral } from "../csv/cells/numerals.js";
import type { Cell } from "../csv/cells/rows.js";
import { isCurrency, powerInTitle, SIGN_POWERS } from "../csv/cells/units.js";
import { addressOf } from "./addresses.js";
import { refuseDamaged } from "./archive.js";
import { Quantity, type StoredCell, type StoredSheet } from "./worksheet.js";

/** Headings are looked for in every row with no numbers, and in this many first rows. */
const HEADING_ROWS = 100;

const isNumber = (cell: StoredCell): boolean => typeof cell === "number" || cell instanceof Quantity;

/** A number times 10 ** `shift`, in digits that scale back to the very same number. */
function shifted(value: number, shift: number): string {
  const [digits, exponent] = value.toExponential().split("e");
  const exact = `${digits}e${Number(exponent) + shift}`;
  return Number(`${Number(exact)}e${-shift}`) === value ? String(Number(exact)) : exact;
}

/** What decides whether a column's numbers are safe to give as numbers. */
interface Column {
  hasNumbers: boolean;
  /** Whether it has a number other than 0 with no unit. */
  hasPlain: boolean;
  /** Whether a heading or a title gives it a unit such as %. */
  titled: boolean;
  readonly units: Set<string>;
}

function columnsOf({ rows, width }: StoredSheet): Column[] {
  const columns = Array.from({ length: width }, () => ({
    hasNumbers: false,
    hasPlain: false,
    titled: false,
    units: new Set<string>(),
  }));
  let fullest = 0;
  const headings: { column: number; first: boolean; filled: number }[] = [];
  rows.forEach((cells = [], row) => {
    const filled = cells.filter(() => true).length;
    const heads = row < HEADING_ROWS || !cells.some(isNumber);
    fullest = Math.max(fullest, filled);
    let first = true;
    cells.forEach((cell, column) => {
      if (isNumber(cell)) columns[column].hasNumbers = true;
      if (typeof cell === "number" && cell !== 0) columns[column].hasPlain = true;
      if (cell instanceof Quantity && cell.meaning.kind === "amount" && cell.value !== 0)
        columns[column].units.add(cell.meaning.unit);
      if (heads && typeof cell === "string" && powerInTitle(cell)) headings.push({ column, first, filled });
      first = false;
    });
  });
  for (const { column } of headings) columns[column].titled = true;
  // A title, or the corner of a matrix, speaks for every column. "Spread (bp)" in a header speaks only for its own.
  const whole = headings.some(
    ({ column, first, filled }) => 2 * filled <= fullest || (first && !columns[column].hasNumbers),
  );
  return whole ? columns.map((column) => ({ ...column, titled: true })) : columns;
}

const PERCENT: CellDetail = { percent: true };

/** A number with a unit stays a number, unless a reader who sees only that would misread it. Then it is text. */
function shownQuantity({ value, meaning }: Quantity, column: Column): [Cell, CellDetail?] {
  if (meaning.kind === "literalUnit") {
    const sign =
      meaning.power === -4 ? " bp" : Object.keys(SIGN_POWERS).find((each) => SIGN_POWERS[each] === meaning.power);
    return [shifted(value, meaning.shift) + sign];
  }
  if (meaning.kind !== "amount") {
    // A bare fraction would be divided again under "PD (%)", and would hide a neighbour that was typed as 0.8 for 0.8%.
    return column.titled || column.hasPlain ? [`${shifted(value, 2)}%`] : [value, PERCENT];
  }
  if (value === 0) return [value];
  if (column.units.size > 1) return [`${value} ${meaning.unit}`];
  return column.hasPlain || !isCurrency(meaning.unit) ? [value, { currency: meaning.unit }] : [value];
}

/**
 * Text that is merged down over several rows is in each of them. A number is not, since an amount would then count
 * twice. Nor is text that is merged across, since a title would then look like a header. The details say what they show.
 */
function applyMerges(
  { rows, width, merged }: StoredSheet,
  cells: Cell[][],
  details: (CellDetail | undefined)[][],
): void {
  const covered = new Uint8Array(merged.length > 0 ? rows.length * width : 0);
  for (const { top, left, bottom, right } of merged) {
    const [value, detail] = [cells[top]?.[left] ?? null, details[top]?.[left]];
    const repeats = typeof value === "string" ? !/\d/.test(value) || !readNumeral(value) : typeof value !== "number";
    for (let row = top; row <= Math.min(bottom, rows.length - 1); row++) {
      for (let column = left; column <= Math.min(right, width - 1); column++) {
        if (covered[row * width + column]++) refuseDamaged(`merged cells overlap at ${addressOf(row, column)}`);
        if (row === top && column === left) continue;
        // A row with nothing of its own only makes the one above it taller.
        const below = column === left && rows[row] !== undefined;
        cells[row][column] = below && repeats ? value : null;
        if (value === null || !(below || row === top)) continue;
        (details[row] ??= [])[column] = below ? { ...detail, above: value } : { left: value };
      }
    }
  }
}

/** A sheet's cells as a full rectangle, each with the meaning that its format gives it. */
export function shownCells(sheet: StoredSheet): Cell[][] {
  const columns = columnsOf(sheet);
  const details: (CellDetail | undefined)[][] = [];
  const cells = Array.from(sheet.rows, (stored = [], row) =>
    columns.map((column, k): Cell => {
      const cell = stored[k];
      if (!(cell instanceof Quantity)) return cell ?? null;
      const [shown, detail] = shownQuantity(cell, column);
      if (detail) (details[row] ??= [])[k] = detail;
      return shown;
    }),
  );
  applyMerges(sheet, cells, details);
  details.forEach((list, row) => withDetails(cells[row], list));
  return cells;
}
