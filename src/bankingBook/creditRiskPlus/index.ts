/**
 * The CreditRisk+ model: Poisson defaults, with intensities that gamma-distributed sectors move.
 *
 * @module creditRiskPlus
 */
export { creditRiskPlusLosses } from "./creditRiskPlusLosses.js";
export type { CreditRiskPlusOptions } from "./sectors.js";
