// A score is the normal quantile of a conditional PD. sampler/arrangement.ts explains the shapes of its dependence on the
// drivers. A driver is given by its offset in bytes.
import { getFloat, plus, Struct } from "./memory";

/** A name that may have defaulted, with its draw, and two bits that tell how that compares with a pair of bounds. */
@unmanaged
export class Candidate extends Struct {
  slot: i32;
  comparison: i32;
  draw: f64;

  /** The room of the draw, as 64 bits. */
  @inline get bits(): u64 {
    return load<u64>(this.address, offsetof<Candidate>("draw"));
  }

  @inline set bits(value: u64) {
    store<u64>(this.address, value, offsetof<Candidate>("draw"));
  }
}

@unmanaged
export class Bucket extends Struct {
  /** Of its least and greatest score on this path, as `Scores.cells` gives them. */
  cells: v128;
  readonly size: f64;
  readonly firstSlot: i32;
  padding: i32;

  @inline cell(lane: i32): i32 {
    return load<i32>(this.address + 8 * lane, offsetof<Bucket>("cells"));
  }
}

/** The slopes on one driver that lie within a radius of a centre. */
@unmanaged
class SlopeRange extends Struct {
  /** The radius, with both signs. */
  readonly radii: v128;
  readonly centre: f64;
  readonly driver: usize;
  padding: i32;

  /** The greatest and the least product of such a slope and a value. */
  @inline times(value: v128): v128 {
    return f64x2.add(f64x2.mul(f64x2.splat(this.centre), value), f64x2.mul(this.radii, f64x2.abs(value)));
  }

  @inline shifts(drivers: usize): v128 {
    return this.times(v128.load64_splat(drivers + this.driver));
  }
}

/** All that a name's score needs, in one cache line. Its intercept is `sharpness` times its row's threshold. */
@unmanaged
class Slot extends Struct {
  readonly sharpness: f64;
  readonly row: i32;
  /** In the single shape, its one term. */
  readonly driver: usize;
  readonly slope: f64;

  @inline intercept(table: usize): f64 {
    return getFloat(table, this.row) * this.sharpness;
  }
}

@unmanaged
class Term extends Struct {
  readonly slope: f64;
  readonly driver: usize;
  /** 1 if it is the last of its name, and otherwise 0. */
  readonly last: i32;
}

/** The same for a name with a few terms, of which the first two are at hand. */
@unmanaged
class SparseSlot extends Struct {
  readonly sharpness: f64;
  readonly firstSlope: f64;
  readonly secondSlope: f64;
  readonly row: i32;
  readonly firstDriver: usize;
  readonly secondDriver: usize;
  /** Where its further terms start among the shape's, or -1. */
  readonly further: i32;
}

@unmanaged
class DenseShape extends Struct {
  readonly width: i32;
  /** A row of `width` for each slot, and for each bucket. A bucket's rows lie within its radius of its centre. */
  readonly slopes: usize;
  readonly centres: usize;
  readonly radii: usize;
}

@unmanaged
class SparseShape extends Struct {
  readonly terms: Term;
  readonly slots: SparseSlot;
  /** For each bucket: its two lead drivers, and the sum of its other slopes. */
  readonly ranges: SlopeRange;
  /** For each bucket, the greatest sum of the sizes of those others. */
  readonly otherSlopes: usize;
  /** The drivers of those others, which are bounded together. */
  readonly pooled: usize;
  readonly pooledCount: i32;
}

