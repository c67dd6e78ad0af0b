import cdf from "@stdlib/stats-base-dists-normal-cdf";

export const LOG_ROOT_TWO_PI = 0.9189385332046728;

export function normalCdf(x: number): number {
  return cdf(x, 0, 1);
}

export function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x - LOG_ROOT_TWO_PI);
}

/** The log of the normal CDF, finite for every finite x. */
export function logNormalCdf(x: number): number {
  if (x > 0) return Math.log1p(-normalCdf(-x));
  if (x > -37) return Math.log(normalCdf(x));
  // The CDF is about to underflow. Abramowitz and Stegun (1964), 26.2.12; the first term left out is below 2e-15.
  const s = 1 / (x * x);
  const series = -s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s * (1 - 9 * s))));
  return -0.5 * x * x - Math.log(-x) - LOG_ROOT_TWO_PI + Math.log1p(series);
}

/** The density over the CDF, which is the slope of {@link logNormalCdf}. */
export function inverseMillsRatio(x: number): number {
  return Math.exp(-0.5 * x * x - LOG_ROOT_TWO_PI - logNormalCdf(x));
}
