import { InputError } from "obligor";
import { readWorkbook } from "obligor/xlsx";
import { expect } from "vitest";
import { workbookParts, zipped } from "../../workbook.js";

export const [BOOK, SHEET] = ["xl/workbook.xml", "xl/worksheets/sheet1.xml"];

/** The cells of a sheet. `inBook` is XML for the end of the workbook's part, and `merged` lists ranges. */
export async function sheetOf(rows, { inBook = "", merged = [] } = {}) {
  const parts = workbookParts({ Loans: typeof rows === "string" ? [] : rows });
  if (typeof rows === "string") parts[SHEET] = parts[SHEET].replace("</sheetData>", () => `${rows}</sheetData>`);
  const ranges = merged.map((ref) => `<mergeCell ref="${ref}"/>`).join("");
  parts[SHEET] = parts[SHEET].replace("</worksheet>", `<mergeCells>${ranges}</mergeCells></worksheet>`);
  parts[BOOK] = parts[BOOK].replace("</workbook>", `${inBook}</workbook>`);
  return (await readWorkbook(zipped(parts))).Loans;
}

export async function expectRejection(promise, message) {
  await expect(promise).rejects.toThrow(InputError);
  await expect(promise).rejects.toThrow(message);
}
