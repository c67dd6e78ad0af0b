/**
 * Charts, as Vega-Lite specifications.
 *
 * @module plot
 */
export type { Chart, ChartOptions, MoneyChartOptions } from "./chart.js";
export { type ChartedContributions, type ContributionsChartOptions, plotContributions } from "./contributions.js";
export { plotCvaRange } from "./cvaRange.js";
export { plotExpectedCreditLoss } from "./creditLoss.js";
export { plotExposure } from "./exposure.js";
export { type LossHistogramChartOptions, plotLossHistogram } from "./histogram.js";
export { plotPnlBounds, type PnlChartOptions, type PnlPoint } from "./pnl.js";
export { renderSvg } from "./renderSvg.js";
export { plotSeasoning } from "./seasoning.js";
export { plotCorrelationSkew } from "./skew.js";
export { plotTailProbability, type TailChartOptions } from "./tail.js";

export { plotChange } from "./change.js";
