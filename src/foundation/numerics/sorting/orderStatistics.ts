import type { Numbers } from "../../validation/types.js";

function selectWithin(values: Numbers, ranks: readonly number[], low: number, high: number): number[] | undefined {
  let [below, atLow, atHigh] = [0, 0, 0];
  const inside: number[] = [];
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    if (x < low) below++;
    else if (x === low) atLow++;
    else if (x < high) inside.push(x);
    else if (x === high) atHigh++;
  }
  const sorted = Float64Array.from(inside).sort();
  const places = ranks.map((rank) => rank - below - atLow);
  if (places.some((place) => place < -atLow || place >= sorted.length + atHigh)) return undefined;
  return places.map((place) => (place < 0 ? low : place < sorted.length ? sorted[place] : high));
}

/**
 * The values that sorting would put at the given neighbouring ranks, from 0, in linear time and with no copy of the
 * list. A sample brackets the ranks, as in Floyd and Rivest (1975), and only what lies between is sorted.
 */
export function orderStatistics(values: Numbers, ranks: readonly number[]): number[] {
  const n = values.length;
  if (n > 4096) {
    const size = Math.ceil(n ** (2 / 3));
    const sample = Float64Array.from({ length: size }, (_, i) => values[Math.floor((i * n) / size)]).sort();
    // Six standard deviations of a rank in the sample.
    const margin = 3 * Math.sqrt(size);
    const low = sample[Math.floor((Math.min(...ranks) * size) / n - margin)] ?? -Infinity;
    const high = sample[Math.ceil((Math.max(...ranks) * size) / n + margin)] ?? Infinity;
    const found = selectWithin(values, ranks, low, high);
    if (found) return found;
  }
  const sorted = Float64Array.from(values).sort();
  return ranks.map((rank) => sorted[rank]);
}
