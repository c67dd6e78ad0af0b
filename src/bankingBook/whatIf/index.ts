/**
 * What a new deal adds to a book, and what a scenario does to it.
 *
 * @module whatIf
 */
export { type IncrementalRisk, incrementalRisk, type IncrementalRiskOptions } from "./incrementalRisk.js";
export { type StressedPortfolio, stressPortfolio, type StressPortfolioOptions } from "./stressPortfolio.js";
