import { checkOptional, fieldError, isObject, refuse } from "../../../foundation/validation/checks.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import { decode } from "./decode.js";
import { detailsOf } from "./details.js";
import { type Cell, clean, isFilled, type Row, type RowNoun, type TitledTable } from "./rows.js";

/**
 * A table in any of its usual forms: the text or bytes of a CSV file; rows of cells, such as a sheet from
 * `readWorkbook`; or records, such as a database or a data frame gives, whose keys are the headers; or the result
 * of `joinTables`.
 */
export type TableData =
  string | Uint8Array | ArrayBuffer | readonly (readonly Cell[])[] | readonly object[] | JoinedTable;

/** A book's table with the columns of further tables. Give it to `readPortfolio` itself, and not a copy of it. */
export interface JoinedTable {
  /** The book's headers, and then those that were added. */
  readonly header: readonly string[];
  /** The text of each of the book's rows, in its order. */
  readonly rows: readonly (readonly string[])[];
  /** What a careful user would want to know, such as keys that were not used. `readPortfolio` repeats them. */
  readonly notes: readonly string[];
}

/** The key under which a joined table keeps what its text does not say. It is the same in both builds. */
const TABLE = /* @__PURE__ */ Symbol.for("obligor.table");

export function asSource(table: TitledTable, notes: readonly string[]): JoinedTable {
  // The lists are frozen, since a change to them would not reach the table.
  const [header, ...rows] = [table.header, ...table.rows].map(({ cells }) => Object.freeze(cells));
  return Object.defineProperty({ header, rows: Object.freeze(rows), notes }, TABLE, { value: table });
}

/** The options that settle what a file's text leaves open. */
export interface TextOptions {
  /** By default, the one under which every number in the file can be read. */
  readonly decimal?: "." | ",";
  /** By default, whichever of comma, semicolon, tab and bar splits the table. */
  readonly delimiter?: string;
  /** For bytes with no byte-order mark. By default UTF-8, or Windows-1252 if they are not valid UTF-8. */
  readonly encoding?: string;
}

export const TEXT_KEYS = ["decimal", "delimiter", "encoding"];

export function checkTextOptions({ decimal = ".", delimiter = ",", encoding }: TextOptions): void {
  checkChoice(decimal, [".", ","], "decimal");
  if (typeof delimiter !== "string" || !/^[^"\r\n]$/.test(delimiter)) refuse("delimiter", "one character", delimiter);
  checkOptional(encoding, "string", "encoding");
}

/** Rows that came as rows, without the empty ones. An empty record is kept, as it is no mere gap. */
export interface Grid {
  readonly noun: RowNoun;
  readonly rows: Row[];
  /** The table, if its header is already known. */
  readonly table?: TitledTable;
}

export function textOf(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (value instanceof Date) return (value.toJSON() ?? "").replace("T00:00:00.000Z", "");
  // Database drivers give decimals and ids as objects that print themselves. Plain objects and lists are no numbers.
  const { toString } = value as { toString?: () => string };
  if (Array.isArray(value) || typeof toString !== "function") return "[object]";
  return clean(toString.call(value));
}

function rowOf(given: readonly unknown[], line: number, width: number): Row {
  const details = detailsOf(given);
  const values = details ? given.map((value, column) => details[column]?.above ?? value) : given;
  const cells = new Array<string>(width);
  for (let column = 0; column < width; column++) cells[column] = textOf(values[column]);
  return { line, cells, values, details };
}

function gridOf(list: readonly unknown[]): Grid {
  const first = list.find((item) => item !== undefined);
  if (first === undefined) throw fieldError("data", "The data has no rows.");
  if (Array.isArray(first)) {
    // A sparse list has holes for its empty rows.
    const lists = Array.from(list, (row = [], i) =>
      Array.isArray(row) ? (row as unknown[]) : refuse(`data[${i}]`, "a list of cells, as the first row is", row),
    );
    const width = lists.reduce((most, row) => Math.max(most, row.length), 0);
    return { noun: "Row", rows: lists.map((row, i) => rowOf(row, i + 1, width)).filter(isFilled) };
  }
  const keys = new Set<string>();
  const records = Array.from(list, (record, i) => {
    if (!isObject(record))
      refuse(`data[${i}]`, i ? "a record, as the first is" : "a record or a list of cells", record);
    for (const key of Object.keys(record as object)) keys.add(key);
    return record as Record<string, unknown>;
  });
  const header = [...keys];
  const valuesOf = (record: Record<string, unknown>): unknown[] => header.map((key) => record[key]);
  const rows = [header, ...records.map(valuesOf)].map((values, line) => rowOf(values, line, header.length));
  return { noun: "Record", rows };
}

/** The data as text that is still to be split, or as rows. */
export function openSource(data: TableData, encoding: string | undefined, notes: string[]): string | Grid {
  if (Array.isArray(data)) return gridOf(data);
  const table = (data as { [TABLE]?: TitledTable } | undefined)?.[TABLE];
  if (table) {
    notes.push(...(data as JoinedTable).notes);
    return { noun: table.noun, rows: [table.header, ...table.rows], table };
  }
  const text = decode(typeof data === "string" ? data : bytesOf(data, "data", SOURCES), encoding, notes);
  if (text.trim() === "") throw fieldError("data", "The file is empty.");
  return text;
}

const SOURCES = "text, bytes, a list of rows or a list of records";

export function bytesOf(data: unknown, field: string, allowed: string): Uint8Array {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (/ArrayBuffer/.test(Object.prototype.toString.call(data))) return new Uint8Array(data as ArrayBuffer);
  const sheets = allowed === SOURCES && isObject(data) && Object.values(data as object).some(Array.isArray);
  return refuse(field, allowed, data, sheets ? "Pass one sheet of a workbook, or the rows of a query's result." : "");
}
