import { studentCdf } from "../../foundation/numerics/special/student.js";
import { extent } from "../../foundation/numerics/vectors.js";
import { checkRng, type Rng } from "../../foundation/random/rng.js";
import type { Source } from "../../foundation/random/variates.js";
import { checkNumber, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { checkAnyCopula, elliptical, sizeOf } from "./copula.js";
import type { Copula } from "./dependence.js";
import { drawScale, type FactorModel, factorModel, systematicAt } from "./factorModel.js";

/** A function that fills `out` with one draw of every name's latent value. */
function latentDrawer(model: FactorModel): (source: Source, out: Float64Array) => void {
  const { directions, drivers, group, loading, residual, degrees, borrower, size } = model;
  const [factors, systematic] = [new Float64Array(drivers.width), new Float64Array(directions.height)];
  const shocks = new Float64Array(borrower ? extent(borrower)[1] + 1 : size);
  return (source, out) => {
    for (let j = 0; j < factors.length; j++) factors[j] = source.normal();
    const inverseScale = 1 / drawScale(source, degrees);
    systematicAt(model, factors, systematic);
    for (let k = 0; k < shocks.length; k++) shocks[k] = source.normal();
    for (let i = 0; i < size; i++)
      out[i] = (loading[i] * systematic[group[i]] + residual[i] * shocks[borrower ? borrower[i] : i]) * inverseScale;
  };
}

/** Draws from a copula. Each call is one new, independent draw for all names. Pass `out` to reuse an array. */
export interface CopulaSampler {
  /** How many names a draw has. */
  readonly size: number;
  /** Correlated latent values, each standard normal or Student t. A low value means default. */
  latent(out?: Float64Array): Float64Array;
  /** Correlated uniforms. A name with probability of default p defaults when its uniform is below p. */
  uniforms(out?: Float64Array): Float64Array;
}

/**
 * Prepares a copula for drawing, for models of your own. `size` is needed only when the copula is a single
 * correlation, which fits any number of names.
 *
 * @throws {@link InputError} if `size` is missing, or disagrees with the copula.
 * @example
 * ```ts
 * const sampler = copulaSampler({ copula: gaussianCopula({ correlation: 0.2 }), size: 100, rng: createRng(1) });
 * const defaults = sampler.uniforms().filter((u) => u < 0.05).length;
 * ```
 */
export function copulaSampler(options: {
  readonly copula: Copula;
  readonly size?: number;
  readonly rng: Rng;
}): CopulaSampler {
  checkKeys(options, ["copula", "size", "rng"], "copulaSampler");
  const copula = elliptical(
    checkAnyCopula(options.copula, options.size, "size"),
    "copulaSampler",
    "rng.normal() to draw the factors, and your conditionalPd on them",
  );
  const size = checkNumber(options.size ?? sizeOf(copula), wholeNumber(1, 10_000_000), "size");
  const rng = checkRng(options.rng);
  const model = factorModel(copula, size);
  const draw = latentDrawer(model);
  const latent = (out: Float64Array = new Float64Array(size)): Float64Array => {
    if (!(out instanceof Float64Array) || out.length !== size) refuse("out", `a Float64Array of ${size}`, out);
    draw(rng, out);
    return out;
  };
  const uniforms = (out?: Float64Array): Float64Array => {
    const values = latent(out);
    for (let i = 0; i < size; i++) values[i] = studentCdf(values[i], model.degrees);
    return values;
  };
  return { size, latent, uniforms };
}
