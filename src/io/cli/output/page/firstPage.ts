import { largestContributions } from "../../../../bankingBook/contributions/result.js";
import { formatLevel, formatNumber } from "../../../../foundation/display/format.js";
import { type Estimate, estimate, rescale } from "../../../../parts/lossMetrics/estimate.js";
import type { TailSummary } from "../../../../parts/lossMetrics/summary.js";
import { distinctLabels } from "../../../plot/labels.js";
import type { Breakdown } from "../../breakdowns.js";
import { type Change, changeSteps, type Report } from "../../report.js";
import { amountWriter, formatAmount, formatMargin, formatShare, signed, type Unit } from "./amounts.js";
import { columnsHtml, element, sectionHtml, tableHtml } from "./html.js";

/** How many names, and how many groups, the first page has room for. */
const LARGEST = 5;

/** The figures at the report's own level. */
export function tailOf({ summary }: Report): TailSummary {
  return summary.levels[summary.levels.length - 1];
}

/** VaR less the expected loss that the page gives, which is in closed form. The contributions to capital sum to this. */
export function capitalOn({ controls }: Report, { valueAtRisk }: TailSummary): Estimate {
  return rescale(valueAtRisk, 1, -controls[0].expectedLoss);
}

function headlinesHtml(report: Report, unit: Unit): string {
  const [{ exposure, expectedLoss }, tail, { baselCapital, change }] = [report.controls[0], tailOf(report), report];
  const level = formatLevel(report.level);
  const card = (name: string, figure: Estimate, rise?: Estimate): string => {
    const amount = `${element("b", formatAmount(figure.value, unit))} ${element("small", formatMargin(figure, unit))}`;
    const write = amountWriter(unit, [Math.max(figure.value / 10, Math.abs(rise?.value ?? 0))]);
    const lines = [
      name !== "Exposure" && exposure > 0 && `${formatShare(figure.value, exposure)} of exposure`,
      rise && `Change ${signed(write(rise.value))} ${formatMargin(rise, unit)}`.trim(),
    ];
    const remarks = lines.map((line) => (line ? element("p", line, "remark") : ""));
    return `<div>${element("h3", name)}<p>${amount}</p>${remarks.join("")}</div>`;
  };
  const rises = change?.rises;
  const cards = [
    card("Exposure", estimate(exposure), rises?.exposure),
    card("Expected loss", estimate(expectedLoss), rises?.expectedLoss),
    card(`Economic capital ${level}`, capitalOn(report, tail), rises?.economicCapital),
    card(`VaR ${level}`, tail.valueAtRisk, rises?.valueAtRisk),
    card(`Expected shortfall ${level}`, tail.expectedShortfall, change?.change),
    baselCapital === undefined ? "" : card("Basel IRB capital 99.9%", estimate(baselCapital), rises?.baselCapital),
  ];
  const chance = formatLevel(Number((1 - report.level).toPrecision(10)));
  const meanings = [
    `Losses exceed VaR with a chance of at most ${chance}. Expected shortfall (ES) is the mean loss in the worst ${chance} of outcomes.`,
    "Economic capital is VaR less the mean of all losses.",
    report.losses.kind === "exact" && !change ? "" : "± is the simulation's margin of error, at 95% confidence.",
  ];
  return `<div class="headlines">${cards.join("")}</div>${element("p", meanings.join(" ").trim(), "remark")}`;
}

function concentrationHtml(report: Report, { kind, heading, parts }: Breakdown, unit: Unit): string {
  const [shown, total] = [largestContributions(parts, LARGEST), tailOf(report).expectedShortfall.value];
  const amounts = shown.map(({ expectedShortfall }) => expectedShortfall.value);
  const [write, labels] = [amountWriter(unit, amounts), distinctLabels(shown.map(({ id }) => id))];
  const rows = shown.map(({ exposure }, k) => [
    labels[k],
    write(amounts[k]),
    { text: formatShare(amounts[k], total, 1), bar: amounts[k] / amounts[0] },
    formatShare(exposure, report.controls[0].exposure, 1),
  ]);
  const title = kind === "row" || kind === "borrower" ? "Names" : `By ${kind === "sector" ? kind : heading}`;
  const remark = `${parts.length > LARGEST ? `${LARGEST} of ${formatNumber(parts.length)}, ` : ""}in ${unit.name}`;
  return tableHtml(title, remark, [heading, "ES", "Share of ES", "Share of exposure"], rows);
}

function concentrationsHtml(report: Report, unit: Unit): string {
  const first = (...kinds: Breakdown["kind"][]): Breakdown[] =>
    report.breakdowns.filter(({ kind }) => kinds.includes(kind)).slice(0, 1);
  const chosen = [...first("borrower", "row"), ...first("sector", "column")];
  return sectionHtml("Largest concentrations", [
    columnsHtml(chosen.map((each) => concentrationHtml(report, each, unit))),
  ]);
}

function changeHtml(change: Change, unit: Unit, waterfall: string | undefined): string {
  const causes = changeSteps(change)
    .slice(1, -1)
    .filter(([, , { value, standardError }]) => value !== 0 || standardError > 0);
  const write = amountWriter(unit, [...causes.map(([, , { value }]) => value), change.change.value]);
  const line = (label: string, figure: Estimate): string[] => [
    label,
    signed(write(figure.value)),
    formatMargin(figure, unit),
  ];
  const table = tableHtml(
    `Causes of the change in ES ${formatLevel(change.level)}`,
    `in ${unit.name}`,
    ["Cause", "Change", "Margin"],
    causes.map(([, label, figure]) => line(label, figure)),
    [line("All causes", change.change)],
  );
  const [before, after] = [change.before, change.after].map((figure) =>
    `${formatAmount(figure.value, unit)} ${formatMargin(figure, unit)}`.trim(),
  );
  const remark = `Both dates were simulated afresh on the same paths, which gave an ES of ${before} before and ${after} after.`;
  return sectionHtml(`Change since ${change.since}`, [
    columnsHtml([table + element("p", remark, "remark"), ...(waterfall ? [`<figure>${waterfall}</figure>`] : [])]),
  ]);
}

/** What a committee needs, on one sheet. Only a long list of warnings runs over, and their number is given at the top. */
export function firstPageHtml(report: Report, unit: Unit, waterfall: string | undefined): string {
  const { name, date, notes } = report;
  const today = new Date().toLocaleDateString("sv");
  const count = notes.length === 1 ? "A warning below qualifies" : `${notes.length} warnings below qualify`;
  return [
    '<div class="first"><header><h1>Credit risk report</h1>',
    element("p", `${date ? `As at ${date}, run` : "Run"} on ${today}, from ${name}`),
    element("p", `Obligors: ${report.obligors}`),
    `<p>${element("strong", `Amounts are in ${unit.name}.`)}${report.change ? ` Changes are since ${report.change.since}.` : ""}</p></header>`,
    headlinesHtml(report, unit),
    notes.length > 0 ? element("p", `${count} these figures.`, "alert") : "",
    concentrationsHtml(report, unit),
    report.change ? changeHtml(report.change, unit, waterfall) : "",
    sectionHtml("Warnings", notes.length > 0 ? [`<ol>${notes.map((note) => element("li", note)).join("")}</ol>`] : []),
    "</div>",
  ].join("\n");
}
