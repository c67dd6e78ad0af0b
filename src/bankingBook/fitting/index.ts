/**
 * A model's inputs from data: correlation from default counts, and asset volatility from equity values.
 *
 * @module fitting
 */
export {
  type AssetCorrelationFit,
  fitAssetCorrelation,
  type FitAssetCorrelationOptions,
} from "./fitAssetCorrelation.js";
export { fitMerton, type FitMertonOptions, type MertonFit } from "./fitMerton.js";
