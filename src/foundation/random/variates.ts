import { brokenGenerator, MAX_TRIES, type Rng } from "./rng.js";

export type Source = Pick<Rng, "uniform" | "normal">;

/** Marsaglia and Tsang (2000), for a shape of 1 or more. */
function largeGamma(source: Source, shape: number): number {
  const d = shape - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (let i = 0; i < MAX_TRIES; i++) {
    const x = source.normal();
    const root = 1 + c * x;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = source.uniform();
    if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v))) return d * v;
  }
  return brokenGenerator();
}

/** The log of a gamma variate, which stays finite at shapes so small that the variate underflows. */
function logGamma(source: Source, shape: number): number {
  return Math.log(largeGamma(source, shape + 1)) + Math.log(source.uniform()) / shape;
}

/** A gamma variate of scale 1. */
export function drawGamma(source: Source, shape: number): number {
  return shape >= 1 ? largeGamma(source, shape) : Math.exp(logGamma(source, shape));
}

export function drawBeta(source: Source, alpha: number, beta: number): number {
  if (alpha < 1 || beta < 1) return 1 / (1 + Math.exp(logGamma(source, beta) - logGamma(source, alpha)));
  const first = largeGamma(source, alpha);
  return first / (first + largeGamma(source, beta));
}

/** A standard normal, given that it lies below a `limit` of 0 or more. */
export function drawNormalBelow(source: Source, limit: number): number {
  for (let i = 0; i < MAX_TRIES; i++) {
    const x = source.normal();
    if (x < limit) return x;
  }
  return brokenGenerator();
}

/** Rounding can put a stratified uniform at exactly 0 or 1, where it has no quantile. This moves it just inside. */
export function inside(uniform: number): number {
  return Math.min(1 - 2 ** -53, Math.max(2 ** -60, uniform));
}

/** A unit exponential. */
export function drawExponential(source: Source): number {
  return -Math.log(inside(source.uniform()));
}
