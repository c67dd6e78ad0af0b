import { show } from "../../../foundation/validation/checks.js";
import type { Details } from "./details.js";
import { type Numeral, numeralOf, readNumeral, valueOf } from "./numerals.js";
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
}

/** A table, and the rows above its header. */
export interface TitledTable extends Table {
  readonly titles: Row[];
}

/** Trims a cell, and unwraps the ="007" in which spreadsheets keep leading zeros. */
export function clean(cell: string): string {
  const text = cell.replace(/[\u200b\ufeff]/g, "").trim();
  return /^="[^"]*"$/.test(text) ? text.slice(2, -1) : text;
}

export function isFilled({ cells }: Row): boolean {
  return cells.some((cell) => cell !== "");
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
export function placeOf(table: Pick<Table, "noun" | "header">, row: Row, column?: number): string {
  const start = lineOf(table, row).replace(/^./, (letter) => letter.toUpperCase());
  if (column === undefined) return start;
  return `${start}, column ${table.header.cells[column] ? show(table.header.cells[column]) : column + 1}`;
}
