import { refuse } from "../../foundation/validation/checks.js";
import { missingPeers } from "../../foundation/validation/peers.js";
import type { Chart } from "./chart.js";

/**
 * Draws a chart as SVG text, with no browser. It needs the optional peer dependencies `vega` and `vega-lite`, and the
 * promise is rejected if they are not installed.
 *
 * @throws `InputError` unless `chart` is a Vega-Lite specification.
 * @example
 * ```ts
 * const svg = await renderSvg(plotLossHistogram([0, 0, 1, 1, 2, 3, 5, 8], { level: 0.75 }));
 * ```
 */
export async function renderSvg(chart: Chart): Promise<string> {
  if (typeof chart?.$schema !== "string") refuse("chart", "the result of a plot function", chart);
  // Names in variables keep a bundler from asking for packages that its user may not have.
  const [vega, vegaLite] = (await Promise.all(
    ["vega", "vega-lite"].map((name) => import(/* webpackIgnore: true */ /* @vite-ignore */ name)),
  ).catch((cause: unknown) => {
    throw missingPeers("renderSvg", "vega vega-lite", cause);
  })) as [typeof import("vega"), typeof import("vega-lite")];
  // Vega marks the rows that it is given, so it gets a copy.
  const { spec } = vegaLite.compile(JSON.parse(JSON.stringify(chart)) as Parameters<typeof vegaLite.compile>[0]);
  const view = new vega.View(vega.parse(spec), { renderer: "none" });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}
