/**
 * Obligors and their losses over one horizon.
 *
 * @module portfolio
 */
export type { Lgd, Obligor, RandomExposure, ScenarioExposure } from "../../parts/severity/obligor.js";
export type { DownturnOptions, LgdModel, PathOptions, PortfolioOptions, Protection } from "./book.js";
export { exactExpectedLoss, exactUnexpectedLoss } from "./moments.js";
export { simulateLosses, type SimulateLossesOptions } from "./simulateLosses.js";
