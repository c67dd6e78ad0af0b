import { contributionRows } from "../../../bankingBook/contributions/result.js";
import { formatLevel } from "../../../foundation/display/format.js";
import { asText, harmless, type Rows, tableOf } from "../../../foundation/display/table.js";
import { estimateRows } from "../../../parts/lossMetrics/estimate.js";
import { factIf } from "../book.js";
import { largestParts } from "../breakdowns.js";
import { formatMoney } from "../controlTotals.js";
import { type Change, changeSteps, type Report } from "../report.js";

function changeText(change: Change): string {
  const steps = changeSteps(change).map(([, label, figure]) => [label, figure] as const);
  const title = `Change in ES ${formatLevel(change.level)} since ${change.since}`;
  return asText(title, estimateRows("Step", [...steps, ["Change", change.change]]));
}

/** The report for a terminal, where amounts are written out in full. */
export function textOf(report: Report): string {
  const { name, obligors, controls, summary, concentration, baselCapital, breakdowns, level, losses, change } = report;
  const facts = [
    ["Obligors", obligors],
    ["Exposure", formatMoney(controls[0].exposure)],
    ["Expected loss", `${formatMoney(controls[0].expectedLoss)} in closed form`],
    ...factIf("Basel capital", baselCapital !== undefined && formatMoney(baselCapital)),
    ...report.assumptions,
    ...report.notes.map((note) => ["Note", note]),
  ];
  const errors = losses.kind === "exact" ? ["Std error", "95% interval"] : [];
  const table = (title: string, rows: Rows): string =>
    asText(
      harmless(title),
      rows.map((row) => row.filter((_, j) => j === 0 || !errors.includes(rows[0][j]))),
    );
  const own = (result?: object, title?: string): string[] => {
    const found = result && tableOf(result);
    return found ? [table(title ?? found.title, found.rows())] : [];
  };
  const total = summary.levels[summary.levels.length - 1].expectedShortfall.value;
  return [
    harmless(`Credit risk report: ${name}`),
    facts.map(([subject, text]) => subject.padEnd(15) + harmless(text)).join("\n"),
    ...own(summary, "Loss summary"),
    ...own(concentration),
    ...(change ? [changeText(change)] : []),
    ...breakdowns.map((breakdown) => {
      const { title, shown } = largestParts(breakdown, level);
      return table(title, contributionRows(breakdown.heading, shown, total));
    }),
  ].join("\n\n");
}
