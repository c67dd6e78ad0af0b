/**
 * Expected credit loss under scenarios, for IFRS 9 and CECL.
 *
 * @module provisions
 */
export { expectedCreditLoss } from "./expectedCreditLoss.js";
export { loanBalances, type LoanBalancesOptions } from "./loanBalances.js";
export type { ProvisionedLoan } from "./loans.js";
export type { ExpectedCreditLossOptions } from "./options.js";
export type { ExpectedCreditLoss, LoanAllowance, ScenarioLoss, StageTotal } from "./result.js";
export type { EconomicScenario } from "./scenarios.js";
export type { Stage, Staging, StagingRule } from "./staging.js";
