/**
 * What a new deal adds to a book, why its risk changed, what a scenario does to it, and which scenario costs a given loss.
 *
 * @module whatIf
 */
export { explainChange, type ExplainChangeOptions } from "./change/explainChange.js";
export type { ChangeCauses, ExplainedChange } from "./change/result.js";
export {
  compareDeals,
  type CompareDealsOptions,
  type IncrementalRisk,
  incrementalRisk,
  type IncrementalRiskOptions,
} from "./deals/incrementalRisk.js";
export { type ReverseStress, reverseStress, type ReverseStressOptions } from "./reverse/reverseStress.js";
export { type StressedPortfolio, stressPortfolio, type StressPortfolioOptions } from "./stressPortfolio.js";
