// The hot loops of ScanningSampler, which explains the method.
//
// Four things shape it. The inner loops make no calls, and read globals into locals first, or the engine's compiler
// would keep their variables in memory. They append without branching (write always, advance by 0 or 1), because the
// outcomes are as hard to predict as a coin. They append in a pass of their own, which is faster than appending at the end
// of each long calculation. And lists are held by address, which saves a register each.
import { getFloat } from "./memory";
import { normalBelow, Random, restock } from "./random";
import { screen } from "./screen";
import { Scores, writeBounds, writeScores } from "./scores";

// A field of Layout, the tables of normalTable.ts, and working space.
declare const buckets: i32;
declare const probabilities: usize;
declare const hazards: usize;
declare const amounts: usize;
declare const defaults: usize;
/** Records of 32 bytes: the cells of a bucket's two bounds at 0 and 8, its size at 16, and its first slot at 24. */
declare const cells: usize;
/** Records of 16 bytes: a slot at 0, how its draw compares with the table at 4, and the draw at 8. */
declare const undecided: usize;
declare const scores: usize;
/** For each quantum of the line, a byte that tells its bucket. */
declare const guide: usize;
/** Records of 64 bytes: where a bucket starts on the line, its cells a quantum, its two bounds, size and first slot. */
declare const stretches: usize;
/**
 * Records of 16 bytes, one for each exponential in stock: a point's slot at 0, and its offset in the cell at 8. At 4, bit
 * 0 tells that it is below its bucket's lower bound, and bit 1 that it lies in one of the bucket's cells.
 */
declare const points: usize;
declare const screened: i32;
declare const denseBuckets: usize;
/** Sixteen random bytes at a time. */
declare const bytes: usize;
declare function exactProbability(score: f64): f64;
declare function exactHazard(score: f64): f64;

/** Above this bound on a bucket's hazard, a draw for each name is cheaper than skipping. */
const DENSE_HAZARD: f64 = 0.12;

// The ends of the lists `defaults`, `undecided` and `denseBuckets`.
let found: usize = 0;
let waiting: usize = 0;
let crowded: usize = 0;

/** The line is measured in quanta, this many to a unit of hazard. */
const QUANTA: f64 = 4;
/** Adding this to a small whole number leaves it in the low bits, with none of the range checks of a conversion. */
const MAGIC: f64 = 4503599627370496.0;

/**
 * Lays up to 256 buckets of small hazard along a line, each on a whole number of quanta, and returns its length. The
 * others go on the list `denseBuckets`.
 */
function layLine(bucket: usize, end: usize): f64 {
  let dense = crowded;
  let at = guide;
  let id = i8x16.splat(0);
  let start: f64 = 0;
  for (let stretch = stretches, table = hazards; bucket < end; bucket += 32, stretch += 64) {
    const upper = load<f64>(table + (load<i32>(bucket, 8) << 3), 8);
    if (upper > DENSE_HAZARD) {
      store<usize>(dense, bucket);
      dense += 4;
    } else {
      const size = load<f64>(bucket, 16);
      const quanta = ceil(size * upper * QUANTA);
      store<f64>(stretch, start);
      store<f64>(stretch, 1 / QUANTA / upper, 8);
      store<f64>(stretch, upper, 16);
      store<f64>(stretch, getFloat(table, load<i32>(bucket)), 24);
      store<f64>(stretch, size, 32);
      store<i32>(stretch, load<i32>(bucket, 24), 40);
      start += quanta;
      // One round is nearly always enough, and the next bucket writes over the excess.
      let from = at;
      at += i32(reinterpret<i64>(quanta + MAGIC));
      do {
        v128.store(from, id);
        v128.store(from, id, 16);
        v128.store(from, id, 32);
        v128.store(from, id, 48);
      } while ((from += 64) < at);
    }
    id = i8x16.add(id, i8x16.splat(1));
  }
  crowded = dense;
  return start;
}

