import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { indices } from "../../foundation/numerics/vectors.js";
import { type Estimate, estimate, estimateWriter, noted } from "../../parts/lossMetrics/estimate.js";
import { labelled, type RowLabels } from "./labels.js";

/** The slopes of expected shortfall in one obligor's inputs. For a group, they are the sums of its members' slopes. */
export interface Sensitivity {
  /** The obligor's id, or `"#3"` for row 3 if it has none. For a group, its key. */
  readonly id: string;
  /** In money for each unit of PD: a rise of 0.0001 adds 0.0001 times this. */
  readonly pd: Estimate;
  /** In money for each unit of LGD. A beta LGD is scaled as a whole, and the unit is that of its mean. */
  readonly lgd: Estimate;
  /** For each unit of exposure. A random exposure is scaled as a whole, and the unit is that of its mean. */
  readonly ead: Estimate;
  /** In money for each unit of asset correlation, with the mix of its factors held as it is. */
  readonly correlation: Estimate;
}

/** What would move expected shortfall. It logs, and shows in a notebook, as a table of the ten largest. */
export interface RiskSensitivities {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** The figure whose slopes these are. */
  readonly expectedShortfall: Estimate;
  /** In the order of the portfolio. */
  readonly obligors: Sensitivity[];
  /** If `groups` was given: one for each key, in order of first appearance. */
  readonly groups?: Sensitivity[];
  /** If `groupings` was given: such a list for each of its names. */
  readonly groupings?: Record<string, Sensitivity[]>;
  /** What you must know before you trust these figures, if anything. */
  readonly notes?: string[];
}

/** Each row's mean exposure and LGD, its PD and its loading. */
export type RowInputs = Record<"ead" | "lgd" | "pd" | "loading", Float64Array>;

/** What an engine found. Lists have an entry for each row and then for each group. */
export interface FoundSlopes extends Pick<RiskSensitivities, "level" | "expectedShortfall"> {
  readonly labels: RowLabels;
  readonly inputs: RowInputs;
  readonly notes: readonly string[];
  readonly slopeOf: (place: number, input: keyof Omit<Sensitivity, "id">) => Estimate;
}

const AT_AN_END =
  "ES has no ordinary slope in a PD of 0 or 1, in a correlation of 0 or 1, or in the PD of a name whose correlation is 1.";

export function sensitivitiesResult({
  level,
  expectedShortfall,
  labels,
  inputs,
  slopeOf,
  ...found
}: FoundSlopes): RiskSensitivities {
  const { ead, lgd, pd, loading } = inputs;
  let ends = 0;
  const unknown = (value: number, low: number, high: number): Estimate => (
    ends++,
    noted(estimate(value, Infinity, low, high), AT_AN_END)
  );
  const lists = labelled(labels, (id, i): Sensitivity => {
    const own = {
      id,
      pd: slopeOf(i, "pd"),
      lgd: slopeOf(i, "lgd"),
      ead: slopeOf(i, "ead"),
      correlation: slopeOf(i, "correlation"),
    };
    if (i >= pd.length || ead[i] * lgd[i] === 0) return own;
    const [most, uncertain, steep] = [
      (ead[i] * lgd[i]) / (1 - level),
      pd[i] > 0 && pd[i] < 1,
      Math.abs(loading[i]) === 1,
    ];
    return {
      ...own,
      // The first default of a correlated name comes in the worst state of all, and so is wholly in the tail.
      ...((!uncertain || steep) && { pd: unknown(pd[i] === 0 ? most : 0, 0, most) }),
      ...(uncertain && (steep || loading[i] === 0) && { correlation: unknown(0, -Infinity, Infinity) }),
    };
  });
  const atEnds = `${AT_AN_END} ${formatNumber(ends)} such figures have an infinite error, and are left out of their groups' sums.`;
  const notes = [...found.notes, ...(ends > 0 ? [atEnds] : [])];
  const rows = (): string[][] => {
    const all = lists.groups ?? lists.obligors;
    const size = (k: number): number => Math.abs(lists.groups ? all[k].lgd.value : all[k].ead.value * ead[k]);
    const largest = Array.from(
      indices(all.length)
        .sort((a, b) => size(b) - size(a))
        .subarray(0, 10),
      (k) => all[k],
    );
    const keys = ["pd", "lgd", "ead", "correlation"] as const;
    const writers = keys.map((key) => estimateWriter(largest.map((row) => row[key])));
    const cells = (figure: Estimate, j: number): string[] =>
      figure.note ? ["none", ""] : writers[j](figure).slice(0, 2);
    return [
      [
        lists.groups ? "Group" : "Obligor",
        ...["PD", "LGD", "Exposure", "Correlation"].flatMap((name) => [name, "Std error"]),
      ],
      ...largest.map((row) => [row.id, ...keys.flatMap((key, j) => cells(row[key], j))]),
    ];
  };
  const result = { level, expectedShortfall, ...lists, ...(notes.length > 0 && { notes }) };
  return displayedAsTable(result, `Slopes of ES at ${formatLevel(level)}`, rows, notes);
}
