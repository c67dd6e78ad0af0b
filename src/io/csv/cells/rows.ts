import { type DescribedField, show } from "../../../foundation/validation/checks.js";
import type { Details } from "./details.js";
import { type DecimalMark, type Numeral, numeralOf, readNumeral, valueOf } from "./numerals.js";
import { isCurrency } from "./units.js";

/** What a workbook, a database or a data frame holds in one place. `null` and `undefined` are empty. */
export type Cell = string | number | bigint | boolean | Date | null | undefined;

export interface Row {
  /** The line of the file on which the row starts, or its place in a list, from 1. */
  readonly line: number;
  readonly cells: string[];
  /** The cells as they were given, if they did not come from text. */
  readonly values?: readonly unknown[];
  /** Only for a row of a workbook. */
  readonly details?: Details;
}

/** What a source calls its rows in messages. */
export type RowNoun = "Line" | "Row" | "Record";

/** Rows under a header. */
export interface Table {
  readonly noun: RowNoun;
  readonly header: Row;
  readonly rows: Row[];
  /** Absent unless the source is text. */
  readonly delimiter?: string;
  /** The decimal mark, if the caller gave one when the table was joined. */
  readonly decimal?: DecimalMark;
  /** For each column that came from another table, its source. */
  readonly joined?: readonly (JoinedColumn | undefined)[];
}

/** A column of another table, which has its own decimal mark, titles and line numbers. */
export interface JoinedColumn {
  readonly name: string;
  /** Its place among the joins. */
  readonly join: number;
  readonly table: TitledTable;
  readonly column: number;
  /** That table's row for each of this one's, by line. */
  readonly matches: ReadonlyMap<number, Row>;
}

/** A table, and the rows above its header. */
export interface TitledTable extends Table {
  readonly titles: Row[];
}

/** Whether a cell starts and ends in a visible ASCII character, and does not start with "=". */
function isTrimmed(cell: string): boolean {
  const first = cell.charCodeAt(0);
  const last = cell.charCodeAt(cell.length - 1);
  return first > 32 && first < 127 && first !== 61 && last > 32 && last < 127;
}

/** Trims a cell, and unwraps the ="007" in which spreadsheets keep leading zeros. */
export function clean(cell: string): string {
  if (isTrimmed(cell) && !/[\u200b\ufeff]/.test(cell)) return cell;
  const text = cell.replace(/[\u200b\ufeff]/g, "").trim();
  return /^="[^"]*"$/.test(text) ? text.slice(2, -1) : text;
}

export function isFilled({ cells }: Row): boolean {
  return Boolean(cells[0]) || cells.some((cell) => cell !== "");
}

export function cellsIn({ rows }: Pick<Table, "rows">, column: number): string[] {
  return rows.map(({ cells }) => cells[column]);
}

export function numeralIn({ cells, values, details }: Row, column: number): Numeral | undefined {
  const value = values?.[column];
  if (typeof value !== "number" || !Number.isFinite(value)) return readNumeral(cells[column] ?? "");
  const [numeral, detail] = [numeralOf(value), details?.[column]];
  if (detail?.percent) return { ...numeral, exponent: numeral.exponent + 2, power: -2 };
  return detail?.currency ? { ...numeral, currency: detail.currency } : numeral;
}

/** A cell's number under whichever mark fits it, or NaN. It serves to weigh what a row is, and never as a result. */
export function roughValueIn(row: Row, column: number): number {
  const numeral = numeralIn(row, column);
  return numeral ? valueOf(numeral, numeral.digits["."] ? "." : ",", numeral.power) : NaN;
}

/** Whether a cell is surely a number. "ABC1" has the form of an amount, but is a label. */
export function hasNumber(row: Row, column: number): boolean {
  const numeral = row.cells[column] ? numeralIn(row, column) : undefined;
  return (
    numeral !== undefined &&
    (numeral.currency === "" || typeof row.values?.[column] === "number" || isCurrency(numeral.currency))
  );
}

export function countNumerals(row: Row): number {
  return row.cells.filter((_, column) => hasNumber(row, column)).length;
}

/** Names a row, for the middle of a sentence. The keys of records are their row 0. */
export function lineOf({ noun }: Pick<Table, "noun">, { line }: Row): string {
  return line === 0 ? "the data" : `${noun.toLowerCase()} ${line}`;
}

/** Names a row or one of its cells, for the start of a message. */
export function placeOf(table: Pick<Table, "noun" | "header" | "joined">, row: Row, column?: number): string {
  const source = table.joined?.[column ?? -1];
  const match = source?.matches.get(row.line);
  if (source && match) return `In ${source.name}: ${placeOf(source.table, match, source.column)}`;
  const start = lineOf(table, row).replace(/^./, (letter) => letter.toUpperCase());
  if (column === undefined) return start;
  return `${start}, column ${table.header.cells[column] ? show(table.header.cells[column]) : column + 1}`;
}

/**
 * A row or one of its cells, as a field. Rows count from 0, so that the path of a record's cell leads to it. A column is
 * given by its header, or by its index if it has none. A joined cell has its path among the arguments of `joinTables`.
 */
export function cellField(table: Pick<Table, "noun" | "header" | "joined">, row: Row, column?: number): DescribedField {
  const [name, source] = [placeOf(table, row, column), table.joined?.[column ?? -1]];
  const match = source?.matches.get(row.line);
  if (source && match) {
    const [, ...steps] = cellField(source.table, match, source.column).path;
    return { name, path: ["joins", source.join, "table", ...steps] };
  }
  if (row.line === 0) return { name, path: ["data"] };
  if (column === undefined) return { name, path: ["data", row.line - 1] };
  const key = table.noun === "Record" ? (table.header.values?.[column] as string | undefined) : undefined;
  return { name, path: ["data", row.line - 1, key ?? (table.header.cells[column] || column)] };
}
