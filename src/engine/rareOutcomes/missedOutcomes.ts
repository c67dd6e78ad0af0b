import { formatNumber } from "../../foundation/display/format.js";
import { extent, sum } from "../../foundation/numerics/vectors.js";
import type { SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import { type LargeLoss, largeLossesOf, singleLossesOf } from "../book/largeLosses.js";
import { likelyLoss } from "../book/likelyLoss.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { blindSpots, ENOUGH_HITS, type RareLoss, rareLossesOf } from "./rareLosses.js";

type Warnings = Pick<SampledLosses, "notes" | "unseen">;

/**
 * A run's warnings, with those for outcomes that its paths seldom or never met, and that would add more to the variance than its own
 * error. They are rare gains, and losses far beyond that of any path. Either may leave ES as it is, but not the means.
 */
export function withMissedOutcomes(
  found: Warnings,
  {
    losses,
    logWeights,
    minimumLoss = 0,
    baseLoss = minimumLoss,
  }: Pick<SampledLosses, "losses" | "minimumLoss" | "baseLoss"> & { readonly logWeights?: Float64Array },
  rare: readonly RareLoss[],
): Warnings {
  // Large losses may have been allowed for already.
  const reach = found.unseen || rare.length === 0 ? Infinity : 2 * Math.max(0, extent(losses)[1] - baseLoss);
  const suspects = rare.filter(({ loss, joint }) => loss < 0 || (loss > reach && !joint));
  if (suspects.length === 0) return found;
  const sample = { losses, weights: logWeights?.map(Math.exp), strata: 1 };
  const centre = baseLoss + sampleMean(sample, (loss) => loss - baseLoss).value;
  const { standardError } = sampleMean(sample, (loss) => (loss - centre) ** 2);
  const varianceOf = ({ loss, probability }: RareLoss): number => probability * loss * loss;
  const isMeasured = ({ loss, probability }: RareLoss): boolean => {
    const low = sampleMean(sample, (each) => Number(each < baseLoss + 0.75 * loss));
    return low.value > Math.max(probability / 2, 3 * low.standardError);
  };
  const missed = suspects.filter(
    (each) => each.loss > 0 || (varianceOf(each) > standardError / 4 && !isMeasured(each)),
  );
  if (!(sum(missed.map(varianceOf)) > standardError)) return found;
  const { label, loss, probability } = missed.reduce((most, each) =>
    varianceOf(each) > varianceOf(most) ? each : most,
  );
  const note =
    `${label} can lose about ${formatNumber(Math.abs(loss), 3)} ${loss < 0 ? "less than it usually does" : "at once"}, with a probability of ${formatNumber(probability, 2)}. ` +
    "The paths met that too seldom to measure its part in expected loss, unexpected loss and economic capital.";
  return {
    notes: [...(found.notes ?? []), note],
    unseen: [
      ...(found.unseen ?? []),
      ...missed.map((each) => ({ loss: baseLoss + each.loss, probability: each.probability })),
    ],
  };
}

/** What a book tells of the outcomes that a run may miss. */
export interface LossRisks {
  readonly rareLosses: readonly RareLoss[];
  readonly largeLosses: readonly LargeLoss[];
  /** The loss that most paths lie round, from which a gain is counted, unless the run gives it. */
  readonly baseLoss?: number;
}

export function lossRisksOf(
  book: Pick<ModelledBook, "pd" | "severity" | "model">,
  paths: number,
  label: (row: number) => string,
): LossRisks {
  return { rareLosses: rareLossesOf(book, paths, label), largeLosses: largeLossesOf(book), baseLoss: likelyLoss(book) };
}

/** All that the result of a plain run holds for those outcomes. `sure` is the loss to which they are added. */
export function allowancesOf(
  run: Pick<SampledLosses, "losses" | "minimumLoss" | "baseLoss">,
  { rareLosses, largeLosses, baseLoss }: LossRisks,
  sure = 0,
): Warnings & Pick<SampledLosses, "singleLosses" | "baseLoss"> {
  const base = baseLoss ? { baseLoss } : {};
  const blind = blindSpots(run.losses, rareLosses, sure);
  // The rare ones must not be allowed for twice.
  const large = largeLosses.filter(
    ({ probability }) => !blind.unseen || probability * run.losses.length >= ENOUGH_HITS,
  );
  return {
    ...base,
    singleLosses: singleLossesOf(large),
    ...withMissedOutcomes(blind, { ...run, ...base }, rareLosses),
  };
}
