import {
  type Contribution,
  largestContributions,
  type RiskContributions,
} from "../../bankingBook/contributions/result.js";
import { formatFixed, formatLevel } from "../../foundation/display/format.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { checkNumber, isList, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import { estimateLabel } from "../../parts/lossMetrics/estimate.js";
import { type Chart, chart, checkChartOptions, COLOURS, moneyAxis, type MoneyChartOptions } from "./chart.js";
import { checkName, distinctLabels, printable } from "./labels.js";

/** The options of {@link plotContributions}. */
export interface ContributionsChartOptions extends MoneyChartOptions {
  /** How many bars, from 1 to 100. The default is 10. */
  readonly top?: number;
  /** The default is `"expectedShortfall"`. */
  readonly measure?: "expectedShortfall" | "valueAtRisk";
  /** The default is `"groups"` if the result has them, and otherwise `"obligors"`. */
  readonly of?: "obligors" | "groups";
  /** In place of `of`: the name of one of the result's `groupings`. */
  readonly grouping?: string;
}

/** What a chart needs of a result of `riskContributions`. */
export interface ChartedContributions extends Omit<RiskContributions, "obligors" | "groups" | "groupings"> {
  readonly obligors: readonly Pick<Contribution, "id" | "expectedShortfall" | "valueAtRisk">[];
  readonly groups?: ChartedContributions["obligors"];
  readonly groupings?: Readonly<Record<string, ChartedContributions["obligors"]>>;
}

/** The contributions that the options ask for, and the title of their axis. */
function rowsOf(
  result: ChartedContributions,
  { of, grouping }: ContributionsChartOptions,
): [string, ChartedContributions["obligors"]] {
  const { obligors, groups, groupings } = result;
  if (grouping !== undefined) {
    if (of !== undefined) refuse("of", "left out if grouping is given", of);
    if (!groupings) refuse("grouping", "left out, as the result has no groupings", grouping);
    return [printable(checkChoice(grouping, Object.keys(groupings), "grouping")), groupings[grouping]];
  }
  const isGrouped = of === undefined ? groups : checkChoice(of, ["obligors", "groups"], "of") === "groups";
  if (!isGrouped) return ["Obligor", obligors];
  const hint = groupings && "For one of its groupings, give that name as grouping.";
  return ["Group", groups ?? refuse("of", '"obligors", as the result has no groups', of, hint)];
}

/**
 * The largest contributors, of either sign, as bars with their 95% intervals.
 *
 * @throws `InputError` for a bad result or option.
 * @example
 * ```ts
 * const portfolio = ["A", "B", "C"].map((id, i) => ({ id, pd: 0.02, ead: 100 * (i + 1), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const losses = simulateLosses({ portfolio, copula, paths: 100_000, rng: createRng(1) });
 * plotContributions(riskContributions({ portfolio, copula, losses, level: 0.99 }));
 * ```
 */
export function plotContributions(result: ChartedContributions, options: ContributionsChartOptions = {}): Chart {
  checkChartOptions(options, ["top", "measure", "of", "grouping", "unit"], "plotContributions");
  if (!isList(result?.obligors)) refuse("result", "the result of riskContributions", result);
  const { top = 10, measure = "expectedShortfall" } = options;
  checkNumber(top, wholeNumber(1, 100), "top");
  checkChoice(measure, ["expectedShortfall", "valueAtRisk"], "measure");
  const [heading, rows] = rowsOf(result, options);

  const largest = largestContributions(rows, top, measure);
  // Rows may share an id, and would then share a bar.
  const labels = distinctLabels(largest.map(({ id }) => checkName(id, "result", "id")));
  const values = largest.map(({ [measure]: { value, interval } }, k) => ({
    label: labels[k],
    value,
    ...(interval.every(Number.isFinite) && { low: interval[0], high: interval[1] }),
  }));
  const [name, total] = [`${measure === "valueAtRisk" ? "VaR" : "ES"} ${formatLevel(result.level)}`, result[measure]];
  const share = formatFixed((100 * sum(values.map(({ value }) => value))) / total.value, 0);
  const lines = values.some((row) => "low" in row)
    ? "Lines are 95% confidence intervals"
    : "Too few paths for intervals";
  const subtitle = [
    `${total.value > 0 ? `These are ${share}% of the total,` : "The total is"} ${estimateLabel(total)}`,
    ...(values.every(({ low, high }) => low !== undefined && low === high) ? [] : [lines]),
  ].join(". ");
  const x = moneyAxis(`Contribution to ${name}`, options);
  return chart({ height: 24 * values.length, ...options }, `Largest contributors to ${name}`, subtitle, {
    data: { values },
    encoding: {
      y: {
        field: "label",
        type: "nominal",
        sort: null,
        title: heading,
        axis: { labelLimit: 0, maxExtent: 10_000 },
      },
    },
    layer: [
      { mark: { type: "bar", color: COLOURS[5] }, encoding: { x: { ...x, field: "value" } } },
      { mark: "rule", encoding: { x: { ...x, field: "low" }, x2: { field: "high" } } },
    ],
  });
}
