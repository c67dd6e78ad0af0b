import { ConvergenceError } from "../../validation/errors.js";

/** A point of a function's graph. */
export interface Point {
  readonly at: number;
  readonly value: number;
}

/** Where a climb starts, its first step, and the range that it may not leave. */
export interface Climb {
  readonly start: number;
  readonly step: number;
  readonly range: readonly [number, number];
}

/** The shorter part of the golden section. */
const GOLDEN = 0.3819660112501051;
/** A peak is placed to this share of the first step. It is flat, so its height is then good to about the square. */
const TOLERANCE = 1e-6;

/** Brent's (1973) method: the vertex of a parabola through the three best points, or else a golden section. */
function refine(pointAt: (x: number) => Point, [left, best, right]: Point[], tolerance: number): Point {
  let [low, high] = [left.at, right.at];
  let [second, third] = left.value > right.value ? [left, right] : [right, left];
  let [move, before] = [high - low, high - low];
  for (let i = 0; i < 500; i++) {
    const far = best.at - low > high - best.at ? low - best.at : high - best.at;
    if (Math.abs(far) <= 2 * tolerance) return best;
    const [a, b] = [second.at - best.at, third.at - best.at];
    const [p, q] = [a * (third.value - best.value), b * (second.value - best.value)];
    const vertex = (a * p - b * q) / (2 * (p - q));
    const trusted = Math.abs(vertex) < Math.abs(before) / 2 && best.at + vertex > low && best.at + vertex < high;
    [before, move] = trusted ? [move, vertex] : [far, GOLDEN * far];
    const next = pointAt(best.at + (Math.abs(move) < tolerance ? Math.sign(far) * tolerance : move));
    const loser = next.value > best.value ? best : next;
    if (loser === best) best = next;
    if (loser.at < best.at) low = loser.at;
    else high = loser.at;
    if (loser.value >= second.value) [second, third] = [loser, second];
    else if (loser.value >= third.value) third = loser;
  }
  throw new ConvergenceError(`The search for a peak between ${left.at} and ${right.at} did not converge.`);
}

/** The peak of `f` that lies uphill from the start, which may be an end of the range. Steps double until it is passed. */
export function findPeak(f: (x: number) => number, { start, step, range: [least, most] }: Climb): Point {
  const pointAt = (x: number): Point => {
    const at = Math.min(most, Math.max(least, x));
    return { at, value: f(at) };
  };
  let [left, best, right] = [start - step, start, start + step].map(pointAt);
  for (let stride = 2 * step; left.value > best.value || right.value > best.value; stride *= 2) {
    if (left.value > right.value) [left, best, right] = [pointAt(left.at - stride), left, best];
    else [left, best, right] = [best, right, pointAt(right.at + stride)];
  }
  const tolerance = TOLERANCE * step + 4 * Number.EPSILON * Math.abs(best.at);
  // At an end, the function may still rise inward. Far points are tried first, as rounding can hide a short step's gain.
  for (let gap = step / 10; best.at === least || best.at === most; gap /= 100) {
    if (gap < tolerance) return best;
    const inside = pointAt(best.at + (best.at === least ? gap : -gap));
    if (inside.value > best.value) best = inside;
  }
  return refine(pointAt, [left, best, right], tolerance);
}
