import { Attributed, withinRanges } from "../../engine/attribution/attributed.js";
import { type SumsLayout, sumsLength } from "../../engine/attribution/batchSums.js";
import { planReplay, type ReplayKey, type ReplayPlan } from "../../engine/attribution/replay.js";
import { ENOUGH_HITS } from "../../engine/rareOutcomes/rareLosses.js";
import type { Merger } from "../../foundation/blocks/simulation.js";
import { addInto, sum, tabulate } from "../../foundation/numerics/vectors.js";
import type { SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, rescale } from "../../parts/lossMetrics/estimate.js";
import { labelled, type RowLabels, withGroups } from "./labels.js";
import { contribution, contributionsResult, type RiskContributions } from "./result.js";

/** What is known of each row without any paths. */
export interface RowFacts {
  /** The part of its loss that the engine takes as sure, and the least and the most that it can lose in all. */
  readonly sure: Float64Array;
  readonly least: Float64Array;
  readonly most: Float64Array;
  /** The size of a usual loss, its PD, and its expected loss. */
  readonly typical: Float64Array;
  readonly pd: Float64Array;
  readonly expectedLoss: Float64Array;
}

/** A replay, with what its result needs. */
export interface ContributionsPlan extends ReplayPlan {
  readonly level: number;
  readonly labels: RowLabels;
  readonly facts: RowFacts;
  /** For each row, its part of the ES that the run may have missed. */
  readonly unmet: Float64Array;
  readonly notes?: readonly string[];
}

export function planContributions(
  {
    losses,
    level,
    labels,
  }: { readonly losses: SampledLosses | WeightedLosses; readonly level: number; readonly labels: RowLabels },
  facts: RowFacts,
  known: Pick<ReplayPlan, "book" | "inputs"> & Partial<SumsLayout>,
): ContributionsPlan {
  const [{ notes, baseLoss = -Infinity }, { pd, typical }] = [losses, facts];
  const unseen = losses.unseen?.filter(({ loss }) => loss >= baseLoss) ?? [];
  // The losses that a plain run seldom meets are shared by the rows that it seldom sees default.
  const parts = pd.map((p, i) => (p * losses.losses.length < ENOUGH_HITS ? p * typical[i] : 0));
  const scale = sum(unseen.map(({ loss, probability }) => loss * probability)) / (1 - level) / (sum(parts) || 1);
  const layout = { size: pd.length, figures: 1, groupings: labels.groupings, ...known };
  return {
    ...planReplay(losses, level, losses.replay as ReplayKey, layout),
    level,
    labels,
    facts,
    unmet: parts.map((part, i) => Math.min(typical[i], scale * part)),
    notes,
  };
}

/** Adds up a replay's blocks, and hands `finish` a reader of their sums. */
export function attributionMerger<Result>(
  plan: ContributionsPlan,
  finish: (sums: Attributed) => Result,
): Merger<Float64Array, Result> {
  const totals = new Float64Array(sumsLength(plan));
  return {
    add: (part) => addInto(totals, part),
    finish: () => finish(new Attributed(plan, totals, plan.facts.typical)),
  };
}

/** For each row and group, its parts of ES and of VaR. Those of the rows are kept inside what each can lose. */
export function simulatedParts(
  { labels, facts, unmet, tail }: ContributionsPlan,
  sums: Attributed,
): [Estimate, Estimate][] {
  const size = labels.ids.length;
  const edgeVariance = facts.typical.map(
    (typical, i) => Math.abs(sums.atEdge(i)) * Math.max(0, typical - Math.abs(sums.atEdge(i))),
  );
  const [sure, least, most, variances, missed] = [facts.sure, facts.least, facts.most, edgeVariance, unmet].map(
    (list) => withGroups(labels, list),
  );
  const typical = withGroups(labels, facts.typical).fill(0, size);
  labels.groupings.reduce((first, { count, place }) => {
    place.forEach((group, i) => (typical[first + group] = Math.max(typical[first + group], typical[i])));
    return first + count;
  }, size);
  const found = Array.from(typical, (loss, place) =>
    loss > 0 ? sums.losses(place, { typical: loss, edgeVariance: variances[place], unmet: missed[place] }) : undefined,
  );
  const values = [tail.expectedShortfall, tail.valueAtRisk].map((total, k) =>
    withGroups(
      labels,
      withinRanges(
        tabulate(size, (i) => sure[i] + (found[i]?.[k].value ?? 0)),
        facts.least,
        facts.most,
        total.value,
      ),
    ),
  );
  const partOf = (place: number, k: number): Estimate => {
    const [figure, value] = [found[place]?.[k], values[k][place]];
    if (!figure) return estimate(value);
    // The interval holds the figure from before it was moved too.
    const [below, above] = [figure.value - figure.interval[0], figure.interval[1] - figure.value];
    const [low, high] = [
      Math.min(value, sure[place] + figure.value) - below,
      Math.max(value, sure[place] + figure.value) + above,
    ];
    const ceiling = high === Infinity ? high : most[place];
    return estimate(
      value,
      figure.standardError,
      Math.min(value, Math.max(least[place], low)),
      Math.max(value, Math.min(ceiling, high)),
    );
  };
  return found.map((_, place) => [partOf(place, 0), partOf(place, 1)]);
}

export function contributionsMerger(plan: ContributionsPlan): Merger<Float64Array, RiskContributions> {
  const { level, tail, labels, facts, notes } = plan;
  return attributionMerger(plan, (sums) => {
    const [parts, means] = [simulatedParts(plan, sums), withGroups(labels, facts.expectedLoss)];
    return contributionsResult({
      level,
      // A plan that has travelled holds bare copies of these.
      expectedShortfall: rescale(tail.expectedShortfall, 1),
      valueAtRisk: rescale(tail.valueAtRisk, 1),
      window: tail.window,
      ...labelled(labels, (id, place) => contribution(id, ...parts[place], means[place])),
      ...(notes && { notes: [...notes] }),
    });
  });
}
