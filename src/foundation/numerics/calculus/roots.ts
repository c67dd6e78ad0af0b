import { ConvergenceError } from "../../validation/errors.js";

/**
 * A root of `f` between two points at which its signs differ, by Chandrupatla's (1997) method: inverse quadratic
 * interpolation where that is safe, and bisection elsewhere. The default tolerance is a double's precision.
 */
export function findRoot(f: (x: number) => number, low: number, high: number, tolerance = 0): number {
  let [a, fa, b, fb] = [low, f(low), high, f(high)];
  if (fa === 0 || fb === 0) return fa === 0 ? a : b;
  if (!(Math.sign(fa) === -Math.sign(fb))) throw new ConvergenceError(`No root lies between ${low} and ${high}.`);
  let share = 0.5;
  // Bisection alone crosses the whole range of doubles in 2,100 steps.
  for (let i = 0; i < 2200; i++) {
    const x = a + share * (b - a);
    const fx = f(x);
    if (Number.isNaN(fx)) break;
    let [c, fc] = [a, fa];
    if (Math.sign(fx) !== Math.sign(fa)) [c, fc, b, fb] = [b, fb, a, fa];
    [a, fa] = [x, fx];
    const best = Math.abs(fa) < Math.abs(fb) ? a : b;
    const least = (Number.EPSILON * Math.abs(best) + tolerance + Number.MIN_VALUE) / Math.abs(b - a);
    if (fx === 0 || least > 0.5) return best;
    const [xi, phi] = [(a - b) / (c - b), (fa - fb) / (fc - fb)];
    share =
      phi * phi < xi && (1 - phi) ** 2 < 1 - xi
        ? (fa / (fb - fa)) * (fc / (fb - fc)) + ((c - a) / (b - a)) * (fa / (fc - fa)) * (fb / (fc - fb))
        : 0.5;
    share = Math.min(1 - least, Math.max(least, share));
  }
  throw new ConvergenceError(`The search for a root between ${low} and ${high} did not converge.`);
}

/** Where a search starts, about how steep the function is there, and the size of a value that counts as 0. */
export interface RootGuess {
  readonly guess: number;
  readonly slope: number;
  readonly residual: number;
}

/**
 * {@link findRoot} for a function that is below 0 at `low` and above it at `high`, from a guess between them. Secants
 * from a good guess need three or four values, and neither end. If they stray, `findRoot` takes the bracket that is left.
 */
export function findRootNear(
  f: (x: number) => number,
  low: number,
  high: number,
  { guess, slope, residual }: RootGuess,
): number {
  let [x, fx] = [guess, f(guess)];
  for (let i = 0; !(Math.abs(fx) <= residual); i++) {
    if (fx > 0) high = x;
    else low = x;
    const next = x - fx / slope;
    if (i === 12 || !(next > low && next < high)) return findRoot(f, low, high);
    const value = f(next);
    [x, fx, slope] = [next, value, (value - fx) / (next - x)];
  }
  return x;
}

/** The first index in [0, length) at which `holds` is true, or `length`. It must stay true from there on. */
export function firstIndex(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
