// Large products, from operands that were packed so that the inner loop reads each in order. A step of the depth is one
// double, or a pair of 16-bit integers. A group is as many rows as fill three vectors with one step each.
import { getFloat } from "./memory";

const GROUP_BYTES = 48;

class Lanes {
  /** Doubles take the product off, and integers add it. */
  @inline static step<T>(total: v128, a: v128, b: v128): v128 {
    return isFloat<T>() ? f64x2.sub(total, f64x2.mul(a, b)) : i32x4.add(total, i32x4.dot_i16x8_s(a, b));
  }
}

/** Three rows against a group, which is as many sums as there are registers. `stride` is that of `out`, in bytes. */
function packedTile<T>(out: usize, stride: i32, rows: usize, group: usize, steps: i32): void {
  let s00 = v128.load(out),
    s01 = v128.load(out, 16),
    s02 = v128.load(out, 32),
    s10 = v128.load(out + stride),
    s11 = v128.load(out + stride, 16),
    s12 = v128.load(out + stride, 32),
    s20 = v128.load(out + 2 * stride),
    s21 = v128.load(out + 2 * stride, 16),
    s22 = v128.load(out + 2 * stride, 32);
  for (
    const end = group + steps * GROUP_BYTES;
    group < end;
    group += GROUP_BYTES, rows += isFloat<T>() ? GROUP_BYTES : 12
  ) {
    const x0 = isFloat<T>() ? v128.load64_splat(rows) : v128.load32_splat(rows);
    const x1 = isFloat<T>() ? v128.load64_splat(rows, 8) : v128.load32_splat(rows, 4);
    const x2 = isFloat<T>() ? v128.load64_splat(rows, 16) : v128.load32_splat(rows, 8);
    let y = v128.load(group);
    s00 = Lanes.step<T>(s00, x0, y);
    s10 = Lanes.step<T>(s10, x1, y);
    s20 = Lanes.step<T>(s20, x2, y);
    y = v128.load(group, 16);
    s01 = Lanes.step<T>(s01, x0, y);
    s11 = Lanes.step<T>(s11, x1, y);
    s21 = Lanes.step<T>(s21, x2, y);
    y = v128.load(group, 32);
    s02 = Lanes.step<T>(s02, x0, y);
    s12 = Lanes.step<T>(s12, x1, y);
    s22 = Lanes.step<T>(s22, x2, y);
  }
  v128.store(out, s00);
  v128.store(out, s01, 16);
  v128.store(out, s02, 32);
  v128.store(out + stride, s10);
  v128.store(out + stride, s11, 16);
  v128.store(out + stride, s12, 32);
  v128.store(out + 2 * stride, s20);
  v128.store(out + 2 * stride, s21, 16);
  v128.store(out + 2 * stride, s22, 32);
}

/** Adds the products of three rows of integers with a group of twelve. The three are packed a step at a time too. */
export function integerTile(out: usize, stride: i32, rows: usize, group: usize, steps: i32): void {
  packedTile<i32>(out, stride, rows, group, steps);
}

/** It is exported so that it is not inlined, as `tile` is. */
export function floatTile(out: usize, stride: i32, rows: usize, group: usize, steps: i32): void {
  packedTile<f64>(out, stride, rows, group, steps);
}

/**
 * C -= A A' below and on the diagonal, and at some entries above it. A has `count` rows of `depth`, one after another.
 * `room` must hold five rows more than A. Zeros are taken off up to two rows and five columns past C's edge.
 */
export function subtractSquare(c: usize, stride: i32, a: usize, count: i32, depth: i32, room: usize): void {
  const groupSize = depth * GROUP_BYTES;
  for (let i = 0; i < count || i % 6; i++) {
    const to = room + (i / 6) * groupSize + ((i % 6) << 3);
    for (let k = 0; k < depth; k++) store<f64>(to + k * GROUP_BYTES, i < count ? getFloat(a, i * depth + k) : 0);
  }
  for (let i = 0; i < count; i += 3) {
    const rows = room + (i / 6) * groupSize + ((i % 6) << 3);
    for (let j = 0, group = room; j <= i; j += 6, group += groupSize)
      floatTile(c + i * stride + (j << 3), stride, rows, group, depth);
  }
}

/**
 * Writes an even number of values, times `scale`, as 16-bit integers, with `stride` bytes from each pair to the next.
 * Returns the sum of the squares of their errors.
 */
export function packIntegers(to: usize, stride: i32, from: usize, count: i32, scale: f64): f64 {
  // Adding this leaves the nearest whole number in the low bits.
  const rounder = f64x2.splat(6755399441055744.0);
  let squares = f64x2.splat(0);
  for (const end = from + (count << 3); from < end; from += 16, to += stride) {
    const scaled = f64x2.mul(v128.load(from), f64x2.splat(scale));
    const whole = f64x2.add(scaled, rounder);
    const error = f64x2.sub(scaled, f64x2.sub(whole, rounder));
    squares = f64x2.add(squares, f64x2.mul(error, error));
    v128.store16_lane(to, whole, 0);
    v128.store16_lane(to, whole, 4, 2);
  }
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}
