// Sums of conditional PDs over paths, four paths at a time in single precision.
import { getFloat, plus, Struct } from "./memory";

/** Names with one conditional PD, N((threshold * scale - loading * direction) * sharpness). */
@unmanaged
export class PdCohort extends Struct {
  /** Only paths whose distance is above this count. */
  readonly reach: f64;
  readonly threshold: f64;
  readonly loading: f64;
  readonly sharpness: f64;
  /** Its direction is the entries from `first` up to `end`. */
  readonly first: i32;
  readonly end: i32;
}

/** A driver's column, by its offset in bytes, and its weight in a direction. */
@unmanaged
export class DirectionEntry extends Struct {
  readonly weight: f64;
  readonly offset: i32;
  padding: i32;
}

class Four {
  @inline static sum(lanes: v128): f64 {
    const halves = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
    return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
  }

  @inline static plus(total: v128, a: v128, b: v128): v128 {
    return f32x4.add(total, f32x4.mul(a, b));
  }

  /** One step of Horner's rule. */
  @inline static step(value: v128, x: v128, coefficient: f32): v128 {
    return f32x4.add(f32x4.mul(value, x), f32x4.splat(coefficient));
  }

  /** e^(-x^2 / 2), for x up to 9 in size, to a few parts in a million. */
  @inline static gaussian(x: v128): v128 {
    const power = f32x4.mul(f32x4.mul(x, x), f32x4.splat(-0.72134752));
    // Adding 1.5 * 2^23 rounds to a whole number, and leaves that in the low bits.
    const rounded = f32x4.add(power, f32x4.splat(12582912));
    const rest = f32x4.sub(power, f32x4.sub(rounded, f32x4.splat(12582912)));
    let value = Four.step(f32x4.splat(0.0095605591), rest, 0.0559174552);
    value = Four.step(Four.step(Four.step(value, rest, 0.240249838), rest, 0.693121917), rest, 0.999999189);
    return i32x4.add(value, i32x4.shl(rounded, 23));
  }

  /** N(-x) over e^(-x^2 / 2), for x from 0 to 9: a least-squares polynomial in 1 / (1 + x / 4), good to 2e-5. */
  @inline static tailRatio(x: v128): v128 {
    const t = f32x4.div(f32x4.splat(4), f32x4.add(x, f32x4.splat(4)));
    let value = Four.step(f32x4.splat(-0.00747681018), t, 0.270609628);
    value = Four.step(
      Four.step(Four.step(Four.step(value, t, -0.145992456), t, 0.209052867), t, 0.0713723672),
      t,
      0.102443705,
    );
    return f32x4.mul(value, t);
  }
}

/** Writes a cohort's direction on each path. */
function combine(entries: DirectionEntry, cohort: PdCohort, drivers: usize, bytes: usize, out: usize): void {
  const end = plus(entries, cohort.end);
  for (let at: usize = 0; at < bytes; at += 64) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let entry = plus(entries, cohort.first); entry < end; entry = plus(entry, 1)) {
      const weight = f32x4.splat(f32(entry.weight));
      const column = drivers + entry.offset + at;
      a = Four.plus(a, weight, v128.load(column));
      b = Four.plus(b, weight, v128.load(column, 16));
      c = Four.plus(c, weight, v128.load(column, 32));
      d = Four.plus(d, weight, v128.load(column, 48));
    }
    v128.store(out + at, a);
    v128.store(out + at, b, 16);
    v128.store(out + at, c, 32);
    v128.store(out + at, d, 48);
  }
}

function addTo(totals: usize, k: i32, lanes: v128): void {
  store<f64>(totals + (k << 3), getFloat(totals, k) + Four.sum(lanes));
}

/**
 * Cohorts come by falling reach, and paths by falling distance. `columns` are `stride` bytes apart: the scale, three weights,
 * two of working space, and then the drivers. Each cohort has seven totals. The first three get its PD times each weight.
 * With `slopes`, the others get e^(-score^2 / 2) times the scale and then the score, each times the first two weights.
 */
export function sumConditionalPds(
  cohorts: PdCohort,
  count: i32,
  entries: DirectionEntry,
  distances: usize,
  paths: i32,
  columns: usize,
  stride: i32,
  totals: usize,
  slopes: i32,
): void {
  const values = columns + 4 * stride;
  const included = columns + 5 * stride;
  memory.fill(included, 0, stride);
  let far = 0;
  let combined = -1;
  for (let cohort = cohorts, end = plus(cohorts, count); cohort < end; cohort = plus(cohort, 1), totals += 56) {
    for (; far < paths && getFloat(distances, far) > cohort.reach; combined = -1)
      store<i32>(included + (far++ << 2), -1);
    if (far == 0) continue;
    const bytes = usize(far << 2);
    // Directions' entries do not overlap, so this sum tells one from another.
    if (combined != cohort.first + cohort.end) combine(entries, cohort, columns + 6 * stride, bytes, values);
    combined = cohort.first + cohort.end;
    const threshold = f32x4.splat(f32(cohort.threshold * cohort.sharpness));
    const loading = f32x4.splat(f32(cohort.loading * cohort.sharpness));
    let tail = f32x4.splat(0);
    let window = tail;
    let edge = tail;
    let scaleTail = tail;
    let scaleWindow = tail;
    let scoreTail = tail;
    let scoreWindow = tail;
    for (let at: usize = 0; at < bytes; at += 16) {
      const scale = v128.load(columns + at);
      const score = f32x4.sub(f32x4.mul(threshold, scale), f32x4.mul(loading, v128.load(values + at)));
      const size = f32x4.pmin(f32x4.abs(score), f32x4.splat(9));
      const counts = v128.load(included + at);
      const gaussian = v128.and(Four.gaussian(size), v128.and(counts, f32x4.lt(size, f32x4.splat(9))));
      const beyond = f32x4.mul(gaussian, Four.tailRatio(size));
      const whole = v128.and(v128.and(counts, f32x4.gt(score, f32x4.splat(0))), f32x4.splat(1));
      const chance = f32x4.abs(f32x4.sub(whole, beyond));
      const inTail = v128.load(columns + stride + at);
      const inWindow = v128.load(columns + 2 * stride + at);
      tail = Four.plus(tail, chance, inTail);
      window = Four.plus(window, chance, inWindow);
      edge = Four.plus(edge, chance, v128.load(columns + 3 * stride + at));
      if (!slopes) continue;
      const byScale = f32x4.mul(gaussian, scale);
      const byScore = f32x4.mul(gaussian, score);
      scaleTail = Four.plus(scaleTail, byScale, inTail);
      scaleWindow = Four.plus(scaleWindow, byScale, inWindow);
      scoreTail = Four.plus(scoreTail, byScore, inTail);
      scoreWindow = Four.plus(scoreWindow, byScore, inWindow);
    }
    addTo(totals, 0, tail);
    addTo(totals, 1, window);
    addTo(totals, 2, edge);
    if (!slopes) continue;
    addTo(totals, 3, scaleTail);
    addTo(totals, 4, scaleWindow);
    addTo(totals, 5, scoreTail);
    addTo(totals, 6, scoreWindow);
  }
}
