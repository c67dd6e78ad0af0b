/**
 * Everything but the edges (`csv`, `xlsx`, `plot`, `parallel` and `bullmq`), which have subpaths of their own.
 *
 * @module obligor
 */
export * from "./bankingBook/analytic/index.js";
export type { ProgressOptions } from "./foundation/blocks/progress.js";
export type { SimulationOptions } from "./foundation/blocks/simulation.js";
export * from "./tradingBook/contracts/index.js";
export * from "./bankingBook/contributions/index.js";
export * from "./parts/copula/index.js";
export * from "./bankingBook/creditRiskPlus/index.js";
export * from "./parts/curves/index.js";
export * from "./tradingBook/cvaBounds/index.js";
export * from "./tradingBook/exposure/index.js";
export * from "./bankingBook/fitting/index.js";
export * from "./bankingBook/importanceSampling/index.js";
export * from "./parts/lossMetrics/index.js";
export * from "./bankingBook/merton/index.js";
export * from "./bankingBook/migration/index.js";
export * from "./bankingBook/portfolio/index.js";
export * from "./bankingBook/provisions/index.js";
export * from "./foundation/random/index.js";
export * from "./parts/ratings/index.js";
export * from "./bankingBook/seasoning/index.js";
export * from "./run/shards/index.js";
export * from "./tradingBook/standardCds/index.js";
export * from "./tradingBook/indexTranches/index.js";
export * from "./bankingBook/whatIf/index.js";
export { ConvergenceError, InputError, type InputPath } from "./foundation/validation/errors.js";
export type { Matrix, Numbers, WithOwnFields } from "./foundation/validation/types.js";
