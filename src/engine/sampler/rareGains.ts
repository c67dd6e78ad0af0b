import { formatNumber } from "../../foundation/display/format.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import type { RareLoss } from "./rareLosses.js";

type Warnings = Pick<SampledLosses, "notes" | "unseen">;

/**
 * A run's warnings, with those for gains that its paths seldom or never met, and that would add more to the variance than
 * its own error. They leave the tail as it is, but not the means.
 */
export function withRareGains(
  found: Warnings,
  {
    losses,
    logWeights,
    minimumLoss = 0,
    baseLoss = minimumLoss,
  }: Pick<SampledLosses, "losses" | "minimumLoss" | "baseLoss"> & { readonly logWeights?: Float64Array },
  rare: readonly RareLoss[],
): Warnings {
  const gains = rare.filter(({ loss }) => loss < 0);
  if (gains.length === 0) return found;
  const sample = { losses, weights: logWeights?.map(Math.exp), strata: 1 };
  const centre = baseLoss + sampleMean(sample, (loss) => loss - baseLoss).value;
  const { standardError } = sampleMean(sample, (loss) => (loss - centre) ** 2);
  const varianceOf = ({ loss, probability }: RareLoss): number => probability * loss * loss;
  const isMeasured = ({ loss, probability }: RareLoss): boolean => {
    const low = sampleMean(sample, (each) => Number(each < baseLoss + 0.75 * loss));
    return low.value > Math.max(probability / 2, 3 * low.standardError);
  };
  const missed = gains.filter((gain) => varianceOf(gain) > standardError / 4 && !isMeasured(gain));
  if (!(sum(missed.map(varianceOf)) > standardError)) return found;
  const { label, loss, probability } = missed.reduce((most, gain) =>
    varianceOf(gain) > varianceOf(most) ? gain : most,
  );
  const note =
    `${label} can lose about ${formatNumber(-loss, 3)} less than it usually does, with a probability of ${formatNumber(probability, 2)}. ` +
    "The paths met that too seldom to measure its part in expected loss, unexpected loss and economic capital.";
  return {
    notes: [...(found.notes ?? []), note],
    unseen: [
      ...(found.unseen ?? []),
      ...missed.map((gain) => ({ loss: baseLoss + gain.loss, probability: gain.probability })),
    ],
  };
}
