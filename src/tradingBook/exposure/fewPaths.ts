import { sum } from "../../foundation/numerics/vectors.js";
import { type Estimate, estimate, fromInterval, UNSEEN } from "../../parts/lossMetrics/estimate.js";

/** A mean that rests on fewer paths than this has a rough error, and gets a note. */
export const FEWEST_PATHS = 10;

/**
 * The exposure to expect of a path beyond the greatest at a date, over and above that one's. The tail is taken as
 * exponential, with the mean excess of the few greatest values. `rising` is the date's values, sorted.
 */
export function unseenExposure(rising: Float64Array): number {
  const [n, count] = [rising.length, Math.min(FEWEST_PATHS, rising.length >> 1)];
  const scale = sum(rising.subarray(n - count).map((value) => value - rising[n - count - 1])) / count;
  // Five such scales below 0, a new record has under one chance in a hundred of being an exposure, and none is allowed for.
  return count > 0 ? Math.max(0, scale + Math.min(0, rising[n - 1]) / 5) : 0;
}

/**
 * A mean of exposures, with room above it for paths that were not drawn. `unseen` is what one of them would add. Where many
 * paths count, that is lost beside the ordinary error.
 */
export function withUnseenPaths({ value, standardError, interval: [low, high] }: Estimate, unseen: number): Estimate {
  const top = value + Math.hypot(high - value, UNSEEN * unseen);
  return standardError > 0 ? estimate(value, standardError, Math.max(0, low), top) : fromInterval(value, value, top);
}

/** The values to the counterparty, sorted, from those to us. */
export function otherSide(rising: Float64Array): Float64Array {
  return rising.map((value) => -value).reverse();
}
