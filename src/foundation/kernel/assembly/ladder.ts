// Which rung of a ladder each of many normal values falls on, when most stay on their own. The sampler of moves
// explains the method.
import { getFloat } from "./memory";
import { Random } from "./random";
import { Scores } from "./scores";

/**
 * Records of 32 bytes: a member's loading, residual, the address of its rungs' edges, and its driver. Before the edges
 * lie a guide of 1,024 bytes and an Infinity.
 */
declare const members: usize;
/** Records of 64 bytes: a band's two least intercepts and its slopes' ends, then its driver, first member and end. */
declare const bands: usize;
declare const bandCount: i32;
declare const rungs: i32;
/** The normal quantiles of 0, 1/4096, ..., 1. */
declare const quantiles: usize;
declare const probabilities: usize;
declare const bytes: usize;
/** Pairs of integers: a member, and the rung that it fell on. */
declare const crossings: usize;
/** For each rung, `valueStride` apart, what each member is worth there, and room for a path's sum of that. */
declare const values: usize;
declare const valueStride: i32;
declare const valueSum: usize;
declare function exactQuantile(probability: f64): f64;

/** Adding 1.5 * 2^46 + 8 to a latent value leaves its entry of a guide in the low bits: the nearest 64th, from -8. */
const GUIDE_MAGIC: f64 = 105553116266504.0;

class Ladder {
  /** A member's latent values at two shocks. `inverse` is 1 / S. */
  @inline static latents(member: usize, drivers: usize, shocks: v128, inverse: v128): v128 {
    const common = f64x2.mul(v128.load64_splat(member), v128.load64_splat(drivers + (load<i32>(member, 20) << 3)));
    return f64x2.mul(f64x2.add(common, f64x2.mul(v128.load64_splat(member, 8), shocks)), inverse);
  }

  /** How many edges lie above a value. The edges fall, and are padded to an even number. */
  @inline static rungOf(edges: usize, bytes: i32, value: f64): i32 {
    const pair = f64x2.splat(value);
    let count = i64x2.splat(0);
    for (const end = edges + bytes; edges < end; edges += 16)
      count = i64x2.sub(count, f64x2.lt(pair, v128.load(edges)));
    return i32x4.extract_lane(count, 0) + i32x4.extract_lane(count, 2);
  }

  @inline static byteBound(cell: i32): i32 {
    return min(255, i32(getFloat(probabilities, cell + 1) * 256));
  }
}

/** Lists the members whose first random byte could take them off their rung, with that byte. Returns the list's end. */
function sift(drivers: usize, scale: f64): usize {
  let out = crossings;
  for (let band = bands, last = bands + (bandCount << 6); band < last; band += 64) {
    const driver = getFloat(drivers, load<i32>(band, 32));
    const low = load<f64>(band, 16) * driver;
    const high = load<f64>(band, 24) * driver;
    const scores = f64x2(load<f64>(band) * scale - min(low, high), load<f64>(band, 8) * scale + max(low, high));
    const cells = Scores.cells(scores);
    const down = i8x16.splat(i8(Ladder.byteBound(i32x4.extract_lane(cells, 0))));
    const up = i8x16.splat(i8(255 - Ladder.byteBound(i32x4.extract_lane(cells, 2))));
    for (let first = load<i32>(band, 36), end = load<i32>(band, 40); first < end; first += 64) {
      let moved: u64 = 0;
      const size = min(64, end - first);
      for (let k = 0; k < size; k += 16) {
        const draws = Random.bytes();
        v128.store(bytes + k, draws);
        moved |= u64(i8x16.bitmask(v128.or(i8x16.le_u(draws, down), i8x16.ge_u(draws, up)))) << k;
      }
      for (moved &= u64(-1) >> (64 - size); moved; moved &= moved - 1, out += 8) {
        const k = i32(ctz(moved));
        store<i32>(out, first + k);
        store<i32>(out, load<u8>(bytes + k), 4);
      }
    }
  }
  return out;
}

/** A member's rung, found without the guide. */
function searchRung(member: usize, cell: i32, drivers: usize, inverse: v128): i32 {
  const edges = load<usize>(member, 16);
  const length = (rungs & ~1) << 3;
  const ends = Ladder.latents(member, drivers, v128.load(quantiles + (cell << 3)), inverse);
  const rung = Ladder.rungOf(edges, length, f64x2.extract_lane(ends, 1));
  if (!(f64x2.extract_lane(ends, 0) < getFloat(edges, rung))) return rung;
  // The edge below that rung cuts the cell, so the rest of the uniform decides.
  const shock = f64x2.splat(exactQuantile((f64(cell) + Random.uniform()) / 4096));
  return Ladder.rungOf(edges, length, f64x2.extract_lane(Ladder.latents(member, drivers, shock, inverse), 0));
}

/** Replaces each listed member's cell of the quantiles by its rung. */
function placeOnRungs(end: usize, drivers: usize, inverse: v128): void {
  const list = members;
  const table = quantiles;
  const magic = f64x2.splat(GUIDE_MAGIC);
  for (let at = crossings; at < end; at += 8) {
    // The inner loop makes no calls, so that its variables stay in registers.
    do {
      const member = list + (load<i32>(at) << 5);
      const edges = load<usize>(member, 16);
      const ends = Ladder.latents(member, drivers, v128.load(table + (load<i32>(at, 4) << 3)), inverse);
      const guess = i32(load<u8>(edges - 1032 + (i32x4.extract_lane(f64x2.add(ends, magic), 0) & 1023)));
      // The guess stands only if both ends of the cell lie between that rung's edges.
      const around = v128.load(edges - 8 + (guess << 3));
      if (i64x2.bitmask(f64x2.lt(ends, v128.shuffle<f64>(around, around, 1, 0))) !== 2) break;
      store<i32>(at, guess, 4);
    } while ((at += 8) < end);
    if (at === end) break;
    store<i32>(at, searchRung(list + (load<i32>(at) << 5), load<i32>(at, 4), drivers, inverse), 4);
  }
}

/** Lists the members that may have left their rung, given the drivers and the scale S, and returns how many they are. */
export function drawCrossings(drivers: usize, scale: f64): i32 {
  const end = sift(drivers, scale);
  // Four more bits make each byte a cell of the quantiles. One word serves 16 members.
  for (let at = crossings; at < end;) {
    let word = Random.word();
    for (const last = min(end, at + 128); at < last; at += 8, word <<= 4)
      store<i32>(at, (load<i32>(at, 4) << 4) | i32(word >> 60), 4);
  }
  placeOnRungs(end, drivers, f64x2.splat(1 / scale));
  let sum: f64 = 0;
  if (valueStride > 0)
    for (let at = crossings, worth = values, stride = valueStride; at < end; at += 8)
      sum += getFloat(worth, load<i32>(at, 4) * stride + load<i32>(at));
  store<f64>(valueSum, sum);
  return i32((end - crossings) >> 3);
}
