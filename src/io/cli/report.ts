import { type GranularityAdjustment, granularityAdjustment } from "../../bankingBook/analytic/granularity.js";
import { effectiveNames } from "../../bankingBook/analytic/herfindahl.js";
import {
  type Contribution,
  contributionRows,
  largestContributions,
  type RiskContributions,
} from "../../bankingBook/contributions/result.js";
import { formatFixed, formatLevel } from "../../foundation/display/format.js";
import { bareTable, displayedAsTable } from "../../foundation/display/table.js";
import { type LossSummary, lossSummary } from "../../parts/lossMetrics/summary.js";
import type { Chart } from "../plot/chart.js";
import { plotContributions } from "../plot/contributions.js";
import { plotLossHistogram } from "../plot/histogram.js";
import { plotTailProbability } from "../plot/tail.js";
import type { ModelledBook } from "./book.js";
import { controlRows, type ControlTotal, controlTotals, formatMoney } from "./controlTotals.js";
import type { Inputs } from "./input/inputs.js";
import type { Figures } from "./model.js";
import { notesIn } from "./notes.js";
import { inFlags, type Settings } from "./settings.js";

/** The CSV files that a report may have. */
export const TABLES = [
  "summary",
  "concentration",
  "contributions",
  "contributions-by-sector",
  "contributions-by-borrower",
  "control-totals",
  "assumptions",
] as const;

type TableName = (typeof TABLES)[number];

export type Facts = (readonly [subject: string, text: string])[];

/** A table that shows itself, and what goes with it in the output folder. */
export interface Section {
  readonly table: object;
  /** The name of its CSV file, and the whole of what the table may show only part of. */
  readonly csv: readonly [name: TableName, result: object];
  readonly charts?: () => Chart[];
}

/** All that the command says, on the terminal or on a page. */
export interface Report {
  readonly title: string;
  readonly totals: Facts;
  readonly assumptions: Facts;
  readonly files: Facts;
  /** On the inputs, and then on the run. */
  readonly notes: string[];
  readonly results: Section[];
  readonly controls: Section[];
}

/** A table of groups shows this many at most. Its CSV file has them all. */
const MOST_GROUPS = 30;

/** In pixels. With its axis, a chart of losses then fills the page. */
const CHART_WIDTH = 780;

function totalsOf({ book, borrowers }: ModelledBook, whole: ControlTotal): Facts {
  const count = (x: number): string => formatFixed(x, 0);
  const obligors = borrowers ? `${count(new Set(borrowers).size)} in ${count(whole.rows)} rows` : count(whole.rows);
  const like = whole.exposure > 0 ? `, as concentrated as ${count(effectiveNames(book))} equal ones` : "";
  return [
    ["Obligors", obligors + like],
    ["Exposure", formatMoney(whole.exposure)],
    ["Expected loss", `${formatMoney(whole.expectedLoss)} in closed form`],
  ];
}

function controlSections([whole, ...groups]: ControlTotal[]): Section[] {
  const headings = { book: "", sector: "Sector", rating: "Rating" };
  const kinds = groups.length > 0 ? [...new Set(groups.map(({ by }) => by))] : (["book"] as const);
  return kinds.map((by) => {
    const all = groups.filter((total) => total.by === by);
    const title =
      by === "book" ? "Control totals" : `Control totals by ${by}${all.length > MOST_GROUPS ? ", the largest" : ""}`;
    const table = displayedAsTable({}, title, () => controlRows(headings[by], all.slice(0, MOST_GROUPS), whole));
    return { table, csv: ["control-totals", [whole, ...groups]] };
  });
}

function contributionSection(result: RiskContributions, of: "Sector" | "Borrower" | "Obligor", unit?: string): Section {
  const rows = of === "Obligor" ? result.obligors : (result.groups as Contribution[]);
  const top = of === "Sector" ? MOST_GROUPS : 10;
  const by = of === "Obligor" ? "" : ` by ${of.toLowerCase()}`;
  const start = of === "Sector" && rows.length <= top ? "Contributions" : "Largest contributions";
  const title = `${start}${by} at ${formatLevel(result.level)}`;
  const shown = largestContributions(rows, top);
  const whole = { ...result, obligors: rows, groups: rows };
  return {
    table: displayedAsTable({}, title, () => contributionRows(of, shown, result.expectedShortfall.value)),
    csv: [`contributions${by.replaceAll(" ", "-")}` as TableName, rows],
    charts: () => [plotContributions(whole, { title, top, unit, of: of === "Obligor" ? "obligors" : "groups" })],
  };
}

function resultSections(
  { sectors }: ModelledBook,
  { losses, contributions, byBorrower }: Figures,
  summary: LossSummary,
  concentration: GranularityAdjustment | undefined,
  settings: Settings,
): Section[] {
  const { level, currency: unit } = settings;
  const charts = (): Chart[] => [
    plotLossHistogram(losses, { level, unit, width: CHART_WIDTH }),
    plotTailProbability(losses, {
      level: Math.max(level, Math.min(1 - (1 - level) / 10, 0.999999)),
      unit,
      width: CHART_WIDTH,
    }),
  ];
  const errors = losses.kind === "exact" ? ["Std error", "95% interval"] : [];
  const sections: Section[] = [
    { table: summary, csv: ["summary", summary], charts },
    ...(concentration ? [{ table: concentration, csv: ["concentration", concentration] } as const] : []),
    ...(sectors ? [contributionSection(contributions, "Sector", unit)] : []),
    ...(byBorrower ? [contributionSection(byBorrower, "Borrower", unit)] : []),
    contributionSection(contributions, "Obligor", unit),
  ];
  return sections.map((section) => ({ ...section, table: bareTable(section.table, errors) }));
}

export function reportOf(inputs: Inputs, modelled: ModelledBook, figures: Figures, settings: Settings): Report {
  const { portfolio, ratings, sectors } = inputs.sources;
  const controls = controlTotals(inputs.file);
  const { level } = settings;
  const summary = lossSummary(figures.losses, { levels: level > 0.99 ? [0.99, level] : [level] });
  const { losses } = figures;
  const concentration = modelled.oneFactor ? granularityAdjustment({ ...modelled.book, losses, level }) : undefined;
  const files = Object.entries({ Portfolio: portfolio, Ratings: ratings, "Sector correlations": sectors });
  return {
    title: `Credit risk report: ${portfolio?.name ?? "a sample book"}`,
    totals: totalsOf(modelled, controls[0]),
    assumptions: [...modelled.assumptions, ["Method", figures.method]],
    files: files.flatMap(([role, source]) => (source ? [[role, `${source.name}, SHA-256 ${source.sha256}`]] : [])),
    notes: [...inputs.notes, ...notesIn([summary, concentration, figures])].map(inFlags),
    results: resultSections(modelled, figures, summary, concentration, settings),
    controls: controlSections(controls),
  };
}
