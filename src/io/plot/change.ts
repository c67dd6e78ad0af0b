import { CAUSE_LABELS, type ChangeCauses, type ExplainedChange } from "../../bankingBook/whatIf/change/result.js";
import { formatLevel } from "../../foundation/display/format.js";
import { refuse } from "../../foundation/validation/checks.js";
import { estimateLabel } from "../../parts/lossMetrics/estimate.js";
import {
  banded,
  type Chart,
  chart,
  checkChartOptions,
  colourBy,
  COLOURS,
  moneyAxis,
  type MoneyChartOptions,
} from "./chart.js";

/**
 * A waterfall from one date's expected shortfall to the next, with a bar for each cause and its 95% interval. The axis
 * starts near the lowest step, so the two totals are drawn as marks and not as bars.
 *
 * @throws `InputError` for a bad result or option.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 50 }, (_, i) => ({ id: `L${i}`, pd: 0.01, ead: 100 + i, lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const after = { portfolio: portfolio.slice(5).map((row) => ({ ...row, pd: 0.015 })), copula };
 * plotChange(explainChange({ before: { portfolio, copula }, after, level: 0.99, paths: 5000, rng: createRng(1) }));
 * ```
 */
export function plotChange(result: ExplainedChange, options: MoneyChartOptions = {}): Chart {
  checkChartOptions(options, ["unit"], "plotChange");
  if (!result?.causes?.pd || !result.change) refuse("result", "the result of explainChange", result);
  let reached = result.before.value;
  const steps = Object.entries(CAUSE_LABELS).map(([name, label]) => {
    const [{ value, low, high }, from] = [banded(result.causes[name as keyof ChangeCauses]), reached];
    return {
      label,
      figure: estimateLabel(result.causes[name as keyof ChangeCauses]),
      from,
      to: (reached += value),
      low: from + low,
      high: from + high,
      kind: value < 0 ? "Fall" : "Rise",
    };
  });
  const [first, last] = [
    { label: "Before", total: result.before.value, figure: estimateLabel(result.before) },
    { label: "After", total: result.after.value, figure: estimateLabel(result.after) },
  ];
  const [name, values] = [`ES ${formatLevel(result.level)}`, [first, ...steps, last]];
  const x = { ...moneyAxis(name, options), scale: { zero: false, padding: 12 } };
  const subtitle = `The change is ${estimateLabel(result.change)}. Lines are 95% confidence intervals`;
  return chart({ height: 26 * values.length, ...options }, `Why ${name} changed`, subtitle, {
    data: { values },
    encoding: {
      y: { field: "label", type: "nominal", scale: { domain: values.map(({ label }) => label) }, title: null },
    },
    layer: [
      {
        transform: [{ filter: "isValid(datum.from)" }],
        mark: "bar",
        encoding: { x: { ...x, field: "from" }, x2: { field: "to" }, color: colourBy("kind", ["Fall", "Rise"]) },
      },
      { mark: "rule", encoding: { x: { ...x, field: "low" }, x2: { field: "high" } } },
      { mark: { type: "tick", color: COLOURS[6], thickness: 4 }, encoding: { x: { ...x, field: "total" } } },
      { mark: { type: "text", align: "left", dx: 8 }, encoding: { x: { value: "width" }, text: { field: "figure" } } },
    ],
  });
}
