import type { ProgressOptions } from "../../../foundation/blocks/progress.js";
import {
  checkId,
  checkIds,
  checkList,
  checkNumber,
  checkObject,
  FRACTION,
  MONEY,
  refuse,
} from "../../../foundation/validation/checks.js";
import { checkChoice, checkKeys, checkKeysOf } from "../../../foundation/validation/keys.js";
import { entryOf } from "../../../foundation/validation/paths.js";
import { checkLgd } from "../../../parts/severity/checks.js";
import type { Lgd } from "../../../parts/severity/obligor.js";
import { checkTextOptions, TEXT_KEYS, type TextOptions } from "../cells/source.js";
import { type ColumnUnit, POWERS } from "../cells/units.js";
import { type ColumnMap, FIELDS, FRACTIONS } from "./headers.js";
import type { PortfolioField } from "./likeness.js";

/** The options of {@link readPortfolio}. Most files need none. */
export interface ReadPortfolioOptions extends TextOptions, ProgressOptions {
  /** The header of a field's column, where it is not a usual one, or `null` to read no column for the field. */
  readonly columns?: ColumnMap;
  /** The value for every row, where the file has no such column. An empty cell is still an error. */
  readonly defaults?: {
    readonly pd?: number;
    readonly ead?: number;
    readonly lgd?: Lgd;
    readonly correlation?: number;
  };
  /** The unit of a column of fractions. By default it is the one in the header, as in "PD (%)", or else none. */
  readonly units?: Readonly<
    Partial<Record<Exclude<PortfolioField, "id" | "ead" | "sector" | "borrower" | "rating">, ColumnUnit>>
  >;
  /** The PD of each grade, as a fraction. PDs then come from the rating column, whatever its case and spaces. */
  readonly ratings?: Readonly<Record<string, number>>;
  /** The headers of further columns to read as numbers, such as factor loadings. They come back in `numbers`. */
  readonly numbers?: readonly string[];
  /** What to do with a row that seems to be a total of others: `"refuse"`, the default, or `"keep"` it as an obligor. */
  readonly totals?: "refuse" | "keep";
}

export function checkOptions(options: ReadPortfolioOptions): void {
  checkKeys(
    options,
    ["columns", "defaults", "units", "ratings", "numbers", "totals", ...TEXT_KEYS, "onProgress"],
    "readPortfolio",
  );
  const { columns = {}, defaults = {}, units = {}, ratings, totals = "refuse" } = options;
  checkKeysOf(columns, FIELDS, "columns");
  for (const field of FIELDS) checkId(columns[field] ?? field, `columns.${field}`);
  checkKeysOf(defaults, ["pd", "ead", "lgd", "correlation"], "defaults");
  for (const field of ["pd", "ead", "correlation"] as const) {
    if (defaults[field] !== undefined)
      checkNumber(defaults[field], field === "ead" ? MONEY : FRACTION, `defaults.${field}`);
  }
  if (defaults.lgd !== undefined) checkLgd(defaults.lgd, (key) => `defaults.${key}`);
  checkKeysOf(units, FRACTIONS, "units");
  for (const field of FRACTIONS) checkChoice(units[field] ?? "bp", Object.keys(POWERS), `units.${field}`);
  checkChoice(totals, ["refuse", "keep"], "totals");
  if (options.numbers !== undefined) checkIds(checkList(options.numbers, "numbers"), (k) => `numbers[${k}]`);
  checkTextOptions(options);
  if (ratings === undefined) return;
  checkObject(ratings, "ratings");
  if (Object.keys(ratings).length === 0) refuse("ratings", "a plain object with a PD for each grade", ratings);
  for (const [grade, pd] of Object.entries(ratings)) checkNumber(pd, FRACTION, entryOf("ratings", grade));
  if (columns.pd) refuse("columns.pd", "left out when ratings is given", columns.pd);
  if (defaults.pd !== undefined) refuse("defaults.pd", "left out when ratings is given", defaults.pd);
}
