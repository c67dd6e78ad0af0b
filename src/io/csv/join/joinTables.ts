import { formatNumber } from "../../../foundation/display/format.js";
import { displayed } from "../../../foundation/display/hooks.js";
import { fieldError, isList, refuse, show } from "../../../foundation/validation/checks.js";
import type { InputPath } from "../../../foundation/validation/errors.js";
import { entryOf, relocated } from "../../../foundation/validation/paths.js";
import { headerScore } from "../book/headers.js";
import {
  countNumerals,
  hasNumber,
  type JoinedColumn,
  roughValueIn,
  type Row,
  type TitledTable,
} from "../cells/rows.js";
import { asSource, type JoinedTable, openSource, type TableData, textOf } from "../cells/source.js";
import { spellingOf } from "../cells/words.js";
import { columnNamed } from "../table/columnNamed.js";
import { readTable } from "../table/readTable.js";
import { matchRows } from "./matches.js";
import { checkJoin, checkTableOptions, type JoinTablesOptions, type TableJoin } from "./options.js";

/** The header is the row with most names that are expected or usual, or else the first with several words. */
function openTable(
  data: TableData,
  options: JoinTablesOptions,
  expected: readonly string[],
  notes: string[],
): TitledTable {
  const { where = {}, encoding, delimiter, decimal } = options;
  const names = new Set([...expected, ...Object.keys(where)].map(spellingOf));
  const score = (cells: string[]): number => {
    const others = cells.filter((cell) => !names.has(spellingOf(cell)));
    const worded = cells.filter(Boolean).length > 1 && countNumerals({ line: 0, cells }) === 0;
    return cells.length - others.length + headerScore(others, {}) + (worded ? 0.5 : 0);
  };
  const table = readTable(openSource(data, encoding, notes), { delimiter, score, expected: "of column names" }, notes);
  let { rows } = table;
  for (const [header, value] of Object.entries(where)) {
    const [column, text] = [columnNamed(table, header, "where"), textOf(value)];
    const isNumber = (row: Row): boolean =>
      typeof value === "number" && hasNumber(row, column) && roughValueIn(row, column) === value;
    rows = rows.filter((row) => row.cells[column] === text || isNumber(row));
    if (rows.length > 0) continue;
    const some = [...new Set(table.rows.map(({ cells }) => cells[column]))].slice(0, 10).map(show).join(", ");
    throw fieldError(
      entryOf("where", header),
      `No row is left with ${show(text)} under ${show(header)}. The column has values such as ${some}.`,
    );
  }
  return { ...table, rows, decimal: decimal ?? table.decimal };
}

function sharedHeader(book: TitledTable, table: TitledTable): string {
  const own = new Set(book.header.cells.map(spellingOf));
  const shared = table.header.cells.filter((name) => name !== "" && own.has(spellingOf(name)));
  if (shared.length === 1) return shared[0];
  const found = shared.length > 0 ? `the headers ${shared.map(show).join(", ")}` : "no header";
  throw fieldError("on", `It shares ${found} with the book. Name the key with on.`);
}

/** A table that is read alone is called `data`. This puts a path into it at `table`, and that of an option at `options`. */
function moveTo(table: InputPath, options: InputPath): (path: InputPath) => InputPath {
  return (path) => (path[0] === "data" ? [...table, ...path.slice(1)] : [...options, ...path]);
}

/** What `read` gives, with the table's name on its notes and on a refusal. */
function inTable<T>(name: string, table: InputPath, k: number, notes: string[], read: (notes: string[]) => T): T {
  const own: string[] = [];
  const result = relocated(moveTo(table, ["joins", k]), () => read(own), `In ${name}: `);
  notes.push(...own.map((note) => `In ${name}: ${note}`));
  return result;
}

