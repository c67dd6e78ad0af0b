/**
 * Portfolios, matrices and cubes of values from files, sheets and records, and results as rows or CSV.
 *
 * @module csv
 */
export type { ColumnMap, PortfolioField } from "./book/headers.js";
export type { ReadPortfolioOptions } from "./book/options.js";
export { type PortfolioFile, readPortfolio } from "./book/readPortfolio.js";
export type { Cell } from "./cells/rows.js";
export type { JoinedTable, TableData, TextOptions } from "./cells/source.js";
export type { ColumnUnit } from "./cells/units.js";
export type { CubeColumnMap, CubeField } from "./cubes/columns.js";
export { type CubesFile, readCubes, type ReadCubesOptions } from "./cubes/readCubes.js";
export { joinTables } from "./join/joinTables.js";
export type { JoinTablesOptions, TableJoin } from "./join/options.js";
export { type MatrixFile, readMatrix, type ReadMatrixOptions } from "./matrix/readMatrix.js";
export type { ResultRow } from "./output/shapes.js";
export { toCsv, type ToCsvOptions } from "./output/toCsv.js";
export { toRows } from "./output/toRows.js";
