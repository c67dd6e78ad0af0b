/** What a sheet shows of a cell that its value alone does not say. */
export interface CellDetail {
  /** The number is a fraction that is shown as a percent, so no other unit applies to it. */
  readonly percent?: true;
  /** The currency or the multiple that is shown with the number. */
  readonly currency?: string;
  /** The value of the cell above, with which this one is merged. */
  readonly above?: unknown;
  /** The value of the cell on the left, with which this one is merged. */
  readonly left?: unknown;
}

export type Details = readonly (CellDetail | undefined)[];

// A row's details are not enumerable, so that it stays a plain list of cells. The key is the same in both builds.
const KEY = /* @__PURE__ */ Symbol.for("obligor.cellDetails");

export function withDetails(row: unknown[], details: Details): void {
  Object.defineProperty(row, KEY, { value: { details, cells: row.slice() } });
}

/** The details of the cells that are still as the workbook gave them. */
export function detailsOf(row: readonly unknown[]): Details | undefined {
  const kept = (row as { [KEY]?: { details: Details; cells: unknown[] } })[KEY];
  return kept?.details.map((detail, column) => (row[column] === kept.cells[column] ? detail : undefined));
}
