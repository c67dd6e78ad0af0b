import { formatNumber } from "../../../foundation/display/format.js";
import { fieldError, show } from "../../../foundation/validation/checks.js";
import { lineOf, type Row, type Table } from "../cells/rows.js";
import { spellingOf } from "../cells/words.js";

/** A table, and the columns of its key. */
export interface KeyedTable {
  readonly table: Table;
  readonly key: readonly number[];
}

/** A message names this many keys, and counts the rest. */
const MOST_NAMED = 5;
/** No cell of text holds this, so it can stand between the parts of a key. */
const SEPARATOR = "\0";

/** A row's key, or "" if any part of it is empty. */
function keyOf({ key }: KeyedTable, { cells }: Row): string {
  return key.every((column) => cells[column]) ? key.map((column) => cells[column]).join(SEPARATOR) : "";
}

function groupedBy<T>(items: Iterable<T>, nameOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const name = nameOf(item);
    if (!groups.get(name)?.push(item)) groups.set(name, [item]);
  }
  return groups;
}

/** Such as `"A" (line 2), "B" (line 5 and 2 more rows)`. */
function listed(side: KeyedTable, groups: readonly Row[][]): string {
  const named = groups.slice(0, MOST_NAMED).map((rows) => {
    const key = side.key.map((column) => show(rows[0].cells[column])).join(" with ");
    const lines = rows.slice(0, 2).map((row) => lineOf(side.table, row));
    return `${key} (${lines.join(", ")}${rows.length > 2 ? ` and ${formatNumber(rows.length - 2)} more` : ""})`;
  });
  return (
    named.join(", ") + (groups.length > MOST_NAMED ? ` and ${formatNumber(groups.length - MOST_NAMED)} more keys` : "")
  );
}

/**
 * The table's row for each row of the book, by that row's line. A key that has no exact match may match one, and only
 * one, that differs in letter case or spaces. `taken` is the columns in which rows with one key must agree.
 */
export function matchRows(
  book: KeyedTable,
  other: KeyedTable & {
    readonly name: string;
    readonly join: number;
    readonly taken: readonly number[];
    readonly keep: boolean;
  },
  notes: string[],
): Map<number, Row> {
  const { name, taken, keep } = other;
  const offered = groupedBy(other.table.rows, (row) => keyOf(other, row));
  const unused = new Set(offered.values());
  let spellings: Map<string, string[]> | undefined;
  const matches = new Map<number, Row>();
  const [missing, respelt, repeated, conflicting]: Row[][][] = [[], [], [], []];
  for (const [key, rows] of groupedBy(book.table.rows, (row) => keyOf(book, row))) {
    const alike = offered.has(key) ? [key] : (spellings ??= groupedBy(offered.keys(), spellingOf)).get(spellingOf(key));
    const found = key !== "" && alike?.length === 1 ? offered.get(alike[0]) : undefined;
    if (!found) {
      missing.push(rows);
      continue;
    }
    if (!offered.has(key)) respelt.push(rows);
    if (unused.delete(found) && found.length > 1) {
      const agree = found.every(({ cells }) => taken.every((column) => cells[column] === found[0].cells[column]));
      (agree ? repeated : conflicting).push(found);
    }
    for (const { line } of rows) matches.set(line, found[0]);
  }

  if (conflicting.length > 0) {
    const fix = "Keep one row for each key, choose among them with where, or add a column to on.";
    throw fieldError(
      `joins[${other.join}].table[${conflicting[0][1].line - 1}]`,
      `In ${name}, rows with the same key differ: ${listed(other, conflicting)}. ${fix}`,
    );
  }
  if (missing.length > 0) {
    const problem = `The book has keys that are not in ${name}: ${listed(book, missing)}.`;
    if (!keep)
      throw fieldError(
        `book[${missing[0][0].line - 1}]`,
        `${problem} Add them, or give unmatched: "keep" to leave their cells empty.`,
      );
    notes.push(`${problem} Their cells from it are empty.`);
  }
  if (respelt.length > 0)
    notes.push(`Some keys match those of ${name} only if case and spaces are ignored: ${listed(book, respelt)}.`);
  if (repeated.length > 0)
    notes.push(`In ${name}, rows are repeated, and each was taken once: ${listed(other, repeated)}.`);
  if (unused.size > 0) notes.push(`No row of the book has these keys of ${name}: ${listed(other, [...unused])}.`);
  return matches;
}
