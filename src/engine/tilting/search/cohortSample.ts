import { indices, listBy, sum, tabulate, where } from "../../../foundation/numerics/vectors.js";
import { pickTwistCohorts, type TwistBook, type TwistCohorts } from "../twistBook.js";

/** A name with no shock of its own has a PD that is a step, and a step has no gradient to follow. */
const STEEPEST = 10;

/** How finely a name is split to stand for the infinitely granular book. */
const GRAINS = 1e4;

/** A systematic sample in proportion to size, whose counts are raised to make up for what it leaves out. */
export function thinned(cohorts: TwistCohorts, picks: Int32Array, most: number): TwistCohorts {
  if (picks.length <= most) return pickTwistCohorts(cohorts, picks);
  const { count, amount, pd } = cohorts;
  const size = tabulate(picks.length, (j) => count[picks[j]] * Math.abs(amount[picks[j]]) * Math.sqrt(pd[picks[j]]));
  const step = sum(size) / most;
  let position = 0.5;
  const kept = where(
    picks.length,
    (j) => size[j] >= step || Math.floor(position) < Math.floor((position += size[j] / step)),
  );
  const sample = pickTwistCohorts(
    cohorts,
    kept.map((j) => picks[j]),
  );
  kept.forEach((j, k) => (sample.count[k] *= Math.max(1, step / size[j])));
  return sample;
}

/** The cohorts by direction and then roughly by PD, the order in which a systematic sample is most even. */
export function inOrder({ pd, group }: TwistCohorts, directions: number): Int32Array {
  const byPd = listBy(indices(pd.length), 128, (k) => Math.min(127, Math.floor(-6 * Math.log(pd[k]))));
  return listBy(byPd.members, directions, (k) => group[k]).members;
}

/** Softens steep names in place, and for the infinitely granular book splits every name. */
export function smoothed(sample: TwistCohorts, granular: boolean): TwistCohorts {
  sample.slope.forEach((slope, k) => {
    const softening = Math.min(1, STEEPEST / Math.abs(slope));
    sample.slope[k] *= softening;
    sample.intercept[k] *= softening;
    if (!granular) return;
    sample.count[k] *= GRAINS;
    sample.amount[k] /= GRAINS;
    sample.spread[k] = 0;
  });
  return sample;
}

/**
 * A small, smooth stand-in for some of a book. It steers the sampler, and so affects only the variance. It has enough
 * names for each driver that a shift does not lean toward those that happen to be in it.
 */
export function sampleOf({ book, cohorts }: TwistBook, picks: Int32Array, granular: boolean): TwistCohorts {
  return smoothed(thinned(cohorts, picks, Math.min(10_000, Math.max(300, 15 * book.model.drivers.height))), granular);
}
