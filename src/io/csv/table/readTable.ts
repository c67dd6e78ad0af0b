import { fieldError, show } from "../../../foundation/validation/checks.js";
import {
  cellField,
  countNumerals,
  isFilled,
  lineOf,
  placeOf,
  type Row,
  type Table,
  type TitledTable,
} from "../cells/rows.js";
import type { Grid } from "../cells/source.js";
import { DELIMITERS, refuseBrokenQuotes, split } from "../cells/split.js";
import { type Score, withWholeHeader } from "./twoRowHeader.js";

/** The header must be among this many first lines. */
const HEADER_LINES = 100;

/** How to find a table's header. */
export interface HeaderSearch {
  readonly delimiter: string | undefined;
  readonly score: Score;
  /** Completes "no header ...", for a refusal. */
  readonly expected: string;
}

function refuseHeadless(
  first: string,
  expected: string,
  hint = "Add one, or name the columns with the columns option.",
): never {
  throw fieldError("data", `${first}, and no header ${expected} follows. ${hint}`);
}

/** The header is the early line that, under some delimiter, scores best. */
function tableOfText(text: string, { delimiter: given, score, expected }: HeaderSearch): TitledTable {
  const head = text.split("\n", HEADER_LINES);
  const delimiters = given ? [given] : DELIMITERS;
  let best = { score: 0, index: 0, delimiter: "" };
  head.forEach((line, index) => {
    // A header's quoted cell may be wrapped over a few lines.
    const lines = line.includes('"') ? head.slice(index, index + 8).join("\n") : line;
    for (const delimiter of delimiters) {
      const [row] = split(lines, delimiter).rows;
      const found = row ? score(row.cells) : 0;
      if (found > best.score) best = { score: found, index, delimiter };
    }
  });
  if (best.score === 0) {
    const named = head.length === 1 && /\.(csv|txt|tsv|xlsx)$/i.test(text);
    refuseHeadless(
      `Line 1 is ${show(head[0])}`,
      expected,
      named ? "Pass the file's contents, not its name." : undefined,
    );
  }
  const { index, delimiter } = best;
  const offset = head.slice(0, index).reduce((total, line) => total + line.length + 1, 0);
  const parsed = split(text.slice(offset), delimiter, index + 1);
  const rows = parsed.rows.filter(isFilled);
  const header = rows.shift() as Row;
  refuseBrokenQuotes(parsed, header);
  // What lies above may be another table, with a delimiter of its own.
  const titles = head.slice(0, index).flatMap((line, i) => {
    const readings = [delimiter, ...delimiters].flatMap((each) => split(line, each, i + 1).rows);
    return readings.sort((a, b) => countNumerals(b) + score(b.cells) - countNumerals(a) - score(a.cells)).slice(0, 1);
  });
  return { noun: "Line", titles: titles.filter(isFilled), header, rows, delimiter };
}

function tableOfGrid({ noun, rows }: Grid, { score, expected }: HeaderSearch): TitledTable {
  if (rows.length === 0) throw fieldError("data", "The data is empty.");
  const scores = noun === "Record" ? [1] : rows.slice(0, HEADER_LINES).map(({ cells }) => score(cells));
  const index = scores.indexOf(Math.max(...scores));
  if (scores[index] === 0)
    refuseHeadless(`Row ${rows[0].line} starts with ${show(rows[0].cells.find(Boolean))}`, expected);
  return { noun, titles: rows.slice(0, index), header: rows[index], rows: rows.slice(index + 1) };
}

function refuseSecondTable(table: Table, first: Row, second: Row): never {
  const fix = "Keep one table to a file, under one header.";
  throw fieldError(
    cellField(table, second),
    `${placeOf(table, second)} is a second header, after that on ${lineOf(table, first)}. ${fix}`,
  );
}

/** Whether a cell has a digit and no letter. Figures mostly stand on the right, so the search starts there. */
function hasFigure(cells: readonly string[]): boolean {
  return cells.findLastIndex((cell) => /^[^\p{L}\d]*\d\P{L}*$/u.test(cell)) >= 0;
}

/** Only the table under the header is read, so there must be no other, above it or below. */
function checkAlone(table: TitledTable, score: Score, notes: string[]): void {
  const { titles, header, rows } = table;
  const isHeader = (row: Row): boolean => countNumerals(row) === 0 && score(row.cells) >= 2;
  titles.forEach((row, i) => {
    const next = titles[i + 1];
    if (next && isHeader(row) && countNumerals(next) > 0) refuseSecondTable(table, row, header);
    if (row.cells.length !== rows[0].cells.length || countNumerals(row) < 3) return;
    throw fieldError(
      cellField(table, row),
      `${placeOf(table, row)} looks like data, but the header is on ${lineOf(table, header)}.`,
    );
  });
  const heads = (row?: Row): boolean =>
    row !== undefined && countNumerals(row) === 0 && row.cells.filter(Boolean).length > 1 && score(row.cells) > 0;
  const figures = titles.find((row, i) => countNumerals(row) >= (heads(titles[i - 1]) ? 1 : 2));
  if (figures) notes.push(`${placeOf(table, figures)} has numbers, but is above the header, and was not read.`);
  const numberless = rows.filter(({ cells }) => !hasFigure(cells));
  const second = numberless
    .slice(0, HEADER_LINES)
    .find((row) => isHeader(row) && 2 * score(row.cells) > score(header.cells));
  if (second) refuseSecondTable(table, header, second);
}

/** A row of another length than the header has lost or gained a delimiter, and its cells may have moved. */
export function checkWidths(table: Table): void {
  const { header, rows, delimiter } = table;
  const width = header.cells.findLastIndex((cell) => cell !== "") + 1;
  // Empty cells at the end are padding, unless they could be the last column's own blanks, pushed along.
  const padded =
    rows.every(({ cells }) => cells.length === rows[0].cells.length) || rows.every(({ cells }) => cells[width - 1]);
  for (const row of rows) {
    const { length } = row.cells;
    if (length === width && (padded || length <= header.cells.length)) continue;
    const counts = `the row has ${length} cell${length > 1 ? "s" : ""}, but the header has ${width}`;
    if (length < width)
      throw fieldError(cellField(table, row, length), `${placeOf(table, row, length)} is missing: ${counts}.`);
    const spills = row.cells.some((cell, column) => column >= width && cell !== "");
    if (!spills && (padded || length <= header.cells.length)) continue;
    const hint = delimiter ? `Put quotes round any cell that holds ${show(delimiter)}.` : "Give it one, or clear it.";
    throw fieldError(cellField(table, row, width), `${placeOf(table, row, width)} has no header: ${counts}. ${hint}`);
  }
}

/** Finds the header and the rows under it. */
export function readTable(source: string | Grid, search: HeaderSearch, notes: string[]): TitledTable {
  if (typeof source !== "string" && source.table) return source.table;
  const { score } = search;
  const table = withWholeHeader(
    typeof source === "string" ? tableOfText(source, search) : tableOfGrid(source, search),
    score,
  );
  if (table.rows.length === 0) {
    throw fieldError("data", `The file has a header on ${lineOf(table, table.header)}, but no rows below it.`);
  }
  checkAlone(table, score, notes);
  checkWidths(table);
  return table;
}
