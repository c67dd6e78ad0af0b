// Rough scores for all names at once, in 16-bit integers. sampler/screen.ts explains the method and the units.
import { getFloat, plus, Struct } from "./memory";
import { Random } from "./random";
import { Candidate, Scores } from "./scores";

@unmanaged
export class Screen extends Struct {
  /** For each of 16 steps of the score, 255 less the greatest first byte of a uniform that could be a default. */
  readonly byteBounds: v128;
  readonly count: i32;
  readonly width: i32;
  /** Room for the scale and the drivers as integers, for a byte for each name, and for a bit for each. */
  readonly rounded: usize;
  readonly bytes: usize;
  readonly bits: usize;
  /** One of these is given. */
  readonly dense: DenseScreen | null;
  readonly sparse: SparseScreen | null;
  padding: i32;
}

@unmanaged
class DenseScreen extends Struct {
  /** Where the first step starts, less what the coefficients' size allows for rounding. */
  readonly start: f64;
  /** For each 16 names, and each pair of terms in turn, the two coefficients of every name. */
  readonly coefficients: usize;
  /** Room for each pair of rounded drivers, four times over. */
  readonly pairs: usize;
}

@unmanaged
class SparseScreen extends Struct {
  /** The low byte of each 16 bits. As a constant it would be built afresh on each round of the loop. */
  readonly lowBytes: v128;
  readonly columns: TermColumn;
  /** 16 bits for each name. A score starts from the constant plus the intercept times the scale. */
  readonly intercepts: usize;
  readonly constants: usize;
  readonly starts: usize;
  /** The scale for which the starts were found, or 0, which no scale is. */
  scale: f64;
  padding: i64;
}

/** A term of each of sixteen names, on one of sixteen neighbouring drivers. */
@unmanaged
class TermColumn extends Struct {
  /** Each name's driver, counted from the first. The first eight names have the even bytes, and the rest the odd. */
  readonly drivers: v128;
  readonly evenSlopes: v128;
  readonly oddSlopes: v128;
  readonly firstDriver: i32;
  /** 1 if it is the last of its block, and otherwise 0. */
  readonly last: i32;
  padding: i64;
}

const UNIT: f64 = 1024;

/** The nearest whole number, with none of the range checks of a conversion. */
function nearestInteger(value: f64): i32 {
  return i32(reinterpret<i64>(value + 6755399441055744.0));
}

/** Writes each name's step into `bytes`, or returns false on a path too far out for the integers. */
function denseSteps(screen: Screen, dense: DenseScreen): bool {
  const width = screen.width;
  const rounded = screen.rounded;
  let total: f64 = 0;
  let most: f64 = 0;
  for (let k = 0; k <= width; k++) {
    const value = k === 0 ? Scores.scale : getFloat(Scores.drivers, k - 1);
    store<i16>(rounded + (k << 1), nearestInteger(value * UNIT));
    total += abs(value);
    most = abs(value) < most ? most : abs(value);
  }
  if (!(most < 31)) return false;
  const pairs = dense.pairs;
  const last = pairs + (((width + 2) >> 1) << 4);
  for (let at = pairs, from = rounded; at < last; at += 16, from += 4) v128.store(at, v128.load32_splat(from));
  const bias = i32x4.splat(i32((total / (2 * UNIT) - dense.start) * UNIT * UNIT));
  for (let at = dense.coefficients, out = screen.bytes, end = out + screen.count; out < end; out += 16) {
    let a = bias;
    let b = bias;
    let c = bias;
    let d = bias;
    for (let pair = pairs; pair < last; pair += 16, at += 64) {
      const values = v128.load(pair);
      a = i32x4.add(a, i32x4.dot_i16x8_s(v128.load(at), values));
      b = i32x4.add(b, i32x4.dot_i16x8_s(v128.load(at, 16), values));
      c = i32x4.add(c, i32x4.dot_i16x8_s(v128.load(at, 32), values));
      d = i32x4.add(d, i32x4.dot_i16x8_s(v128.load(at, 48), values));
    }
    const steps = i8x16.narrow_i16x8_u(
      i16x8.narrow_i32x4_s(i32x4.shr_s(a, 18), i32x4.shr_s(b, 18)),
      i16x8.narrow_i32x4_s(i32x4.shr_s(c, 18), i32x4.shr_s(d, 18)),
    );
    v128.store(out, steps);
  }
  return true;
}

