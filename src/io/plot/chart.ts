import { displayer } from "../../foundation/display/hooks.js";
import { checkNumber, checkOptional, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { printable } from "./labels.js";

/**
 * A Vega-Lite specification, as plain JSON-safe data. It shows itself as the value of a notebook cell; elsewhere, pass
 * it to {@link renderSvg} or to any Vega-Lite viewer.
 */
export interface Chart {
  /** The version of Vega-Lite. */
  readonly $schema: string;
  /** The heading. */
  readonly title: { readonly text: string; readonly subtitle?: string };
  /** The rest of the specification, which may change in any release. */
  readonly [property: string]: unknown;
}

/** The options of every chart. */
export interface ChartOptions {
  /** Replaces the heading. */
  readonly title?: string;
  /** Of the plotting area, in pixels. The default is 560. */
  readonly width?: number;
  /** Of the plotting area, in pixels. The default is 280. */
  readonly height?: number;
}

/** The options of every chart that has an axis of money. */
export interface MoneyChartOptions extends ChartOptions {
  /** The currency or unit of the amounts, such as `"EUR"` or `"$ million"`, for the axis. They are not scaled. */
  readonly unit?: string;
}

/** Okabe and Ito's (2008) colours, which stay apart under colour blindness. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

/** Money as 1.5k, 20M or 3B, with small amounts left as they are. */
export const MONEY_AXIS = {
  labelExpr: "abs(datum.value) < 1000 ? format(datum.value, '.6~g') : replace(format(datum.value, '.6~s'), 'G', 'B')",
  tickCount: 7,
};

/** The part of an encoding that makes it an axis of money. */
export function moneyAxis(title: string, { unit }: MoneyChartOptions): object {
  checkOptional(unit, "string", "unit");
  return { type: "quantitative", title: unit ? `${title} (${printable(unit)})` : title, axis: MONEY_AXIS };
}

/** Probabilities in percent. A log axis, from `floor`, has a tick at each power of ten. */
export function probabilityAxis(floor?: number): object {
  const labelExpr = "format(100 * datum.value, '.6~g') + '%'";
  if (floor === undefined) return { labelExpr, tickCount: 6 };
  return { labelExpr, values: Array.from({ length: 1 - Math.floor(Math.log10(floor)) }, (_, k) => Number(`1e-${k}`)) };
}

/** A colour for each of `labels`, in their order, with a legend below the chart. */
export function colourBy(field: string, labels: readonly string[]): object {
  const columns = Math.max(1, Math.min(4, Math.floor(115 / Math.max(...labels.map(({ length }) => length)))));
  const legend = { title: null, orient: "bottom", labelLimit: 0, columns, symbolOpacity: 1 };
  return { field, type: "nominal", scale: { domain: labels, range: COLOURS }, legend };
}

/** An estimate as a point of a line and of its band. An open end, which JSON makes null, is drawn at the value. */
export function banded({ value, interval }: Estimate): { value: number; low: number; high: number } {
  const [low, high] = interval.map((end) => (Number.isFinite(end) ? end : value));
  return { value, low, high };
}

/** The layers that draw such points, on the axis `y`. */
export function bandedLine(y: object, point = true): object[] {
  return [
    { mark: { type: "area", opacity: 0.2 }, encoding: { y: { ...y, field: "low" }, y2: { field: "high" } } },
    { mark: { type: "line", point }, encoding: { y: { ...y, field: "value" } } },
  ];
}

export function checkChartOptions(options: ChartOptions, own: readonly string[], caller: string): void {
  checkKeys(options, [...own, "title", "width", "height"], caller);
  checkOptional(options.title, "string", "title");
  for (const key of ["width", "height"] as const) checkNumber(options[key] ?? 100, wholeNumber(50, 10_000), key);
}

const schemaOf = (version: number): string => `https://vega.github.io/schema/vega-lite/v${version}.json`;

// The charts use nothing that is new in version 6, and many notebooks know only version 5.
const shown = /* @__PURE__ */ displayer<Chart>(
  ({ title }) => `Chart (${title.text})`,
  (spec) => ({
    "application/vnd.vegalite.v6+json": { ...spec },
    "application/vnd.vegalite.v5+json": { ...spec, $schema: schemaOf(5) },
  }),
);

export function chart(options: ChartOptions, heading: string, subtitle: string, body: object): Chart {
  const { title = heading, width = 560, height = 280 } = options;
  return shown({
    $schema: schemaOf(6),
    title: { text: printable(title), subtitle },
    width,
    height,
    ...body,
    config: {
      background: "white",
      font: "sans-serif",
      view: { stroke: null },
      title: { anchor: "start", fontSize: 14, subtitleColor: "#555555" },
      axis: { gridColor: "#eeeeee", labelFontSize: 11, titleFontWeight: "normal", titleFontSize: 12 },
      legend: { labelFontSize: 11 },
    },
  });
}
