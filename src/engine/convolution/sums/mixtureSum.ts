import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { fourierSize, withoutNoise } from "../../../foundation/numerics/fourier.js";
import { type Lattice, trimmed } from "../lattice.js";
import type { Convolver } from "./convolver.js";

/** `copies` independent amounts. Each is 0 with the probability `survival`, or has one of some distributions. */
export interface Mixed {
  readonly lattices: readonly Lattice[];
  readonly chances: readonly number[];
  readonly survival: number;
  readonly copies: number;
}

/** A transform that is shorter than its sum folds the rest back. Point k is damped by this to the power k / size. */
export const DAMPING = 1e-10;

/** What does not change with the chances: a distribution's first two moments, and its transforms by size. */
interface Known {
  readonly mean: number;
  readonly square: number;
  readonly spectra: Map<number, Float64Array>;
}

const known = /* @__PURE__ */ new WeakMap<Lattice, Known>();

function knownOf(lattice: Lattice): Known {
  const { low, mass } = lattice;
  const moment = (power: number): number => mass.reduce((total, p, i) => total + p * (low + i) ** power, 0);
  const found = known.get(lattice) ?? { mean: moment(1), square: moment(2), spectra: new Map() };
  known.set(lattice, found);
  return found;
}

/** A point that the sum passes with a probability below 1e-17, by Bennett's inequality. */
function highestOf(parts: readonly Mixed[]): number {
  let [mean, squares, largest, most] = [0, 0, 1, 0];
  for (const { lattices, chances, copies } of parts) {
    const ends = lattices.map(({ low, mass }, m) => (chances[m] > 0 ? low + mass.length - 1 : 0));
    [largest, most] = [Math.max(largest, ...ends), most + copies * Math.max(0, ...ends)];
    lattices.forEach((lattice, m) => {
      mean += copies * chances[m] * knownOf(lattice).mean;
      squares += copies * chances[m] * knownOf(lattice).square;
    });
  }
  const count = Math.max(1e-20, squares / largest ** 2);
  const excess = (u: number): number => (count + u) * Math.log1p(u / count) - u - 39;
  const reach = largest * findRoot(excess, 0, 30 + 10 * Math.sqrt(count), 0.01);
  return Math.min(most, Math.ceil(mean + reach));
}

/**
 * The distribution of a sum of such amounts, from the product of their transforms. Those do not change with the chances,
 * so each further sum costs one pass over each transform and a single inverse.
 */
export function mixtureSum(parts: readonly Mixed[], convolver: Convolver): Lattice {
  const [{ top, negligible }, high] = [convolver, highestOf(parts)];
  const size = Math.max(8, fourierSize(Math.min(high + 1, 2 * top))) | 0;
  const decay = size > high ? 0 : Math.log(DAMPING) / size;
  const spectra = convolver.spectra(size);
  const { points, loops } = spectra;
  const [values, own] = spectra.lists;
  const spectrumOf = (lattice: Lattice): Float64Array => {
    const [{ low, mass }, { spectra: kept }, key] = [lattice, knownOf(lattice), decay ? -size : size];
    const found = kept.get(key);
    if (found) return found;
    points.fill(0, 0, size);
    for (let i = 0; i < mass.length && low + i < size; i++) points[low + i] = mass[i] * Math.exp(decay * (low + i));
    spectra.forward(own, size);
    // The size changes slowly with the factor, so the oldest is the least likely to be wanted again.
    if (kept.size >= 3) kept.delete(kept.keys().next().value as number);
    return kept.set(key, own.slice(0, size)).get(key) as Float64Array;
  };
  for (let k = 0; k < size; k++) values[k] = 1 - (k & 1);
  for (const { lattices, chances, survival, copies } of parts) {
    const [first, ...others] = lattices.map(spectrumOf);
    own.set(first);
    if (others.length > 0) for (let k = 0; k < size; k++) own[k] *= chances[0];
    others.forEach((spectrum, m) => {
      for (let k = 0, chance = chances[m + 1]; k < size; k++) own[k] += chance * spectrum[k];
    });
    const scale = others.length > 0 ? 1 : chances[0];
    loops.multiplyMixture(values.byteOffset, own.byteOffset, own.byteOffset, size / 2, survival, scale, 0, copies);
  }
  spectra.inverse(values, size);
  const mass = withoutNoise(points.slice(0, size)).subarray(0, Math.min(high, top) + 1);
  if (decay)
    for (let k = 0, growth = Math.exp(-decay), scale = 1; k < mass.length; k++, scale *= growth) mass[k] *= scale;
  return trimmed({ low: 0, mass }, negligible);
}
