import { findPeak } from "../../foundation/numerics/calculus/peak.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { extent, sum } from "../../foundation/numerics/vectors.js";

// Correlations are sought as angles, with correlation = sin^2(angle). A price moves fastest near correlations 0 and 1,
// and it is smooth in the angle at both.

const INTERVALS = 10;
const STEP = Math.PI / 2 / INTERVALS;

/** The angles of a first look, from correlation 0 to 1. */
export const ANGLES = /* @__PURE__ */ Array.from({ length: INTERVALS + 1 }, (_, j) => j * STEP);

export function correlationOf(angle: number): number {
  return Math.sin(angle) ** 2;
}

/** A price less its quote, as a function of the angle. */
export interface Mismatch {
  readonly exact: (angle: number) => number;
  /** Its values at `ANGLES`, found with little effort, and how far out they may be. */
  readonly rough: readonly number[];
  readonly error: number;
  /** A smaller mismatch is none: it is within the error of a price. */
  readonly tolerance: number;
}

/** The polynomial through the six values nearest to an interval of `ANGLES`. */
function polynomialNear(values: readonly number[], interval: number): (angle: number) => number {
  const first = Math.max(0, Math.min(INTERVALS - 5, interval - 2));
  const near = Array.from({ length: 6 }, (_, j) => first + j);
  const share = (i: number, at: number): number =>
    near.reduce((product, j) => (j === i ? product : (product * (at - j)) / (i - j)), 1);
  return (angle) => sum(near.map((i) => values[i] * share(i, angle / STEP)));
}

/** The root in an interval. From that of the rough values' polynomial, the secant method needs two or three prices. */
function rootWithin({ exact, tolerance }: Mismatch, values: readonly number[], interval: number): number {
  const [low, high, guide] = [ANGLES[interval], ANGLES[interval + 1], polynomialNear(values, interval)];
  let angle = findRoot(guide, low, high, 1e-9);
  let slope = (guide(angle + 1e-6) - guide(angle - 1e-6)) / 2e-6;
  for (let step = 0; step < 6; step++) {
    if (Math.abs(exact(angle)) <= tolerance / 100) return angle;
    const next = angle - exact(angle) / slope;
    if (!(next > low && next < high)) break;
    [angle, slope] = [next, (exact(next) - exact(angle)) / (next - angle)];
  }
  return findRoot(exact, low, high, 1e-10);
}

/** Where a function is highest, or with a `sign` of -1 lowest, beside one of `ANGLES`. */
function turnNear(exact: Mismatch["exact"], j: number, sign: number): number {
  const range = [ANGLES[Math.max(0, j - 1)], ANGLES[Math.min(INTERVALS, j + 1)]] as const;
  return findPeak((angle) => sign * exact(angle), { start: ANGLES[j], step: STEP, range }).at;
}

/** The angles at which the mismatch is least and greatest. */
export function extremesOf({ exact, rough }: Mismatch): number[] {
  return extent(rough).map((value, side) => turnNear(exact, rough.indexOf(value), side === 0 ? -1 : 1));
}

/** Every angle at which a price meets its quote. */
export interface Roots {
  /** Rising. */
  readonly angles: number[];
  /** A range of angles over all of which it does, if there is one. They are not among `angles`. */
  readonly flat?: readonly [number, number];
}

export function rootsOf(mismatch: Mismatch): Roots {
  const { exact, rough, error, tolerance } = mismatch;
  // A sign is taken from the rough value only where that cannot have it wrong.
  const values = rough.map((value, j) => (Math.abs(value) > error + tolerance ? value : exact(ANGLES[j])));
  // At a correlation of 1 the expected loss has kinks in time, and a price has fewer digits.
  const signs = values.map((value, j) =>
    Math.abs(value) <= (j === INTERVALS ? 50 : 1) * tolerance ? 0 : Math.sign(value),
  );
  const level = ANGLES.filter((_, j) => signs[j] === 0 && (signs[j - 1] === 0 || signs[j + 1] === 0));
  const angles = ANGLES.filter((angle, j) => signs[j] === 0 && !level.includes(angle));
  signs.forEach((sign, j) => {
    if (sign * signs[j + 1] < 0) angles.push(rootWithin(mismatch, values, j));
    // Two roots can also lie between the same neighbours, round a turn that comes nearer to 0 than they do.
    const beside = [j - 1, j + 1].filter((k) => k >= 0 && k <= INTERVALS);
    const side = signs[beside[0]];
    const gaps = beside.map((k) => side * (values[k] - values[j]));
    if (side === 0 || beside.some((k) => signs[k] !== side) || gaps.some((gap) => gap <= 0)) return;
    if (sign === -side || Math.abs(values[j]) > Math.max(...gaps) + error) return;
    const turn = turnNear(exact, j, -side);
    if (side * exact(turn) > tolerance) return;
    if (side * exact(turn) >= -tolerance) return void (sign === 0 || angles.push(turn));
    if (sign === 0 && Math.abs(turn - ANGLES[j]) < STEP / 100) return;
    // One of the two is this angle itself, if the mismatch is none there.
    const ends = [ANGLES[Math.max(0, j - 1)], ANGLES[Math.min(INTERVALS, j + 1)]];
    for (const end of ends.filter((each) => sign !== 0 || (each - turn) * (ANGLES[j] - turn) < 0))
      angles.push(findRoot(exact, end, turn, 1e-10));
  });
  return { angles: angles.sort((a, b) => a - b), ...(level.length > 0 && { flat: extent(level) }) };
}
