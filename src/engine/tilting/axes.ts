import { addRow, rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";
import type { Axis } from "./proposal.js";
import type { TwistCohorts } from "./twistBook.js";

/** An axis has at most this many drivers, and none with less than this weight against the first. */
const MOST_DRIVERS = 3;
const LEAST_WEIGHT = 0.15;

/** Adds a multiple of an axis to a vector of the independent factors. */
export function addAxis({ drivers }: FactorModel, axis: Axis, scale: number, factors: Float64Array): void {
  for (const { driver, weight } of axis) addRow(drivers, driver, scale * weight, factors);
}

/** The value of an axis at some independent factors. */
export function alongAxis({ drivers }: FactorModel, axis: Axis, factors: Float64Array): number {
  let value = 0;
  for (const { driver, weight } of axis) value += weight * rowDot(drivers, driver, factors);
  return value;
}

/**
 * A driver, with any others that its `users` share, such as the world beside a country: they fail by all of those at once.
 * `scratch` holds a 0 for each independent factor, and is left so.
 */
export function axisOf(
  model: FactorModel,
  { group, count, amount }: TwistCohorts,
  driver: number,
  users: readonly number[],
  scratch: Float64Array,
): Axis {
  const { start, column, value } = model.directions;
  const totals = new Map<number, number>();
  for (const k of users) {
    const [from, to] = [start[group[k]], start[group[k] + 1]];
    const at = column.subarray(from, to).indexOf(driver);
    const greatestLoss = at < 0 ? 0 : count[k] * amount[k] * Math.sign(value[from + at]);
    for (let e = from; e < to; e++) totals.set(column[e], (totals.get(column[e]) ?? 0) + greatestLoss * value[e]);
  }
  const others = Array.from(totals, ([other, total]) => ({
    driver: other,
    weight: total / (totals.get(driver) || NaN),
  }))
    .filter((each) => each.driver !== driver && Math.abs(each.weight) >= LEAST_WEIGHT)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
  const alone = [{ driver, weight: 1 }];
  // Names that share more than a few drivers fail with the whole book, which the search for modes covers.
  if (others.length === 0 || others.length >= MOST_DRIVERS) return alone;
  const axis = [...alone, ...others];
  addAxis(model, axis, 1, scratch);
  const variance = alongAxis(model, axis, scratch);
  scratch.fill(0);
  return variance < 0.1 ? alone : axis.map((each) => ({ ...each, weight: each.weight / Math.sqrt(variance) }));
}
