// The hot loops of ScanningSampler, which explains the method.
//
// Four things shape it. The inner loops make no calls, and read globals into locals first, or the engine's compiler
// would keep their variables in memory. They append without branching (write always, advance by 0 or 1), because the
// outcomes are as hard to predict as a coin. They append in a pass of their own, which is faster than appending at the end
// of each long calculation. And lists are held by address, which saves a register each.
import { countBetween, getFloat, plus, Struct } from "./memory";
import { BUFFER_SIZE, BYTES, normalBelow, Random, refill } from "./random";
import { Bucket, bucketCount, buckets, Candidate, Scores, writeBounds, writeScores } from "./scores";
import { Screen, screenAll } from "./screen";

/** The part of the line that one bucket has. */
@unmanaged
class Segment extends Struct {
  start: f64;
  cellsPerStep: f64;
  /** The bounds on the bucket's hazards. A cell is as wide as the upper one. */
  upper: f64;
  lower: f64;
  size: f64;
  firstSlot: i32;
  padding: i32;
}

// The tables of normalTable.ts, and their functions.
export declare const probabilities: usize;
declare const hazards: usize;
declare function exactProbability(score: f64): f64;
declare function exactHazard(score: f64): f64;
declare const screen: Screen | null;
// Lists with room for each slot and one more.
declare const amounts: usize;
declare const defaults: usize;
declare const undecided: Candidate;
declare const scores: usize;
declare const denseBuckets: usize;
/** For each step of the line, a byte that tells its segment. */
declare const segmentLookup: usize;

const SEGMENTS = changetype<Segment>(memory.data(256 * offsetof<Segment>(), 16));
/**
 * A point for each exponential in the buffer, whose draw is its offset in its cell. Bit 0 of its comparison tells that it
 * is below its bucket's lower bound, and bit 1 that it lies in one of the bucket's cells.
 */
const POINTS = changetype<Candidate>(memory.data(BUFFER_SIZE * offsetof<Candidate>(), 16));

/** Above this bound on a bucket's hazard, a draw for each name is cheaper than skipping. */
const DENSE_HAZARD: f64 = 0.12;

// The ends of the lists `defaults`, `undecided` and `denseBuckets`.
let found: usize = 0;
let waiting = changetype<Candidate>(0);
let crowded: usize = 0;

/** The line is measured in steps, this many to a unit of hazard. */
const STEPS: f64 = 4;
/** Adding this to a small whole number leaves it in the low bits, with none of the range checks of a conversion. */
const MAGIC: f64 = 4503599627370496.0;

/**
 * Lays up to 256 buckets of small hazard along a line, each on a whole number of steps, and returns its length. The
 * others go on the list `denseBuckets`.
 */
