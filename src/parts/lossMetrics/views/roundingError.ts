import type { DiscreteLosses } from "../distribution.js";
import { trancheLoss } from "./tranche.js";

/** The share by which the VaR and the ES of an exact engine may be off without a note. */
export const ACCURACY = 1e-3;

/**
 * Summing from the top keeps the tail's digits. The margin lets a level that sits on a step, such as 98% for one bond
 * with a PD of 2%, fall on its lower side in spite of rounding.
 */
export function quantileIndex({ losses, probabilities, tolerance = 1e-10 }: DiscreteLosses, level: number): number {
  const share = (1 - level) * (1 + tolerance) + Number.EPSILON;
  let i = losses.length - 1;
  for (let tail = 0; i > 0 && tail + probabilities[i] <= share; i--) tail += probabilities[i];
  return i;
}

/** The probability that a triangular variate on -1 to 1 is below x. */
function triangular(x: number): number {
  return x <= -1 ? 0 : x >= 1 ? 1 : 0.5 + x - (x * Math.abs(x)) / 2;
}

/**
 * How far rounding to a grid may have moved the quantile at `level`, which is point `index`. The losses are rounded once
 * more, by as much as they were already. Where the distribution is smooth that moves the quantile about as far again. At
 * the edge of a point mass it moves it a third as far, so the move is tripled. The grid's own step is added.
 */
function roundingError(input: DiscreteLosses, index: number, level: number): number {
  const { losses, probabilities, rounding, leastLossProbability = 0, tolerance = 0 } = input;
  if (!rounding || level <= leastLossProbability + tolerance * (1 - level)) return 0;
  const [quantile, widthOf] = [losses[index], (i: number): number => Math.sqrt(6) * rounding[i]];
  let reach = 0;
  for (let i = 0; i < losses.length; i++) {
    // A point far lighter than the tail cannot move the quantile, however coarsely it was rounded.
    if (Math.abs(losses[i] - quantile) <= widthOf(i) && (i === index || probabilities[i] > 1e-5 * (1 - level)))
      reach = Math.max(reach, widthOf(i));
  }
  if (reach === 0) return 0;
  const near: number[] = [];
  let share = 1 - level;
  for (let i = losses.length - 1; i >= 0; i--) {
    if (Math.abs(losses[i] - quantile) <= reach + widthOf(i)) near.push(i);
    else if (i > index) share -= probabilities[i];
  }
  let moved = quantile;
  for (let stride = reach / 2; stride > reach / 1000; stride /= 2) {
    let tail = 0;
    for (const i of near)
      tail +=
        (probabilities[i] - (i === 0 ? leastLossProbability : 0)) * triangular((losses[i] - moved) / widthOf(i) || 0);
    moved += tail > share ? stride : -stride;
  }
  const step = Math.min(
    widthOf(index),
    quantile - (losses[index - 1] ?? -Infinity),
    (losses[index + 1] ?? Infinity) - quantile,
  );
  return 3 * Math.max(0, Math.abs(moved - quantile) - step) + step;
}

/** The least and the greatest that the quantile at `level` can be, for all the rounding. */
export function roundingRange(input: DiscreteLosses, level: number): number[] {
  const { losses, tranche } = input;
  if (tranche?.pool) return roundingRange(tranche.pool, level).map((loss) => trancheLoss(tranche, loss));
  const index = quantileIndex(input, level);
  const error = roundingError(input, index, level);
  return [Math.max(Math.min(0, losses[0]), losses[index] - error), losses[index] + error];
}

/** How far rounding may have moved E[(L - x)+]. As for a quantile, it is three times the move from rounding once more. */
export function excessError(input: DiscreteLosses, x: number): number {
  const { losses, probabilities, rounding, leastLossProbability = 0, tranche } = input;
  if (tranche?.pool) return excessError(tranche.pool, Math.min(tranche.detachment, tranche.attachment + x));
  if (!rounding || x <= losses[0]) return 0;
  let moved = 0;
  for (let i = 0; i < losses.length; i++) {
    const width = Math.sqrt(6) * rounding[i];
    const overlap = width - Math.abs(losses[i] - x);
    if (overlap > 0)
      moved += ((probabilities[i] - (i === 0 ? leastLossProbability : 0)) * overlap ** 3) / (6 * width ** 2);
  }
  return 3 * moved;
}
