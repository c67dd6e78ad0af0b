import { getFloat } from "./memory";

/** The widths of the 256 layers of each ziggurat, and the density at each. */
declare const exponentialWidths: usize;
declare const exponentialHeights: usize;
declare const normalWidths: usize;
declare const normalHeights: usize;

/** Exponentials are made this many at a time, few enough to stay in the first-level cache. */
export const BUFFER_SIZE = 256;
/** An Infinity marks the buffer's end. */
const EXPONENTIALS = memory.data(8 * (BUFFER_SIZE + 1));
/** Room for the first random bytes of 64 names. */
export const BYTES = memory.data(64, 16);

/** xoroshiro128+ (Blackman and Vigna, 2021), as elsewhere in the library, but with all 64 bits of each step. */
export class Random {
  static first: u64 = 0;
  static second: u64 = 0;
  /** The address of the next unused exponential. */
  static next: usize = 0;

  @inline static unit(word: u64): f64 {
    return f64(i64(word >> 11)) * 1.1102230246251565e-16;
  }

  @inline static nextFirst(a: u64, mixed: u64): u64 {
    return rotl<u64>(a, 24) ^ mixed ^ (mixed << 16);
  }

  @inline static word(): u64 {
    const a = Random.first;
    const b = Random.second;
    Random.first = Random.nextFirst(a, a ^ b);
    Random.second = rotl<u64>(a ^ b, 37);
    return a + b;
  }

  /** In [0, 1). */
  @inline static uniform(): f64 {
    return Random.unit(Random.word());
  }

  /** In (-1, 1). */
  @inline static signed(word: u64): f64 {
    return f64((i64(word) >> 11) | 1) * 2.220446049250313e-16;
  }

  @inline static normal(): f64 {
    const word = Random.word();
    const entry = normalWidths + (i32(word >> 56) << 3);
    const point = Random.signed(word << 8) * load<f64>(entry);
    return abs(point) < load<f64>(entry, 8) ? point : settleNormal(i32(word >> 56), point);
  }

  @inline static exponential(): f64 {
    if (Random.next >= EXPONENTIALS + 8 * BUFFER_SIZE) Random.next = refill();
    Random.next += 8;
    return load<f64>(Random.next - 8);
  }

  @inline static bytes(): v128 {
    return i64x2.replace_lane(i64x2.splat(Random.word()), 1, Random.word());
  }
}

/** The zero state is the generator's one fixed point, so one bit is always set. The old buffer is thrown away. */
export function seed(a: u32, b: u32, c: u32, d: u32): void {
  Random.first = (u64(a) << 32) | b | 1;
  Random.second = (u64(c) << 32) | d;
  Random.next = EXPONENTIALS + 8 * BUFFER_SIZE;
  store<f64>(Random.next, Infinity);
}

/** Settles the 2% of points that fall outside the part of their layer that is surely under the density. */
function settle(layer: i32, point: f64): f64 {
  // Each try succeeds 99 times in 100, so the bound is never met.
  for (let i = 0; i < 1000; i++) {
    if (layer === 0) return getFloat(exponentialWidths, 1) - Math.log(1 - Random.uniform());
    const floor = getFloat(exponentialHeights, layer);
    if (floor + Random.uniform() * (getFloat(exponentialHeights, layer + 1) - floor) < Math.exp(-point)) break;
    const word = Random.word();
    layer = i32(word >> 56);
    point = Random.unit(word << 8) * getFloat(exponentialWidths, layer);
    if (point < getFloat(exponentialWidths, layer + 1)) break;
  }
  return point;
}

/** The same for a normal. Beyond the base layer's edge it is Marsaglia's (1964) method. */
function settleNormal(layer: i32, point: f64): f64 {
  const edge = getFloat(normalWidths, 1);
  for (let i = 0; i < 1000; i++) {
    if (layer === 0) {
      const excess = -Math.log(1 - Random.uniform()) / edge;
      if (-2 * Math.log(1 - Random.uniform()) > excess * excess) return copysign(edge + excess, point);
      continue;
    }
    const floor = getFloat(normalHeights, layer);
    if (floor + Random.uniform() * (getFloat(normalHeights, layer + 1) - floor) < Math.exp(-0.5 * point * point)) break;
    const word = Random.word();
    layer = i32(word >> 56);
    point = Random.signed(word << 8) * getFloat(normalWidths, layer);
    if (abs(point) < getFloat(normalWidths, layer + 1)) break;
  }
  return point;
}

/**
 * Marsaglia and Tsang's (2000) ziggurat, for exponentials or normals. The top 8 bits choose a layer, and the next 53 a
 * place in it. The type is only a switch that the compiler resolves: a signed one makes normals.
 */
function fill<Kind>(at: usize, count: i32, widths: usize): void {
  for (const end = at + (count << 3); at < end; at += 8) {
    // The state stays in registers until a point needs settling.
    let a = Random.first;
    let b = Random.second;
    let layer: i32;
    let point: f64;
    do {
      const word = a + b;
      b ^= a;
      a = Random.nextFirst(a, b);
      b = rotl<u64>(b, 37);
      layer = i32(word >> 56);
      const entry = widths + (layer << 3);
      store<f64>(
        at,
        (point = (isSigned<Kind>() ? Random.signed(word << 8) : Random.unit(word << 8)) * load<f64>(entry)),
      );
      if ((isSigned<Kind>() ? abs(point) : point) >= load<f64>(entry, 8)) break;
    } while ((at += 8) < end);
    Random.first = a;
    Random.second = b;
    if (at < end) store<f64>(at, isSigned<Kind>() ? settleNormal(layer, point) : settle(layer, point));
  }
}

export function fillNormals(at: usize, count: i32): void {
  fill<i32>(at, count, normalWidths);
}

/** Refills the buffer, and returns its address. */
export function refill(): usize {
  fill<u32>(EXPONENTIALS, BUFFER_SIZE, exponentialWidths);
  return EXPONENTIALS;
}

/**
 * A standard normal, given that it lies below a negative `limit`: Robert's (1995) rejection from an exponential, which
 * accepts at least three tries in four.
 */
export function normalBelow(limit: f64): f64 {
  const rate = 0.5 * (Math.sqrt(limit * limit + 4) - limit);
  let x = limit;
  for (let i = 0; i < 1000; i++) {
    if (Random.next + 16 > EXPONENTIALS + 8 * BUFFER_SIZE) Random.next = refill();
    x = limit - load<f64>(Random.next) / rate;
    Random.next += 16;
    if (2 * load<f64>(Random.next - 8) > (x + rate) * (x + rate)) break;
  }
  return x;
}
