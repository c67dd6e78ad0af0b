/**
 * What a new deal adds to a book, what a scenario does to it, and which scenario costs a given loss.
 *
 * @module whatIf
 */
export { type IncrementalRisk, incrementalRisk, type IncrementalRiskOptions } from "./incrementalRisk.js";
export { type ReverseStress, reverseStress, type ReverseStressOptions } from "./reverse/reverseStress.js";
export { type StressedPortfolio, stressPortfolio, type StressPortfolioOptions } from "./stressPortfolio.js";
