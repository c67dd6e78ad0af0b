/**
 * Obligors and their losses over one horizon.
 *
 * @module portfolio
 */
export type { Lgd, Obligor, RandomExposure } from "../../parts/severity/obligor.js";
export type { DownturnOptions, LgdModel, PortfolioOptions } from "./book.js";
export { exactExpectedLoss, exactUnexpectedLoss } from "./moments.js";
export { simulateLosses, type SimulateLossesOptions } from "./simulateLosses.js";
