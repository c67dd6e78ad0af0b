import { described, fieldError, show } from "../../foundation/validation/checks.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import { entryOf } from "../../foundation/validation/paths.js";
import type { Cell } from "../csv/cells/rows.js";

export interface OpenSheet {
  readonly empty: boolean;
  readonly hidden: boolean;
  /** Gives the cells or refuses them, so that an error cell in one sheet need not stop the others. */
  readonly cells: () => Cell[][];
}

/** The worksheets in the workbook's order: all, or those that are `wanted`. */
export async function openSheets(
  bytes: Uint8Array,
  wanted?: readonly string[],
  onProgress?: (fraction: number) => void,
): Promise<Map<string, OpenSheet>> {
  // A run of the command on CSV files does not pay for loading the XML parser.
  const { unpack, contentsOf, readWorksheet, shownCells } = await import("./reader.js");
  const parts = unpack(bytes);
  const contents = contentsOf(parts);
  const names = contents.sheets.map(({ name }) => name);
  for (const name of wanted ?? []) checkChoice(name, names, described("A sheet", "sheets"));
  const sheets = new Map<string, OpenSheet>();
  let spanned = 0;
  for (const { name, hidden, part } of contents.sheets) {
    if (wanted && !wanted.includes(name)) continue;
    onProgress?.((sheets.size + 1) / ((wanted ?? names).length + 1));
    const sheet = readWorksheet(parts, part, contents, spanned);
    spanned += sheet.rows.length * sheet.width;
    const cells = (): Cell[][] => {
      if (!sheet.fault) return shownCells(sheet);
      const fix = "Mend or clear it, and save the workbook from a spreadsheet program.";
      throw fieldError(entryOf("bytes", name), `Sheet ${show(name)}, ${sheet.fault}. ${fix}`);
    };
    sheets.set(name, { empty: sheet.width === 0 && !sheet.fault, hidden, cells });
  }
  return sheets;
}
