// Where every name has its own slopes on many drivers, no bucket is tight. The kernel then finds a rough score for all
// names in 16-bit integers, rounds it up to a step of a quarter, and compares that step's PD with each name's first random
// byte. Only the few that pass get their real score, so the rounding affects speed alone.
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { Fields } from "../../foundation/kernel/bindings.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import type { Points } from "./buckets.js";

/** Coefficients and drivers are whole numbers of 1/1024. */
const UNIT = 1024;
/** A name's intercept and the sum of its slopes are each at most this in size, so that no sum overflows. */
const LARGEST = 15;
/** The first of the 16 steps ends just below a PD of 1/256. */
const [START, STEP] = [-2.911, 0.25];

/** Whether these names' coefficients fit. An intercept that is too low is raised, which still gives a bound. */
export function canScreen(
  { residual }: FactorModel,
  { coordinates, probes, slopes }: Points,
  names: Int32Array,
  thresholdOf: (name: number) => number,
): boolean {
  return names.every((name) => {
    let total = 0;
    for (let j = 0; j < slopes; j++) total += Math.abs(coordinates[name * (probes + slopes) + probes + j]);
    return total <= LARGEST && thresholdOf(name) * sharpnessOf(residual[name]) <= LARGEST;
  });
}

/** What kernel/assembly/screen.ts reads. `slope` has `width` slopes for each slot. */
export function screenOf(intercept: Float64Array, slope: Float64Array, width: number): Fields["Screen"] {
  const pairs = (width + 2) >> 1;
  const coefficients = new Int16Array(Math.ceil(intercept.length / 16) * pairs * 32);
  for (let slot = 0; slot < intercept.length; slot++) {
    for (let term = 0; term <= width; term++) {
      const value = term === 0 ? Math.max(-LARGEST, intercept[slot]) : -slope[slot * width + term - 1];
      coefficients[((slot >> 4) * pairs + (term >> 1)) * 32 + 2 * (slot & 15) + (term & 1)] = Math.round(value * UNIT);
    }
  }
  const bounds = new Uint8Array(16).map((_, k) => (k < 15 ? 256 * normalCdf(START + (k + 1) * STEP) : 255));
  return {
    count: intercept.length,
    width,
    coefficients,
    rounded: new Int32Array(pairs),
    pairs: new Int32Array(4 * pairs),
    byteBounds: bounds,
    // Each product is out by half a unit of either factor, and a quarter of a unit squared. The kernel adds the drivers' part.
    start: START - LARGEST / UNIT - (width + 2) / UNIT ** 2,
  };
}
