import type { Cell } from "../csv/cells/rows.js";
import { bytesOf } from "../csv/cells/source.js";
import { checkList, refuse } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import { openSheets } from "./sheets.js";

/** The options of {@link readWorkbook}. */
export interface ReadWorkbookOptions {
  /** The names of the sheets to return, so that an error cell in another does not matter. The default is all. */
  readonly sheets?: readonly string[];
}

/**
 * Reads the sheets of an .xlsx workbook as rows of cells, for `readPortfolio` and `readMatrix`. Row i of a sheet is at
 * index i - 1, hidden rows are included, and an empty cell is `null`. A cell that is shown as a percent is its fraction.
 * Where that could be misread, under a heading such as "PD (%)" or in a column with plain numbers too, it is text such
 * as "1.5%", which both readers take as 0.015. It needs the optional peer dependency `read-excel-file`, and the promise
 * is rejected if that is not installed.
 *
 * @throws `InputError` for an error cell such as #N/A, naming the sheet and the cell, and for a workbook that unpacks
 * to more than 400 MB or spans more than 50,000,000 cells.
 * @example
 * ```ts
 * const bookIn = async (bytes: Uint8Array) => readPortfolio((await readWorkbook(bytes)).Loans);
 * ```
 */
export async function readWorkbook(
  bytes: Uint8Array | ArrayBuffer,
  options: ReadWorkbookOptions = {},
): Promise<Record<string, Cell[][]>> {
  checkKeys(options, ["sheets"], "readWorkbook");
  if (options.sheets !== undefined) checkList(options.sheets, "sheets");
  if (typeof bytes === "string") refuse("bytes", "the file's bytes, not its name or its text", bytes);
  const sheets = await openSheets(bytesOf(bytes, "bytes", "a Uint8Array or an ArrayBuffer"));
  const names = Array.from(options.sheets ?? sheets.keys(), (name) => checkChoice(name, [...sheets.keys()], "A sheet"));
  return Object.fromEntries(
    [...sheets].filter(([name]) => names.includes(name)).map(([name, { cells }]) => [name, cells()]),
  );
}
