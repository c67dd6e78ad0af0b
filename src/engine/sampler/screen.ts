// Where names have their own slopes on several drivers, no bucket is tight. The kernel then finds a rough score for all
// names in 16-bit integers, rounds it up to a step of a quarter, and compares that step's PD with each name's first random
// byte. Only the few that pass get their real score, so the rounding affects speed alone.
import type { Records } from "../../foundation/kernel/addresses.js";
import type { Fields } from "../../foundation/kernel/bindings.js";
import type { KernelMemory } from "../../foundation/kernel/kernel.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { Points } from "./buckets.js";

/** Dense coefficients and drivers, and sparse scores, are whole numbers of 1/1024. */
export const UNIT = 1024;
/** A name's intercept and the sum of its slopes are each at most this in size, so that no sum overflows. */
const LARGEST = 15;
/** The first of the 16 steps ends just below a PD of 1/256. */
export const START = -2.911;
const STEP = 0.25;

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

/** The record of kernel/assembly/screen.ts, for `count` names on `width` drivers. */
export function screenOf(
  memory: KernelMemory,
  count: number,
  width: number,
  kind: Pick<Fields["Screen"], "dense" | "sparse">,
): Records<"Screen"> {
  const byteBounds = new Uint8Array(16).map((_, k) => 255 - Math.floor(256 * normalCdf(START + (k + 1) * STEP)));
  // The kernel reads these lists up to 16 bytes at a time.
  const [rounded, bytes, bits] = [2 * width, count, count / 8].map((size) => memory.reserve(size + 16));
  return memory.record("Screen", { byteBounds, count, width, rounded, bytes, bits, ...kind });
}

/** `slope` has `width` slopes for each slot. */
export function denseScreen(
  memory: KernelMemory,
  intercept: Float64Array,
  slope: Float64Array,
  width: number,
): Records<"Screen"> {
  const pairs = (width + 2) >> 1;
  const coefficients = new Int16Array(Math.ceil(intercept.length / 16) * pairs * 32);
  for (let slot = 0; slot < intercept.length; slot++) {
    for (let term = 0; term <= width; term++) {
      const value = term === 0 ? Math.max(-LARGEST, intercept[slot]) : -slope[slot * width + term - 1];
      coefficients[((slot >> 4) * pairs + (term >> 1)) * 32 + 2 * (slot & 15) + (term & 1)] = Math.round(value * UNIT);
    }
  }
  // Each product is out by half a unit of either factor, and a quarter of a unit squared. The kernel adds the drivers' part.
  const start = START - LARGEST / UNIT - (width + 2) / UNIT ** 2;
  const dense = memory.record("DenseScreen", { start, coefficients, pairs: memory.reserve(16 * pairs) });
  return screenOf(memory, intercept.length, width, { dense, sparse: null });
}