function widened(book: TitledTable, names: readonly string[], added: readonly JoinedColumn[]): TitledTable {
  const width = book.header.cells.findLastIndex(Boolean) + 1;
  const extend = <T>(own: readonly T[] | undefined, more: readonly T[]): T[] => {
    const list = own?.slice(0, width) ?? [];
    list.length = width;
    return list.concat(more);
  };
  const rows = book.rows.map((row): Row => {
    const match = added[0]?.matches.get(row.line);
    const from = <T>(list: readonly T[] | undefined): (T | undefined)[] => added.map(({ column }) => list?.[column]);
    return {
      line: row.line,
      cells: extend(
        row.cells,
        from(match?.cells).map((cell) => cell ?? ""),
      ),
      values: (row.values ?? match?.values) && extend(row.values, from(match?.values)),
      details: (row.details ?? match?.details) && extend(row.details, from(match?.details)),
    };
  });
  return {
    ...book,
    header: { line: book.header.line, cells: extend(book.header.cells, names) },
    rows,
    joined: extend(book.joined, added),
  };
}

function joinOne(
  book: TitledTable,
  join: TableJoin,
  k: number,
  given: [string, string][],
  notes: string[],
): TitledTable {
  const name = join.name ?? `table ${k + 1}`;
  const { table, pairs, key, taken } = inTable(name, ["joins", k, "table"], k, notes, (own) => {
    const expected = given.length > 0 ? given.map(([, header]) => header) : book.header.cells.filter(Boolean);
    const table = openTable(join.table, join, [...expected, ...(join.columns ?? [])], own);
    const pairs = given.length > 0 ? given : [sharedHeader(book, table)].map((header) => [header, header]);
    const key = pairs.map(([, header]) => columnNamed(table, header, "on"));
    const all = [...table.header.cells.keys()].filter((column) => table.header.cells[column] && !key.includes(column));
    return { table, pairs, key, taken: join.columns?.map((header) => columnNamed(table, header, "columns")) ?? all };
  });
  const bookKey = inTable("the book", ["book"], k, notes, () =>
    pairs.map(([header]) => columnNamed(book, header, "on")),
  );
  const matches = matchRows(
    { table: book, key: bookKey },
    { table, key, name, join: k, taken, keep: join.unmatched === "keep" },
    notes,
  );
  const own = book.header.cells.map(spellingOf);
  const [names, added]: [string[], JoinedColumn[]] = [[], []];
  for (const column of taken) {
    const header = table.header.cells[column];
    const twin = own.indexOf(spellingOf(header));
    const differs = ({ line, cells }: Row): boolean =>
      (matches.get(line)?.cells[column] ?? cells[twin]) !== cells[twin];
    if (twin >= 0 && !book.rows.some(differs)) continue;
    names.push(twin < 0 ? header : `${name}.${header}`);
    added.push({ name, join: k, table, column, matches });
    if (twin >= 0)
      notes.push(`The column ${show(header)} of ${name} differs from the book's, and is called ${show(names.at(-1))}.`);
  }
  return widened(book, names, added);
}

/**
 * Adds to each row of a book the cells of further tables that have its key, as a spreadsheet's look-up does. Give the
 * result to `readPortfolio`. The joins are made in order, so a key may come from an earlier one. The book's rows keep
 * their order, and none is dropped or repeated. Each file keeps its own delimiter, decimal mark and line numbers.
 *
 * @throws `InputError` for keys of the book that a table lacks, and for keys that it has on rows that differ, naming
 * the keys and their lines. Keys that the book does not use are named in `notes`.
 * @example
 * ```ts
 * const joined = joinTables("Loan,Rating,EAD,LGD\nL1,BB,100,0.45", [{ table: "Rating;PD\nBB;1,2%", on: "Rating" }]);
 * readPortfolio(joined).portfolio[0].pd; // 0.012
 * ```
 */
export function joinTables(book: TableData, joins: readonly TableJoin[], options: JoinTablesOptions = {}): JoinedTable {
  checkTableOptions(options);
  if (!isList(joins)) refuse("joins", "a list of { table, on }", joins);
  const keys = Array.from(joins, (join, k) => checkJoin(join, `joins[${k}]`));
  const notes: string[] = [];
  const headers = keys.flat().map(([header]) => header);
  let table = relocated(moveTo(["book"], []), () => openTable(book, options, headers, notes));
  keys.forEach((pairs, k) => (table = joinOne(table, joins[k], k, pairs, notes)));
  const { header, rows } = table;
  const summary = `JoinedTable (${formatNumber(rows.length)} rows; ${header.cells.join(", ")})`;
  return displayed(asSource(table, notes), () => [summary, ...notes].join("\n"));
}
