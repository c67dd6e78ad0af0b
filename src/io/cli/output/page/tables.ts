import { formatFixed, formatLevel } from "../../../../foundation/display/format.js";
import { type Estimate, estimate } from "../../../../parts/lossMetrics/estimate.js";
import { type Breakdown, largestParts, MOST_GROUPS, type Part } from "../../breakdowns.js";
import { type ControlTotal, formatMoney } from "../../controlTotals.js";
import type { Report } from "../../report.js";
import { amountWriter, formatAmount, formatMargin, formatShare, type Unit } from "./amounts.js";
import { capitalOn, tailOf } from "./firstPage.js";
import { type TableCell, tableHtml } from "./html.js";

function measuresHtml(title: string, measures: readonly [string, Estimate][], report: Report, unit: Unit): string {
  const rows = measures.map(([name, figure]) => [
    name,
    formatAmount(figure.value, unit),
    formatMargin(figure, unit),
    formatShare(figure.value, report.controls[0].exposure),
  ]);
  return tableHtml(title, `in ${unit.name}`, ["Measure", "Amount", "Margin", "Share of exposure"], rows);
}

/** The measures that the first page has no room for. */
export function furtherMeasuresHtml(report: Report, unit: Unit): string[] {
  const { summary, concentration, baselCapital, level } = report;
  const measures: [string, Estimate][] = [["Standard deviation of loss", summary.unexpectedLoss]];
  for (const tail of summary.levels.slice(0, -1)) {
    const at = formatLevel(tail.level);
    measures.push([`VaR ${at}`, tail.valueAtRisk], [`ES ${at}`, tail.expectedShortfall]);
    measures.push([`Economic capital ${at}`, capitalOn(report, tail)]);
  }
  if (baselCapital !== undefined) measures.push(["Basel risk-weighted assets", estimate(12.5 * baselCapital)]);
  const further = measuresHtml("Further measures", measures, report, unit);
  if (!concentration) return [further];
  const parts: [string, Estimate][] = [
    ["VaR if no name were large (ASRF)", estimate(concentration.smoothValueAtRisk)],
    ["Added by large names (granularity adjustment)", concentration.adjustment],
  ];
  return [further, measuresHtml(`Name concentration at ${formatLevel(level)}`, parts, report, unit)];
}

export function breakdownHtml(report: Report, breakdown: Breakdown, unit: Unit): string {
  const [{ title, shown }, tail] = [largestParts(breakdown, report.level), tailOf(report)];
  const total = tail.expectedShortfall.value;
  const whole = {
    id: "Whole book",
    exposure: report.controls[0].exposure,
    expectedShortfall: tail.expectedShortfall,
    economicCapital: capitalOn(report, tail),
    baselCapital: report.baselCapital,
  };
  const exposures = shown.map(({ exposure }) => exposure);
  const shortfalls = shown.map(({ expectedShortfall }) => expectedShortfall.value);
  const [writeExposure, write] = [amountWriter(unit, exposures), amountWriter(unit, shortfalls)];
  const line = (part: Pick<Part, keyof typeof whole>): TableCell[] => {
    const { value } = part.expectedShortfall;
    return [
      part.id,
      writeExposure(part.exposure),
      write(value),
      formatMargin(part.expectedShortfall, unit),
      { text: formatShare(value, total, 1), bar: part === whole ? 0 : value / shortfalls[0] },
      write(part.economicCapital.value),
      part.baselCapital === undefined ? "" : write(part.baselCapital),
    ];
  };
  const header = [breakdown.heading, "Exposure", "ES", "Margin", "Share of ES", "Economic capital", "Basel capital"];
  return tableHtml(title, `in ${unit.name}`, header, shown.map(line), [line(whole)]);
}

/** These are to be set against another system, so they alone are written out in full. */
export function controlTotalsHtml({ controls: [whole, ...groups], currency }: Report): string[] {
  const line = (name: string, { rows, exposure }: ControlTotal): string[] => [
    name,
    formatFixed(rows, 0),
    formatMoney(exposure),
  ];
  const [remark, foot] = [currency ? `in ${currency}` : "as in the file", [line("Whole book", whole)]];
  if (groups.length === 0) return [tableHtml("Control totals", remark, ["", "Rows", "Exposure"], foot)];
  return [...new Set(groups.map(({ by }) => by))].map((by) => {
    const all = groups.filter((total) => total.by === by);
    const title = `Control totals by ${by}${all.length > MOST_GROUPS ? ", the largest" : ""}`;
    const rows = all.slice(0, MOST_GROUPS).map((total) => line(total.group || "(none)", total));
    return tableHtml(title, remark, [by === "sector" ? "Sector" : "Rating", "Rows", "Exposure"], rows, foot);
  });
}
