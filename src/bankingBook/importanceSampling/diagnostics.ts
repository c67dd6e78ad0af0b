import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { Proposal } from "../../engine/tilting/proposal.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { exceedanceOf } from "../../parts/lossMetrics/definitions.js";
import type { WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { effectivePaths, weightedView } from "../../parts/lossMetrics/views/weightedView.js";

/** How an importance sampler was tuned, and how well it did. */
export interface ImportanceDiagnostics {
  /** The loss that it aimed at, in money. */
  readonly targetLoss: number;
  /** The means of the factors: a row for each region of the tail and then a deeper one, as the `shift` option takes them. */
  readonly shifts: number[][];
  /** The share of paths drawn around each shift. */
  readonly shiftShares: number[];
  /** How many more regions were sampled along one sector or factor each, and their share of the paths. */
  readonly sectorShifts: { readonly count: number; readonly share: number };
  /** How many obligors were made to default on paths of their own, and their share of the paths. */
  readonly forcedObligors: { readonly count: number; readonly share: number };
  /** How many obligors had their PDs twisted. */
  readonly twistedObligors: number;
  /** (sum of weights)^2 / (sum of squared weights), over all paths. It speaks for the body of the distribution. */
  readonly effectiveSampleSize: number;
  /** The same over the paths at or beyond the target. It speaks for the tail. */
  readonly effectiveTailSize: number;
  /** The variance of plain simulation over the variance achieved, for P(L > `targetLoss`). It is infinite if none is left. */
  readonly varianceReduction: number;
}

/** A loss distribution from importance sampling. */
export interface ImportanceSampledLosses extends WeightedLosses {
  /** How the sampler was tuned, and how well it did. */
  readonly diagnostics: ImportanceDiagnostics;
}

/** Where each normal variate of the modelled book lies among the copula's, and how many those are. */
export function layoutOf({ model, factors, allFactors }: ModelledBook): { places: number[]; size: number } {
  return model.degrees === undefined
    ? { places: [...factors], size: allFactors }
    : { places: [...factors, allFactors], size: allFactors + 1 };
}

export function diagnose(
  result: WeightedLosses,
  {
    book,
    proposal,
    twistedObligors,
    paths,
  }: {
    readonly book: ModelledBook;
    readonly proposal: Proposal;
    readonly twistedObligors: number;
    readonly paths: number;
  },
): ImportanceDiagnostics {
  const { shifts, shares, axisShifts, forcedDefaults } = proposal;
  const [targetLoss, { places, size }] = [book.sure + proposal.targetLoss, layoutOf(book)];
  const weights = result.logWeights.map(Math.exp);
  const { value, standardError } = exceedanceOf(weightedView(result), targetLoss);
  const plainVariance = Math.max(0, value * (1 - value)) / paths;
  const tally = (parts: readonly { share: number }[]): { count: number; share: number } => ({
    count: parts.length,
    share: sum(parts.map(({ share }) => share)),
  });
  return {
    targetLoss,
    shifts: shifts.map((shift) => {
      const means = new Array<number>(size).fill(0);
      places.forEach((place, j) => (means[place] = shift[j]));
      return means;
    }),
    shiftShares: [...shares],
    sectorShifts: tally(axisShifts),
    forcedObligors: tally(forcedDefaults),
    twistedObligors,
    effectiveSampleSize: effectivePaths(result.losses, weights),
    effectiveTailSize: effectivePaths(result.losses, weights, targetLoss),
    varianceReduction: plainVariance === 0 && standardError === 0 ? 1 : (Math.sqrt(plainVariance) / standardError) ** 2,
  };
}
