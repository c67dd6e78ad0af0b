import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { studentQuantile } from "../../../foundation/numerics/special/student.js";
import { dot, listAt, listBy, norm, pick, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import { fieldError } from "../../../foundation/validation/checks.js";
import { addDirection, type FactorModel, sharpnessOf } from "../../../parts/copula/factorModel.js";
import { NameCohorts } from "../../contracts/pool/nameCohorts.js";
import type { Market } from "../../contracts/terms/market.js";

/** Names with one curve, direction and loading. */
export interface Cohort {
  readonly names: readonly number[];
  readonly hazards: PiecewiseRate;
  readonly curve: number;
  /** Its loadings on the coordinates. */
  readonly row: Float64Array;
  readonly direction: number;
  readonly residual: number;
  readonly sharpness: number;
}

/** Some names on the fewest independent normal coordinates that their common factors need. */
export interface ObservedModel {
  readonly cohorts: readonly Cohort[];
  readonly cohortOf: ReadonlyMap<number, number>;
  /** Each coordinate, as a unit vector among the copula's factors. */
  readonly basis: readonly Float64Array[];
  readonly degrees: number | undefined;
}

/** A name with no shock of its own gets this, which keeps the posterior's precision within a double's reach. */
export const SHARPEST = 1e5;
/** Each history costs the cube of the coordinates. */
const MAX_COORDINATES = 400;

export function observedModel(market: Market, model: FactorModel, names: Int32Array): ObservedModel {
  const [basis, directions] = [[] as Float64Array[], new Map<number, Float64Array>()];
  for (const name of names) {
    if (model.loading[name] === 0 || directions.has(model.group[name])) continue;
    const direction = addDirection(model, model.group[name], 1, new Float64Array(model.drivers.width));
    directions.set(model.group[name], direction);
    // Gram and Schmidt's method, twice over, as once leaves rounding that a short remainder would magnify.
    const rest = direction.slice();
    for (const axis of [...basis, ...basis]) {
      const along = dot(axis, rest);
      for (let j = 0; j < rest.length; j++) rest[j] -= along * axis[j];
    }
    if (norm(rest) > 1e-7) basis.push(unit(rest));
    if (basis.length > MAX_COORDINATES)
      throw fieldError(
        "copula",
        `The names of one netting set depend on more than ${MAX_COORDINATES} factors, which is too many to value its close-out on. Use fewer, or Turnbull's bounds.`,
      );
  }
  const { first, cohortOf, hazards } = new NameCohorts(market, model.loading, names, undefined, [
    pick(model.group, names),
  ]);
  const members = listBy(names, first.length, (name) => cohortOf.get(name) as number);
  const cohorts = first.map((k, c): Cohort => {
    const [name, direction] = [names[k], model.group[names[k]]];
    return {
      names: Array.from(listAt(members, c)),
      hazards: hazards[c],
      curve: market.curveOf[name],
      row: tabulate(basis.length, (j) => model.loading[name] * dot(directions.get(direction) ?? [], basis[j])),
      direction,
      residual: model.residual[name],
      sharpness: Math.min(SHARPEST, sharpnessOf(model.residual[name])),
    };
  });
  return { cohorts, cohortOf, basis, degrees: model.degrees };
}

/** Each cohort's latent value below which it has defaulted by `time`. */
export function thresholdsBy({ cohorts, degrees }: ObservedModel, time: number): Float64Array {
  const known = new Map<number, number>();
  return Float64Array.from(cohorts, ({ curve, hazards }) => {
    const threshold = known.get(curve) ?? studentQuantile(-Math.expm1(-hazards.integral(time)), degrees);
    known.set(curve, threshold);
    return threshold;
  });
}
