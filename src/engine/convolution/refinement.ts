import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { dot, extent, pick, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import type { DiscreteLosses } from "../../parts/lossMetrics/distribution.js";
import { exactVar } from "../../parts/lossMetrics/views/exactView.js";
import { quantileIndex } from "../../parts/lossMetrics/views/roundingError.js";

/** Losses from 0 up, as an engine found them on a grid. They may be only the lower part of a distribution. */
export interface GridLosses {
  readonly losses: Float64Array;
  readonly probabilities: Float64Array;
  /** The standard deviation of each loss's rounding. */
  readonly rounding: Float64Array;
}

/** The points of a grid that have any probability. */
export function gridLosses(
  mass: Float64Array,
  varianceAt: (point: number) => number,
  valueAt: (point: number) => number,
): GridLosses {
  const kept = where(mass.length, (i) => mass[i] > 0);
  return {
    losses: tabulate(kept.length, (j) => valueAt(kept[j])),
    probabilities: pick(mass, kept),
    rounding: tabulate(kept.length, (j) => Math.sqrt(varianceAt(kept[j]))),
  };
}

/** What checking a distribution needs of the engine that found it. */
export interface Refiner {
  /** A loss that every outcome has beside its own, and the most that its own can be. */
  readonly sure: number;
  readonly most: number;
  /** The probability that an outcome's own loss is 0. */
  readonly noLoss: number;
  readonly tolerance: number;
  readonly smallestTail: number;
  /** The losses up to `steps` times `unit`, on that even grid. */
  readonly upTo: (unit: number, steps: number) => GridLosses;
  /** How many times that may be called, and the fewest steps that are worth a call. */
  readonly passes: number;
  readonly steps: number;
}

/** The levels at which every exact distribution is checked, highest first. */
export const CHECKED_LEVELS: readonly number[] = [
  0.99999, 0.99995, 0.9999, 0.9997, 0.9995, 0.999, 0.998, 0.995, 0.99, 0.98, 0.975, 0.95, 0.925, 0.9, 0.85, 0.8, 0.75,
  0.7, 0.6, 0.5,
];

const MOST_STEPS = 2 ** 21;

function joined(lower: GridLosses, count: number, upper: GridLosses): GridLosses {
  const join = (key: keyof GridLosses): Float64Array =>
    tabulate(count + upper[key].length, (i) => (i < count ? lower[key][i] : upper[key][i - count]));
  return { losses: join("losses"), probabilities: join("probabilities"), rounding: join("rounding") };
}

/**
 * Rounding spreads the outcome in which everything is lost to both sides of `most`. This gathers the highest points, as
 * far down as gives them that mean, into one point there.
 */
function capped(found: GridLosses, most: number): GridLosses {
  const { losses, probabilities } = found;
  let [count, excess, mass] = [losses.length, 0, 0];
  if (!(losses[count - 1] > most)) return found;
  for (; count > 0 && excess + probabilities[count - 1] * (losses[count - 1] - most) >= 0; count--) {
    excess += probabilities[count - 1] * (losses[count - 1] - most);
    mass += probabilities[count - 1];
  }
  const [lower, gap] = [{ ...found, probabilities: probabilities.slice() }, count > 0 ? most - losses[count - 1] : 0];
  const taken = count > 0 ? excess / gap : 0;
  if (count > 0) lower.probabilities[count - 1] -= taken;
  const rounding = Math.min(found.rounding[count] / 2, (most - Math.min(most, losses[count])) / 8);
  const [top, probability, deviation] = [most, mass + taken, rounding].map((x) => Float64Array.of(x));
  return joined(lower, count, { losses: top, probabilities: probability, rounding: deviation });
}

/** `fine`, which ends at `top`, in place of as much of the lowest probability of `coarse`. The mean is kept. */
function spliced(fine: GridLosses, top: number, unit: number, coarse: GridLosses): GridLosses {
  const { losses, probabilities, rounding } = coarse;
  const [surely, possibly] = [8, -8].map((side) =>
    sum(probabilities.filter((_, i) => losses[i] + side * rounding[i] <= top)),
  );
  // A tiny difference between the two totals must not move probability across a gap.
  const found = sum(fine.probabilities);
  const replaced = Math.max(surely, Math.min(possibly, found));
  const left = probabilities.slice();
  for (let i = 0, rest = replaced; i < left.length && losses[i] - 8 * rounding[i] <= top; i++) {
    left[i] = losses[i] + 8 * rounding[i] <= top ? 0 : Math.min(left[i], Math.max(0, left[i] - rest));
    rest -= probabilities[i] - left[i];
  }
  // What is left at or below the top joins the first point above it.
  const first = firstIndex(losses.length, (i) => losses[i] > top + unit);
  const stray = sum(left.subarray(0, first));
  const kept = where(losses.length, (i) => (i >= first ? left[i] > 0 : i === first - 1 && stray > 0));
  const whole = joined(
    { ...fine, probabilities: fine.probabilities.map((p) => (p * replaced) / found) },
    fine.losses.length,
    {
      losses: tabulate(kept.length, (j) => Math.max(top + unit, losses[kept[j]])),
      probabilities: tabulate(kept.length, (j) => (kept[j] < first ? stray : left[kept[j]])),
      rounding: pick(rounding, kept),
    },
  );
  const stretch = dot(losses, probabilities) / dot(whole.losses, whole.probabilities);
  return { ...whole, losses: whole.losses.map((loss) => loss * stretch) };
}

/**
 * Checks a distribution's accuracy at some levels, highest first. Where it falls short, the losses up to there are found
 * again on a finer grid. That is cheap, because a small total needs no large loss. What still falls short gets a note.
 */
export function checked(first: GridLosses, refiner: Refiner, levels = CHECKED_LEVELS): DiscreteLosses {
  const { sure, most, noLoss, tolerance, smallestTail } = refiner;
  for (let pass = 0, found = first; ; pass++) {
    const { losses, probabilities, rounding } = capped(found, most);
    const total = sum(probabilities);
    const result: DiscreteLosses = {
      kind: "exact",
      losses: losses.map((loss) => sure + loss),
      probabilities: probabilities.map((p) => Math.min(1, p / total)),
      tolerance,
      smallestTail,
      ...(extent(rounding)[1] > 0 && {
        rounding,
        leastLossProbability: losses[0] === 0 ? Math.min(1, noLoss, probabilities[0]) / Math.max(1, total) : 0,
      }),
    };
    const short = levels.find((level) => 1 - level >= smallestTail && exactVar(result, level).note);
    if (short === undefined) return result;
    const index = quantileIndex(result, short);
    const [loss, deviation] = [losses[index], Math.max(rounding[index], found.rounding[index])];
    const step = Math.sqrt(6) * deviation;
    const top = Math.max(1.05 * loss + 16 * deviation, Math.min(2048 * step, 16 * (loss + step)));
    const steps = Math.min(MOST_STEPS, Math.max(refiner.steps, Math.ceil((4 * top) / gridStep(found, index))));
    if (pass === refiner.passes || !(top / steps < gridStep(found, index))) {
      const { note } = exactVar(result, short);
      return {
        ...result,
        notes: [`${note} It is the highest such level of those checked. Each measure says if it is short.`],
      };
    }
    found = spliced(refiner.upTo(top / steps, steps), top, top / steps, found);
  }
}

/** The step on which a point's losses were rounded, as far as its own rounding and its neighbours tell. */
function gridStep({ losses, rounding }: GridLosses, index: number): number {
  const gap = Math.min(
    losses[index] - (losses[index - 1] ?? -Infinity),
    (losses[index + 1] ?? Infinity) - losses[index],
  );
  return Math.min(Math.sqrt(6) * rounding[index], Math.max(gap, rounding[index] / 2));
}
