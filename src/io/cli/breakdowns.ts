import { groupTotals } from "../../bankingBook/contributions/labels.js";
import {
  type Contribution,
  largestContributions,
  type RiskContributions,
} from "../../bankingBook/contributions/result.js";
import { formatLevel } from "../../foundation/display/format.js";
import { classify, indices } from "../../foundation/numerics/vectors.js";
import type { Grouping } from "./book.js";
import type { Inputs } from "./input/inputs.js";

/** The figures of one row, or of some rows together. */
export interface Part extends Contribution {
  readonly rows: number;
  readonly exposure: number;
  readonly baselCapital?: number;
}

/** The whole book, divided by one of its columns or into its rows. */
export interface Breakdown {
  readonly kind: Grouping["kind"] | "row";
  /** What one part is, for the head of a table. */
  readonly heading: string;
  readonly parts: Part[];
}

/** The groupings in their order, and last the rows. */
export function breakdownsOf(
  { file: { portfolio }, basel }: Inputs,
  groupings: readonly Grouping[],
  contributions: RiskContributions,
): Breakdown[] {
  const partsOf = (list: readonly Contribution[], place: Int32Array): Part[] => {
    const totals = (figures: number[]): Float64Array => groupTotals({ count: list.length, place }, figures);
    const [rows, exposure] = [totals(portfolio.map(() => 1)), totals(portfolio.map(({ ead }) => ead))];
    const capital = basel && totals(basel.capital);
    return list.map((part, k) => ({
      ...part,
      rows: rows[k],
      exposure: exposure[k],
      ...(capital && { baselCapital: capital[k] }),
    }));
  };
  const groups = groupings.map(({ kind, header, cells }, k) => ({
    kind,
    heading: { sector: "Sector", borrower: "Borrower", column: header }[kind],
    parts: partsOf(contributions.groupings?.[k] ?? [], classify(cells).place),
  }));
  return [
    ...groups,
    { kind: "row", heading: "Obligor", parts: partsOf(contributions.obligors, indices(portfolio.length)) },
  ];
}

/** A table of groups shows this many at most. Its CSV file has them all. */
export const MOST_GROUPS = 30;

/** The parts that a table shows, with the largest contribution to ES first, and that table's title. */
export function largestParts({ kind, heading, parts }: Breakdown, level: number): { title: string; shown: Part[] } {
  const isGroup = kind === "sector" || kind === "column";
  const by = kind === "row" ? "" : ` by ${kind === "column" ? heading : kind}`;
  const start = isGroup && parts.length <= MOST_GROUPS ? "Contributions" : "Largest contributions";
  return {
    title: `${start}${by} at ${formatLevel(level)}`,
    shown: largestContributions(parts, isGroup ? MOST_GROUPS : 10),
  };
}
