import { isMissingPeers } from "../../../../foundation/validation/peers.js";
import { type Chart, MONEY_AXIS } from "../../../plot/chart.js";
import { lossHistogramChart } from "../../../plot/histogram.js";
import { renderSvg } from "../../../plot/renderSvg.js";
import { plotTailProbability } from "../../../plot/tail.js";
import type { Report } from "../../report.js";
import { type Unit, unitFor } from "./amounts.js";
import { tailOf } from "./firstPage.js";

export const NO_CHARTS = "The report has no charts. To get them, run again after: npm install vega vega-lite";

/** In pixels. With its axes a chart then fills a phone, or half the width of a sheet. */
const SIZE = { width: 300, height: 180 };

/** The SVG of each chart. */
export interface Charts {
  readonly losses: string[];
}

/** The unit of the page, which the first page's figures decide. */
export function unitOf(report: Report): Unit {
  return unitFor(tailOf(report).expectedShortfall.value || report.controls[0].exposure, report.currency);
}

function lossCharts({ losses, level }: Report, { size, name }: Unit): Chart[] {
  const inUnit = (list: Float64Array): Float64Array => list.map((amount) => amount / size);
  const rounding = losses.kind === "exact" && losses.rounding && { rounding: inUnit(losses.rounding) };
  const [scaled, options] = [
    { ...losses, losses: inUnit(losses.losses), ...rounding },
    { ...SIZE, unit: name },
  ];
  return [
    lossHistogramChart(scaled, { ...options, level }, (mark) => mark.replace("Expected loss", "Mean")),
    plotTailProbability(scaled, { ...options, level: Math.max(level, Math.min(1 - (1 - level) / 10, 0.999999)) }),
  ];
}

/** The axis names the unit, so "1.5k" on it would be a second scale. */
function draw(chart: Chart): Promise<string> {
  const plain = JSON.stringify(chart, (_, part: unknown) => (part === MONEY_AXIS ? { tickCount: 5 } : part));
  return renderSvg(JSON.parse(plain) as Chart);
}

/** The charts, or undefined if the packages that draw them are not installed. */
export async function drawCharts(report: Report): Promise<Charts | undefined> {
  try {
    return { losses: await Promise.all(lossCharts(report, unitOf(report)).map(draw)) };
  } catch (error) {
    if (isMissingPeers(error)) return undefined;
    throw error;
  }
}
