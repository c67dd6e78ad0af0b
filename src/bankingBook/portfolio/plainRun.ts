import type { LossBlock } from "../../engine/paths/parts.js";
import { allowancesOf, type LossRisks } from "../../engine/rareOutcomes/missedOutcomes.js";
import type { RareLoss } from "../../engine/rareOutcomes/rareLosses.js";
import type { Merger, Run } from "../../foundation/blocks/simulation.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { distribution, type SampledLosses } from "../../parts/lossMetrics/distribution.js";

/** What a result must know of the least and the most that a path can lose, and of the loss that most lie round. */
export interface LossRange {
  readonly maximumLoss: number;
  readonly minimumLoss?: number;
  readonly baseLoss?: number;
}

/** What any run of losses needs to make its result. */
export interface LossRun extends Run, LossRisks {
  readonly range: LossRange;
  /** The large losses of rows whose exposure is high only where they seldom default. */
  readonly rightWayLosses?: readonly RareLoss[];
  /** On the input. */
  readonly notes: readonly string[];
}

/** The notes of a run's input, and then those of its paths. */
export function withInputNotes<T extends { readonly notes?: string[] }>(
  { notes }: Pick<LossRun, "notes">,
  found: T,
): T {
  return notes.length > 0 ? { ...found, notes: [...notes, ...(found.notes ?? [])] } : found;
}

export function plainMerger(run: LossRun, sure: number, replay: object): Merger<LossBlock, SampledLosses> {
  const losses = allocateFloats(run.paths, "the losses of the paths");
  return {
    add: (part, firstPath) => losses.set(part.losses, firstPath),
    finish: () =>
      distribution({
        kind: "sampled",
        losses,
        ...run.range,
        ...withInputNotes(run, allowancesOf({ losses, ...run.range }, run, sure)),
        replay,
      }),
  };
}
