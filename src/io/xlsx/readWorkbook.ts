import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { checkList, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Cell } from "../csv/cells/rows.js";
import { bytesOf } from "../csv/cells/source.js";
import { openSheets } from "./sheets.js";

/** The options of {@link readWorkbook}. */
export interface ReadWorkbookOptions extends ProgressOptions {
  /** The names of the sheets to return, so that an error cell in another does not matter. The default is all. */
  readonly sheets?: readonly string[];
}

/** The rows of a worksheet. */
export type Sheet = Cell[][] & {
  /** Whether the workbook hides the sheet. It is not enumerable, so copies and JSON hold the rows alone. */
  readonly hidden?: boolean;
};

/**
 * Reads the worksheets of an .xlsx workbook as rows of cells, for `readPortfolio`, `readMatrix` and `joinTables`. Row i
 * of a sheet is at index i - 1, hidden rows and sheets are included, and an empty cell is `null`. Dates are in UTC.
 *
 * A cell that is formatted as a percent is its fraction. A number that would be misread without its format is text
 * instead, such as "1.5%", "150 bp" or "1000 ¥": a percent under a heading such as "PD (%)" or among plain numbers, a
 * number whose format only writes a unit after it, and an amount in a column of several currencies.
 *
 * @throws `InputError` for an error cell such as #N/A or a formula that was never calculated, naming the sheet and the
 * cell; for a damaged file; and for a workbook that unpacks to more than 400 MB or spans more than 50,000,000 cells.
 * @example
 * ```ts
 * const bookIn = async (bytes: Uint8Array) => readPortfolio((await readWorkbook(bytes)).Loans);
 * ```
 */
export async function readWorkbook(
  bytes: Uint8Array | ArrayBuffer,
  options: ReadWorkbookOptions = {},
): Promise<Record<string, Sheet>> {
  checkKeys(options, ["sheets", "onProgress"], "readWorkbook");
  const progress = new Progress(1, options.onProgress);
  const wanted = options.sheets === undefined ? undefined : Array.from(checkList(options.sheets, "sheets"));
  if (typeof bytes === "string") refuse("bytes", "the file's bytes, not its name or its text", bytes);
  const sheets = await openSheets(bytesOf(bytes, "bytes", "a Uint8Array or an ArrayBuffer"), wanted, progress.reach);
  const read = [...sheets].map(
    ([name, { cells, hidden }]) => [name, Object.defineProperty(cells(), "hidden", { value: hidden })] as const,
  );
  return progress.finish(Object.fromEntries(read));
}
