import quantile from "@stdlib/stats-base-dists-normal-quantile";
import { LOG_ROOT_TWO_PI, logNormalCdf } from "./normal.js";

/** The inverse normal CDF, to a relative 1e-13 for every p that a double holds. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  // The library forms 2p - 1, which costs an absolute 1e-16 in p: harmless down to here.
  if (p >= 1e-3) return quantile(p, 0, 1);
  if (p === 0) return -Infinity;
  const target = Math.log(p);
  let x = p > 1e-14 ? quantile(p, 0, 1) : -Math.sqrt(-2 * target - Math.log(-4 * Math.PI * target));
  // Newton's method on the log CDF, which is concave. A step below 1e-8 leaves an error below 1e-16.
  for (let i = 0; i < 8; i++) {
    const value = logNormalCdf(x);
    const step = (value - target) * Math.exp(value + 0.5 * x * x + LOG_ROOT_TWO_PI);
    x -= step;
    if (Math.abs(step) < 1e-8) break;
  }
  return x;
}
