import { formatLevel } from "../../foundation/display/format.js";
import { isList, refuse } from "../../foundation/validation/checks.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import type { Bounds } from "../../tradingBook/cvaBounds/accounting/result.js";
import type { ExposureProfile } from "../../tradingBook/cvaBounds/profile/profileResult.js";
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

function seriesOf({ atDefault, ifAlive, level, potential, potentialAtDefault }: ExposureProfile): [string, Bounds[]][] {
  if (!level || !potential || !potentialAtDefault)
    return [
      ["If it defaults then", atDefault],
      ["If it is still alive", ifAlive],
    ];
  const exact = (figure: Estimate): Bounds => ({ lower: figure, upper: figure });
  return [
    ["Mean at default", atDefault],
    ["Mean if alive", ifAlive],
    [`${formatLevel(level)} PFE at default`, potentialAtDefault.map(exact)],
    [`${formatLevel(level)} PFE if alive`, potential.map(exact)],
  ];
}

/**
 * What a counterparty would owe us at each date if it defaulted then, and if it is still alive. The gap between the two
 * is wrong-way risk. Each line runs midway between its bounds, in a band that holds their 95% intervals. The PFE is
 * drawn too, where the profile has it.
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
  const series = seriesOf(profile);
  const values = series.flatMap(([label, points]) =>
    points.map(({ lower, upper }, k) => ({
      series: label,
      time: profile.times[k],
      value: (lower.value + upper.value) / 2,
      // A figure from too few paths has an open end, which JSON stores as null.
      low: Number.isFinite(lower.interval[0]) ? lower.interval[0] : lower.value,
      high: Number.isFinite(upper.interval[1]) ? upper.interval[1] : upper.value,
    })),
  );
  const y = moneyAxis(profile.potential ? "Amount owed" : "Expected amount owed", options);
  return chart(
    options,
    `Exposure to ${profile.counterparty}`,
    "Bands hold the bounds and their 95% confidence intervals",
    {
      data: { values },
      encoding: {
        x: { field: "time", type: "quantitative", title: "Years from now", axis: { tickCount: 10 } },
        color: colourBy(
          "series",
          series.map(([label]) => label),
        ),
      },
      layer: bandedLine(y),
    },
  );
}
