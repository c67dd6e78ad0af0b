import { edgesWithin, integrate, panelRule } from "../calculus/quadrature.js";
import { rememberLast } from "../vectors.js";
import { normalCdf, normalDensity } from "./normal.js";

/**
 * The bivariate normal density at (x, y), integrated over the correlation from `low` to `high` (Plackett, 1954).
 * With r = -tanh(s) the integrand is exp(-a (1 + e^-2s) - b (1 + e^2s)) / (2 pi cosh s): positive, log-concave and
 * free of the boundary layers that it has near r = 1 and r = -1.
 */
function densityIntegral(x: number, y: number, low: number, high: number): number {
  const [a, b] = [(x - y) ** 2 / 8, (x + y) ** 2 / 8];
  // Beyond |s| = 45, 1 / cosh s is below 1e-19; beyond the other limits the exponential underflows.
  const from = Math.max(-Math.atanh(high), -45, -0.5 * Math.log(760 / a));
  const to = Math.min(-Math.atanh(low), 45, 0.5 * Math.log(760 / b));
  if (!(from < to)) return 0;
  const integrand = (s: number): number => {
    const u = Math.exp(s);
    return Math.exp(-a / (u * u) - b * u * u - a - b) / (Math.PI * (u + 1 / u));
  };
  // A narrow peak or a steep end could hide between the nodes of a wide panel, so panels are graded from it.
  const peak = Math.min(to, Math.max(from, a > 0 && b > 0 ? 0.25 * Math.log(a / b) : 0));
  const around = [-16, -4, -0.5, 0, 0.5, 4, 16].map((offset) => peak + offset);
  return integrate(integrand, edgesWithin(from, to, to - from > 1 ? around : []), {
    relative: 2e-13,
    absolute: 1e-315,
  });
}

/** P(low < X < high) for a standard normal, without the cancellation of two close CDFs. */
export function normalBetween(low: number, high: number): number {
  if (low >= high) return 0;
  if (high - low < 0.5) return integrate(normalDensity, [low, high], { relative: 2e-13, absolute: 1e-315 });
  return low > 0 ? normalCdf(-low) - normalCdf(-high) : normalCdf(high) - normalCdf(low);
}

/** P(X <= x, Y <= y) less the product of the two margins, to a relative 1e-12. */
export function bivariateExcess(x: number, y: number, correlation: number): number {
  if (Math.max(Math.abs(x), Math.abs(y)) > 39) return 0;
  return correlation >= 0 ? densityIntegral(x, y, 0, correlation) : -densityIntegral(x, y, correlation, 0);
}

/** P(X <= x, Y <= y) for standard normals. Every branch adds positive terms, so the tails keep their digits. */
export function bivariateNormal(x: number, y: number, correlation: number): number {
  const most = normalCdf(Math.min(x, y));
  if (correlation === 1 || most === 0 || Math.max(x, y) > 39) return most;
  const value =
    correlation >= 0
      ? normalCdf(x) * normalCdf(y) + densityIntegral(x, y, 0, correlation)
      : normalBetween(-y, x) + densityIntegral(x, y, -1, correlation);
  return Math.min(value, most);
}

/**
 * {@link bivariateNormal} at one correlation, to an absolute 1e-11, and ten times as fast. Plackett's integral over
 * the angle whose sine is the correlation is smooth enough for a fixed rule, unless the correlation is near 1.
 */
export function bivariateAt(correlation: number): (x: number, y: number) => number {
  const size = Math.abs(correlation);
  if (size > 0.9) return (x, y) => bivariateNormal(x, y, correlation);
  const { nodes, weights } = panelRule([0, Math.asin(correlation)], size < 0.3 ? 4 : size < 0.7 ? 8 : 14);
  const [sines, secants] = [nodes.map(Math.sin), nodes.map((angle) => 1 / Math.cos(angle) ** 2)];
  const marginOf = rememberLast(normalCdf);
  return (x, y) => {
    let excess = 0;
    const half = (x * x + y * y) / 2;
    for (let k = 0; k < sines.length && half < 40; k++)
      excess += weights[k] * Math.exp((sines[k] * x * y - half) * secants[k]);
    return normalCdf(x) * marginOf(y) + excess / (2 * Math.PI);
  };
}
