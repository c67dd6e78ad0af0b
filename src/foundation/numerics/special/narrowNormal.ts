import { normalCdf, normalDensity } from "./normal.js";
import { quickNormalCdf } from "./normalTable.js";

// The normal density and CDF, for sums over a grid that is too coarse for them. Each is that of a normal 1.5 steps wide,
// narrowed by eight terms of the heat equation's series. Against any function that is smooth over four steps it then sums
// to the true integral, to about 1e-9, even where the true one is a spike or a step. Lengths are in steps of the grid.

const WIDTH = 1.5;
const TERMS = 8;

/** How many steps from its centre a density or CDF with this deviation still differs from its limit. */
export function narrowReach(deviation: number): number {
  return deviation >= WIDTH ? 7 * deviation : 9 * WIDTH;
}

/** The density at u, times the sum over k from 1 of (theta / 2)^k / k! times the Hermite polynomial of degree 2k - `less`. */
function series(u: number, deviation: number, less: 0 | 1): number {
  const half = ((deviation / WIDTH) ** 2 - 1) / 2;
  let [even, odd, coefficient, total] = [1, u, 1, 0];
  for (let k = 1; k <= TERMS; k++) {
    even = u * odd - (2 * k - 1) * even;
    total += (coefficient *= half / k) * (less ? odd : even);
    odd = u * even - 2 * k * odd;
  }
  return total * normalDensity(u);
}

export function narrowDensity(x: number, deviation: number): number {
  if (deviation >= WIDTH) return normalDensity(x / deviation) / deviation;
  return (normalDensity(x / WIDTH) + series(x / WIDTH, deviation, 0)) / WIDTH;
}

export function narrowCdf(x: number, deviation: number): number {
  if (deviation >= WIDTH) return x > 8.5 * deviation ? 1 : x < -12 * deviation ? 0 : quickNormalCdf().at(x / deviation);
  return Math.abs(x) > 9 * WIDTH ? Number(x > 0) : normalCdf(x / WIDTH) - series(x / WIDTH, deviation, 1);
}
