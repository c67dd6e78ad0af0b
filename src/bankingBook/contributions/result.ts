import { formatFixed, formatLevel } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { type Estimate, estimate, estimateWriter, rescale } from "../../parts/lossMetrics/estimate.js";

/** One obligor's or one group's part of the risk, in money. */
export interface Contribution {
  /** The obligor's id, or `"#3"` for row 3 if it has none. For a group, its key. */
  readonly id: string;
  /** Its mean loss over the worst 1 - level of outcomes. */
  readonly expectedShortfall: Estimate;
  /**
   * Its share of the loss on the paths within `window`, times VaR. The error is that of this smoothed figure: in a book
   * of a few large names, the share at any one loss is all or nothing, and can lie far from it.
   */
  readonly valueAtRisk: Estimate;
  /** Its mean loss over all outcomes. It is exact. */
  readonly expectedLoss: Estimate;
  /** Its part of VaR, less its expected loss. */
  readonly economicCapital: Estimate;
}

/** Who causes the tail. It logs, and shows in a notebook, as a table of the ten largest. */
export interface RiskContributions {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** The total, to which the contributions to it sum. */
  readonly expectedShortfall: Estimate;
  /** The total, to which the contributions to it sum. */
  readonly valueAtRisk: Estimate;
  /** The least and the greatest loss of the paths that stand for "at VaR". */
  readonly window: readonly [number, number];
  /** In the order of the portfolio. */
  readonly obligors: Contribution[];
  /** If `groups` was given: one for each key, in order of first appearance. */
  readonly groups?: Contribution[];
  /** If `groupings` was given: such a list for each of its names. */
  readonly groupings?: Record<string, Contribution[]>;
  /** What you must know before you trust these figures, if anything. */
  readonly notes?: string[];
}

/** The contributions of a call that was given `groups`. */
export interface GroupedContributions extends RiskContributions {
  /** One for each key, in order of first appearance. */
  readonly groups: Contribution[];
}

/** The largest in size, so that a large hedge is among them, from the highest to the lowest. */
export function largestContributions<Row extends Pick<Contribution, "expectedShortfall" | "valueAtRisk">>(
  rows: readonly Row[],
  count: number,
  measure: "expectedShortfall" | "valueAtRisk" = "expectedShortfall",
): Row[] {
  const sizes = Float64Array.from(rows, (row) => Math.abs(row[measure].value));
  // Sorting the bare numbers is many times faster than sorting a large book's rows.
  const least = sizes.toSorted().at(-count) ?? 0;
  const largest = rows
    .filter((_, i) => sizes[i] >= least)
    .sort((a, b) => Math.abs(b[measure].value) - Math.abs(a[measure].value))
    .slice(0, count);
  return largest.sort((a, b) => b[measure].value - a[measure].value);
}

/** Rows for a table of contributions, with each one's share of `total`, the expected shortfall. */
export function contributionRows(heading: string, rows: readonly Contribution[], total: number): string[][] {
  const write = estimateWriter(rows.flatMap(({ expectedShortfall, valueAtRisk }) => [expectedShortfall, valueAtRisk]));
  return [
    [heading, "ES", "Std error", "Share", "VaR", "Std error"],
    ...rows.map(({ id, expectedShortfall, valueAtRisk }) => [
      id,
      ...write(expectedShortfall).slice(0, 2),
      total > 0 ? `${formatFixed((100 * expectedShortfall.value) / total, 1)}%` : "",
      ...write(valueAtRisk).slice(0, 2),
    ]),
  ];
}

export function contributionsResult(result: RiskContributions): RiskContributions {
  const { level, groups, groupings = {}, obligors, expectedShortfall, notes } = result;
  const title = `Largest contributions at ${formatLevel(level)}`;
  const rowsOf = (heading: string, rows: readonly Contribution[]) => (): string[][] =>
    contributionRows(heading, largestContributions(rows, 10), expectedShortfall.value);
  for (const [name, rows] of Object.entries(groupings)) displayedAsTable(rows, title, rowsOf(name, rows), notes);
  return displayedAsTable(result, title, rowsOf(groups ? "Group" : "Obligor", groups ?? obligors), notes);
}

export function contribution(
  id: string,
  expectedShortfall: Estimate,
  valueAtRisk: Estimate,
  mean: number,
): Contribution {
  return {
    id,
    expectedShortfall,
    valueAtRisk,
    expectedLoss: estimate(mean),
    economicCapital: rescale(valueAtRisk, 1, -mean),
  };
}
