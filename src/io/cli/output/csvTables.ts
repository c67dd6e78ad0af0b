import type { Breakdown, Part } from "../breakdowns.js";
import { changeSteps, type Report } from "../report.js";

/** The CSV files that a report may have. */
export const TABLES = [
  "summary",
  "concentration",
  "contributions-by-sector",
  "contributions-by-borrower",
  "contributions",
  "groups",
  "basel",
  "change",
  "control-totals",
  "assumptions",
] as const;

type TableName = (typeof TABLES)[number];

/** What each of this report's CSV files holds. Programs read them, so a file's columns never change. */
export function csvTables(report: Report): Map<TableName, object> {
  const { summary, concentration, breakdowns, controls, baselCapital, change, files, assumptions, notes } = report;
  const partsOf = (kind: Breakdown["kind"]): Part[] | undefined => breakdowns.find((each) => each.kind === kind)?.parts;
  const contributions = (kind: Breakdown["kind"]): object | undefined =>
    partsOf(kind)?.map(({ id, expectedShortfall, valueAtRisk }) => ({ id, expectedShortfall, valueAtRisk }));
  const groups = breakdowns
    .filter(({ kind }) => kind === "sector" || kind === "column")
    .flatMap(({ heading, parts }) =>
      parts.map(({ id, rows, exposure, expectedLoss, ...tail }) => ({
        by: heading,
        group: id,
        rows,
        exposure,
        expectedLoss: expectedLoss.value,
        ...tail,
      })),
    );
  const basel = ({ id, exposure, economicCapital, baselCapital = 0 }: Part): object => ({
    id,
    exposure,
    baselCapital,
    riskWeightedAssets: 12.5 * baselCapital,
    economicCapital,
  });
  const facts = [...files, ...assumptions, ...notes.map((note) => ["Note", note])];
  const all: Record<TableName, object | undefined> = {
    summary,
    concentration,
    "contributions-by-sector": contributions("sector"),
    "contributions-by-borrower": contributions("borrower"),
    contributions: contributions("row"),
    groups: groups.length > 0 ? groups : undefined,
    basel: baselCapital === undefined ? undefined : partsOf("row")?.map(basel),
    change: change && {
      ...Object.fromEntries(changeSteps(change).map(([name, , figure]) => [name, figure])),
      change: change.change,
      ...Object.fromEntries(Object.entries(change.rises).map(([name, rise]) => [`${name}Change`, rise])),
    },
    "control-totals": controls,
    assumptions: facts.map(([subject, text]) => ({ subject, text })),
  };
  return new Map(TABLES.flatMap((name) => (all[name] ? [[name, all[name]]] : [])));
}
