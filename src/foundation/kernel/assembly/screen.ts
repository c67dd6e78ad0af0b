// Rough scores for all names at once, in 16-bit integers. sampler/screen.ts explains the method and the units.
import { getFloat, plus, Struct } from "./memory";
import { BYTES, Random } from "./random";
import { Candidate, Scores } from "./scores";

@unmanaged
export class Screen extends Struct {
  /** Where the first step starts, less what the coefficients' size allows for rounding. */
  readonly start: f64;
  readonly count: i32;
  readonly width: i32;
  /** For each 16 names, and each pair of terms in turn, the two coefficients of every name. */
  readonly coefficients: usize;
  /** Room for the scale and the drivers as integers, and then for each pair of them four times over. */
  readonly rounded: usize;
  readonly pairs: usize;
  /** For each of 16 steps of the score, the greatest first byte of a uniform that could be a default. */
  readonly byteBounds: usize;
}

const UNIT: f64 = 1024;

/** Lists at `out` the names whose first random byte could be a default, with that draw. Returns the list's end. */
export function screenAll(screen: Screen, out: Candidate): Candidate {
  const width = screen.width;
  const rounded = screen.rounded;
  let total: f64 = 0;
  let most: f64 = 0;
  for (let k = 0; k <= width; k++) {
    const value = k === 0 ? Scores.scale : getFloat(Scores.drivers, k - 1);
    store<i16>(rounded + (k << 1), i32(reinterpret<i64>(value * UNIT + 6755399441055744.0)));
    total += abs(value);
    most = abs(value) < most ? most : abs(value);
  }
  const pairs = screen.pairs;
  const last = pairs + (((width + 2) >> 1) << 4);
  for (let at = pairs, from = rounded; at < last; at += 16, from += 4) v128.store(at, v128.load32_splat(from));
  // On a path too far out for the integers, every name is listed.
  const bounds = most < 31 ? v128.load(screen.byteBounds) : i8x16.splat(-1);
  const bias = i32x4.splat(most < 31 ? i32((total / (2 * UNIT) - screen.start) * UNIT * UNIT) : 0);

  for (let first = 0, at = screen.coefficients, count = screen.count; first < count; first += 64) {
    let within: u64 = 0;
    const size = min(64, count - first);
    for (let k = 0; k < size; k += 16) {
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
      const draws = Random.bytes();
      v128.store(BYTES + k, draws);
      within |= u64(i8x16.bitmask(i8x16.le_u(draws, i8x16.swizzle(bounds, i8x16.min_u(steps, i8x16.splat(15)))))) << k;
    }
    for (within &= u64(-1) >> (64 - size); within; within &= within - 1, out = plus(out, 1)) {
      const k = i32(ctz(within));
      out.slot = first + k;
      out.draw = f64(load<u8>(BYTES + k)) * 0.00390625;
    }
  }
  return out;
}
