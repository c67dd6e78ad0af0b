// A score is the normal quantile of a conditional PD. These are the fields of Layout that give one.
import { getFloat } from "./memory";

declare const width: i32;
/** 0 if a slot has one slope, 1 if it has one on every driver, and 2 if it has a list of terms. */
declare const shape: i32;
declare const buckets: i32;
declare const thresholds: usize;
/** Records of 24 bytes, so that a slot costs one cache line: sharpness, first slope, row and driver. */
declare const slots: usize;
declare const slope: usize;
/** Records of 32 bytes: the first entry of a bucket's centre, its driver's offset, and its radius with both signs. */
declare const balls: usize;
declare const centre: usize;
declare const intercepts: usize;
/** Records of 16 bytes: a slope, and the offset of its driver. A slot then holds its terms' ends in place of a slope. */
declare const terms: usize;
/** Records of 112 bytes: for two drivers and the midrange a centre, an offset and the radii, then the radii of the rest. */
declare const boxes: usize;
/** The offsets of the drivers that are bounded together. */
declare const pooled: usize;
declare const pooledCount: i32;

export class Scores {
  // The path being drawn.
  static drivers: usize = 0;
  static scale: f64 = 1;
  static period: i32 = 0;

  /**
   * The entries of a table at or below two scores, in the low half of each lane; see normalTable.ts. Adding 2^52 leaves a
   * whole number in the low bits, with none of the range checks of a conversion.
   */
  @inline static cells(scores: v128): v128 {
    const place = f64x2.add(f64x2.mul(scores, f64x2.splat(256)), f64x2.splat(2177));
    const within = f64x2.pmin(f64x2.pmax(place, f64x2.splat(0)), f64x2.splat(4353));
    return f64x2.add(f64x2.floor(within), f64x2.splat(4503599627370496.0));
  }

  @inline static interceptOf(data: usize, table: usize): f64 {
    return getFloat(table, load<i32>(data, 16)) * load<f64>(data);
  }

  /** The greatest and the least product of a value and a slope within a radius of a centre. */
  @inline static shifts(range: usize, value: v128): v128 {
    return f64x2.add(f64x2.mul(v128.load64_splat(range), value), f64x2.mul(v128.load(range, 16), f64x2.abs(value)));
  }

  /** A row of `length` slopes times the drivers at `by`, two at a time. */
  @inline static dot(at: usize, by: usize, length: i32): f64 {
    let sums = f64x2.splat(0);
    for (const end = at + ((length & ~1) << 3); at < end; at += 16, by += 16) {
      sums = f64x2.add(sums, f64x2.mul(v128.load(at), v128.load(by)));
    }
    const total = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    return length & 1 ? total + load<f64>(at) * load<f64>(by) : total;
  }
}

/**
 * Writes the score of the slot of each 16-byte record from `at` to `end` into the list at `out`. Both lists need room for
 * one more.
 */
export function writeScores(at: usize, end: usize, out: usize): void {
  const table = thresholds + (Scores.period << 3);
  const scale = Scores.scale;
  const slotData = slots;
  const by = Scores.drivers;
  if (shape === 2) {
    for (const list = terms; at < end; at += 16, out += 8) {
      const data = slotData + load<i32>(at) * 24;
      let score = Scores.interceptOf(data, table) * scale;
      for (let term = list + load<usize>(data, 8), last = list + load<usize>(data, 12); term < last; term += 16) {
        score -= load<f64>(term) * load<f64>(by + load<usize>(term, 8));
      }
      store<f64>(out, score);
    }
  } else if (shape === 1) {
    // Two slots at a time share the loads of the drivers. An odd last one is paired with slot 0, whose score is not read.
    store<i32>(end, 0);
    for (const bytes = width << 3, slopes = slope; at < end; at += 32, out += 16) {
      const first = slopes + load<i32>(at) * bytes;
      const second = slopes + load<i32>(at, 16) * bytes;
      let a = f64x2.splat(0);
      let b = a;
      for (let k = 0; k < (bytes & ~8); k += 16) {
        const drivers = v128.load(by + k);
        a = f64x2.add(a, f64x2.mul(v128.load(first + k), drivers));
        b = f64x2.add(b, f64x2.mul(v128.load(second + k), drivers));
      }
      let shifts = f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
      if (bytes & 8) {
        const last = f64x2(load<f64>(first + bytes - 8), load<f64>(second + bytes - 8));
        shifts = f64x2.add(shifts, f64x2.mul(last, v128.load64_splat(by + bytes - 8)));
      }
      const both = f64x2(
        Scores.interceptOf(slotData + load<i32>(at) * 24, table),
        Scores.interceptOf(slotData + load<i32>(at, 16) * 24, table),
      );
      v128.store(out, f64x2.sub(f64x2.mul(both, f64x2.splat(scale)), shifts));
    }
  } else {
    for (; at < end; at += 16, out += 8) {
      const data = slotData + load<i32>(at) * 24;
      store<f64>(out, Scores.interceptOf(data, table) * scale - load<f64>(data, 8) * getFloat(by, load<i32>(data, 20)));
    }
  }
}

/** Writes the cells of each bucket's least and greatest score at the start of its record of 32 bytes. */
export function writeBounds(out: usize): void {
  const by = Scores.drivers;
  const scale = f64x2.splat(Scores.scale);
  const end = out + (buckets << 5);
  let bounds = intercepts + ((Scores.period * buckets) << 4);
  let ball = balls;
  if (shape === 2) {
    let least: f64 = pooledCount > 0 ? Infinity : 0;
    let most = -least;
    for (let at = pooled, last = pooled + (pooledCount << 2); at < last; at += 4) {
      const value = v128.load64_splat(by + load<usize>(at));
      least = f64x2.extract_lane(f64x2.pmin(f64x2.splat(least), value), 0);
      most = f64x2.extract_lane(f64x2.pmax(f64x2.splat(most), value), 0);
    }
    const middle = f64x2.splat((most + least) / 2);
    const half = f64x2.splat((most - least) / 2);
    for (let box = boxes; out < end; out += 32, bounds += 16, box += 112) {
      const first = Scores.shifts(box, v128.load64_splat(by + load<usize>(box, 8)));
      const second = Scores.shifts(box + 32, v128.load64_splat(by + load<usize>(box, 40)));
      const rest = f64x2.add(Scores.shifts(box + 64, middle), f64x2.mul(v128.load(box, 96), half));
      v128.store(
        out,
        Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), f64x2.add(f64x2.add(first, second), rest))),
      );
    }
  } else if (shape === 1) {
    // By Cauchy and Schwarz, no slope in the ball moves a score by more than the radius times the drivers' length.
    const length = width;
    const reach = f64x2.splat(Math.sqrt(Scores.dot(by, by, length)));
    for (let middle = centre; out < end; out += 32, bounds += 16, ball += 32, middle += length << 3) {
      const shifts = f64x2.add(f64x2.splat(Scores.dot(middle, by, length)), f64x2.mul(v128.load(ball, 16), reach));
      v128.store(out, Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), shifts)));
    }
  } else {
    for (; out < end; out += 32, bounds += 16, ball += 32) {
      const shifts = Scores.shifts(ball, v128.load64_splat(by + load<usize>(ball, 8)));
      v128.store(out, Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), shifts)));
    }
  }
}
