import { normalCdf } from "../../foundation/numerics/special/normal.js";

/** What a bucket costs on every path, in rejected candidates. Speed is flat from half this to twice it. */
const BUCKET_COST = 0.8;
/** What each further slope of a bucket's centre adds to that. */
const SLOPE_COST = 0.08;

/**
 * Names as points, one after another in `coordinates`. Given the factors, a name's PD is the normal CDF of
 * intercept - slope . factors. A point holds the intercept at each of a few probe periods, then the slope vector.
 */
export interface Points {
  readonly coordinates: Float64Array;
  readonly probes: number;
  readonly slopes: number;
  /** Each name's PD, averaged over the probes. */
  readonly pd: Float64Array;
  /** For each name, how far the drivers that are only bounded typically move its score from what its slopes give. */
  readonly slack?: Float64Array;
}

/** Writes the centre of the bounding box of some points' slopes, and returns the distance from it to the farthest. */
export function slopeRadius(points: Points, members: Int32Array, centre: Float64Array): number {
  const { coordinates, probes, slopes } = points;
  const width = probes + slopes;
  for (let j = 0; j < slopes; j++) {
    const [least, most] = span(points, members, probes + j);
    centre[j] = (least + most) / 2;
  }
  let farthest = 0;
  for (let m = 0; m < members.length; m++) {
    let square = 0;
    for (let j = 0; j < slopes; j++) square += (coordinates[members[m] * width + probes + j] - centre[j]) ** 2;
    if (square > farthest) farthest = square;
  }
  // Beside the huge slope of a name at correlation 1 an ordinary slope is lost in rounding, so it is a little wider.
  return Math.sqrt(farthest) * (1 + 1e-13);
}

export function span({ coordinates, probes, slopes }: Points, members: Int32Array, axis: number): [number, number] {
  let least = Infinity;
  let most = -Infinity;
  for (let m = 0; m < members.length; m++) {
    const x = coordinates[members[m] * (probes + slopes) + axis];
    if (x < least) least = x;
    if (x > most) most = x;
  }
  return [least, most];
}

/** Moves the members at or below `cut` to the front, and returns how many they are. */
function partition({ coordinates, probes, slopes }: Points, members: Int32Array, axis: number, cut: number): number {
  let front = 0;
  for (let m = 0; m < members.length; m++) {
    const member = members[m];
    if (coordinates[member * (probes + slopes) + axis] > cut) continue;
    members[m] = members[front];
    members[front++] = member;
  }
  return front;
}

/**
 * Reorders `members` into buckets of like points, appends each bucket's size to `sizes`, and returns the cost of a
 * path in rejected candidates. A bucket costs a fixed amount on every path, and a loose one costs candidates that are
 * then rejected. So points are halved along their widest axis, and a split is kept only if it lowers the total.
 * Bucketing affects speed alone: any buckets give the same distribution.
 */
export function splitIntoBuckets(points: Points, members: Int32Array, sizes: number[], depth = 0): number {
  const { probes, slopes, pd, slack } = points;
  const centre = new Float64Array(slopes);
  const radius = slopeRadius(points, members, centre);
  // The factors' length is about sqrt(slopes); averaging over them divides an intercept by sqrt(1 + slope^2).
  let reach = radius * (slack ? 1 : Math.sqrt(slopes));
  if (slack) reach += members.reduce((most, member) => Math.max(most, slack[member]), 0);
  const spread = Math.hypot(1, ...centre);
  let [bound, widest, axis, cut] = [0, 0, -1, 0];
  for (let j = 0; j < probes + slopes; j++) {
    const [least, most] = span(points, members, j);
    if (j < probes) bound += normalCdf((most + reach) / spread) / probes;
    // Bounds are only as tight as they need be where PDs are tiny, so the part of an axis below 1e-5 is discounted.
    const from = j < probes ? Math.max(least, Math.min(most - spread, -4.3 * spread)) : least;
    if (most - from > widest) [widest, axis, cut] = [most - from, j, (from + most) / 2];
  }
  let waste = bound * members.length;
  for (let m = 0; m < members.length; m++) waste -= pd[members[m]];

  const fixed = BUCKET_COST + (slack ? 0 : (slopes - 1) * SLOPE_COST);
  const whole = fixed + Math.max(0, waste);
  // No split can remove the slack, so one is tried only while the rest of the waste could pay for it.
  const curable = slack ? waste * Math.min(1, 4 * widest) : waste;
  const front = curable > fixed && axis >= 0 && depth < 500 ? partition(points, members, axis, cut) : 0;
  if (front > 0 && front < members.length) {
    const mark = sizes.length;
    const halves = [members.subarray(0, front), members.subarray(front)];
    const split = halves.reduce((cost, half) => cost + splitIntoBuckets(points, half, sizes, depth + 1), 0);
    if (split < whole) return split;
    sizes.length = mark;
  }
  sizes.push(members.length);
  return whole;
}
