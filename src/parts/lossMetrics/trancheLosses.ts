import { formatNumber } from "../../foundation/display/format.js";
import { extent, sum } from "../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import {
  type DiscreteLosses,
  distribution,
  type LossDistribution,
  type SampledLosses,
  type SingleLoss,
  type TrancheEnds,
  type WeightedLosses,
} from "./distribution.js";
import { UNSEEN } from "./estimate.js";
import { oneMoreDefault } from "./oneMoreDefault.js";
import { ACCURACY, excessError } from "./views/roundingError.js";
import { checkEnds, trancheLoss } from "./views/tranche.js";
import { justAbove } from "./views/view.js";
import { checkWholeLosses, viewOf } from "./views/viewOf.js";
import { effectivePaths, FIT_PATHS } from "./views/weightedView.js";

/** The points of an exact pool, with all those at or beyond each end gathered into one. */
function exactTranche(pool: DiscreteLosses, ends: TrancheEnds): DiscreteLosses {
  const [losses, probabilities]: number[][] = [[], []];
  pool.losses.forEach((whole, i) => {
    const loss = trancheLoss(ends, whole);
    if (loss === losses.at(-1)) probabilities[losses.length - 1] += pool.probabilities[i];
    else {
      losses.push(loss);
      probabilities.push(pool.probabilities[i]);
    }
  });
  const { tolerance, smallestTail } = pool;
  const rounded = pool.rounding ?? pool.tranche?.pool;
  return {
    kind: "exact",
    losses: Float64Array.from(losses),
    probabilities: Float64Array.from(probabilities, (p) => Math.min(1, p)),
    ...(tolerance !== undefined && { tolerance }),
    ...(smallestTail !== undefined && { smallestTail }),
    tranche: { ...ends, ...(rounded && { pool: distribution({ ...pool }) }) },
  };
}

/** The rarer outcome that could add most to a tranche, on top of the largest loss that falls short of it. */
function oneMoreInto(pool: SampledLosses | WeightedLosses, ends: TrancheEnds): SingleLoss[] {
  if (!pool.singleLosses?.length) return [];
  const below = pool.losses.reduce(
    (most, loss) => (loss > most && loss <= justAbove(ends.attachment) ? loss : most),
    -Infinity,
  );
  const { share, shortfall } = below > -Infinity ? oneMoreDefault(viewOf(pool), below, 0) : { share: 0, shortfall: 0 };
  const loss = share && trancheLoss(ends, below + shortfall / share);
  return loss > 0 ? [{ loss, probability: share / UNSEEN }] : [];
}

/** The same paths, in the same order and with the same weights. */
function simulatedTranche(pool: SampledLosses | WeightedLosses, ends: TrancheEnds): SampledLosses | WeightedLosses {
  const { minimumLoss = 0, maximumLoss = Infinity, baseLoss, unseen } = pool;
  const losses = allocateFloats(pool.losses.length, "the tranche's losses");
  for (let i = 0; i < losses.length; i++) losses[i] = trancheLoss(ends, pool.losses[i]);
  const least = trancheLoss(ends, minimumLoss);
  // A loss that the paths missed comes on top of the rest, so it can reach a tranche that it would not reach alone.
  const largest = unseen?.length ? extent(pool.losses)[1] : 0;
  const reach = (added: number): number =>
    Math.min(least + added, trancheLoss(ends, Math.min(maximumLoss, largest + added)));
  const unseenLoss = (loss: number): number =>
    loss < (baseLoss ?? minimumLoss) ? trancheLoss(ends, loss) : reach(loss - minimumLoss);
  const missed = [
    ...(unseen ?? []).map((each) => ({ ...each, loss: unseenLoss(each.loss) })),
    ...oneMoreInto(pool, ends),
  ];
  const paths: SampledLosses = {
    kind: "sampled",
    losses,
    minimumLoss: least,
    maximumLoss: trancheLoss(ends, maximumLoss),
    ...(baseLoss !== undefined && { baseLoss: trancheLoss(ends, baseLoss) }),
    ...(missed.length > 0 && { unseen: missed }),
    tranche: ends,
  };
  if (pool.kind === "sampled") return paths;
  const logWeights = allocateFloats(losses.length, "the weights of the paths");
  logWeights.set(pool.logWeights);
  return { ...paths, kind: "weighted", logWeights, strata: pool.strata };
}

