import { dot, norm } from "../vectors.js";

/** A function of several variables. It writes its gradient, unless it returns Infinity for a point that is ruled out. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

/** The length of a descent's first step, that of a step too short to take, and a test for leaving off early. */
export interface Descent {
  readonly step: number;
  readonly tolerance: number;
  readonly isDone?: (x: Float64Array, value: number) => boolean;
}

/** Where a descent ended. It has not `settled` if it was still moving when its steps ran out. */
export interface Minimum {
  readonly at: Float64Array;
  readonly value: number;
  readonly settled: boolean;
}

/** A step, the change in the gradient over it, and their product. */
interface Secant {
  readonly move: Float64Array;
  readonly change: Float64Array;
  readonly curvature: number;
}

const [MEMORY, MAX_STEPS] = [10, 2000];

function addScaled(total: Float64Array, scale: number, part: Float64Array): Float64Array {
  for (let i = 0; i < total.length; i++) total[i] += scale * part[i];
  return total;
}

/** Minus the gradient, times the inverse Hessian that the secants imply. The latest secant is first. */
function quasiNewtonStep(gradient: Float64Array, secants: readonly Secant[]): Float64Array {
  const step = gradient.map((x) => -x);
  const shares = secants.map(({ move, change, curvature }) => {
    const share = dot(move, step) / curvature;
    addScaled(step, -share, change);
    return share;
  });
  addScaled(step, secants[0].curvature / dot(secants[0].change, secants[0].change) - 1, step);
  for (let k = secants.length - 1; k >= 0; k--) {
    const { move, change, curvature } = secants[k];
    addScaled(step, shares[k] - dot(change, step) / curvature, move);
  }
  return step;
}

/**
 * The local minimum that lies downhill from `start`, by limited-memory BFGS with backtracking. A step is at most four
 * times the one before it, so that the descent seldom leaves its basin. The scale of `f` does not matter.
 */
export function findMinimum(f: Objective, start: Float64Array, { step, tolerance, isDone }: Descent): Minimum {
  let [at, gradient] = [start, new Float64Array(start.length)];
  let [value, longest, secants] = [f(at, gradient), step, [] as Secant[]];
  for (let i = 0; i < MAX_STEPS; i++) {
    const downhill = secants.length > 0 ? quasiNewtonStep(gradient, secants) : gradient.map((x) => -x);
    const full = norm(downhill);
    if (isDone?.(at, value) || !(full > 0 && full < Infinity)) return { at, value, settled: true };
    const nextGradient = new Float64Array(at.length);
    let [length, next, nextValue] = [secants.length > 0 ? Math.min(full, longest) : longest, at, value];
    for (; length > tolerance; length /= 3) {
      next = addScaled(at.slice(), length / full, downhill);
      if ((nextValue = f(next, nextGradient)) < value) break;
    }
    if (!(nextValue < value)) {
      // Only a failure along the gradient itself shows a minimum.
      if (secants.length === 0) return { at, value, settled: true };
      [secants, longest] = [[], Math.min(longest, 30 * tolerance)];
      continue;
    }
    const [move, change] = [addScaled(next.slice(), -1, at), addScaled(nextGradient.slice(), -1, gradient)];
    const curvature = dot(move, change);
    secants = curvature > 0 ? [{ move, change, curvature }, ...secants.slice(0, MEMORY - 1)] : [];
    [at, gradient, value, longest] = [next, nextGradient, nextValue, 4 * length];
  }
  return { at, value, settled: false };
}
