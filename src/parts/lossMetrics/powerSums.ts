import { bounded, type Estimate, fromDeviations, fromInterval, UNSEEN } from "./estimate.js";

/** Adds a path's figure to the sums of the first three powers of series `index`. No path needs to be kept. */
export function addPowers(sums: Float64Array, index: number, x: number): void {
  sums[3 * index] += x;
  sums[3 * index + 1] += x * x;
  sums[3 * index + 2] += x * x * x;
}

/** The mean of a series that is known to lie from `least` to `most`. */
export function meanFromPowers(
  sums: Float64Array,
  index: number,
  paths: number,
  least: number,
  most: number,
): Estimate {
  const [first, second, third] = sums.subarray(3 * index);
  const mean = first / paths;
  const squares = second - first * mean;
  if (squares > 1e-12 * second) {
    const cubes = third - 3 * mean * second + 2 * first * mean * mean;
    return bounded(fromDeviations(mean, squares / paths ** 2, cubes / paths ** 3, paths, paths - 1), least, most);
  }
  // Every path gave the same figure. That is no proof that all would.
  const unseen = Math.min(1, UNSEEN / paths);
  const room = (gap: number): number => (gap > 1e-12 * Math.abs(mean) ? unseen * gap : 0);
  return fromInterval(mean, mean - room(mean - least), mean + room(most - mean));
}
