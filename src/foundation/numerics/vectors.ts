import type { Numbers } from "../validation/types.js";

export function sum(values: Numbers): number {
  // Neumaier's (1974) compensation: a million amounts of money still add up to the cent.
  let total = 0;
  let lost = 0;
  for (let i = 0; i < values.length; i++) {
    const next = total + values[i];
    lost += Math.abs(total) >= Math.abs(values[i]) ? total - next + values[i] : values[i] - next + total;
    total = next;
  }
  return Number.isFinite(total) ? total + lost : total;
}

export function dot(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(a: Numbers): number {
  return Math.sqrt(dot(a, a));
}

export function extent(values: Numbers): [least: number, most: number] {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return [least, most];
}

/** f(0) to f(length - 1). Several times faster than `Float64Array.from`. */
export function tabulate(length: number, f: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = f(i);
  return values;
}

/**
 * Whether a value is an ordinary array whose entries are all numbers. Code that indexes arrays of every kind
 * makes the engine box their numbers for good, and this does not.
 */
export function isNumberArray(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  for (let i = 0; i < value.length; i++) if (typeof value.at(i) !== "number") return false;
  return true;
}

/** An ordinary array of the numbers. Array.from is several times slower. */
export function plainCopy(values: Numbers): number[] {
  const copy = new Array<number>(values.length);
  for (let i = 0; i < copy.length; i++) copy[i] = values[i];
  return copy;
}

/** The sum of the values at the first `count` of some places. */
export function sumAt(values: Float64Array, places: Int32Array, count: number): number {
  let total = 0;
  for (let k = 0; k < count; k++) total += values[places[k]];
  return total;
}

/** 0 to length - 1. */
export function indices(length: number): Int32Array {
  const values = new Int32Array(length);
  for (let i = 0; i < length; i++) values[i] = i;
  return values;
}

/** The distinct keys in order of first appearance, and for each entry the place of its key among them. */
export function classify<Key>(keys: ArrayLike<Key>): { distinct: Key[]; place: Int32Array } {
  const places = new Map<Key, number>();
  const place = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    let found = places.get(keys[i]);
    if (found === undefined) places.set(keys[i], (found = places.size));
    place[i] = found;
  }
  return { distinct: [...places.keys()], place };
}

/** Remembers the last argument. Sorted or graded data repeats itself, and `f` may be costly. */
export function rememberLast(f: (x: number) => number): (x: number) => number {
  let argument = NaN;
  let value = NaN;
  return (x) => (x === argument ? value : (value = f((argument = x))));
}

/** Finds the rows of a table of numbers that are equal: the first of each kind, and each row's kind. */
export function classifyRows(columns: readonly Numbers[]): { first: number[]; place: Int32Array } {
  const place = new Int32Array(columns[0].length);
  const first: number[] = [];
  const kinds = new Map<number, number>();
  for (let i = 0; i < place.length; i++) {
    let fingerprint = 0;
    for (let j = 0; j < columns.length; j++) fingerprint = fingerprint * Math.SQRT1_2 + columns[j][i];
    // A clash of fingerprints only leaves two equal rows apart, which costs time and nothing else.
    const known = kinds.get(fingerprint);
    let same = known !== undefined;
    for (let j = 0; same && j < columns.length; j++) same = columns[j][first[known as number]] === columns[j][i];
    place[i] = same ? (known as number) : first.push(i) - 1;
    if (!same) kinds.set(fingerprint, place[i]);
  }
  return { first, place };
}

/** total += part. */
export function addInto(total: Float64Array, part: Numbers): void {
  for (let i = 0; i < part.length; i++) total[i] += part[i];
}

/** The vector scaled to length 1. One with no direction gets that of a fall in the first coordinate. */
export function unit(vector: Float64Array): Float64Array {
  const length = norm(vector);
  return length > 0 && length < Infinity ? vector.map((x) => x / length) : vector.map((_, j) => (j === 0 ? -1 : 0));
}

/** Up to `most` indices below `length`, evenly spaced, and ending with the last. */
export function spaced(length: number, most: number): number[] {
  return Array.from({ length }, (_, t) => t).filter((t) => (length - 1 - t) % Math.ceil(length / most) === 0);
}

/** values[picks[0]], values[picks[1]] and so on. */
export function pick(values: Numbers, picks: Numbers): Float64Array {
  const picked = new Float64Array(picks.length);
  for (let k = 0; k < picks.length; k++) picked[k] = values[picks[k]];
  return picked;
}

/** Lists of members: list k holds those from start[k] up to start[k + 1]. */
export interface Lists {
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** A counting sort of `items` into `count` lists. Each list keeps their order. */
export function listBy(items: Int32Array, count: number, listOf: (item: number) => number): Lists {
  const start = new Int32Array(count + 1);
  for (let m = 0; m < items.length; m++) start[listOf(items[m]) + 1]++;
  for (let k = 0; k < count; k++) start[k + 1] += start[k];
  const [members, next] = [new Int32Array(items.length), start.slice()];
  for (let m = 0; m < items.length; m++) members[next[listOf(items[m])]++] = items[m];
  return { start, members };
}

export function listAt({ start, members }: Lists, k: number): Int32Array {
  return members.subarray(start[k], start[k + 1]);
}

/** The indices below `length` at which something holds. */
export function where(length: number, holds: (index: number) => boolean): Int32Array {
  const found = new Int32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (holds(i)) found[count++] = i;
  return found.slice(0, count);
}

/** A function that keeps what it has found, and starts afresh when that is over `most` values. */
export function remembered<T>(f: (x: number) => T, most = 50_000): (x: number) => T {
  const known = new Map<number, T>();
  return (x) => {
    let value = known.get(x);
    if (value !== undefined) return value;
    if (known.size > most) known.clear();
    known.set(x, (value = f(x)));
    return value;
  };
}
