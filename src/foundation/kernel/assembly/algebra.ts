// Loops over vectors and matrices, which are given by address. Strides are in bytes.
import { getFloat, Struct } from "./memory";

class Pair {
  @inline static sum(pair: v128): f64 {
    return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }

  @inline static plus(total: v128, a: v128, b: v128): v128 {
    return f64x2.add(total, f64x2.mul(a, b));
  }
}

export function dot(a: usize, b: usize, length: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (const end = a + ((length & ~3) << 3); a < end; a += 32, b += 32) {
    even = Pair.plus(even, v128.load(a), v128.load(b));
    odd = Pair.plus(odd, v128.load(a, 16), v128.load(b, 16));
  }
  let total = Pair.sum(f64x2.add(even, odd));
  for (let k = 0; k < (length & 3); k++) total += getFloat(a, k) * getFloat(b, k);
  return total;
}

/**
 * Finishes a column of a Cholesky factor in the `count` rows below the pivot's row, and takes the square of each new entry
 * off that row's variance.
 */
export function finishColumn(pivotRow: usize, stride: i32, column: i32, count: i32, variances: usize): void {
  const pivot = getFloat(pivotRow, column);
  for (let row = pivotRow + stride, end = variances + (count << 3); variances < end; variances += 8, row += stride) {
    const entry = (getFloat(row, column) - dot(row, pivotRow, column)) / pivot;
    store<f64>(row + (column << 3), entry);
    store<f64>(variances, load<f64>(variances) - entry * entry);
  }
}

/** to += scale * from. */
export function addScaled(to: usize, from: usize, length: i32, scale: f64): void {
  const times = f64x2.splat(scale);
  for (const end = to + ((length & ~3) << 3); to < end; to += 32, from += 32) {
    v128.store(to, Pair.plus(v128.load(to), times, v128.load(from)));
    v128.store(to, Pair.plus(v128.load(to, 16), times, v128.load(from, 16)), 16);
  }
  for (let k = length & 3; k > 0; k--, to += 8, from += 8) store<f64>(to, load<f64>(to) + scale * load<f64>(from));
}

/**
 * In place, from the top down, x[i] becomes stay x[i] + near x[i - shift] + far x[i - shift - 1]. The list grows by
 * `shift` + 1, and must have zeros there and in the two entries before it.
 */
export function addShifts(at: usize, length: i32, shift: i32, stay: f64, near: f64, far: f64): void {
  const a = f64x2.splat(stay);
  const b = f64x2.splat(near);
  const c = f64x2.splat(far);
  const back = usize((shift + 1) << 3);
  let to = at + ((length + shift - 1) << 3);
  // The lowest pair may reach below the list, where all is 0.
  for (const end = at + (shift << 3) - 8; to >= end; to -= 16) {
    const moved = Pair.plus(f64x2.mul(b, v128.load(to - back, 8)), c, v128.load(to - back));
    v128.store(to, Pair.plus(moved, a, v128.load(to)));
  }
  for (to = min(to, at + ((length - 1) << 3)); to >= at - 8; to -= 16) v128.store(to, f64x2.mul(a, v128.load(to)));
}

/** Turns two vectors of even length in their plane. */
export function rotate(a: usize, b: usize, length: i32, cosine: f64, sine: f64): void {
  const c = f64x2.splat(cosine);
  const s = f64x2.splat(sine);
  for (const end = a + (length << 3); a < end; a += 16, b += 16) {
    const x = v128.load(a);
    const y = v128.load(b);
    v128.store(a, f64x2.sub(f64x2.mul(c, x), f64x2.mul(s, y)));
    v128.store(b, Pair.plus(f64x2.mul(s, x), c, y));
  }
}

/** Bytes of a row that are worked through at once: three rows of this length stay in the first-level cache. */
const DEPTH: i32 = 4096;

/** The nine sums of a tile, each in two halves. */
const SUMS = memory.data(144, 16);

/**
 * Three rows against three, which is as many sums as there are registers. It is exported so that it is not inlined:
 * among its caller's variables some sums would be kept in memory, at a third of the speed.
 */
export function tile(a: usize, a1: usize, a2: usize, b: usize, b1: usize, b2: usize, bytes: i32): void {
  let s00 = f64x2.splat(0),
    s01 = s00,
    s02 = s00,
    s10 = s00,
    s11 = s00,
    s12 = s00,
    s20 = s00,
    s21 = s00,
    s22 = s00;
  for (let k = 0; k < bytes; k += 16) {
    const x0 = v128.load(a + k);
    const x1 = v128.load(a1 + k);
    const x2 = v128.load(a2 + k);
    let y = v128.load(b + k);
    s00 = Pair.plus(s00, x0, y);
    s10 = Pair.plus(s10, x1, y);
    s20 = Pair.plus(s20, x2, y);
    y = v128.load(b1 + k);
    s01 = Pair.plus(s01, x0, y);
    s11 = Pair.plus(s11, x1, y);
    s21 = Pair.plus(s21, x2, y);
    y = v128.load(b2 + k);
    s02 = Pair.plus(s02, x0, y);
    s12 = Pair.plus(s12, x1, y);
    s22 = Pair.plus(s22, x2, y);
  }
  v128.store(SUMS, s00, 0);
  v128.store(SUMS, s01, 16);
  v128.store(SUMS, s02, 32);
  v128.store(SUMS, s10, 48);
  v128.store(SUMS, s11, 64);
  v128.store(SUMS, s12, 80);
  v128.store(SUMS, s20, 96);
  v128.store(SUMS, s21, 112);
  v128.store(SUMS, s22, 128);
}

/** C += scale A B', over `depth` columns of each. An odd depth takes in one more. A and B share a stride. */
export function multiply(
  c: usize,
  cStride: i32,
  a: usize,
  b: usize,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
  scale: f64,
): void {
  for (let k = 0; k < depth << 3; k += DEPTH) {
    const bytes = min(DEPTH, (depth << 3) - k);
    for (let j = 0; j < columns; j += 3) {
      const across = min(3, columns - j);
      const y = b + j * stride + k;
      for (let i = 0; i < rows; i += 3) {
        const down = min(3, rows - i);
        const x = a + i * stride + k;
        // At an edge a row is read twice.
        tile(
          x,
          x + (down >> 1) * stride,
          x + (down - 1) * stride,
          y,
          y + (across >> 1) * stride,
          y + (across - 1) * stride,
          bytes,
        );
        for (let row = 0, to = c + i * cStride + (j << 3); row < down; row++, to += cStride) {
          const sums = SUMS + 48 * row;
          store<f64>(to, load<f64>(to) + scale * Pair.sum(v128.load(sums)));
          if (across > 1) store<f64>(to, load<f64>(to, 8) + scale * Pair.sum(v128.load(sums, 16)), 8);
          if (across > 2) store<f64>(to, load<f64>(to, 16) + scale * Pair.sum(v128.load(sums, 32)), 16);
        }
      }
    }
  }
}

/** The SparseRows of sparseRows.ts. */
@unmanaged
class SparseMatrix extends Struct {
  readonly height: i32;
  readonly start: usize;
  readonly column: usize;
  readonly value: usize;
}

export function multiplySparse(out: usize, matrix: SparseMatrix, vector: usize): void {
  const column = matrix.column;
  const value = matrix.value;
  for (let row = 0, e = 0, height = matrix.height, start = matrix.start; row < height; row++) {
    let total: f64 = 0;
    for (const end = load<i32>(start + (row << 2), 4); e < end; e++) {
      total += getFloat(value, e) * getFloat(vector, load<i32>(column + (e << 2)));
    }
    store<f64>(out + (row << 3), total);
  }
}
