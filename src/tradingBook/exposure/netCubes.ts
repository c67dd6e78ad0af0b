import { plainCopy, sum } from "../../foundation/numerics/vectors.js";
import { checkLength, checkList, fieldError, isList, isObject, refuse } from "../../foundation/validation/checks.js";
import { checkCube, type CheckedCube, newCube, pathCount, SAME_DATE, type ValueCube } from "./cube.js";

const MAX_CUBES = 1_000_000;

function checkAlike(cube: CheckedCube, field: string, first: CheckedCube, firstField: string): void {
  checkLength(cube.times, first.times.length, `${field}.times`, `${firstField}.times`);
  const date = cube.times.findIndex((time, j) => Math.abs(time - first.times[j]) > SAME_DATE);
  if (date >= 0) refuse(`${field}.times[${date}]`, `${first.times[date]}, as in ${firstField}`, cube.times[date]);
  if (cube.values.length !== first.values.length) {
    const counts = `${field} has ${pathCount(cube)}, but ${firstField} has ${pathCount(first)}`;
    throw fieldError(field, `${counts}. Cubes can be netted only if they come from the same simulation.`);
  }
  if (cube.discounted !== first.discounted)
    refuse(`${field}.discounted`, `${first.discounted}, as in ${firstField}`, cube.discounted);
}

/**
 * The cube of a netting set: the sum of its trades' cubes, path by path. They come as a list or by id, and path i must be
 * the same market scenario in all. The sum has a value for `today` only if every cube has one.
 *
 * @throws {@link InputError} for a bad cube, or cubes that differ in their dates, number of paths or discounting.
 * @example
 * ```ts
 * const swap = { times: [1, 2], values: [[5, -3], [-2, 4]] };
 * const hedge = { times: [1, 2], values: [[-4, 1], [1, -1]] };
 * netCubes([swap, hedge]).values[0]; // [1, -2]
 * ```
 */
export function netCubes(cubes: readonly ValueCube[] | Readonly<Record<string, ValueCube>>): ValueCube {
  const byId = isObject(cubes);
  if (byId && isList((cubes as Record<string, unknown>).times))
    refuse("cubes", "a list of cubes, or an object of them by id", cubes, "For one cube, write [cube].");
  const list = checkList(byId ? Object.values(cubes) : (cubes as ValueCube[]), "cubes", MAX_CUBES);
  const fields = byId ? Object.keys(cubes).map((id) => JSON.stringify(id)) : Array.from(list, (_, k) => k);
  const checked = fields.map((key, k) => checkCube(list[k], `cubes[${key}]`));
  const [first, ...others] = checked;
  others.forEach((cube, k) => checkAlike(cube, `cubes[${fields[k + 1]}]`, first, `cubes[${fields[0]}]`));

  const values = first.values.map(plainCopy);
  for (const cube of others) {
    values.forEach((total, i) => {
      const path = cube.values[i];
      for (let j = 0; j < total.length; j++) total[j] += path[j];
    });
  }
  const todays = checked.flatMap(({ today }) => today ?? []);
  return newCube({ ...first, values, today: todays.length === checked.length ? sum(todays) : undefined });
}
