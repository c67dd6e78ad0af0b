/**
 * Counterparty risk of credit derivatives: CVA and DVA, exposure through time, and bounds on the P&L.
 *
 * @module cvaBounds
 */
export { exactPnl } from "./exactPnl.js";
export type { CollateralOptions } from "./collateral.js";
export { exposureProfile, type ExposureProfileOptions } from "./profile/exposureProfile.js";
export type { ExposureProfile } from "./profile/profileResult.js";
export { type CvaFigures, type TradeCva, tradeCva, type TradeCvaOptions } from "./tradeCva.js";
export type {
  CloseOut,
  MarginalPnlOptions,
  PnlBoundsOptions,
  PnlOptions,
  Trade,
  VarianceReduction,
} from "./options.js";
export { marginalPnlBounds, pnlBounds } from "./pnlBounds.js";
export type { Bounds, ControlVariateEffect, PnlBounds, PnlFigures } from "./accounting/result.js";
