/**
 * Excel workbooks.
 *
 * @module xlsx
 */
export { readWorkbook, type ReadWorkbookOptions } from "./readWorkbook.js";
