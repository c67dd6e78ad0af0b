import { DAMPING } from "../../engine/convolution/sums/mixtureSum.js";
import { fromSpectrum, spectrumOf, withoutNoise } from "../../foundation/numerics/fourier.js";
import { extent, pick, sum, tabulate } from "../../foundation/numerics/vectors.js";
import type { Sector } from "./sectors.js";

/** The probability that may lie beyond the grid. A transform folds it back onto small losses. */
const BEYOND = 1e-14;

/**
 * A loss that the book exceeds with a probability below `BEYOND`, by Chernoff's bound. A row's loss has the mean
 * `mean[row]`, and is at most `most[row]`.
 */
export function reachOf(sectors: readonly Sector[], mean: Float64Array, most: Float64Array): number {
  const largest = extent(sectors.map(({ rows }) => extent(pick(most, rows))[1]))[1];
  let best = Infinity;
  // The bound has one minimum in the tilt t, and is flat near it.
  for (let step = 0, t = 64 / largest; step < 200; step++, t *= 0.8) {
    let cumulant = 0;
    for (const { variance, rows, intensities } of sectors) {
      const growth = rows.reduce(
        (total, row, k) => total + (intensities[k] * mean[row] * Math.expm1(t * most[row])) / most[row],
        0,
      );
      cumulant += variance > 0 ? -Math.log1p(-Math.min(1, variance * growth)) / variance : growth;
      if (cumulant === Infinity) break;
    }
    const bound = (cumulant - Math.log(BEYOND)) / t;
    if (bound > best) break;
    best = bound;
  }
  return Math.max(best, largest);
}

/**
 * The probabilities of 0 to `size` - 1 units, from the generating function of CSFB (1997): the product over sectors of
 * (1 - variance P(z))^(-1 / variance), where P(z) is the sum of intensity (z^loss - 1). On the unit circle that base has
 * a real part of at least 1, so its logarithm has no branch to cross and nothing cancels. `lay` adds a row's intensity
 * to the points of its loss. With `damped` the grid may end before the losses do, and only its lower half is accurate.
 */
export function probabilitiesOf(
  sectors: readonly Sector[],
  size: number,
  lay: (points: Float64Array, row: number, intensity: number) => void,
  damped: boolean,
  onSector: () => void,
): Float64Array {
  const damping = damped ? tabulate(size, (k) => DAMPING ** (k / size)) : undefined;
  const [logs, points] = [new Float64Array(size + 2), new Float64Array(size)];
  // Every sector shrinks the transform. Frequencies from `live` on have vanished, and need no more logarithms.
  let live = size + 2;
  for (const { variance, rows, intensities } of sectors) {
    points.fill(0);
    rows.forEach((row, k) => lay(points, row, intensities[k]));
    const spectrum = spectrumOf(damping ? points.map((x, k) => x * damping[k]) : points, size);
    const total = damping ? sum(points) : spectrum[0];
    for (let k = 0; k < live; k += 2) {
      const [real, imaginary] = [Math.max(0, total - spectrum[k]), spectrum[k + 1]];
      const [x, y] = [variance * real, variance * imaginary];
      logs[k] -= variance > 0 ? Math.log1p(x * (2 + x) + y * y) / (2 * variance) : real;
      logs[k + 1] += variance > 0 ? Math.atan2(y, 1 + x) / variance : imaginary;
    }
    while (live > 0 && logs[live - 2] < logs[0] - 50) live -= 2;
    onSector();
  }
  const transform = new Float64Array(size + 2);
  for (let k = 0; k < live; k += 2) {
    transform[k] = Math.exp(logs[k]) * Math.cos(logs[k + 1]);
    transform[k + 1] = Math.exp(logs[k]) * Math.sin(logs[k + 1]);
  }
  const probabilities = withoutNoise(fromSpectrum(transform));
  return damping ? probabilities.map((p, k) => p / damping[k]) : probabilities;
}