/** The same for names with a few terms. */
function sparseSteps(screen: Screen, sparse: SparseScreen): bool {
  const rounded = screen.rounded;
  for (let k = 0, width = screen.width, drivers = Scores.drivers; k < width; k++) {
    if (!(abs(getFloat(drivers, k)) < 7.9)) return false;
    store<u8>(rounded + k, nearestInteger(16 * getFloat(drivers, k)) + 128);
  }
  let start = sparse.starts;
  if (sparse.scale !== Scores.scale) {
    // No intercept is positive, so a scale that is too low still gives a bound.
    const scale = i16x8.splat(i16(i32(min(32767, (sparse.scale = Scores.scale) * 16384))));
    for (let k = 0, end = screen.count << 1, from = sparse.intercepts, constants = sparse.constants; k < end; k += 16) {
      const scaled = i16x8.max_s(i16x8.q15mulr_sat_s(v128.load(from + k), scale), i16x8.splat(i16(-9 * UNIT)));
      v128.store(start + k, i16x8.add(scaled, v128.load(constants + k)));
    }
  }
  const lowBytes = sparse.lowBytes;
  for (let column = sparse.columns, out = screen.bytes, end = out + screen.count; out < end; out += 16, start += 32) {
    let even = v128.load(start);
    let odd = v128.load(start, 16);
    let last: i32;
    do {
      const values = i8x16.swizzle(v128.load(rounded + column.firstDriver), column.drivers);
      even = i16x8.add(even, i16x8.mul(v128.and(values, lowBytes), column.evenSlopes));
      odd = i16x8.add(odd, i16x8.mul(i16x8.shr_u(values, 8), column.oddSlopes));
      last = column.last;
      column = plus(column, 1);
    } while (!last);
    v128.store(out, i8x16.narrow_i16x8_u(i16x8.shr_s(even, 8), i16x8.shr_s(odd, 8)));
  }
  return true;
}

/**
 * Replaces each name's step by 255 less its first random byte, and sets its bit if that could be a default. A step past
 * the table finds 0 there, and always passes. The bytes come from two more xoroshiro128+ generators, one in each lane,
 * which are seeded afresh from the kernel's own.
 */
function drawBytes(screen: Screen, bounds: v128): void {
  let a = v128.or(Random.bytes(), i64x2.splat(1));
  let b = Random.bytes();
  for (let at = screen.bytes, end = at + screen.count, bits = screen.bits; at < end; at += 16, bits += 2) {
    const draws = i64x2.add(a, b);
    b = v128.xor(b, a);
    a = v128.xor(v128.xor(v128.or(i64x2.shl(a, 24), i64x2.shr_u(a, 40)), b), i64x2.shl(b, 16));
    b = v128.or(i64x2.shl(b, 37), i64x2.shr_u(b, 27));
    store<u16>(bits, i8x16.bitmask(i8x16.ge_u(draws, i8x16.swizzle(bounds, v128.load(at)))));
    v128.store(at, draws);
  }
}

/** Lists at `out` the names whose first random byte could be a default, with that draw. Returns the list's end. */
export function screenAll(screen: Screen, out: Candidate): Candidate {
  const count = screen.count;
  const bytes = screen.bytes;
  const bits = screen.bits;
  const dense = screen.dense;
  const scored = dense ? denseSteps(screen, dense) : sparseSteps(screen, changetype<SparseScreen>(screen.sparse));
  drawBytes(screen, scored ? screen.byteBounds : i8x16.splat(0));
  const last = bits + ((count >> 6) << 3);
  store<u64>(last, load<u64>(last) & ((u64(1) << (count & 63)) - 1));
  // At first an entry stands for 64 names, and holds their bits in place of a draw. It then becomes the first of them
  // that passed, and any others go to the back of the list. Nothing branches.
  let end = out;
  for (let first = 0; first < count; first += 64) {
    const passed = load<u64>(bits + (first >> 3));
    end.slot = first;
    end.bits = passed;
    end = plus(end, i32(passed !== 0));
  }
  for (; out < end; out = plus(out, 1)) {
    const first = out.slot;
    const passed = out.bits;
    const slot = first + i32(ctz(passed));
    out.slot = slot;
    out.draw = f64(255 - i32(load<u8>(bytes + slot))) * 0.00390625;
    end.slot = first;
    end.bits = passed & (passed - 1);
    end = plus(end, i32((passed & (passed - 1)) !== 0));
  }
  return end;
}
