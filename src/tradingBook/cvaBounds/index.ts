/**
 * Counterparty risk: bounds on the P&L, and the exact value between them.
 *
 * @module cvaBounds
 */
export { exactPnl } from "./exactPnl.js";
export { type ExposureProfile, exposureProfile, type ExposureProfileOptions } from "./exposureProfile.js";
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
