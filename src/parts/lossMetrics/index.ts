/**
 * Measures of a loss distribution, each with its sampling error.
 *
 * @module lossMetrics
 */
export {
  type DiscreteLosses,
  discreteLosses,
  type LossDistribution,
  type SampledLosses,
  type TrancheEnds,
  type WeightedLosses,
  weightedLosses,
} from "./distribution.js";
export type { Estimate } from "./estimate.js";
export { type HistogramBin, type HistogramOptions, lossHistogram } from "./histogram.js";
export {
  economicCapital,
  expectedLoss,
  expectedShortfall,
  tailProbability,
  unexpectedLoss,
  valueAtRisk,
} from "./measures.js";
export { type LossSummary, lossSummary, type TailSummary } from "./summary.js";
export { trancheLosses } from "./trancheLosses.js";
