import Papa from "papaparse";
import { fieldError } from "../../../foundation/validation/checks.js";
import { readNumeral } from "./numerals.js";
import { cellField, clean, placeOf, type Row } from "./rows.js";

export const DELIMITERS = [",", ";", "\t", "|"];

export interface SplitText {
  readonly rows: Row[];
  /** The first cell whose quotes cannot be trusted. */
  readonly broken?: { readonly row: Row; readonly column: number; readonly problem: string };
}

/** The parser takes a quote as one only at the very start of a cell, and people type a space before it. */
function withoutSpaceBeforeQuotes(text: string, delimiter: string): string {
  if (delimiter === " " || !text.includes(' "')) return text;
  const start = `(?<=^|[\\n\\u{${delimiter.charCodeAt(0).toString(16)}}])`;
  return text.replace(new RegExp(`${start} *("[^"]*(?:""[^"]*)*")`, "gu"), "$1");
}

/** Two stray quotes, such as ditto marks, make one cell of all that lies between them: a whole row's worth. */
function holdsWholeRow(cell: string, width: number, delimiter: string): boolean {
  const pieces = cell.split(delimiter);
  if (width < 2 || pieces.length < width) return false;
  const numbers = pieces.flatMap((piece) => piece.split("\n")).filter((piece) => readNumeral(clean(piece)));
  const lone = pieces[0].split("\n")[0].trim() === "";
  return lone || numbers.length > ((pieces.length - 1) % (width - 1) === 0 ? 0 : 1);
}

/** Text is parsed in pieces of about this many characters, so that what the parser discards is collected at little cost. */
export const PIECE = 1 << 16;

/** The rows of text with no quotes and no invisible characters, in which each line is a row. */
function splitSimple(text: string, delimiter: string, firstLine: number): Row[] {
  const rows: Row[] = [];
  let above: string[] = [];
  for (let start = 0, end = 0; end < text.length; start = end + 1) {
    end = text.indexOf("\n", start + PIECE);
    if (end < 0 || end === text.length - 1) end = text.length;
    for (const cells of Papa.parse<string[]>(text.slice(start, end), { delimiter, newline: "\n", fastMode: true })
      .data) {
      for (let column = 0; column < cells.length; column++) {
        // Sharing a cell with the row above leaves the collector fewer strings to move, which is most of the time taken.
        if (cells[column] === above[column]) cells[column] = above[column];
        else cells[column] = cells[column].trim();
      }
      rows.push({ line: firstLine + rows.length, cells: (above = cells) });
    }
  }
  return rows;
}

export function split(text: string, delimiter: string, firstLine = 1): SplitText {
  if (!['"', "\u200b", "\ufeff"].some((letter) => text.includes(letter)))
    return { rows: splitSimple(text, delimiter, firstLine) };
  const { data, errors } = Papa.parse<string[]>(withoutSpaceBeforeQuotes(text, delimiter), {
    delimiter,
    newline: "\n",
  });
  let broken: SplitText["broken"];
  let next = firstLine;
  const rows = data.map((cells, index) => {
    const row = { line: next++, cells };
    if (index === (errors[0]?.row ?? -1)) {
      const column = cells.findIndex((cell) => /["\n]/.test(cell));
      const problem = "has a quote that is not closed, or text after its closing quote.";
      broken ??= { row, column: column < 0 ? cells.length - 1 : column, problem };
    }
    cells.forEach((cell, column) => {
      cells[column] = clean(cell);
      if (!cell.includes("\n")) return;
      next += cell.split("\n").length - 1;
      if (broken || !holdsWholeRow(cell, cells.length, delimiter)) return;
      const problem = `has a quote that runs on to line ${next - 1}, and hides a row. If it is a ditto mark, write the value.`;
      broken = { row, column, problem };
    });
    return row;
  });
  return { rows, broken };
}

export function refuseBrokenQuotes({ broken }: SplitText, header: Row): void {
  if (broken)
    throw fieldError(
      cellField({ noun: "Line", header }, broken.row, broken.column),
      `${placeOf({ noun: "Line", header }, broken.row, broken.column)} ${broken.problem}`,
    );
}
