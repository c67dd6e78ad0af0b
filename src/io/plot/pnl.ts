import type { Bounds } from "../../tradingBook/cvaBounds/accounting/result.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { checkList, checkNumber, checkObject, checkOptional, FINITE } from "../../foundation/validation/checks.js";
import { checkRow } from "../../foundation/validation/keys.js";
import { type Chart, chart, checkChartOptions, colourBy, moneyAxis, type MoneyChartOptions } from "./chart.js";
import { printable } from "./labels.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";

/** The P&L at one value of a parameter. Spreading the result of `pnlBounds` into it supplies the two bounds. */
export interface PnlPoint extends Bounds {
  /** The value of the parameter. */
  readonly x: number;
  /** The result of `exactPnl`, if there is one. */
  readonly exact?: Estimate;
}

/** The options of {@link plotPnlBounds}. */
export interface PnlChartOptions extends MoneyChartOptions {
  /** What `x` is, for its axis. The default is `"Parameter"`. */
  readonly parameter?: string;
}

const SERIES = { upper: "Upper bound", exact: "Exact", lower: "Lower bound" } as const;

/**
 * The bounds on the P&L as a band, and the exact value inside it, against any parameter.
 *
 * @throws `InputError` for a bad point or option.
 * @example
 * ```ts
 * const contract = cds({ reference: "Acme", notional: 1e6, maturity: 5 });
 * const names = ["Acme", "Dealer"].map((id) => ({ id, curve: flatHazard(0.01), recovery: 0.35 }));
 * const common = { trades: [{ contract, side: "buy", counterparty: "Dealer" }] as const, names, discount: 0.02, paths: 20_000 };
 * const points = [0, 0.2, 0.4].map((x) => {
 *   const options = { ...common, copula: gaussianCopula({ correlation: x }), rng: createRng(1) };
 *   return { x, ...pnlBounds(options), exact: exactPnl(options) };
 * });
 * plotPnlBounds(points, { parameter: "Asset correlation" });
 * ```
 */
export function plotPnlBounds(points: readonly WithOwnFields<PnlPoint>[], options: PnlChartOptions = {}): Chart {
  checkChartOptions(options, ["parameter", "unit"], "plotPnlBounds");
  const { parameter = "Parameter" } = options;
  checkOptional(parameter, "string", "parameter");
  const values = Array.from(checkList(points, "points", 1000)).flatMap((point, i) => {
    checkRow(point, ["exact"], `points[${i}]`);
    const x = checkNumber(point.x, FINITE, `points[${i}].x`);
    return (["upper", "exact", "lower"] as const).flatMap((key) => {
      if (key === "exact" && point.exact === undefined) return [];
      checkObject(point[key], `points[${i}].${key}`);
      const { value, interval } = point[key] as Estimate;
      checkNumber(value, FINITE, `points[${i}].${key}.value`);
      return [
        {
          x,
          series: SERIES[key],
          value,
          ...(interval?.every(Number.isFinite) && { low: interval[0], high: interval[1] }),
        },
      ];
    });
  });
  const band = Array.from(points, ({ x, lower, upper }) => ({ x, low: lower.value, high: upper.value }));
  const color = colourBy(
    "series",
    Object.values(SERIES).filter((name) => values.some(({ series }) => series === name)),
  );
  const y = moneyAxis("P&L", options);
  return chart(options, "P&L with counterparty risk", "Bars are 95% confidence intervals", {
    data: { values },
    encoding: {
      x: {
        field: "x",
        type: "quantitative",
        title: printable(parameter),
        scale: { zero: false },
        axis: { tickCount: 8 },
      },
    },
    layer: [
      {
        data: { values: band },
        mark: { type: "area", color: "#e8ecef" },
        encoding: { y: { ...y, field: "low" }, y2: { field: "high" } },
      },
      { mark: { type: "line", point: true }, encoding: { y: { ...y, field: "value" }, color } },
      { mark: "rule", encoding: { y: { ...y, field: "low" }, y2: { field: "high" }, color } },
    ],
  });
}
