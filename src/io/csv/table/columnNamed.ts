import { fieldError, show } from "../../../foundation/validation/checks.js";
import { suggest } from "../../../foundation/validation/keys.js";
import { placeOf, type Table } from "../cells/rows.js";
import { spellingOf } from "../cells/words.js";

/** The columns with a header: exactly, or else in another letter case, or else with other spaces. */
export function columnsNamed(headers: readonly string[], wanted: string): number[] {
  for (const form of [String, (name: string) => name.trim().toLowerCase(), spellingOf]) {
    const found = [...headers.keys()].filter((column) => form(headers[column]) === form(wanted));
    if (found.length > 0) return found;
  }
  return [];
}

export function refuseAbsent(table: Table, wanted: string, option: string): never {
  const { cells } = table.header;
  const hint = suggest(wanted.trim(), cells) || `It has ${cells.map(show).join(", ")}.`;
  throw fieldError(
    option,
    `${placeOf(table, table.header)} has no column ${show(wanted)}, which ${option} names. ${hint}`,
  );
}

/** The one column with the header that an option gives. */
export function columnNamed(table: Table, wanted: string, option: string): number {
  const found = columnsNamed(table.header.cells, wanted);
  if (found.length < 2) return found[0] ?? refuseAbsent(table, wanted, option);
  throw fieldError(
    option,
    `${placeOf(table, table.header)} has ${found.length} columns ${show(wanted)}, which ${option} names. Rename one.`,
  );
}