function exactNotes(pool: DiscreteLosses, tranche: DiscreteLosses, ends: TrancheEnds): string[] {
  const { losses, probabilities, smallestTail = 0 } = tranche;
  if (sum(probabilities.filter((_, i) => losses[i] > 0)) < smallestTail)
    return [`The chance that the tranche is reached is below ${smallestTail}, where probabilities are not accurate.`];
  // Rounding adds to the mean excess over each end, so the two errors offset each other.
  const error = Math.max(excessError(pool, ends.attachment), excessError(pool, ends.detachment));
  if (error <= ACCURACY * sum(losses.map((loss, i) => loss * probabilities[i]))) return [];
  const size = `its expected loss may be off by ${formatNumber(error, 2)}, and an ES by that over 1 - level`;
  return [`The grid of losses is too coarse for 0.1% in this tranche: ${size}. Give a smaller lossUnit.`];
}

function simulatedNotes(tranche: SampledLosses | WeightedLosses): string[] {
  const { losses, maximumLoss } = tranche;
  const worth =
    tranche.kind === "weighted"
      ? effectivePaths(losses, tranche.logWeights.map(Math.exp), Number.MIN_VALUE)
      : losses.reduce((count, loss) => count + (loss > 0 ? 1 : 0), 0);
  if (worth >= FIT_PATHS || maximumLoss === 0) return [];
  const fix = "Run more paths, or aim importance sampling at the attachment.";
  return [
    `The paths that reach the tranche are worth ${formatNumber(worth, 2)} equal paths, too few to trust its figures or their errors. ${fix}`,
  ];
}

/** The ends of a traded tranche are fractions of its pool, so that slip is a likely one. */
function unitNotes({ losses }: LossDistribution, { detachment }: TrancheEnds): string[] {
  const largest = detachment <= 1 ? extent(losses)[1] : 0;
  if (largest <= 10) return [];
  return [
    `The tranche detaches at a loss of ${detachment}, and the pool's losses reach ${formatNumber(largest)}. The ends are amounts of money, not fractions of the pool.`,
  ];
}

/**
 * The distribution of a tranche's loss, min(max(L - `attachment`, 0), `detachment` - `attachment`), where L is the loss
 * of its pool. The ends are amounts of money. The result is of the same kind as `losses`, and every measure and chart
 * takes it. Paths keep their order and their weights. Contributions and sensitivities refuse it.
 *
 * @throws {@link InputError} for a bad distribution, or unless 0 <= `attachment` < `detachment`.
 * @example
 * ```ts
 * const pool = discreteLosses({ losses: [0, 40, 100], probabilities: [0.5, 0.25, 0.25] });
 * expectedLoss(trancheLosses(pool, { attachment: 20, detachment: 60 })).value; // 15
 * ```
 */
export function trancheLosses(losses: LossDistribution | Numbers, options: TrancheEnds): LossDistribution {
  checkKeys(options, ["attachment", "detachment"], "trancheLosses");
  const [ends, pool] = [checkEnds(options), checkWholeLosses(losses)];
  const finish = (tranche: LossDistribution, own: string[]): LossDistribution => {
    const notes = [...(pool.notes ?? []), ...unitNotes(pool, ends), ...own];
    return distribution({ ...tranche, ...(notes.length > 0 && { notes }) });
  };
  if (pool.kind === "exact") {
    const tranche = exactTranche(pool, ends);
    return finish(tranche, exactNotes(pool, tranche, ends));
  }
  const tranche = simulatedTranche(pool, ends);
  return finish(tranche, simulatedNotes(tranche));
}
