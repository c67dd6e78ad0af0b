import type { ChangeCauses } from "../../../../bankingBook/whatIf/change/result.js";
import { isMissingPeers } from "../../../../foundation/validation/peers.js";
import { type Estimate, rescale } from "../../../../parts/lossMetrics/estimate.js";
import { plotChange } from "../../../plot/change.js";
import { type Chart, MONEY_AXIS } from "../../../plot/chart.js";
import { lossHistogramChart } from "../../../plot/histogram.js";
import { renderSvg } from "../../../plot/renderSvg.js";
import { plotTailProbability } from "../../../plot/tail.js";
import type { Change, Report } from "../../report.js";
import { type Unit, unitFor } from "./amounts.js";
import { tailOf } from "./firstPage.js";

export const NO_CHARTS = "The report has no charts. To get them, run again after: npm install vega vega-lite";

/** In pixels. With its axes a chart then fills a phone, or half the width of a sheet. */
const SIZE = { width: 300, height: 180 };

/** The SVG of each chart. */
export interface Charts {
  readonly losses: string[];
  readonly change?: string;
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

function changeChart(change: Change, { size, name }: Unit): Chart {
  const inUnit = (figure: Estimate): Estimate => rescale(figure, 1 / size);
  const causes = Object.entries(change.causes).map(([cause, figure]) => [cause, inUnit(figure as Estimate)]);
  const [before, after, whole] = [change.before, change.after, change.change].map(inUnit);
  const scaled = {
    level: change.level,
    before,
    after,
    change: whole,
    causes: Object.fromEntries(causes) as ChangeCauses,
  };
  const drawn = plotChange(scaled, { ...SIZE, height: 150, unit: name });
  // The table beside it gives the figures.
  return { ...drawn, title: { ...drawn.title, subtitle: "Lines are 95% confidence intervals" } };
}

/** The axis names the unit, so "1.5k" on it would be a second scale. */
function draw(chart: Chart): Promise<string> {
  const plain = JSON.stringify(chart, (_, part: unknown) => (part === MONEY_AXIS ? { tickCount: 5 } : part));
  return renderSvg(JSON.parse(plain) as Chart);
}

/** The charts, or undefined if the packages that draw them are not installed. */
export async function drawCharts(report: Report): Promise<Charts | undefined> {
  try {
    const unit = unitOf(report);
    return {
      losses: await Promise.all(lossCharts(report, unit).map(draw)),
      change: report.change && (await draw(changeChart(report.change, unit))),
    };
  } catch (error) {
    if (isMissingPeers(error)) return undefined;
    throw error;
  }
}
