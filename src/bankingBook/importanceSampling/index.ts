/**
 * The far tail of a portfolio's losses.
 *
 * @module importanceSampling
 */
export { importanceSampleLosses } from "./importanceSampleLosses.js";
export type { ImportanceSampleLossesOptions, ImportanceTarget } from "./options.js";
export type { ImportanceDiagnostics, ImportanceSampledLosses } from "./diagnostics.js";
