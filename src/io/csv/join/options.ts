import {
  checkId,
  checkIds,
  checkList,
  checkObject,
  described,
  isList,
  isObject,
  refuse,
} from "../../../foundation/validation/checks.js";
import { checkChoice, checkKeysOf } from "../../../foundation/validation/keys.js";
import { entryOf, within } from "../../../foundation/validation/paths.js";
import type { Cell } from "../cells/rows.js";
import { checkTextOptions, type TableData, TEXT_KEYS, type TextOptions } from "../cells/source.js";

/** The options of {@link joinTables}, which are about the book's own table. */
export interface JoinTablesOptions extends TextOptions {
  /** Takes only the rows that have these values, by header: `{ "Snapshot Date": "2025-05-30" }`. */
  readonly where?: Readonly<Record<string, Cell>>;
}

/** A further table, and how its rows are matched to the book's. */
export interface TableJoin extends JoinTablesOptions {
  /** A file's text or bytes, a sheet, or records. */
  readonly table: TableData;
  /** What messages call it. The default is "table 1" for the first, and so on. */
  readonly name?: string;
  /**
   * The header of the key, or a list of them. Where the two tables call it differently, give `{ book's: table's }`.
   * The default is the one header that both have.
   */
  readonly on?: string | readonly string[] | Readonly<Record<string, string>>;
  /** The headers of the columns to take. The default is all. */
  readonly columns?: readonly string[];
  /** What to do with a row of the book whose key is not in the table: `"refuse"`, the default, or `"keep"` it with empty cells. */
  readonly unmatched?: "refuse" | "keep";
}

/** `field` is the label of a join. The options of the book itself have none. */
export function checkTableOptions(options: JoinTablesOptions, field = "", otherKeys: string[] = []): void {
  const [name, synonyms] = [field || "joinTables", { key: "on", by: "on", data: "table" }];
  checkKeysOf(options, [...otherKeys, "where", ...TEXT_KEYS], described(name, field), synonyms);
  within(field, () => checkTextOptions(options));
  if (options.where === undefined) return;
  checkObject(options.where, described(`${name}.where`, field, "where"));
  for (const [header, value] of Object.entries(options.where)) {
    if (typeof value === "object" && value !== null && !(value instanceof Date))
      refuse(described(entryOf(`${name}.where`, header), field, "where", header), "one value", value);
  }
}

/** Checks a join, and gives the headers of its key in the book and in the table. There are none if `on` is left out. */
export function checkJoin(join: TableJoin, field: string): [inBook: string, inTable: string][] {
  checkTableOptions(join, field, ["table", "name", "on", "columns", "unmatched"]);
  const { table, name, on, columns, unmatched = "refuse" } = join;
  if (table === undefined) refuse(`${field}.table`, "a file's text or bytes, a sheet, or records", table);
  if (name !== undefined) checkId(name, `${field}.name`);
  if (columns !== undefined) checkIds(checkList(columns, `${field}.columns`), (k) => `${field}.columns[${k}]`);
  checkChoice(unmatched, ["refuse", "keep"], `${field}.unmatched`);
  if (on === undefined) return [];
  const pairs: unknown[][] = isList(on)
    ? Array.from(on, (key) => [key, key])
    : isObject(on)
      ? Object.entries(on)
      : [[on, on]];
  return Array.from(checkList(pairs, `${field}.on`), ([a, b]) => [
    checkId(a, `${field}.on`),
    checkId(b, `${field}.on`),
  ]);
}
