import { checkLength, isList, refuse } from "../../foundation/validation/checks.js";
import { checkBaseCorrelation } from "../../tradingBook/contracts/pricing/baseCorrelation.js";
import type { ImpliedCorrelations } from "../../tradingBook/indexTranches/impliedCorrelations.js";
import { type Chart, chart, type ChartOptions, checkChartOptions, colourBy, probabilityAxis } from "./chart.js";

const [BASE, COMPOUND] = ["Base correlation", "Compound correlation"];

/**
 * The correlation skew: base correlation as a line through the detachments, and each compound correlation as a bar across
 * its tranche. A tranche may have two bars, or none.
 *
 * @throws `InputError` for a bad result or option.
 * @example
 * ```ts
 * const names = Array.from({ length: 125 }, (_, i) => ({ id: `N${i}`, curve: flatHazard(0.0038), recovery: 0.4 }));
 * const pool = names.map(({ id }) => ({ id, notional: 1e6 }));
 * const quotes = [
 *   { attachment: 0, detachment: 0.03, spread: 0.05, upfront: 0.1 },
 *   { attachment: 0.03, detachment: 0.06, spread: 0.004 },
 * ];
 * plotCorrelationSkew(impliedCorrelations({ quotes, pool, maturity: 5, names, discount: 0.03 }));
 * ```
 */
export function plotCorrelationSkew(implied: ImpliedCorrelations, options: ChartOptions = {}): Chart {
  checkChartOptions(options, [], "plotCorrelationSkew");
  if (!isList(implied?.compound)) refuse("implied", "the result of impliedCorrelations", implied);
  const { detachments, correlations } = checkBaseCorrelation(implied.base, "implied.base");
  checkLength(implied.compound, detachments.length, "implied.compound", "implied.base.detachments");
  const base = Array.from(detachments, (point, i) => ({ series: BASE, point, correlation: correlations[i] }));
  const compound = implied.compound.flatMap((roots, i) =>
    roots.map((correlation) => ({
      series: COMPOUND,
      point: detachments[i - 1] ?? 0,
      end: detachments[i],
      correlation,
    })),
  );
  const percent = { type: "quantitative", axis: probabilityAxis() };
  return chart(options, "Correlation skew", "Each bar spans its tranche", {
    encoding: {
      x: { ...percent, field: "point", title: "Pool loss", scale: { zero: true } },
      y: { ...percent, field: "correlation", title: "Correlation", scale: { zero: true } },
      color: colourBy("series", [BASE, COMPOUND]),
    },
    layer: [
      { data: { values: compound }, mark: { type: "rule", strokeWidth: 3 }, encoding: { x2: { field: "end" } } },
      { data: { values: base }, mark: { type: "line", point: true } },
    ],
  });
}
