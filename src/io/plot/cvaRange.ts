import { adjustmentsAt } from "../../tradingBook/exposure/credit/cva.js";
import { extremesOf } from "../../tradingBook/exposure/credit/cvaRange.js";
import { checkCubeTerms, type CvaRangeOptions } from "../../tradingBook/exposure/credit/terms.js";
import {
  banded,
  bandedLine,
  type Chart,
  chart,
  checkChartOptions,
  colourBy,
  moneyAxis,
  type MoneyChartOptions,
} from "./chart.js";

const SERIES = { greatest: "Greatest possible", gaussian: "Gaussian dependence", least: "Least possible" } as const;

/**
 * CVA against `wrongWay` from -1 to 1, between the least and the greatest that any dependence could give. It takes the
 * options of `cvaRange`, and computes both.
 *
 * @throws `InputError` as `cvaRange` does, or for a bad option.
 * @example
 * ```ts
 * const cube = { times: [1, 2], values: [[100, 150], [-50, 20], [10, -30]] };
 * plotCvaRange({ cube, counterparty: { curve: flatHazard(0.02), recovery: 0.4 }, discount: 0.03 }, { unit: "EUR" });
 * ```
 */
export function plotCvaRange(nettingSet: CvaRangeOptions, options: MoneyChartOptions = {}): Chart {
  checkChartOptions(options, ["unit"], "plotCvaRange");
  const [y, terms, { onProgress }] = [
    moneyAxis("CVA", options),
    checkCubeTerms(nettingSet, "plotCvaRange"),
    nettingSet,
  ];
  const range = extremesOf(terms, (fraction) => onProgress?.(fraction / 2));
  const correlations = Array.from({ length: 21 }, (_, k) => (k - 10) / 10);
  const sums = adjustmentsAt(terms, correlations, (fraction) => onProgress?.((1 + fraction) / 2));
  const curve = sums.map(({ cva }, k) => ({
    series: SERIES.gaussian,
    wrongWay: correlations[k],
    ...banded(cva.estimate()),
  }));
  const limits = (["greatest", "least"] as const).flatMap((key) =>
    [-1, 1].map((wrongWay) => ({ series: SERIES[key], wrongWay, value: range[key] })),
  );
  const rough = range.notes || sums.some(({ cva }, k) => correlations[k] >= 0 && cva.isRough());
  const subtitle = `From ${terms.basis}${rough ? ", which are too few for strong dependence" : ""}. The band is a 95% confidence interval`;
  return chart(options, "CVA and wrong-way risk", subtitle, {
    data: { values: curve },
    encoding: {
      x: { field: "wrongWay", type: "quantitative", title: "Wrong-way correlation", axis: { tickCount: 10 } },
      color: colourBy("series", [SERIES.gaussian, SERIES.greatest, SERIES.least]),
    },
    layer: [
      {
        data: { values: limits },
        mark: { type: "line", strokeDash: [6, 4] },
        encoding: { y: { ...y, field: "value" } },
      },
      ...bandedLine(y),
    ],
  });
}
