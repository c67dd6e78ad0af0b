import { Spectra } from "../../../foundation/kernel/spectra.js";
import { fourierSize, withoutNoise } from "../../../foundation/numerics/fourier.js";
import { indices } from "../../../foundation/numerics/vectors.js";
import { type Lattice, trimmed } from "../lattice.js";
import type { Amounts } from "./amounts.js";
import type { Convolver } from "./convolver.js";
import { MOST_ODDS, OddsSeries, seriesTolerance } from "./oddsSeries.js";

/** A sum that spans more points than this has a few huge amounts and wide gaps, which are cheaper one by one. */
const MOST_POINTS = 2 ** 21;
/**
 * Amounts that occur this many times in the mean, each counted by the chance that it does not, leave only a few
 * frequencies above rounding: the transform is at most exp(-that) wherever their phases are mixed.
 */
export const SMOOTHING = 60;
/** Up to these odds a series is cheaper than a product over even a few frequencies. */
const CHEAP_ODDS = 0.003;

/** Lays the log of the transform on `points`. Returns its constant term, and the amounts that it has left out. */
function layLogs(amounts: Amounts, points: Float64Array, size: number, tolerance: number): [number, number[]] {
  const { steps, chance, complement, copies } = amounts;
  const series = new OddsSeries();
  const { row } = series;
  // The amounts that do most to smooth come first.
  const [uncertain, rest]: number[][] = [[], []];
  let [constant, smoothing] = [0, 0];
  points.fill(0, 0, size);
  for (let k = amounts.length - 1; k >= 0; k--) {
    const odds = chance[k] / complement[k];
    if (odds > (smoothing < SMOOTHING ? MOST_ODDS : CHEAP_ODDS)) {
      (odds > 0.05 && odds < 20 ? uncertain : rest).push(k);
      continue;
    }
    smoothing += copies[k] * chance[k] * complement[k] * Math.min(1, steps[k]);
    series.start(steps[k], odds);
    for (const least = tolerance / copies[k]; series.next(least);) {
      const scale = -copies[k] / series.power;
      // Only the last bits of a place matter, so the product may overflow.
      for (let j = 0, at = Math.imul(series.power, series.cell), last = series.last; j <= last; j++, at = (at + 1) | 0)
        points[at & (size - 1)] += (at & size ? -scale : scale) * row[j];
      constant -= scale * series.total;
    }
  }
  return [constant, uncertain.concat(rest)];
}

/** Multiplies some amounts into the first list, at only the frequencies that have not yet vanished. */
function multiplyIn(amounts: Amounts, picks: readonly number[], spectra: Spectra, size: number): void {
  const { steps, chance, complement, copies } = amounts;
  const [values, ...rows] = spectra.lists;
  const [places, frequencies] = [indices(size / 2), new Int32Array(size / 2)];
  let [live, held] = [size / 2, NaN];
  const prune = (): void => {
    const before = live;
    live = 0;
    for (let j = 0; j < before; j++) {
      if (Math.abs(values[2 * j]) + Math.abs(values[2 * j + 1]) < 1e-17) continue;
      values[2 * live] = values[2 * j];
      values[2 * live + 1] = values[2 * j + 1];
      frequencies[live] = frequencies[j] || Spectra.frequency(places[j], size);
      places[live++] = places[j];
    }
    if (live < before) held = NaN;
  };
  for (let n = 0; n < picks.length; n++) {
    // Pruning is as dear as several amounts, and gains less and less.
    if (n % 16 === 0 && (n < 512 || n % 256 === 0)) prune();
    const k = picks[n];
    const cell = Math.floor(steps[k]);
    if (cell !== held)
      for (let side = 0; side < 2; side++) spectra.powers(rows[side], frequencies, live, cell + side, size);
    held = cell;
    const far = chance[k] * (steps[k] - cell);
    spectra.loops.multiplyMixture(
      values.byteOffset,
      rows[0].byteOffset,
      rows[1].byteOffset,
      live,
      complement[k],
      chance[k] - far,
      far,
      copies[k],
    );
  }
  rows[0].set(values.subarray(0, 2 * live));
  values.fill(0, 0, size);
  for (let j = 0; j < live; j++) {
    values[2 * places[j]] = rows[0][2 * j];
    values[2 * places[j] + 1] = rows[0][2 * j + 1];
  }
}

/**
 * The distribution of a sum of many amounts, from one transform, or undefined if it spans too many points. The log of
 * an amount's transform is a series in its odds, and all the series are laid on one grid. Amounts whose series is long
 * or diverges are multiplied in directly, which is quick only if the sum has {@link SMOOTHING}.
 */
export function spectralSum(amounts: Amounts, convolver: Convolver): Lattice | undefined {
  const { negligible, top } = convolver;
  const [low, high] = amounts.range(Math.min(1e-6, Math.max(1e-16, 1e4 * negligible)));
  if (low > top) return { low, mass: new Float64Array(0) };
  if (high - low >= MOST_POINTS || high >= 2 ** 31) return undefined;
  const size = Math.max(8, fourierSize(high - low + 1)) | 0;
  const spectra = convolver.spectra(size);
  const { points, lists, loops } = spectra;
  const [constant, others] = layLogs(amounts, points, size, seriesTolerance(negligible));
  spectra.forward(lists[0], size);
  loops.exponentiate(lists[0].byteOffset, size / 2, constant);
  if (others.length > 0) multiplyIn(amounts, others, spectra, size);
  spectra.inverse(lists[0], size);
  const mass = new Float64Array(high - low + 1);
  for (let i = 0, at = low | 0; i < mass.length; i++, at++)
    mass[i] = at & size ? -points[at & (size - 1)] : points[at & (size - 1)];
  return trimmed({ low, mass: withoutNoise(mass) }, negligible);
}
