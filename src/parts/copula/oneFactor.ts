import { fieldError } from "../../foundation/validation/checks.js";
import { cosinesWith, type FactorModel } from "./factorModel.js";

/**
 * The signed loadings of some names on their one common Gaussian factor, whichever form of dependence gave them, or
 * undefined if they have more than one factor or the copula is Student's. Other names get 0.
 */
export function oneFactorLoadings(model: FactorModel, names: Iterable<number>): Float64Array | undefined {
  const { group, loading, degrees, size } = model;
  if (degrees !== undefined || model.custom) return undefined;
  const loadings = new Float64Array(size);
  let cosines: Float64Array | undefined;
  for (const i of names) {
    if (loading[i] === 0) continue;
    const cosine = (cosines ??= cosinesWith(model, group[i]))[group[i]];
    if (Math.abs(cosine) < 1 - 1e-12) return undefined;
    loadings[i] = loading[i] * Math.sign(cosine);
  }
  return loadings;
}

export function refuseCopula({ degrees, custom, drivers }: FactorModel, caller: string, instead: string): never {
  const found =
    custom && drivers.width === 1
      ? "is a factorCopula"
      : degrees === undefined
        ? "has several factors"
        : "is Student t";
  throw fieldError("copula", `${caller} needs a one-factor Gaussian copula, but copula ${found}. Use ${instead}.`);
}
