/**
 * Portfolio figures without simulation.
 *
 * @module analytic
 */
export { asrfExpectedShortfall, type AsrfOptions, asrfValueAtRisk } from "./asrf.js";
export {
  type BaselAssetClass,
  baselCapital,
  type BaselCapitalOptions,
  baselCorrelation,
  type BaselCorrelationOptions,
  baselRiskWeight,
} from "./basel.js";
export { exactLosses } from "./exactLosses.js";
export type { ExactLossesOptions } from "./exactRun.js";
export { type GranularityAdjustment, granularityAdjustment, type GranularityAdjustmentOptions } from "./granularity.js";
export { effectiveNames, herfindahlIndex } from "./herfindahl.js";
export { vasicekCdf, vasicekDensity, type VasicekOptions, vasicekQuantile } from "./vasicek.js";
