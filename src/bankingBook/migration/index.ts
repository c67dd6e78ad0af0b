/**
 * Mark-to-market losses from rating migrations, as in CreditMetrics. `migrationContributions` is in `contributions`.
 *
 * @module migration
 */
export { expectedMigrationLoss, type MigrationBookOptions, type Position } from "./positions.js";
export { simulateMigrationLosses, type SimulateMigrationLossesOptions } from "./simulateMigrationLosses.js";
