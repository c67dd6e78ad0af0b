import logGamma from "@stdlib/math-base-special-gammaln";
import { ConvergenceError } from "../../validation/errors.js";
import { logNormalCdf } from "./normal.js";
import { normalQuantile } from "./normalQuantile.js";

// Written here because @stdlib's inverse incomplete gamma function misses by up to 3% at large shapes.

/** Both expansions need about 6 sqrt(shape) terms, and the shape is at most 500,000. */
const MAX_TERMS = 20_000;

/** P(a, x) over x^a e^-x / Gamma(a), by its series. For x below a + 1. */
function lowerRatio(a: number, x: number): number {
  let term = 1 / a;
  let sum = term;
  for (let n = 1; n < MAX_TERMS && term > 1e-17 * sum; n++) sum += term *= x / (a + n);
  return sum;
}

/** Q(a, x) over x^a e^-x / Gamma(a), by its continued fraction (Lentz, 1976). For x above a + 1. */
function upperRatio(a: number, x: number): number {
  let b = x + 1 - a;
  let c = Infinity;
  let d = 1 / b;
  let product = d;
  for (let n = 1; n < MAX_TERMS; n++) {
    b += 2;
    d = 1 / (b - n * (n - a) * d);
    c = b - (n * (n - a)) / c;
    product *= c * d;
    if (Math.abs(c * d - 1) < 1e-15) break;
  }
  return product;
}

/**
 * sqrt(chi-square / degrees) at the quantile whose normal score is `score`: the Student t copula's mixing variable
 * as a function of one more standard normal factor.
 */
export function chiScale(score: number, degrees: number): number {
  const a = degrees / 2;
  const cubeRoot = 1 - 1 / (9 * a) + score / (3 * Math.sqrt(a));
  // Wilson and Hilferty (1931). Beyond a million degrees its error in the scale is below 1e-8.
  if (degrees > 1e6) return cubeRoot ** 1.5;

  const lower = score <= 0;
  const target = logNormalCdf(-Math.abs(score));
  const logGammaOfA = logGamma(a);
  // P(a, x) <= x^a / Gamma(a + 1) puts a floor under the root, and it is sharp in the lower tail.
  const floor = (logNormalCdf(score) + logGammaOfA + Math.log(a)) / a;
  let logX = cubeRoot > 0 ? Math.max(floor, Math.log(a * cubeRoot ** 3)) : floor;
  // Newton's method in log x, in which the log of either tail is concave.
  for (let i = 0; i < 100; i++) {
    const x = Math.exp(logX);
    const logDensity = a * logX - x - logGammaOfA;
    const bySeries = x < a + 1;
    const near = logDensity + Math.log(bySeries ? lowerRatio(a, x) : upperRatio(a, x));
    const tail = bySeries === lower ? near : Math.log1p(-Math.exp(near));
    const step = (tail - target) * Math.exp(tail - logDensity) * (lower ? 1 : -1);
    logX -= step;
    if (Math.abs(step) < 1e-8) return Math.max(Math.exp(logX / 2) / Math.sqrt(a), Number.MIN_VALUE);
  }
  throw new ConvergenceError(`The chi-square quantile did not converge at score ${score} with ${degrees} degrees.`);
}

/** The inverse of {@link chiScale}, within 37 standard deviations. */
export function chiScore(scale: number, degrees: number): number {
  const a = degrees / 2;
  if (degrees > 1e6) return (Math.cbrt(scale * scale) - 1 + 1 / (9 * a)) * 3 * Math.sqrt(a);
  const x = a * scale * scale;
  const bySeries = x < a + 1;
  const tail =
    Math.exp(a * (Math.log(a) + 2 * Math.log(scale)) - x - logGamma(a)) *
    (bySeries ? lowerRatio(a, x) : upperRatio(a, x));
  return (bySeries ? 1 : -1) * normalQuantile(Math.max(1e-300, tail));
}

/** The log of the binomial coefficient. It is here so that one file imports the gamma function. */
export function logChoose(n: number, k: number): number {
  return logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);
}
