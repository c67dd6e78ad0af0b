import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { RareLoss } from "../../engine/rareOutcomes/rareLosses.js";
import type { Proposal } from "../../engine/tilting/proposal.js";
import { formatNumber } from "../../foundation/display/format.js";
import { dot, sum } from "../../foundation/numerics/vectors.js";
import { meanOf } from "../../parts/lossMetrics/definitions.js";
import type { WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import { FIT_PATHS, weightedView } from "../../parts/lossMetrics/views/weightedView.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { LossRun } from "../portfolio/plainRun.js";

/** The rare losses that no part of the proposal aims at. They fall to chance, as in a plain run. */
function leftToChance(
  { forcedDefaults, smooth, fixed, twisted, targetLoss }: Proposal,
  rare: readonly RareLoss[],
): RareLoss[] {
  if (smooth || forcedDefaults.length > 0 || (fixed === null && twisted.length > 0)) return [];
  return rare.filter(({ loss, joint }) => !joint && loss > targetLoss);
}

/** A miss of this many times the interval's reach is about five standard errors. */
const GROSS_MISS = 2.5;

/** Few paths lie far below the target, and they can miss a rare loss there altogether. The book's exact mean shows that. */
function missedMeanNotes(result: WeightedLosses, { pd, severity, sure, covers, scenarios }: ModelledBook): string[] {
  if (covers || scenarios?.wrongWay) return [];
  const [exact, { value, interval }] = [sure + dot(pd, severityMoments(severity).mean), meanOf(weightedView(result))];
  const reach = Math.abs(interval[exact > value ? 1 : 0] - value);
  if (!(Math.abs(exact - value) > GROSS_MISS * reach + 1e-3 * Math.abs(exact))) return [];
  return [
    `The paths put expected loss at ${formatNumber(value, 4)}, but it is exactly ${formatNumber(exact, 4)}. They missed some rare outcome, ` +
      "and are unfit for expected loss, unexpected loss and economic capital. Run more paths.",
  ];
}

/** What the user must know of a run's weights. */
export function warningsOf(
  result: WeightedLosses,
  {
    targetLoss,
    effectiveSampleSize,
    effectiveTailSize,
  }: Record<"targetLoss" | "effectiveSampleSize" | "effectiveTailSize", number>,
  {
    proposal,
    rareLosses,
    rightWayLosses = [],
    book,
  }: Pick<LossRun, "rareLosses" | "rightWayLosses"> & { readonly book: ModelledBook; readonly proposal: Proposal },
): Pick<WeightedLosses, "notes" | "unseen"> {
  const [{ losses, logWeights, strata }, notes] = [result, [] as string[]];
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
  if (notes.length === 0) notes.push(...missedMeanNotes(result, book));
  const tail =
    sum(weights.map((weight, i) => (losses[i] >= targetLoss ? weight * (losses[i] - targetLoss) : 0))) / losses.length;
  const matters = ({ loss, probability }: RareLoss): boolean =>
    probability * (loss - proposal.targetLoss) > 0.002 * tail;
  const rightWay = rightWayLosses.find(matters);
  if (rightWay)
    notes.push(
      `${rightWay.label} has large exposures only in scenarios in which it seldom defaults. No paths aim at the two together, so VaR and ES may be too low. Check them with simulateLosses.`,
    );
  const missed = leftToChance(proposal, rareLosses).filter(matters);
  if (missed.length > 0) {
    notes.push(
      `${missed[0].label} can lose about ${formatNumber(missed[0].loss, 3)} at once, and these settings give it no paths of its own. Leave twist as "auto".`,
    );
  }
  const unseen = missed.map(({ loss, probability }) => ({
    loss: book.sure + proposal.targetLoss + loss,
    probability,
  }));
  return { ...(notes.length > 0 && { notes }), ...(unseen.length > 0 && { unseen }) };
}
