import { fieldError, show } from "../../../foundation/validation/checks.js";
import { cellField, placeOf, type Table } from "../cells/rows.js";
import { spellingOf, wordsOf } from "../cells/words.js";
import { columnNamed } from "../table/columnNamed.js";

/** What a column of a cube's table can hold. */
export type CubeField = "id" | "date" | "path" | "value" | "nettingSet";

/** The header of the column that holds each field. */
export type CubeColumnMap = Readonly<Partial<Record<CubeField, string>>>;

/** ORE adds the last two. */
export type CubeColumns = Record<"id" | "date" | "path" | "value", number> &
  Partial<Record<"nettingSet" | "dateIndex" | "depth", number>>;

/** The usual headers, with their words run together. A later list counts only if no header is in an earlier one. */
const USUAL: Record<keyof CubeColumns, readonly string[]> = {
  id: ["id", "tradeid trade dealid deal", "nettingset nettingsetid", "counterparty counterpartyid name"],
  date: ["date", "time years timeyears t"],
  path: ["path pathid sample scenario simulation sim"],
  value: ["value npv mtm pv"],
  nettingSet: ["nettingset nettingsetid"],
  dateIndex: ["dateindex"],
  depth: ["depth"],
};

export const CUBE_FIELDS: readonly CubeField[] = ["id", "date", "path", "value", "nettingSet"];

function usualColumns(headers: readonly string[], field: keyof CubeColumns): number[] {
  const names = headers.map((header) => wordsOf(header.slice(0, 200).replace(/\(.*\)|\[.*\]/, "")).join(""));
  const lists = USUAL[field].map((list) =>
    [...names.keys()].filter((column) => list.split(" ").includes(names[column])),
  );
  return lists.find((columns) => columns.length > 0) ?? [];
}

/** How many columns a row would name, were it the header. */
export function cubeHeaderScore(cells: readonly string[], map: CubeColumnMap): number {
  return CUBE_FIELDS.filter((field) => {
    const wanted = map[field];
    return wanted
      ? cells.some((cell) => spellingOf(cell) === spellingOf(wanted))
      : usualColumns(cells, field).length > 0;
  }).length;
}

export function findCubeColumns(table: Table, map: CubeColumnMap): CubeColumns {
  const { cells } = table.header;
  const start = placeOf(table, table.header);
  const optional = (field: keyof CubeColumns): number | undefined => {
    const wanted = map[field as CubeField];
    const found = wanted ? [columnNamed(table, wanted, `columns.${field}`)] : usualColumns(cells, field);
    if (found.length < 2) return found[0];
    const names = found.map((column) => show(cells[column])).join(" and ");
    throw fieldError(
      cellField(table, table.header),
      `${start}: ${names} could each be ${field}. Rename one, or choose with columns.${field}.`,
    );
  };
  const [id, date, path, value] = (["id", "date", "path", "value"] as const).map((field) => {
    const column = optional(field);
    if (column !== undefined) return column;
    throw fieldError(
      cellField(table, table.header),
      `${start} has no column for ${field} among ${cells.map(show).join(", ")}. Name it with columns.${field}.`,
    );
  });
  return {
    id,
    date,
    path,
    value,
    nettingSet: optional("nettingSet"),
    dateIndex: optional("dateIndex"),
    depth: optional("depth"),
  };
}
