/**
 * Defaults through time, for loans of different ages.
 *
 * @module seasoning
 */
export type { DefaultEvent, PrepaymentEvent } from "./events.js";
export type { SimulateSeasonedDefaultsOptions } from "./options.js";
export type { SeasonedDefaults } from "./results.js";
export { simulateSeasonedDefaults } from "./simulateSeasonedDefaults.js";
export type { Loan } from "./tape.js";
export { defaultTriggers, type DefaultTriggersOptions, type PeriodOptions } from "./triggers.js";
