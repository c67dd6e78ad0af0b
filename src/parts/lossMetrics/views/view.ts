import type { Numbers } from "../../../foundation/validation/types.js";
import type { SingleLoss } from "../distribution.js";
import type { Estimate } from "../estimate.js";

/** What the measures need from a distribution. Each kind of distribution has its own implementation. */
export interface View {
  readonly losses: Numbers;
  /** The largest possible loss, where it is known. */
  readonly maximumLoss?: number;
  /** The smallest possible loss, where the largest is known. */
  readonly minimumLoss?: number;
  readonly singleLosses?: readonly SingleLoss[];
  /** For an exact distribution: the least tail probability that is accurate. */
  readonly smallestTail?: number;
  /** A figure near the mean whose own error is too small to count in a variance about it, if the mean is not one. */
  centre?(): number;
  /** E[f(L)], for an f that is largest at the largest loss. Weights multiply only what differs from f(`base`). */
  mean(f: (loss: number) => number, base?: number): Estimate;
  /** P(edges[i] < L <= edges[i + 1]) for each i. */
  probabilities(edges: readonly number[]): Estimate[];
  quantile(level: number): Estimate;
  /** 1 - level, free of the rounding that would move a loss across the quantile. */
  tailShare(level: number): number;
  /** How many equally weighted paths the tail is worth. Infinite for an exact distribution. */
  tailPaths(level: number, quantile: number): number;
  /** The probability that one path of the tail stands for. It is 0 for an exact distribution. */
  pathMass(level: number, quantile: number): number;
  /** The factor that makes a variance unbiased. */
  readonly varianceFactor: number;
}

/**
 * Losses that differ by less than this share are one loss. Sums of the same amounts in another order differ by
 * rounding, and 0.1 + 0.2 must not count as exceeding 0.3.
 */
export const SAME_LOSS = 1e-12;

/** The largest number that is the same loss as `loss`. */
export function justAbove(loss: number): number {
  return Number.isFinite(loss) ? loss + SAME_LOSS * Math.abs(loss) : loss;
}

/** The smallest number that is the same loss as `loss`. */
export function justBelow(loss: number): number {
  return -justAbove(-loss);
}

/** A bound that only larger losses reach, even when `loss` is 0. */
export function leastAbove(loss: number): number {
  return justAbove(loss) + Number.MIN_VALUE;
}

/** Adds each loss's weight, 1 by default, to the bin (edges[i], edges[i + 1]] that holds it. */
export function binTotals(losses: Numbers, edges: readonly number[], weights?: Numbers): Float64Array {
  const totals = new Float64Array(edges.length - 1);
  const [first, last] = [edges[0], edges[totals.length]];
  for (let i = 0; i < losses.length; i++) {
    const loss = losses[i];
    if (loss <= first || loss > last) continue;
    let bin = 0;
    for (let high = totals.length - 1; bin < high;) {
      const middle = (bin + high) >>> 1;
      if (loss > edges[middle + 1]) bin = middle + 1;
      else high = middle;
    }
    totals[bin] += weights ? weights[i] : 1;
  }
  return totals;
}

/**
 * The function slope * x + bend * (x - centre)^2, plus step + ramp * (x - centre) where from < x <= to. Every measure is
 * the mean of one of these. With a single form the engine inlines it in the loop over paths, which is twice as fast.
 */
export function term({
  slope = 0,
  bend = 0,
  centre = 0,
  step = 0,
  ramp = 0,
  from = Infinity,
  to = Infinity,
}): (loss: number) => number {
  return (x) => {
    // The largest possible loss may be infinite, and 0 times that must count as 0.
    const everywhere = (slope === 0 ? 0 : slope * x) + (bend === 0 ? 0 : bend * (x - centre) * (x - centre));
    return x > from && x <= to ? everywhere + step + (ramp === 0 ? 0 : ramp * (x - centre)) : everywhere;
  };
}
