import { extent } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkObject, isList, LEVEL, refuse } from "../../foundation/validation/checks.js";
import { entryOf } from "../../foundation/validation/paths.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { exceedanceOf } from "../../parts/lossMetrics/definitions.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import {
  type Chart,
  chart,
  checkChartOptions,
  colourBy,
  COLOURS,
  moneyAxis,
  type MoneyChartOptions,
  probabilityAxis,
} from "./chart.js";
import { distinctLabels } from "./labels.js";

/** The options of {@link plotTailProbability}. */
export interface TailChartOptions extends MoneyChartOptions {
  /** The confidence level at which the chart ends. The default is 0.9999, a tail probability of 0.01%. */
  readonly level?: number;
}

const POINTS = 80;

/**
 * P(L > x) on a log scale, with its 95% band. Give one distribution, or up to eight by name.
 *
 * @throws `InputError` for a bad distribution or option.
 * @example
 * ```ts
 * plotTailProbability({ lumpy: [0, 0, 0, 8], smooth: [1, 2, 2, 3] }, { level: 0.9 });
 * ```
 */
export function plotTailProbability(
  losses: LossDistribution | Numbers | Readonly<Record<string, LossDistribution | Numbers>>,
  options: TailChartOptions = {},
): Chart {
  checkChartOptions(options, ["level", "unit"], "plotTailProbability");
  const level = checkNumber(options.level ?? 0.9999, LEVEL, "level");
  if (!isList(losses)) checkObject(losses, "losses");
  const single = isList(losses) || typeof losses.kind === "string";
  const named = Object.entries(single ? { Loss: losses } : losses) as [string, LossDistribution | Numbers][];
  if (named.length === 0 || named.length > COLOURS.length)
    refuse("losses", `from 1 to ${COLOURS.length} distributions`, named);
  const views = named.map(([name, each]) => viewOf(each, single ? "losses" : entryOf("losses", name)));
  const labels = distinctLabels(named.map(([name]) => name));

  const floor = Number((1 - level).toPrecision(12));
  const start = Math.min(0, ...views.map((view) => extent(view.losses)[0]));
  const span = 1.05 * (Math.max(...views.map((view) => view.quantile(level).value)) - start) || 1;
  const values = views.flatMap((view, k) => {
    const points = [];
    for (let i = 0; i <= POINTS; i++) {
      const loss = start + (span * i) / POINTS;
      const { value, interval } = exceedanceOf(view, loss);
      // A log scale has no 0, so what is below the chart is drawn just outside it.
      const [probability, low, high] = [value, ...interval].map((p) => Math.max(p, floor / 10));
      points.push({ series: labels[k], loss, probability, low, high });
      if (high < floor) break;
    }
    return points;
  });
  const y = {
    type: "quantitative",
    title: "Probability of a larger loss",
    scale: { type: "log", domain: [floor, 1] },
    axis: probabilityAxis(floor),
  };
  const banded = values.some(({ low, high }) => low < high);
  return chart(options, "Tail of the loss distribution", banded ? "Bands are 95% confidence intervals" : "", {
    data: { values },
    encoding: {
      x: {
        field: "loss",
        ...moneyAxis("Loss", options),
        scale: { domain: [start, start + span], nice: false },
      },
      color: { ...colourBy("series", labels), ...(single && { legend: null }) },
    },
    layer: [
      {
        mark: { type: "area", opacity: 0.2, clip: true },
        encoding: { y: { ...y, field: "low" }, y2: { field: "high" } },
      },
      { mark: { type: "line", clip: true }, encoding: { y: { ...y, field: "probability" } } },
    ],
  });
}
