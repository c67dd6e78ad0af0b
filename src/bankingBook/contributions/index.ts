/**
 * Which names cause the tail.
 *
 * @module contributions
 */
export type { Contribution, GroupedContributions, RiskContributions } from "./result.js";
export { riskContributions, type RiskContributionsOptions } from "./riskContributions.js";
export { exactContributions, type ExactContributionsOptions } from "./exactContributions.js";
export { migrationContributions, type MigrationContributionsOptions } from "./migrationContributions.js";

export type { GroupOptions, WithGroupings } from "./labels.js";
export { riskSensitivities, type RiskSensitivitiesOptions } from "./riskSensitivities.js";
export type { RiskSensitivities, Sensitivity } from "./sensitivities.js";
