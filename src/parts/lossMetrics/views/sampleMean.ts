import { sum } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { type Estimate, fromDeviations } from "../estimate.js";

export interface Sample {
  readonly losses: Numbers;
  readonly weights?: Float64Array;
  /** Path i belongs to stratum i mod `strata`. */
  readonly strata: number;
}

/** The mean of weight * f(loss). Deviations are taken within strata, which is what stratification saves. */
export function sampleMean({ losses, weights, strata }: Sample, f?: (loss: number) => number): Estimate {
  const n = losses.length;
  // Measuring from the first term makes a constant sample's mean exact and its error 0.
  const origin = (f ? f(losses[0]) : losses[0]) * (weights ? weights[0] : 1);
  const centres = new Float64Array(strata);
  for (let i = 0, k = 0; i < n; i++, k = k + 1 === strata ? 0 : k + 1) {
    centres[k] += (f ? f(losses[i]) : losses[i]) * (weights ? weights[i] : 1) - origin;
  }
  let total = 0;
  for (let k = 0; k < strata; k++) {
    total += centres[k];
    centres[k] = origin + centres[k] / Math.ceil((n - k) / strata);
  }
  let squares = 0;
  let cubes = 0;
  for (let i = 0, k = 0; i < n; i++, k = k + 1 === strata ? 0 : k + 1) {
    const deviation = (f ? f(losses[i]) : losses[i]) * (weights ? weights[i] : 1) - centres[k];
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  // A stratum that holds a step may happen to have all its paths on one side, and then shows none of its variance.
  if (strata > 1) squares += sum(centres.map((centre, k) => (k > 0 ? (centre - centres[k - 1]) ** 2 : 0))) / 4;
  return fromDeviations(origin + total / n, squares / n ** 2, cubes / n ** 3, n, n - strata);
}
