/**
 * Counterparty risk on any trade, from a cube of its simulated values: netting, collateral, exposure and CVA.
 *
 * @module exposure
 */
export { applyCollateral, type ApplyCollateralOptions } from "./collateral/applyCollateral.js";
export { cva, type CvaOptions, type ValueAdjustments } from "./credit/cva.js";
export { type CvaRange, cvaRange } from "./credit/cvaRange.js";
export type { CvaRangeOptions, Party } from "./credit/terms.js";
export type { Csa, ValueCube } from "./cube.js";
export { type ExposureMeasures, exposureMeasures, type ExposureMeasuresOptions } from "./exposureMeasures.js";
export { netCubes } from "./netCubes.js";
