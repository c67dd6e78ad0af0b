import { isList, refuse } from "../../foundation/validation/checks.js";
import type { ExposureProfile } from "../../tradingBook/cvaBounds/exposureProfile.js";
import type { ExposureMeasures } from "../../tradingBook/exposure/exposureMeasures.js";
import {
  bandedLine,
  type Chart,
  chart,
  checkChartOptions,
  colourBy,
  moneyAxis,
  type MoneyChartOptions,
} from "./chart.js";
import { isMeasures, measuresChart } from "./exposureMeasures.js";

const SERIES = { atDefault: "If it defaults then", ifAlive: "If it is still alive" } as const;

/**
 * What a counterparty would owe us at each date if it defaulted then, and if it is still alive. The gap between the two
 * is wrong-way risk. Each line runs midway between its bounds, in a band that holds their 95% intervals.
 * Given the result of `exposureMeasures`, it draws PFE, expected exposure and, below 0, expected negative exposure.
 *
 * @throws `InputError` for a bad profile or option.
 * @example
 * ```ts
 * const names = ["Acme", "Dealer"].map((id) => ({ id, curve: flatHazard(0.01), recovery: 0.35 }));
 * const trades = [{ contract: cds({ reference: "Acme", notional: 1e6, maturity: 5 }), side: "buy", counterparty: "Dealer" }] as const;
 * const copula = gaussianCopula({ correlation: 0.25 });
 * plotExposure(exposureProfile({ trades, names, copula, discount: 0.02, paths: 2000, rng: createRng(1) }));
 * ```
 */
export function plotExposure(profile: ExposureProfile | ExposureMeasures, options: MoneyChartOptions = {}): Chart {
  checkChartOptions(options, ["unit"], "plotExposure");
  if (isMeasures(profile)) return measuresChart(profile, options);
  if (!isList(profile?.atDefault)) refuse("profile", "the result of exposureProfile or exposureMeasures", profile);
  const values = (["atDefault", "ifAlive"] as const).flatMap((key) =>
    profile[key].map(({ lower, upper }, k) => ({
      series: SERIES[key],
      time: profile.times[k],
      value: (lower.value + upper.value) / 2,
      low: lower.interval[0],
      high: Number.isFinite(upper.interval[1]) ? upper.interval[1] : upper.value,
    })),
  );
  const y = moneyAxis("Expected amount owed", options);
  return chart(
    options,
    `Exposure to ${profile.counterparty}`,
    "Bands hold the bounds and their 95% confidence intervals",
    {
      data: { values },
      encoding: {
        x: { field: "time", type: "quantitative", title: "Years from now", axis: { tickCount: 10 } },
        color: colourBy("series", Object.values(SERIES)),
      },
      layer: bandedLine(y),
    },
  );
}