/**
 * Moves the points to the lists `defaults` and `undecided`. Only the first point in a cell counts, so it takes and returns
 * the slot of the latest point, or -1 if that lay past its bucket's last cell.
 */
function sortPoints(end: usize, previous: i32): i32 {
  let sure = found;
  let unsure = waiting;
  for (let at = points; at < end; at += 16) {
    const slot = load<i32>(at);
    const bits = load<i32>(at, 4);
    const inside = bits >> 1;
    const counts = inside & i32(slot !== previous);
    previous = slot | (inside - 1);
    store<i32>(sure, slot);
    v128.store(unsure, v128.load(at));
    sure += (bits & counts) << 2;
    unsure += (~bits & counts) << 4;
  }
  found = sure;
  waiting = unsure;
  return previous;
}

/**
 * Runs the Poisson process along that line, a stock of exponentials at a time. The guide tells each point its bucket, so
 * no loop ends with one.
 */
function walkLine(length: f64): void {
  let next = Random.next;
  let previous = -1;
  let reached: f64 = 0;
  for (const ids = guide, list = stretches; ; next = restock()) {
    let end = points;
    let point = reached + QUANTA * load<f64>(next);
    for (; point < length; next += 8, end += 16, point += QUANTA * load<f64>(next)) {
      reached = point;
      const stretch = list + (i32(load<u8>(ids + i32(reinterpret<i64>(floor(point) + MAGIC)))) << 6);
      const place = (point - load<f64>(stretch)) * load<f64>(stretch, 8);
      const whole = floor(place);
      const offset = (place - whole) * load<f64>(stretch, 16);
      store<i32>(end, load<i32>(stretch, 40) + i32(reinterpret<i64>(whole + MAGIC)));
      store<i32>(end, i64x2.bitmask(f64x2.lt(f64x2(offset, place), v128.load(stretch, 24))), 4);
      store<f64>(end, offset, 8);
    }
    previous = sortPoints(end, previous);
    if (point < Infinity) break;
  }
  Random.next = next + 8;
}

/** A name gets the first 8 bits of a uniform, and the rest only if its own PD falls within their span. */
function scanDense(bucket: usize): void {
  const lower = i8x16.splat(i8(min(255, i32(getFloat(probabilities, load<i32>(bucket)) * 256))));
  const upper = i8x16.splat(i8(min(255, i32(getFloat(probabilities, load<i32>(bucket, 8) + 1) * 256))));
  const drawn = bytes;
  let sure = found;
  let unsure = waiting;
  for (let first = load<i32>(bucket, 24), end = first + i32(load<f64>(bucket, 16)); first < end; first += 64) {
    // A bit for each of up to 64 names.
    let below: u64 = 0;
    let within: u64 = 0;
    const size = min(64, end - first);
    for (let k = 0; k < size; k += 16) {
      const draws = Random.bytes();
      v128.store(drawn + k, draws);
      below |= u64(i8x16.bitmask(i8x16.lt_u(draws, lower))) << k;
      within |= u64(i8x16.bitmask(i8x16.le_u(draws, upper))) << k;
    }
    within &= u64(-1) >> (64 - size);
    below &= within;
    for (within ^= below; below; below &= below - 1, sure += 4) store<i32>(sure, first + i32(ctz(below)));
    for (; within; within &= within - 1, unsure += 16) {
      const k = i32(ctz(within));
      store<i32>(unsure, first + k);
      store<f64>(unsure, f64(load<u8>(drawn + k)) * 0.00390625, 8);
    }
  }
  found = sure;
  waiting = unsure;
}

/**
 * Settles a draw that lies between the two entries around its score. The chord between those misses the function by an
 * eighth of its second difference, so the real function is needed only within a whole one.
 */
