import { formatLevel } from "../../foundation/display/format.js";
import { isObject } from "../../foundation/validation/checks.js";
import type { ExposureMeasures } from "../../tradingBook/exposure/exposureMeasures.js";
import { banded, bandedLine, type Chart, chart, colourBy, moneyAxis, type MoneyChartOptions } from "./chart.js";

/** Three lines of this many dates keep a chart to a few hundred points. */
const MOST_DATES = 160;

export function isMeasures(result: object): result is ExposureMeasures {
  return isObject(result) && "expectedNegative" in result;
}

/** Every date, or for a finer grid the one of greatest PFE in each run of dates, so that no spike is lost. */
function datesToDraw({ times, potential }: ExposureMeasures): number[] {
  const run = Math.ceil(times.length / MOST_DATES);
  return Array.from({ length: Math.ceil(times.length / run) }, (_, k) => {
    const values = potential.slice(k * run, (k + 1) * run).map(({ value }) => value);
    return k * run + values.indexOf(Math.max(...values));
  });
}

/** The chart of `plotExposure` for a cube's measures. What we owe is drawn below 0. */
export function measuresChart(measures: ExposureMeasures, options: MoneyChartOptions): Chart {
  const lines = [
    [`PFE ${formatLevel(measures.level)}`, measures.potential, 1],
    ["Expected exposure", measures.expected, 1],
    ["Expected negative exposure", measures.expectedNegative, -1],
  ] as const;
  const dates = datesToDraw(measures);
  const values = lines.flatMap(([series, figures, sign]) =>
    dates.map((j) => {
      const { value, low, high } = banded(figures[j]);
      return { series, time: measures.times[j], value: 0 + sign * value, low: 0 + sign * low, high: 0 + sign * high };
    }),
  );
  const y = moneyAxis("Amount owed to us", options);
  return chart(options, "Exposure", "Bands are 95% confidence intervals", {
    data: { values },
    encoding: {
      x: { field: "time", type: "quantitative", title: "Years from now", axis: { tickCount: 10 } },
      color: colourBy(
        "series",
        lines.map(([series]) => series),
      ),
    },
    layer: bandedLine(y, dates.length <= 20),
  });
}