function layLine(bucket: Bucket, end: Bucket): f64 {
  let dense = crowded;
  let at = segmentLookup;
  let id = i8x16.splat(0);
  let start: f64 = 0;
  for (let segment = SEGMENTS, table = hazards; bucket < end; bucket = plus(bucket, 1), segment = plus(segment, 1)) {
    const upper = load<f64>(table + (bucket.cell(1) << 3), 8);
    if (upper > DENSE_HAZARD) {
      store<Bucket>(dense, bucket);
      dense += 4;
    } else {
      const size = bucket.size;
      const steps = ceil(size * upper * STEPS);
      segment.start = start;
      segment.cellsPerStep = 1 / STEPS / upper;
      segment.upper = upper;
      segment.lower = getFloat(table, bucket.cell(0));
      segment.size = size;
      segment.firstSlot = bucket.firstSlot;
      start += steps;
      // One round is nearly always enough, and the next bucket writes over the excess.
      let from = at;
      at += i32(reinterpret<i64>(steps + MAGIC));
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
function sortPoints(end: Candidate, previous: i32): i32 {
  let sure = found;
  let unsure = waiting;
  for (let at = POINTS; at < end; at = plus(at, 1)) {
    const slot = at.slot;
    const bits = at.comparison;
    const inside = bits >> 1;
    const counts = inside & i32(slot !== previous);
    previous = slot | (inside - 1);
    store<i32>(sure, slot);
    v128.store(unsure.address, v128.load(at.address));
    sure += (bits & counts) << 2;
    unsure = plus(unsure, ~bits & counts);
  }
  found = sure;
  waiting = unsure;
  return previous;
}

/**
 * Runs the Poisson process along that line, a buffer of exponentials at a time. The lookup table tells each point its
 * bucket, so no loop ends with one.
 */
function walkLine(length: f64): void {
  let next = Random.next;
  let previous = -1;
  let reached: f64 = 0;
  for (const ids = segmentLookup; ; next = refill()) {
    let end = POINTS;
    let point = reached + STEPS * load<f64>(next);
    for (; point < length; next += 8, end = plus(end, 1), point += STEPS * load<f64>(next)) {
      reached = point;
      const segment = plus(SEGMENTS, load<u8>(ids + i32(reinterpret<i64>(floor(point) + MAGIC))));
      const place = (point - segment.start) * segment.cellsPerStep;
      const whole = floor(place);
      const offset = (place - whole) * segment.upper;
      const lowerAndSize = v128.load(segment.address, offsetof<Segment>("lower"));
      end.slot = segment.firstSlot + i32(reinterpret<i64>(whole + MAGIC));
      end.comparison = i64x2.bitmask(f64x2.lt(f64x2(offset, place), lowerAndSize));
      end.draw = offset;
    }
    previous = sortPoints(end, previous);
    if (point < Infinity) break;
  }
  Random.next = next + 8;
}

/** A name gets the first 8 bits of a uniform, and the rest only if its own PD falls within their span. */
function scanDense(bucket: Bucket): void {
  const lower = i8x16.splat(i8(Scores.firstByte(probabilities, bucket.cell(0))));
  const upper = i8x16.splat(i8(Scores.firstByte(probabilities, bucket.cell(1) + 1)));
  let sure = found;
  let unsure = waiting;
  for (let first = bucket.firstSlot, end = first + i32(bucket.size); first < end; first += 64) {
    // A bit for each of up to 64 names.
    let below: u64 = 0;
    let within: u64 = 0;
    const size = min(64, end - first);
    for (let k = 0; k < size; k += 16) {
      const draws = Random.bytes();
      v128.store(BYTES + k, draws);
      below |= u64(i8x16.bitmask(i8x16.lt_u(draws, lower))) << k;
      within |= u64(i8x16.bitmask(i8x16.le_u(draws, upper))) << k;
    }
    within &= u64(-1) >> (64 - size);
    below &= within;
    for (within ^= below; below; below &= below - 1, sure += 4) store<i32>(sure, first + i32(ctz(below)));
    for (; within; within &= within - 1, unsure = plus(unsure, 1)) {
      const k = i32(ctz(within));
      unsure.slot = first + k;
      unsure.draw = f64(load<u8>(BYTES + k)) * 0.00390625;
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
  @inline static compare(candidate: Candidate, spans: v128, entry: usize): void {
    candidate.comparison = i64x2.bitmask(f64x2.lt(f64x2.add(f64x2.splat(candidate.draw), spans), v128.load(entry)));
  }
}

/** Decides the waiting names by their own scores, nearly all from the table. Each draw is known to within `span`. */
function decide(table: usize, span: f64): void {
  const end = waiting;
  writeScores(undecided, end, scores);
  const spans = f64x2(span, 0);
  // Past the end lies an old record, whose comparison is not read.
  for (let at = undecided, score = scores; at < end; at = plus(at, 2), score += 16) {
    const pair = Scores.cells(v128.load(score));
    Draw.compare(at, spans, table + (i32x4.extract_lane(pair, 0) << 3));
    Draw.compare(plus(at, 1), spans, table + (i32x4.extract_lane(pair, 2) << 3));
  }
  let sure = found;
  for (let at = undecided; at < end; at = plus(at, 1)) {
    do {
      const below = at.comparison;
      store<i32>(sure, at.slot);
      if (below === 2) break;
      sure += (below & 1) << 2;
    } while ((at = plus(at, 1)) < end);
    if (at === end) break;
    const score = getFloat(scores, countBetween(undecided, at));
    const entry = table + (i32x4.extract_lane(Scores.cells(f64x2.splat(score)), 0) << 3);
    if (settle(at.draw + span * Random.uniform(), score, entry, table)) sure += 4;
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
  writeBounds();
  for (let first = 0; first < bucketCount; first += 256)
    walkLine(layLine(plus(buckets, first), plus(buckets, min(bucketCount, first + 256))));
  if (undecided < waiting) decide(hazards, 0);
  for (let at = denseBuckets; at < crowded; at += 4) scanDense(load<Bucket>(at));
  if (screen) waiting = screenAll(changetype<Screen>(screen), undecided);
  if (undecided < waiting) decide(probabilities, 0.00390625);
  return i32((found - defaults) >> 2);
}

/** For each of the last draw's defaults, writes a draw of its own shock if its score is negative, or else the score. */
export function drawShocks(): void {
  let end = undecided;
  for (let at = defaults; at < found; at += 4, end = plus(end, 1)) end.slot = load<i32>(at);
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