function settle(draw: f64, score: f64, entry: usize, table: usize): bool {
  const low = load<f64>(entry);
  const high = load<f64>(entry, 8);
  if (draw < low || draw >= high) return draw < low;
  if (abs(score) < 5) {
    const place = score * 256;
    const miss = draw - (low + (place - floor(place)) * (high - low));
    const bend = abs(load<f64>(entry - 8) - 2 * low + high) + abs(low - 2 * high + load<f64>(entry, 16));
    if (abs(miss) > bend + 1e-12 * high && abs(place - nearest(place)) > 1e-9) return miss < 0;
  }
  return draw < (table === hazards ? exactHazard(score) : exactProbability(score));
}

class Draw {
  /** Sets both bits if all of a draw's span is below the lower entry, and neither if it starts above the upper. */
  @inline static compare(record: usize, spans: v128, entry: usize): void {
    store<i32>(record, i64x2.bitmask(f64x2.lt(f64x2.add(v128.load64_splat(record, 8), spans), v128.load(entry))), 4);
  }
}

/** Decides the waiting names by their own scores, nearly all from the table. Each draw is known to within `span`. */
function decide(table: usize, span: f64): void {
  const end = waiting;
  writeScores(undecided, end, scores);
  const spans = f64x2(span, 0);
  // Past the end lies an old record, whose comparison is not read.
  for (let at = undecided, score = scores; at < end; at += 32, score += 16) {
    const pair = Scores.cells(v128.load(score));
    Draw.compare(at, spans, table + (i32x4.extract_lane(pair, 0) << 3));
    Draw.compare(at + 16, spans, table + (i32x4.extract_lane(pair, 2) << 3));
  }
  let sure = found;
  for (let at = undecided; at < end; at += 16) {
    do {
      const below = load<i32>(at, 4);
      store<i32>(sure, load<i32>(at));
      if (below === 2) break;
      sure += (below & 1) << 2;
    } while ((at += 16) < end);
    if (at === end) break;
    const score = load<f64>(scores + ((at - undecided) >> 1));
    const entry = table + (i32x4.extract_lane(Scores.cells(f64x2.splat(score)), 0) << 3);
    if (settle(load<f64>(at, 8) + span * Random.uniform(), score, entry, table)) sure += 4;
  }
  found = sure;
  waiting = undecided;
}

/** Draws a period's defaults, given the drivers and the scale S, and returns how many there are. */
export function draw(drivers: usize, scale: f64, period: i32): i32 {
  Scores.drivers = drivers;
  Scores.scale = scale;
  Scores.period = period;
  found = defaults;
  waiting = undecided;
  crowded = denseBuckets;
  writeBounds(cells);
  for (let bucket = cells, end = cells + (buckets << 5); bucket < end; bucket += 256 << 5)
    walkLine(layLine(bucket, min(end, bucket + (256 << 5))));
  if (waiting > undecided) decide(hazards, 0);
  for (let at = denseBuckets; at < crowded; at += 4) scanDense(load<usize>(at));
  if (screened > 0) waiting = screen(undecided, screened);
  if (waiting > undecided) decide(probabilities, 0.00390625);
  return i32((found - defaults) >> 2);
}

/** For each of the last draw's defaults, writes a draw of its own shock if its score is negative, or else the score. */
export function drawShocks(): void {
  let end = undecided;
  for (let at = defaults; at < found; at += 4, end += 16) store<i32>(end, load<i32>(at));
  writeScores(undecided, end, scores);
  for (let at = scores, last = scores + ((found - defaults) << 1); at < last; at += 8) {
    if (load<f64>(at) < 0) store<f64>(at, normalBelow(load<f64>(at)));
  }
}

/** The sum of the amounts of the last draw's defaults. Adding in fours keeps the chain of additions short. */
export function total(): f64 {
  const list = amounts;
  const end = found;
  let sum: f64 = 0;
  let at = defaults;
  for (; at + 16 <= end; at += 16) {
    const first = getFloat(list, load<i32>(at)) + getFloat(list, load<i32>(at, 4));
    sum += first + (getFloat(list, load<i32>(at, 8)) + getFloat(list, load<i32>(at, 12)));
  }
  for (; at < end; at += 4) sum += getFloat(list, load<i32>(at));
  return sum;
}
