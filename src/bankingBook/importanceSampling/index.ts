/**
 * The far tail of a portfolio's losses.
 *
 * @module importanceSampling
 */
export {
  type ImportanceDiagnostics,
  type ImportanceSampledLosses,
  importanceSampleLosses,
} from "./importanceSampleLosses.js";
export type { ImportanceSampleLossesOptions } from "./options.js";
