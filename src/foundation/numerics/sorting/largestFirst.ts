/** Below this many, a bin is sorted by insertion. */
const FEW = 24;
/** Values spread over many orders of size fill few bins, and after this many rounds are sorted by comparison. */
const ROUNDS = 6;

/** Deals some places into even bins by value, and then does the same within each bin. Equal values keep their order. */
function sortRange(
  values: Float64Array,
  order: Int32Array,
  spare: Int32Array,
  from: number,
  to: number,
  round: number,
): void {
  if (to - from < FEW) {
    for (let k = from + 1; k < to; k++) {
      const item = order[k];
      let j = k;
      for (; j > from && values[order[j - 1]] < values[item]; j--) order[j] = order[j - 1];
      order[j] = item;
    }
    return;
  }
  let least = Infinity;
  let most = -Infinity;
  for (let k = from; k < to; k++) {
    const value = values[order[k]];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  if (least === most) return;
  const bins = (to - from) >> 2;
  const scale = bins / (most - least);
  if (round === ROUNDS || !(scale > 0 && scale < Infinity))
    return void order.subarray(from, to).sort((a, b) => values[b] - values[a] || a - b);
  const ends = new Int32Array(bins + 2);
  for (let k = from; k < to; k++) ends[(((most - values[order[k]]) * scale) | 0) + 1]++;
  ends[0] = from;
  for (let bin = 1; bin < ends.length; bin++) ends[bin] += ends[bin - 1];
  for (let k = from; k < to; k++) spare[ends[((most - values[order[k]]) * scale) | 0]++] = order[k];
  order.set(spare.subarray(from, to), from);
  for (let bin = 0, start = from; bin <= bins; start = ends[bin++])
    if (ends[bin] - start > 1) sortRange(values, order, spare, start, ends[bin], round + 1);
}

/** The places that have any weight, from the largest value to the smallest. */
export function largestFirst(values: Float64Array, weights: Float64Array): Int32Array {
  const order = new Int32Array(values.length);
  let count = 0;
  for (let k = 0; k < values.length; k++) if (weights[k] > 0) order[count++] = k;
  sortRange(values, order, new Int32Array(count), 0, count, 0);
  return order.subarray(0, count);
}
