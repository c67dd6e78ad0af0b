// The steps of reading a workbook, in order. They are loaded together, when one is first opened.
export { unpack } from "./archive.js";
export { contentsOf } from "./contents.js";
export { readWorksheet } from "./worksheet.js";
export { shownCells } from "./shownCells.js";
