/**
 * Excel workbooks.
 *
 * @module xlsx
 */
export { readWorkbook, type ReadWorkbookOptions, type Sheet } from "./readWorkbook.js";
