import { spaced } from "../../foundation/numerics/vectors.js";
import type { SeasonedDefaults } from "../../bankingBook/seasoning/results.js";
import { isList, refuse } from "../../foundation/validation/checks.js";
import { type Chart, chart, type ChartOptions, checkChartOptions, colourBy, probabilityAxis } from "./chart.js";

/**
 * The cumulative default rate that the loans' curves give, as a line, and the simulated one, as points with their
 * 95% intervals.
 *
 * @throws `InputError` for a bad result or option.
 * @example
 * ```ts
 * const loans = [{ curve: sdaCurve({ speed: 5 }), ead: 1, lgd: 1 }];
 * const copula = gaussianCopula({ correlation: 0.15 });
 * plotSeasoning(simulateSeasonedDefaults({ loans, copula, periods: 120, paths: 2000, rng: createRng(1) }));
 * ```
 */
export function plotSeasoning(result: SeasonedDefaults, options: ChartOptions = {}): Chart {
  checkChartOptions(options, [], "plotSeasoning");
  if (!isList(result?.curveDefaultRate)) refuse("result", "the result of simulateSeasonedDefaults", result);
  const { times, curveDefaultRate, cumulativeDefaultRate } = result;
  const labels = ["Input curves", "Simulated"];
  const input = [
    { time: 0, rate: 0 },
    ...spaced(times.length, 180).map((t) => ({ time: times[t], rate: curveDefaultRate[t] })),
  ];
  const simulated = spaced(times.length, 36).map((t) => {
    const { value, interval } = cumulativeDefaultRate[t];
    return { series: labels[1], time: times[t], rate: value, low: interval[0], high: interval[1] };
  });
  const y = { field: "rate", type: "quantitative", title: "Share of loans defaulted", axis: probabilityAxis() };
  return chart(options, "Cumulative default rate", "Bars are 95% confidence intervals", {
    data: { values: simulated },
    encoding: {
      x: { field: "time", type: "quantitative", title: "Years from now", axis: { tickCount: 10 } },
      color: colourBy("series", labels),
    },
    layer: [
      { data: { values: input.map((point) => ({ ...point, series: labels[0] })) }, mark: "line", encoding: { y } },
      { mark: "rule", encoding: { y: { ...y, field: "low" }, y2: { field: "high" } } },
      { mark: { type: "circle", size: 30, opacity: 1 }, encoding: { y } },
    ],
  });
}
