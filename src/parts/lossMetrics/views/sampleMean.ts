import type { Numbers } from "../../../foundation/validation/types.js";
import { type Estimate, fromDeviations } from "../estimate.js";

export interface Sample {
  readonly losses: Numbers;
  readonly weights?: Float64Array;
  /** Path i belongs to stratum i mod `strata`. */
  readonly strata: number;
}

/** Terms are worked out about this many at a time, so that the loops that add them call nothing. */
const CHUNK = 4096;

function addByStratum(terms: Float64Array, origin: number, totals: Float64Array): void {
  for (let i = 0, k = 0; i < terms.length; i++, k = k + 1 === totals.length ? 0 : k + 1) totals[k] += terms[i] - origin;
}

function addDeviations(terms: Float64Array, centres: Float64Array, moments: Float64Array): void {
  let squares = moments[0];
  let cubes = moments[1];
  for (let i = 0, k = 0; i < terms.length; i++, k = k + 1 === centres.length ? 0 : k + 1) {
    const deviation = terms[i] - centres[k];
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  moments[0] = squares;
  moments[1] = cubes;
}

/** The mean of weight * f(loss). Deviations are taken within strata, which is what stratification saves. */
export function sampleMean({ losses, weights, strata }: Sample, f?: (loss: number) => number): Estimate {
  const [n, size] = [losses.length, strata * Math.ceil(CHUNK / strata)];
  const ready = !f && !weights && losses instanceof Float64Array;
  const chunk = new Float64Array(ready ? 0 : Math.min(n, size));
  const termsFrom = (first: number): Float64Array => {
    const count = Math.min(size, n - first);
    if (ready) return losses.subarray(first, first + count);
    for (let i = 0; i < count; i++)
      chunk[i] = (f ? f(losses[first + i]) : losses[first + i]) * (weights ? weights[first + i] : 1);
    return chunk.subarray(0, count);
  };
  // Measuring from the first term makes a constant sample's mean exact and its error 0.
  const origin = (f ? f(losses[0]) : losses[0]) * (weights ? weights[0] : 1);
  const [centres, moments] = [new Float64Array(strata), new Float64Array(2)];
  for (let first = 0; first < n; first += size) addByStratum(termsFrom(first), origin, centres);
  let total = 0;
  for (let k = 0; k < strata; k++) {
    total += centres[k];
    centres[k] = origin + centres[k] / Math.ceil((n - k) / strata);
  }
  for (let first = 0; first < n; first += size) addDeviations(termsFrom(first), centres, moments);
  // A stratum that holds a step may happen to have all its paths on one side, and then shows none of its variance.
  for (let k = 1; k < strata; k++) moments[0] += (centres[k] - centres[k - 1]) ** 2 / 4;
  return fromDeviations(origin + total / n, moments[0] / n ** 2, moments[1] / n ** 3, n, n - strata);
}
