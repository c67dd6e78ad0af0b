import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { norm, tabulate } from "../../../foundation/numerics/vectors.js";
import type { Rng } from "../../../foundation/random/rng.js";
import { type CheckedCube, SAME_DATE, valuesAt } from "../cube.js";
import { type Group, stepDeviations } from "./stepDeviations.js";

/**
 * Normal draws whose mean square is exactly 1. Scaled by a measured deviation, plain draws would have its error on top of
 * their own, shared by all the paths and so missed by a standard error. These have just the one.
 */
function unitNoise(count: number, rng: Rng): Float64Array {
  const draws = tabulate(count, () => rng.normal());
  const scale = Math.sqrt(count) / norm(draws);
  return tabulate(count, (k) => scale * draws[k]);
}

/**
 * A function that gives every path's value at any time up to the cube's last, and must be asked in order of time. Between
 * two dates it draws from a Brownian bridge (Pykhtin, 2009), with the variance of that step among paths of like value.
 */
export function valuesBetweenDates(cube: CheckedCube, today: number, rng: Rng): (time: number) => Float64Array {
  const { times } = cube;
  const columnAt = (date: number): Float64Array =>
    date < 0 ? new Float64Array(cube.values.length).fill(today) : valuesAt(cube, date);
  /** The step in which the last draw fell, and that draw, on which the next in the same step is conditioned. */
  let last: { date: number; end: Float64Array; groups: Group[]; time: number; values: Float64Array } | undefined;

  return (time) => {
    if (time <= SAME_DATE) return columnAt(-1);
    const date = firstIndex(times.length, (j) => times[j] >= time - SAME_DATE);
    if (times[date] <= time + SAME_DATE) return columnAt(date);
    const start = times[date - 1] ?? 0;
    if (last?.date !== date) {
      const [values, end] = [columnAt(date - 1), columnAt(date)];
      last = { date, end, groups: stepDeviations(values, end), time: start, values };
    }
    const { end, groups } = last;
    const share = (time - last.time) / (times[date] - last.time);
    const values = last.values.map((value, i) => value + share * (end[i] - value));
    for (const { paths, deviations } of groups) {
      const scale = Math.sqrt((share * (times[date] - time)) / (times[date] - start));
      const noise = unitNoise(paths.length, rng);
      for (let k = 0; k < paths.length; k++) values[paths[k]] += scale * deviations[k] * noise[k];
    }
    last = { ...last, time, values };
    return values;
  };
}
