// Cubes of values whose exposures are known.
import { range } from "./books.js";
import { normalQuantile } from "../../bench/coverage/normal.js";

/** A Brownian value with a drift of 2 and a volatility of 10, on quarterly dates. Its steps come from a lattice rule. */
export function latticeCube(paths = 1000, dates = 20) {
  const primes = [];
  for (let k = 2; primes.length < dates; k++) if (primes.every((prime) => k % prime)) primes.push(k);
  const times = range(dates, (j) => (j + 1) / 4);
  const values = range(paths, (i) => {
    let steps = 0;
    return times.map((time, j) => 2 * time + 5 * (steps += normalQuantile(((i + 1) * Math.sqrt(primes[j])) % 1)));
  });
  return { times, values };
}

/** Random paths of `valueAt(w, time)`, for a standard Brownian motion w. */
export function brownianCube({ paths, times, valueAt = (w) => w }, rng) {
  const values = range(paths, () => {
    let w = 0;
    return times.map((time, j) => valueAt((w += Math.sqrt(time - (times[j - 1] ?? 0)) * rng.normal()), time));
  });
  return { times, values, today: valueAt(0, 0) };
}
