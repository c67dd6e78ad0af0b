import { extent } from "../../../foundation/numerics/vectors.js";
import { fieldError, show } from "../../../foundation/validation/checks.js";
import { isDash } from "../cells/numerals.js";
import { cellField, countNumerals, hasNumber, lineOf, placeOf, type Row, type Table } from "../cells/rows.js";
import type { Grid } from "../cells/source.js";
import { spellingOf } from "../cells/words.js";
import { withoutDeviations } from "./deviations.js";

/** Where a matrix lies among titles, margins and footnotes. The header's cells are empty if it has none. */
export interface Layout extends Table {
  /** The columns of its numbers. */
  readonly columns: number[];
  readonly labelColumn?: number;
  /** The text around it, which may name its unit. */
  readonly captions: string[];
}

const filledIn = ({ cells }: Row): string[] => cells.filter(Boolean);
const startOf = ({ cells }: Row): number => cells.findIndex(Boolean);
const endOf = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;
const marginOf = (rows: readonly Row[]): number => extent(rows.map(startOf))[0];
const widthOf = (rows: readonly Row[]): number => extent(rows.map(endOf))[1];

/** Whether a row stands where numbers were meant to be. It is then no header or footnote, and must not pass for one. */
function hasGaps(row: Row): boolean {
  return filledIn(row)
    .slice(1)
    .some((cell) => /^(#\S*[A-Z!?]|n\/a|n\.a\.|nan|null)$/i.test(cell));
}

/** Whether a row only repeats one unit, or a dash for none, over each of `width` columns. */
function isUnitRow(row: Row, width: number): boolean {
  const cells = filledIn(row).filter((cell) => !/^units?$/i.test(cell));
  const alike = cells.length >= width && cells.every((cell) => cell === cells[0]);
  return alike && /^[([]?(-|%|bps?)[)\]]?$/i.test(cells[0]);
}

/** The longest run of rows with numbers, as indices. A row of one word, such as a subtitle, does not end a run. */
function longestRun(rows: readonly Row[], counts: readonly number[]): [from: number, to: number] {
  let [best, run] = [
    { from: 0, to: 0, numbers: 0 },
    { from: -1, to: 0, numbers: 0 },
  ];
  rows.forEach((row, i) => {
    const words = filledIn(row).filter((cell) => !isDash(cell)).length - counts[i];
    if (counts[i] > 0 && words <= counts[i] + 1) {
      run = { from: run.from < 0 ? i : run.from, to: i + 1, numbers: run.numbers + counts[i] };
      if (run.numbers > best.numbers) best = run;
    } else if (words > 1) run = { from: -1, to: 0, numbers: 0 };
  });
  if (best.numbers === 0) throw fieldError("data", "The data has no row of numbers, so it holds no matrix.");
  return [best.from, best.to];
}

function areRising(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.every((cell, i) => /^\d+$/.test(cell) && Number(cell) > Number(cells[i - 1] ?? 0));
}

/** Whether a row of numbers is the header of those below: numbered grades, or years. */
function isNumberedHeader(row: Row, below: readonly Row[]): boolean {
  if (below.length === 0 || below.some((each) => endOf(each) > endOf(row) + 1)) return false;
  const labels = below.map((each) => filledIn(each)[0]);
  const cells = filledIn(row).slice(hasNumber(row, startOf(row)) ? 0 : 1);
  if (labels.length > 1 && new Set(labels).size > 1 && labels.every((label, i) => label === cells[i])) return true;
  // pandas numbers columns from 0. Rows of probabilities have no 2, and a square matrix has no row to spare.
  const counting = cells.length > 1 && cells.every((cell, k) => cell === String(k));
  if (counting && below.length === cells.length) return true;
  const cornerless = below.every((each) => startOf(each) < startOf(row));
  return (
    cornerless ||
    ((areRising(cells) || (counting && cells.length > 2)) &&
      below.some((each) => filledIn(each).some((cell) => /[.,%]\d|%$/.test(cell))))
  );
}

/** The index of the header, or -1, and of the first row under it. */
function findHeader(rows: readonly Row[], counts: readonly number[], from: number, to: number): [number, number] {
  const body = rows.slice(from, to).filter((_, i) => counts[from + i] > 0);
  const widest = extent(counts.slice(from, to))[1];
  const worded = rows
    .slice(0, from)
    .findLastIndex(
      (row) =>
        !hasGaps(row) && !isUnitRow(row, widest) && filledIn(row).length >= Math.max(widest - 1, Math.min(2, widest)),
    );
  const reaches = worded >= 0 && endOf(rows[worded]) >= widthOf(body) - 1;
  // A title such as "Year, 2024" may stand at the head of the run.
  for (let k = 0; k < Math.min(4, body.length) && (k === 0 || countNumerals(body[k - 1]) === 1); k++) {
    const labelled = reaches && filledIn(rows[worded]).includes(filledIn(body[k])[0]);
    if (labelled || countNumerals(body[k]) < 2 || !isNumberedHeader(body[k], body.slice(k + 1))) continue;
    if (reaches && countNumerals(rows[worded]) === 0 && startOf(body[k]) === startOf(body[k + 1])) {
      if (filledIn(rows[worded]).length >= widest) continue;
    }
    return [rows.indexOf(body[k]), rows.indexOf(body[k]) + 1];
  }
  return reaches ? [worded, worded + (isUnitRow(rows[worded + 1], widest) ? 2 : 1)] : [-1, from];
}

/** The last of the columns of text on the left, a first column of numbers that can only be labels, or one on the right. */
function findLabelColumn(header: Row | undefined, body: readonly Row[]): number | undefined {
  const start = marginOf(body);
  const cellsOf = (column: number): string[] => body.map(({ cells }) => cells[column] ?? "");
  const isText = (column: number): boolean =>
    body.some((row) => row.cells[column] && !isDash(row.cells[column]) && !hasNumber(row, column));
  const [firstNumbers] = extent(
    body.map((row) => row.cells.findIndex((_, column) => hasNumber(row, column))).filter((column) => column >= 0),
  );
  for (let column = firstNumbers - 1; column >= start; column--) {
    if (isText(column) && cellsOf(column).every(Boolean)) return column;
  }
  // A data frame's index may stand before the labels.
  const indexed = cellsOf(firstNumbers).every((cell, i) => cell === String(i));
  if (
    indexed &&
    body.every((row) => row.cells[firstNumbers + 1] && !hasNumber(row, firstNumbers + 1)) &&
    isText(firstNumbers + 1)
  )
    return firstNumbers + 1;
  const [first, names] = [cellsOf(firstNumbers), header?.cells.slice(firstNumbers + 1) ?? []];
  const repeated = first.length > 1 && first.every((cell, i) => cell === names[i]);
  if (header && (repeated || !header.cells[firstNumbers] || areRising(first))) return firstNumbers;
  if (isText(start)) return start;
  const end = widthOf(body) - 1;
  return body.every((row) => row.cells[end] && !hasNumber(row, end)) && isText(end) ? end : undefined;
}

export function findLayout(grid: Grid, delimiter: string | undefined, notes: string[]): Layout {
  const [noun, rows] = [grid.noun, withoutDeviations(grid, notes)];
  const counts = rows.map(countNumerals);
  const run = longestRun(rows, counts);
  const [at, from] = noun === "Record" ? [0, 1] : findHeader(rows, counts, ...run);
  let header: Row = rows[at] ?? { line: 0, cells: [] };
  const names = new Set(filledIn(header).map(spellingOf));
  const isNamed = (row: Row): boolean => names.has(spellingOf(filledIn(row)[0]));

  // The rows that the header names belong to the matrix, whatever they hold. "Source, 2024" does not.
  let to = noun === "Record" ? rows.length : run[1];
  while (to < rows.length && (isNamed(rows[to]) || hasGaps(rows[to])) && startOf(rows[to]) <= startOf(rows[to - 1]))
    to++;
  const isFootnote = (i: number): boolean =>
    counts[i] === 1 && counts[i - 1] > 1 && !isNamed(rows[i]) && isNamed(rows[i - 1]) && filledIn(rows[i]).length === 2;
  if (to - 1 > from && isFootnote(to - 1)) to--;
  const inside = new Set(
    rows.slice(from, to).filter((row, i) => counts[from + i] > 0 || filledIn(row).length > 1 || isNamed(row)),
  );
  const body = [...inside];
  const outside = rows.filter((row, i) => i !== at && !inside.has(row));
  for (const row of outside) {
    const place = placeOf({ noun, header }, row);
    if (countNumerals(row) > 1 || (countNumerals(row) > 0 && isNamed(row))) {
      const start = lineOf({ noun }, body[0]);
      throw fieldError(
        cellField({ noun, header }, row),
        `${place} has numbers, but is not in the matrix that starts on ${start}. Keep one to a file.`,
      );
    }
    const among = row.line > body[0].line && (row.line < body[body.length - 1].line || countNumerals(row) > 0);
    if (among) notes.push(`${place}, ${show(filledIn(row).join(" "))}, was not read as a row of the matrix.`);
  }

  const labelColumn = findLabelColumn(rows[at], body);
  const last = widthOf(body);
  const first = labelColumn === undefined || labelColumn === last - 1 ? marginOf(body) : labelColumn + 1;
  // R writes no cell for the corner, so that its header starts one column early.
  const early = labelColumn === 0 && endOf(header) === last - 1 && header.cells[0] === body[0].cells[0];
  if (early) header = { ...header, cells: ["", ...header.cells] };
  const columns = Array.from({ length: Math.max(last, endOf(header)) - first }, (_, j) => first + j).filter(
    (column) => column !== labelColumn && (header.cells[column] || body.some(({ cells }) => cells[column])),
  );
  const captions = [...outside.flatMap(filledIn), ...header.cells.slice(0, first)];
  return { noun, header, rows: body, delimiter, columns, labelColumn, captions };
}
