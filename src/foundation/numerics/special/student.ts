import cdf from "@stdlib/stats-base-dists-t-cdf";
import quantile from "@stdlib/stats-base-dists-t-quantile";
import { normalCdf, normalDensity } from "./normal.js";
import { normalQuantile } from "./normalQuantile.js";

/** From here on, the expansion in 1 / degrees is exact to rounding, and the library starts to drift. */
const NEARLY_NORMAL = 1e8;

/** The CDF of Student's t, or of the normal when `degrees` is undefined. */
export function studentCdf(x: number, degrees: number | undefined): number {
  if (degrees === undefined || !Number.isFinite(x)) return normalCdf(x);
  if (degrees < NEARLY_NORMAL) return cdf(x, degrees);
  return normalCdf(x) - (normalDensity(x) * x * (x * x + 1)) / (4 * degrees);
}

/** The inverse of {@link studentCdf}. */
export function studentQuantile(p: number, degrees: number | undefined): number {
  if (degrees === undefined || p === 0 || p === 1) return normalQuantile(p);
  if (degrees < NEARLY_NORMAL) return quantile(p, degrees);
  const x = normalQuantile(p);
  return x + (x * (x * x + 1)) / (4 * degrees);
}