export declare const buckets: Bucket;
export declare const bucketCount: i32;
/** For the single and the dense shape. */
declare const slots: Slot;
declare const thresholds: usize;
/** By period, then bucket: the least and the greatest intercept. */
declare const intercepts: usize;
// One of these is given. The single shape has a range for each bucket.
declare const single: SlopeRange | null;
declare const dense: DenseShape | null;
declare const sparse: SparseShape | null;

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

  /** The first 8 bits of an entry of a table of probabilities. */
  @inline static firstByte(table: usize, cell: i32): i32 {
    return min(255, i32(getFloat(table, cell) * 256));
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

/** Writes the score of each candidate from `at` to `end` into the list at `out`. Both lists need room for one more. */
export function writeScores(at: Candidate, end: Candidate, out: usize): void {
  const table = thresholds + (Scores.period << 3);
  const scale = Scores.scale;
  const list = slots;
  const by = Scores.drivers;
  const full = dense;
  const few = sparse;
  if (few) {
    for (const terms = few.terms, own = few.slots; at < end; at = plus(at, 1), out += 8) {
      const slot = plus(own, at.slot);
      let score =
        getFloat(table, slot.row) * slot.sharpness * scale - slot.firstSlope * load<f64>(by + slot.firstDriver);
      score -= slot.secondSlope * load<f64>(by + slot.secondDriver);
      for (let term = plus(terms, slot.further); slot.further >= 0; term = plus(term, 1)) {
        score -= term.slope * load<f64>(by + term.driver);
        if (term.last) break;
      }
      store<f64>(out, score);
    }
  } else if (full) {
    // Two slots at a time share the loads of the drivers. An odd last one is paired with slot 0, whose score is not read.
    end.slot = 0;
    for (const bytes = full.width << 3, slopes = full.slopes; at < end; at = plus(at, 2), out += 16) {
      const first = slopes + at.slot * bytes;
      const second = slopes + plus(at, 1).slot * bytes;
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
      const both = f64x2(plus(list, at.slot).intercept(table), plus(list, plus(at, 1).slot).intercept(table));
      v128.store(out, f64x2.sub(f64x2.mul(both, f64x2.splat(scale)), shifts));
    }
  } else {
    for (; at < end; at = plus(at, 1), out += 8) {
      const slot = plus(list, at.slot);
      store<f64>(out, slot.intercept(table) * scale - slot.slope * load<f64>(by + slot.driver));
    }
  }
}

/** Sets the `cells` of every bucket. */
export function writeBounds(): void {
  const by = Scores.drivers;
  const scale = f64x2.splat(Scores.scale);
  const end = plus(buckets, bucketCount);
  const full = dense;
  const few = sparse;
  let bucket = buckets;
  let bounds = intercepts + ((Scores.period * bucketCount) << 4);
  if (few) {
    let least = f64x2.splat(few.pooledCount > 0 ? Infinity : 0);
    let most = f64x2.neg(least);
    for (let at = few.pooled, last = at + (few.pooledCount << 2); at < last; at += 4) {
      least = f64x2.pmin(least, v128.load64_splat(by + load<usize>(at)));
      most = f64x2.pmax(most, v128.load64_splat(by + load<usize>(at)));
    }
    const middle = f64x2.mul(f64x2.add(most, least), f64x2.splat(0.5));
    const halves = f64x2.mul(f64x2.sub(most, least), f64x2(0.5, -0.5));
    for (
      let range = few.ranges, size = few.otherSlopes;
      bucket < end;
      bucket = plus(bucket, 1), bounds += 16, size += 8
    ) {
      const leads = f64x2.add(range.shifts(by), plus(range, 1).shifts(by));
      const others = f64x2.add(plus(range, 2).times(middle), f64x2.mul(v128.load64_splat(size), halves));
      bucket.cells = Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), f64x2.add(leads, others)));
      range = plus(range, 3);
    }
  } else if (full) {
    // By Cauchy and Schwarz, a row moves a score from the centre's by at most the radius times the drivers' length.
    const width = full.width;
    const lengths = f64x2.mul(f64x2.splat(Math.sqrt(Scores.dot(by, by, width))), f64x2(1, -1));
    for (
      let centre = full.centres, radius = full.radii;
      bucket < end;
      bucket = plus(bucket, 1), bounds += 16, radius += 8
    ) {
      const shifts = f64x2.add(
        f64x2.splat(Scores.dot(centre, by, width)),
        f64x2.mul(v128.load64_splat(radius), lengths),
      );
      bucket.cells = Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), shifts));
      centre += width << 3;
    }
  } else {
    for (
      let range = changetype<SlopeRange>(single);
      bucket < end;
      bucket = plus(bucket, 1), bounds += 16, range = plus(range, 1)
    ) {
      bucket.cells = Scores.cells(f64x2.sub(f64x2.mul(v128.load(bounds), scale), range.shifts(by)));
    }
  }
}
