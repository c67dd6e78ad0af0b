/**
 * Firms whose assets follow a geometric Brownian motion.
 *
 * @module merton
 */
export { calibrateMerton, type CalibrateMertonOptions, type MertonCalibration } from "./calibration.js";
export {
  distanceToDefault,
  type FirstPassageOptions,
  firstPassagePd,
  type MertonOptions,
  mertonPd,
} from "./defaultProbability.js";
export { type DefaultRule, type Firm, type FirmAssets, mertonPortfolio, type MertonPortfolioOptions } from "./firms.js";
export { type MertonValues, mertonValues, type MertonValuesOptions } from "./valuation.js";
export { assetPath, type AssetPaths, simulateAssetPaths, type SimulateAssetPathsOptions } from "./assetPaths.js";
export type { AssetStepOptions } from "./assetWalk.js";
export { type FirmLosses, simulateFirmLosses, type SimulateFirmLossesOptions } from "./firmLosses.js";
