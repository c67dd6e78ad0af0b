/**
 * Writes the first `count` of `items` into `sorted`, by rising `keys[item]`. The keys must not be negative. They are
 * dealt into `count` even bins and then put right by insertion, which takes linear time when they are well spread.
 * `bins` is working space for `count` + 1 entries.
 */
export function spreadSort(
  items: Int32Array,
  count: number,
  keys: Float64Array,
  sorted: Int32Array,
  bins: Int32Array,
): void {
  let largest = Number.MIN_VALUE;
  for (let k = 0; k < count; k++) {
    if (keys[items[k]] > largest) largest = keys[items[k]];
    bins[k + 1] = 0;
  }
  // An infinite key, or none above 0, only puts everything in bin 0.
  const scale = (count - 0.5) / largest;
  bins[0] = 0;
  for (let k = 0; k < count; k++) bins[((keys[items[k]] * scale) | 0) + 1]++;
  for (let k = 1; k < count; k++) bins[k] += bins[k - 1];
  for (let k = 0; k < count; k++) sorted[bins[(keys[items[k]] * scale) | 0]++] = items[k];
  for (let k = 1; k < count; k++) {
    const item = sorted[k];
    let place = k;
    for (; place > 0 && keys[sorted[place - 1]] > keys[item]; place--) sorted[place] = sorted[place - 1];
    sorted[place] = item;
  }
}
