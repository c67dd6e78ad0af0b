import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { RareLoss } from "../../engine/sampler/rareLosses.js";
import type { Proposal } from "../../engine/tilting/proposal.js";
import { formatNumber } from "../../foundation/display/format.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import { FIT_PATHS } from "../../parts/lossMetrics/views/weightedView.js";
import type { LossRun } from "../portfolio/plainRun.js";

/** The rare losses that no part of the proposal aims at. They fall to chance, as in a plain run. */
function leftToChance(
  { forcedDefaults, smooth, fixed, twisted, targetLoss }: Proposal,
  rare: readonly RareLoss[],
): RareLoss[] {
  if (smooth || forcedDefaults.length > 0 || (fixed === null && twisted.length > 0)) return [];
  return rare.filter(({ loss, joint }) => !joint && loss > targetLoss);
}

/** What the user must know of a run's weights. */
export function warningsOf(
  { losses, logWeights, strata }: WeightedLosses,
  {
    targetLoss,
    effectiveSampleSize,
    effectiveTailSize,
  }: Record<"targetLoss" | "effectiveSampleSize" | "effectiveTailSize", number>,
  {
    proposal,
    rareLosses,
    book,
  }: Pick<LossRun, "rareLosses"> & { readonly book: ModelledBook; readonly proposal: Proposal },
): Pick<WeightedLosses, "notes" | "unseen"> {
  const notes: string[] = [];
  const worth = (paths: number): string => `the weights are worth ${formatNumber(paths, 2)} equal paths`;
  if (effectiveTailSize < FIT_PATHS) {
    const fix = "Run more paths, and leave shift and twist to the sampler.";
    notes.push(
      `At the target loss of ${formatNumber(targetLoss, 3)} ${worth(effectiveTailSize)}, too few to trust VaR and ES. ${fix}`,
    );
  }
  const weights = logWeights.map(Math.exp);
  const mean = sampleMean({ losses, weights, strata }, () => 1);
  if (
    effectiveSampleSize < FIT_PATHS ||
    (proposal.plainShare < 0.01 && effectiveSampleSize < losses.length / 20) ||
    Math.abs(mean.value - 1) > 5 * mean.standardError + 0.01
  ) {
    const fix = "Run more paths, with a plainShare of 0.1 or more, or take them from simulateLosses.";
    notes.push(
      `Away from the tail ${worth(effectiveSampleSize)}, and are unfit for expected loss, unexpected loss and economic capital. ${fix}`,
    );
  }
  const tail =
    sum(weights.map((weight, i) => (losses[i] >= targetLoss ? weight * (losses[i] - targetLoss) : 0))) / losses.length;
  const missed = leftToChance(proposal, rareLosses).filter(
    ({ loss, probability }) => probability * (loss - proposal.targetLoss) > 0.002 * tail,
  );
  if (missed.length > 0) {
    notes.push(
      `${missed[0].label} can lose about ${formatNumber(missed[0].loss, 3)} at once, and these settings give it no paths of its own. Leave twist as "auto".`,
    );
  }
  const unseen = missed.map(({ loss, probability }) => ({ loss: book.sure + proposal.targetLoss + loss, probability }));
  return { ...(notes.length > 0 && { notes }), ...(unseen.length > 0 && { unseen }) };
}
