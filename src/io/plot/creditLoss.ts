import type { ExpectedCreditLoss } from "../../bankingBook/provisions/result.js";
import { isList, refuse } from "../../foundation/validation/checks.js";
import { type Chart, chart, checkChartOptions, colourBy, COLOURS, moneyAxis, type MoneyChartOptions } from "./chart.js";
import { checkName, distinctLabels } from "./labels.js";

/**
 * Each scenario's undiscounted loss from the defaults of each coming year, as a line.
 *
 * @throws `InputError` for a bad result or option.
 * @example
 * ```ts
 * const loans = [{ curve: flatHazard(0.02), ead: 1e6, lgd: 0.4, effectiveRate: 0.05 }];
 * const scenarios = [{ name: "Base", weight: 0.7, factors: [0] }, { name: "Recession", weight: 0.3, factors: [-2, -1] }];
 * plotExpectedCreditLoss(expectedCreditLoss({ loans, periods: 60, correlation: 0.1, scenarios }), { unit: "EUR" });
 * ```
 */
export function plotExpectedCreditLoss(result: ExpectedCreditLoss, options: MoneyChartOptions = {}): Chart {
  checkChartOptions(options, ["unit"], "plotExpectedCreditLoss");
  if (!isList(result?.scenarios) || !isList(result.scenarios[0]?.byYear))
    refuse("result", "the result of expectedCreditLoss", result);
  const { scenarios, byStage } = result;
  if (scenarios.length > COLOURS.length)
    refuse("result.scenarios", `a list of at most ${COLOURS.length}, one for each colour`, scenarios);
  const labels = distinctLabels(scenarios.map(({ name }) => checkName(name, "result.scenarios", "name")));
  const values = scenarios.flatMap(({ byYear }, s) =>
    byYear.map((loss, year) => ({ scenario: labels[s], year: year + 1, loss })),
  );
  const subtitle = byStage[3].allowance > 0 ? "Undiscounted. Year 1 includes the loans in stage 3" : "Undiscounted";
  return chart(options, "Expected credit loss by year", subtitle, {
    data: { values },
    mark: { type: "line", point: true },
    encoding: {
      x: { field: "year", type: "ordinal", title: "Year from now", axis: { labelAngle: 0, labelOverlap: true } },
      y: { field: "loss", ...moneyAxis("Expected loss", options) },
      color: colourBy("scenario", labels),
    },
  });
}
