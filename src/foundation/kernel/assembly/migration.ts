// The grade interval in which each of many normal values falls, when most stay in their own. MigrationSampler explains
// the method.
import { countBetween, getFloat, plus, Struct } from "./memory";
import { BYTES, Random } from "./random";
import { probabilities } from "./scan";
import { Scores } from "./scores";

@unmanaged
class RatedName extends Struct {
  readonly loading: f64;
  readonly residual: f64;
  /** They fall from Infinity to -Infinity, so that interval k lies between entries k and k + 1. */
  readonly thresholds: usize;
  /** A byte for each 64th from -8 to 8, which tells its interval. */
  readonly lookup: usize;
  /** Its offset among the drivers, in bytes. */
  readonly driver: usize;
  padding: i32;

  /** Its latent values at two shocks. `inverse` is 1 / S. */
  @inline latents(drivers: usize, shocks: v128, inverse: v128): v128 {
    const common = f64x2.splat(this.loading * load<f64>(drivers + this.driver));
    return f64x2.mul(f64x2.add(common, f64x2.mul(f64x2.splat(this.residual), shocks)), inverse);
  }

  /** How many thresholds lie above a value, after the first. */
  @inline intervalOf(value: f64): i32 {
    const pair = f64x2.splat(value);
    let count = i64x2.splat(0);
    for (let at = this.thresholds + 8, end = at + ((intervalCount & ~1) << 3); at < end; at += 16)
      count = i64x2.sub(count, f64x2.lt(pair, v128.load(at)));
    return i32x4.extract_lane(count, 0) + i32x4.extract_lane(count, 2);
  }
}

@unmanaged
class Band extends Struct {
  /** The greatest intercepts of the scores of a move down and of a move up. */
  readonly down: f64;
  readonly up: f64;
  readonly leastSlope: f64;
  readonly greatestSlope: f64;
  readonly driver: usize;
  readonly firstSlot: i32;
  readonly endSlot: i32;
  padding: i32;
}

/** JavaScript reads these as pairs of integers. */
@unmanaged
class Crossing extends Struct {
  slot: i32;
  /** First a random byte, then a cell of the quantiles, and at last the interval. */
  place: i32;
}

declare const ratedNames: RatedName;
declare const bands: Band;
declare const bandCount: i32;
declare const intervalCount: i32;
/** The normal quantiles of 0, 1/4096, ..., 1. */
declare const quantiles: usize;
declare const crossings: Crossing;
/** For each interval, `valueStride` apart, what each name is worth there, and room for a path's sum of that. */
declare const values: usize;
declare const valueStride: i32;
declare const valueSum: usize;
declare function exactQuantile(probability: f64): f64;

/** Adding 1.5 * 2^46 + 8 to a latent value leaves its entry of a lookup table in the low bits. */
const LOOKUP_MAGIC: f64 = 105553116266504.0;

/** Lists the names whose first random byte could take them out of their interval. Returns the list's end. */
function sift(drivers: usize, scale: f64): Crossing {
  let out = crossings;
  for (let band = bands, last = plus(bands, bandCount); band < last; band = plus(band, 1)) {
    const driver = load<f64>(drivers + band.driver);
    const low = band.leastSlope * driver;
    const high = band.greatestSlope * driver;
    const cells = Scores.cells(f64x2(band.down * scale - min(low, high), band.up * scale + max(low, high)));
    const down = i8x16.splat(i8(Scores.firstByte(probabilities, i32x4.extract_lane(cells, 0) + 1)));
    const up = i8x16.splat(i8(255 - Scores.firstByte(probabilities, i32x4.extract_lane(cells, 2) + 1)));
    for (let first = band.firstSlot, end = band.endSlot; first < end; first += 64) {
      let moved: u64 = 0;
      const size = min(64, end - first);
      for (let k = 0; k < size; k += 16) {
        const draws = Random.bytes();
        v128.store(BYTES + k, draws);
        moved |= u64(i8x16.bitmask(v128.or(i8x16.le_u(draws, down), i8x16.ge_u(draws, up)))) << k;
      }
      for (moved &= u64(-1) >> (64 - size); moved; moved &= moved - 1, out = plus(out, 1)) {
        const k = i32(ctz(moved));
        out.slot = first + k;
        out.place = load<u8>(BYTES + k);
      }
    }
  }
  return out;
}

/** A name's interval, found without the lookup table. */
function searchInterval(name: RatedName, cell: i32, drivers: usize, inverse: v128): i32 {
  const ends = name.latents(drivers, v128.load(quantiles + (cell << 3)), inverse);
  const interval = name.intervalOf(f64x2.extract_lane(ends, 1));
  if (!(f64x2.extract_lane(ends, 0) < getFloat(name.thresholds, interval + 1))) return interval;
  // The threshold below that interval cuts the cell, so the rest of the uniform decides.
  const shock = f64x2.splat(exactQuantile((f64(cell) + Random.uniform()) / 4096));
  return name.intervalOf(f64x2.extract_lane(name.latents(drivers, shock, inverse), 0));
}

/** Replaces each listed name's cell of the quantiles by its interval. */
function placeInIntervals(end: Crossing, drivers: usize, inverse: v128): void {
  const list = ratedNames;
  const table = quantiles;
  const magic = f64x2.splat(LOOKUP_MAGIC);
  for (let at = crossings; at < end; at = plus(at, 1)) {
    // The inner loop makes no calls, so that its variables stay in registers.
    do {
      const name = plus(list, at.slot);
      const ends = name.latents(drivers, v128.load(table + (at.place << 3)), inverse);
      const guess = i32(load<u8>(name.lookup + (i32x4.extract_lane(f64x2.add(ends, magic), 0) & 1023)));
      // The guess stands only if both ends of the cell lie in that interval.
      const around = v128.load(name.thresholds + (guess << 3));
      if (i64x2.bitmask(f64x2.lt(ends, v128.shuffle<f64>(around, around, 1, 0))) !== 2) break;
      at.place = guess;
    } while ((at = plus(at, 1)) < end);
    if (at === end) break;
    at.place = searchInterval(plus(list, at.slot), at.place, drivers, inverse);
  }
}

/** Lists the names that may have left their interval, given the drivers and the scale S, and returns how many they are. */
export function drawCrossings(drivers: usize, scale: f64): i32 {
  const end = sift(drivers, scale);
  // Four more bits make each byte a cell of the quantiles. One word serves 16 names.
  for (let at = crossings; at < end;) {
    let word = Random.word();
    for (const last = plus(at, 16) < end ? plus(at, 16) : end; at < last; at = plus(at, 1), word <<= 4)
      at.place = (at.place << 4) | i32(word >> 60);
  }
  placeInIntervals(end, drivers, f64x2.splat(1 / scale));
  let sum: f64 = 0;
  if (valueStride > 0)
    for (let at = crossings, worth = values, stride = valueStride; at < end; at = plus(at, 1))
      sum += getFloat(worth, at.place * stride + at.slot);
  store<f64>(valueSum, sum);
  return countBetween(crossings, end);
}
