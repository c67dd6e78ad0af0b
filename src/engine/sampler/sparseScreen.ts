// The screen of screen.ts, for names with a few terms each, such as a country and an industry. One instruction looks up a
// byte for each of 16 names in a table of 16. So drivers are rounded to bytes, and names are sorted so that a block of 16
// needs few such tables.
import type { Records } from "../../foundation/kernel/addresses.js";
import type { KernelMemory } from "../../foundation/kernel/kernel.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import { screenOf, START, UNIT } from "./screen.js";

/** A driver's byte is 128 more than its number of 16ths. Slopes are whole 64ths, so that products are in `UNIT`. */
const [DRIVER_UNIT, DRIVER_ZERO, SLOPE_UNIT] = [16, 128, 64];
/** On a path with a larger driver, every name is looked at. */
const LARGEST_DRIVER = 7.9;
/** Times the scale in 1/16384, and less 15 bits, an intercept is in `UNIT` too. */
const INTERCEPT_UNIT = 2048;
/**
 * With at most this many terms and this sum of slopes, the terms and the allowance for their rounding come to at most 28.1,
 * and at least -25.3. The kernel raises an intercept to -9, so a score lies within 32 of `START`, as 16 bits need.
 */
export const MOST_TERMS = 16;
const MOST_SLOPE = 3.2;
/** The score of a name that does not fit, which is therefore looked at on every path. */
const ALWAYS = 16 * UNIT;

/** The sum of the sizes of a name's slopes. */
function slopeSum({ directions: { start, value }, group, loading, residual }: FactorModel, name: number): number {
  let total = 0;
  for (let e = start[group[name]]; e < start[group[name] + 1]; e++) total += Math.abs(value[e]);
  return total * Math.abs(loading[name]) * sharpnessOf(residual[name]);
}

/** Whether a name has a rough score. `threshold` matters only by its sign. */
export function fitsScreen(model: FactorModel, name: number, threshold: number): boolean {
  return threshold <= 0 && slopeSum(model, name) <= MOST_SLOPE;
}

/** The names, sorted by the tables of 16 in which their first four drivers lie. */
export function screenOrder({ directions, group }: FactorModel, names: Int32Array): Int32Array {
  const { start, column, height, width } = directions;
  const keys = tabulate(height, (g) => {
    let key = 0;
    for (let e = start[g]; e < start[g] + 4; e++)
      key = key * ((width >> 4) + 2) + (e < start[g + 1] ? 1 + (column[e] >> 4) : 0);
    return key;
  });
  return names.slice().sort((i, j) => keys[group[i]] - keys[group[j]] || i - j);
}

/** For each block of 16 slots in turn, columns that hold each term of its names once. */
export interface TermColumns {
  readonly block: number[];
  readonly firstDriver: number[];
  /** For each column, 16 entries of the directions, or -1 where a name has no term in it. */
  readonly entries: number[];
}

/** A column starts at the lowest driver that is left, and takes each name's next term if that is near enough. */
export function termColumns(
  { directions: { start, column, width }, group }: FactorModel,
  order: Int32Array,
): TermColumns {
  const found: TermColumns = { block: [], firstDriver: [], entries: [] };
  const [next, end] = [new Int32Array(16), new Int32Array(16)];
  for (let first = 0; first < order.length; first += 16) {
    let left = 0;
    for (let k = 0; k < 16; k++) {
      next[k] = first + k < order.length ? start[group[order[first + k]]] : 0;
      end[k] = first + k < order.length ? start[group[order[first + k]] + 1] : 0;
      left += end[k] - next[k];
    }
    // The kernel reads at least one column for a block.
    do {
      let lowest = width - 1;
      for (let k = 0; k < 16; k++) if (next[k] < end[k]) lowest = Math.min(lowest, column[next[k]]);
      for (let k = 0; k < 16; k++) {
        const taken = next[k] < end[k] && column[next[k]] < lowest + 16;
        found.entries.push(taken ? next[k]++ : -1);
        if (taken) left--;
      }
      found.block.push(first / 16);
      found.firstDriver.push(lowest);
    } while (left > 0);
  }
  return found;
}

/** `intercept` is given for each slot. */
export function sparseScreen(
  memory: KernelMemory,
  model: FactorModel,
  order: Int32Array,
  intercept: Float64Array,
): Records<"Screen"> {
  const { directions, loading, residual } = model;
  const { block, firstDriver, entries } = termColumns(model, order);
  const length = 16 * Math.ceil(order.length / 16);
  const [intercepts, constants] = [new Int16Array(length), new Float64Array(length)];
  const [drivers, slopes] = [new Uint8Array(entries.length), new Int16Array(entries.length)];
  const fits = order.map((name, slot) => Number(fitsScreen(model, name, intercept[slot])));
  fits.forEach((fit, slot) => {
    // The product with the scale is out by half a unit.
    constants[slot] = fit ? 0.5 - START * UNIT : ALWAYS;
    if (fit) intercepts[slot] = Math.ceil(Math.max(-32767, intercept[slot] * INTERCEPT_UNIT));
  });
  entries.forEach((e, k) => {
    const slot = 16 * block[k >> 4] + (k & 15);
    if (e < 0 || !fits[slot]) return;
    const slope = -SLOPE_UNIT * loading[order[slot]] * sharpnessOf(residual[order[slot]]) * directions.value[e];
    slopes[k] = Math.round(slope);
    drivers[(k & ~15) + 2 * (k & 7) + ((k >> 3) & 1)] = directions.column[e] - firstDriver[k >> 4];
    const allowance = Math.abs(slopes[k]) / 2 + Math.abs(slope - slopes[k]) * LARGEST_DRIVER * DRIVER_UNIT;
    constants[slot] += allowance - DRIVER_ZERO * slopes[k];
  });
  const sparse = memory.record("SparseScreen", {
    lowBytes: new Uint16Array(8).fill(255),
    intercepts,
    // These may wrap round, as the kernel's sums do, and the two cancel.
    constants: new Int16Array(constants.map(Math.ceil)),
    starts: memory.reserve(2 * length),
    columns: memory.records("TermColumn", block.length, (c) => ({
      drivers: drivers.subarray(16 * c, 16 * c + 16),
      evenSlopes: slopes.subarray(16 * c, 16 * c + 8),
      oddSlopes: slopes.subarray(16 * c + 8, 16 * c + 16),
      firstDriver: firstDriver[c],
      last: Number(block[c + 1] !== block[c]),
    })),
  });
  return screenOf(memory, order.length, directions.width, { dense: null, sparse });
}
