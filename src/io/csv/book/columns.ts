import { fieldError, show } from "../../../foundation/validation/checks.js";
import { cellField, cellsIn, hasNumber, placeOf, type Table } from "../cells/rows.js";
import { columnsNamed } from "../table/columnNamed.js";
import { candidates, describeTie, findColumns, isShared, onlyColumn } from "./headers.js";
import { likenessOf, plainlyNames, type PortfolioField, saysExposure } from "./likeness.js";
import type { ReadPortfolioOptions } from "./options.js";

export type Columns = Map<PortfolioField, number>;

function unusedColumns({ header }: Table, found: Columns): number[] {
  const used = new Set(found.values());
  return [...header.cells.keys()].filter((column) => !used.has(column));
}

function refuseMissing(table: Table, found: Columns, field: PortfolioField): never {
  const { cells } = table.header;
  const like = cells.find((name) => likenessOf(name)?.field.replace("recovery", "lgd") === field);
  const fixes = [
    like === undefined ? "" : `The nearest is ${show(like)}.`,
    `Name it with columns.${field}${field === "rating" ? "" : `, or give defaults.${field}`}.`,
    field === "pd" && found.has("rating") ? "Or give each grade's PD with the option ratings." : "",
  ];
  const start = `${placeOf(table, table.header)} has no column for ${field} among ${cells.map(show).join(", ")}.`;
  throw fieldError(cellField(table, table.header), [start, ...fixes].filter(Boolean).join(" "));
}

/** The column of each field to read. A less usual header counts only for a field that the book cannot do without. */
export function chooseColumns(table: Table, options: ReadPortfolioOptions): Columns {
  const { columns: map = {}, defaults = {}, ratings } = options;
  const found = findColumns(table, map);
  if (ratings) found.delete("pd");
  const needs: PortfolioField[][] = [[ratings ? "rating" : "pd"], ["ead"], ["lgd", "recovery"]];
  for (const fields of needs) {
    if (fields.some((field) => found.has(field) || defaults[field as "pd"] !== undefined)) continue;
    const field = fields.find((each) => {
      const like = unusedColumns(table, found).filter((column) => plainlyNames(table.header.cells[column], each));
      const column = map[each] === null ? undefined : onlyColumn(table, each, like);
      return column !== undefined && found.set(each, column);
    });
    if (!field) refuseMissing(table, found, fields[0]);
  }
  return found;
}

/** Whether passing over a column that looks like `field` could have changed the answer. */
function matters(table: Table, found: Columns, field: PortfolioField, column: number, graded: boolean): boolean {
  const { rows } = table;
  const used = found.get(field);
  if (used !== undefined && rows.every(({ cells }) => cells[column] === cells[used])) return false;
  if (field === "ead" && used !== undefined) {
    // Beside a column that is called the exposure, "Collateral amount" is no candidate.
    const [taken, passed] = [table.header.cells[used], table.header.cells[column]];
    if (saysExposure(taken) && !saysExposure(passed) && !plainlyNames(passed, field)) return false;
  }
  const filled = rows.filter(({ cells }) => cells[column] !== "");
  if (field === "rating") return graded && filled.length > 0;
  if (field === "sector") return used === undefined && filled.length > 0;
  if (field !== "borrower") return filled.slice(0, 100).some((row) => hasNumber(row, column));
  return used === undefined && new Set(filled.map(({ cells }) => cells[column])).size < filled.length;
}

/** Names the columns that look like a field, but were not read. A field whose column the caller chose has none. */
export function unusedColumnNotes(table: Table, found: Columns, options: ReadPortfolioOptions): string[] {
  const { columns: map = {}, ratings } = options;
  const { cells } = table.header;
  const tied = candidates(cells, "borrower", map);
  const tie = tied.length > 1 ? [`No borrowers were read: ${describeTie(table, "borrower", tied)}`] : [];
  const asked = new Set(Array.from(options.numbers ?? []).flatMap((name) => columnsNamed(cells, name)));
  const notes = unusedColumns(table, found).flatMap((column) => {
    const field = likenessOf(cells[column])?.field;
    if (!field || tied.includes(column) || asked.has(column)) return [];
    const start = `The column ${show(cells[column])} looks like ${field}, but was not read`;
    if (field === "pd" && ratings) return map.pd === null ? [] : [`${start}: the PDs come from the ratings.`];
    if (map[field] !== undefined || !matters(table, found, field, column, ratings !== undefined)) return [];
    const used = found.get(field);
    return [`${start}${used === undefined ? "" : `; ${show(cells[used])} was`}. To read it, use columns.${field}.`];
  });
  return [...tie, ...notes];
}

/** The text of each named column that no field has to itself. */
export function otherColumnsOf({ header, rows }: Table, found: Columns): Record<string, string[]> {
  const used = new Set([...found].filter(([field]) => !isShared(field)).map(([, column]) => column));
  const others = [...header.cells.entries()].filter(([column, name]) => name !== "" && !used.has(column));
  return Object.fromEntries(others.map(([column, name]) => [name, cellsIn({ rows }, column)]));
}
