import { commonUnit } from "../../engine/convolution/grid.js";
import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { extent } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkOptional, LEVEL, wholeNumber } from "../../foundation/validation/checks.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { meanOf, shortfallOf } from "../../parts/lossMetrics/definitions.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimateLabel } from "../../parts/lossMetrics/estimate.js";
import { lossHistogram } from "../../parts/lossMetrics/histogram.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import {
  type Chart,
  chart,
  checkChartOptions,
  colourBy,
  moneyAxis,
  type MoneyChartOptions,
  probabilityAxis,
} from "./chart.js";

/** The options of {@link plotLossHistogram}. */
export interface LossHistogramChartOptions extends MoneyChartOptions {
  /** The confidence level of the VaR and ES that are marked. The default is 0.999. */
  readonly level?: number;
  /** About how many bars, from 1 to 1,000. The default is 60. */
  readonly bins?: number;
  /** Put the probabilities on a log scale, on which the tail can be seen. The default is true. */
  readonly logScale?: boolean;
}

/** Bars that held now two multiples of a common loss and now three would show a pattern that is not there. */
function binsFor(losses: Numbers, from: number, to: number, bins: number): { from: number; to: number; bins: number } {
  const stride = Math.ceil(losses.length / 2000);
  const largest = extent(losses)[1];
  // A tranche's paths may nearly all lie at its two ends, which say nothing of the losses between them.
  const sample = Array.from({ length: Math.floor(losses.length / stride) }, (_, i) => {
    let at = i * stride;
    while (at + 1 < (i + 1) * stride && (losses[at] === 0 || losses[at] === largest)) at++;
    return Math.abs(losses[at]);
  });
  const unit = commonUnit(sample, (to - from) / bins / 20);
  if (!unit || unit > to - from) return { from, to, bins };
  const width = unit * Math.ceil((to - from) / bins / unit);
  const count = Math.ceil((to - from + unit) / width);
  return { from: from - unit / 2, to: from - unit / 2 + count * width, bins: count };
}

/**
 * The loss distribution as bars, with the expected loss, VaR and ES marked. The axis ends a little beyond ES.
 *
 * @throws `InputError` for a bad distribution or option.
 * @example
 * ```ts
 * plotLossHistogram([0, 0, 1, 1, 2, 3, 5, 8], { level: 0.75 });
 * ```
 */
export function plotLossHistogram(losses: LossDistribution | Numbers, options: LossHistogramChartOptions = {}): Chart {
  return lossHistogramChart(losses, options, (name, figure) => `${name}: ${estimateLabel(figure)}`);
}

/** `labelOf` gives the legend's entry for each figure that is marked. */
export function lossHistogramChart(
  losses: LossDistribution | Numbers,
  options: LossHistogramChartOptions,
  labelOf: (name: string, figure: Estimate) => string,
): Chart {
  checkChartOptions(options, ["level", "bins", "logScale", "unit"], "plotLossHistogram");
  const { level = 0.999, bins = 60, logScale = true } = options;
  checkNumber(bins, wholeNumber(1, 1000), "bins");
  checkOptional(logScale, "boolean", "logScale");
  const view = viewOf(losses);
  const quantile = view.quantile(checkNumber(level, LEVEL, "level"));
  const shortfall = shortfallOf(view, level, quantile);
  const named = {
    "Expected loss": meanOf(view),
    [`VaR ${formatLevel(level)}`]: quantile,
    [`ES ${formatLevel(level)}`]: shortfall,
  };
  const marks = Object.entries(named).map(([name, figure]) => ({
    label: labelOf(name, figure),
    value: figure.value,
  }));

  const least = Math.min(0, extent(view.losses)[0]);
  const range = binsFor(
    view.losses,
    least,
    least + 1.25 * (shortfall.value > least ? shortfall.value - least : 1),
    bins,
  );
  const all = lossHistogram(losses, range).map(({ from, to, probability }) => ({
    from,
    to,
    probability: probability.value,
  }));
  // Bars far below those of the tail would stretch a log scale for nothing.
  const bars = all.filter(({ probability }) => probability > (logScale ? 1e-4 * (1 - level) : 0));
  const [lowest, highest] = extent(bars.map(({ probability }) => probability));
  const floor = logScale ? 10 ** Math.floor(Math.log10(Math.min(lowest, 1) / 1.5)) : 0;
  const scale = logScale
    ? { type: "log", domain: [floor, 10 ** Math.ceil(Math.log10(Math.max(highest, 2 * floor)))] }
    : {};
  const x = {
    ...moneyAxis("Loss", options),
    scale: { domain: [range.from, range.to], nice: false },
  };
  const width = Number(((range.to - range.from) / range.bins).toPrecision(3));
  return chart(options, "Loss distribution", `Each bar is ${formatNumber(width, 3)} wide`, {
    layer: [
      {
        data: { values: bars },
        mark: { type: "rect", color: "#b8c4ce", stroke: "white", strokeWidth: range.bins > 200 ? 0 : 0.5 },
        encoding: {
          x: { ...x, field: "from" },
          x2: { field: "to" },
          y: {
            field: "probability",
            type: "quantitative",
            title: "Probability",
            scale,
            axis: probabilityAxis(logScale ? floor : undefined),
          },
          y2: { datum: floor },
        },
      },
      {
        data: { values: marks },
        mark: { type: "rule", strokeWidth: 2 },
        encoding: {
          x: { ...x, field: "value" },
          color: colourBy(
            "label",
            marks.map(({ label }) => label),
          ),
        },
      },
    ],
  });
}
