import { checkNumber, POSITIVE } from "../validation/checks.js";
import { checkKeys } from "../validation/keys.js";
import { checkRng, type Rng } from "./rng.js";
import { drawBeta, drawGamma } from "./variates.js";

/**
 * A function that draws exponential variates with mean 1 / `rate`.
 *
 * @throws {@link InputError} unless `rate` is positive.
 * @example
 * ```ts
 * const yearsToDefault = exponentialSampler({ rate: 0.02, rng: createRng(1) });
 * yearsToDefault();
 * ```
 */
export function exponentialSampler(options: { readonly rate: number; readonly rng: Rng }): () => number {
  checkKeys(options, ["rate", "rng"], "exponentialSampler");
  const [rate, rng] = [checkNumber(options.rate, POSITIVE, "rate"), checkRng(options.rng)];
  return () => -Math.log(rng.uniform()) / rate;
}

/**
 * A function that draws gamma variates with mean `shape * scale`. `scale` defaults to 1. A chi-square with n degrees
 * of freedom has shape n / 2 and scale 2.
 *
 * @throws {@link InputError} unless `shape` and `scale` are positive.
 * @example
 * ```ts
 * const chiSquare = gammaSampler({ shape: 2.5, scale: 2, rng: createRng(1) });
 * chiSquare();
 * ```
 */
export function gammaSampler(options: {
  readonly shape: number;
  readonly scale?: number;
  readonly rng: Rng;
}): () => number {
  checkKeys(options, ["shape", "scale", "rng"], "gammaSampler");
  const { shape, scale = 1, rng } = options;
  checkNumber(shape, POSITIVE, "shape");
  checkNumber(scale, POSITIVE, "scale");
  checkRng(rng);
  return () => scale * drawGamma(rng, shape);
}

/**
 * A function that draws beta variates with mean `alpha / (alpha + beta)`.
 *
 * @throws {@link InputError} unless `alpha` and `beta` are positive.
 * @example
 * ```ts
 * const recovery = betaSampler({ alpha: 2, beta: 3, rng: createRng(1) });
 * recovery();
 * ```
 */
export function betaSampler(options: {
  readonly alpha: number;
  readonly beta: number;
  readonly rng: Rng;
}): () => number {
  checkKeys(options, ["alpha", "beta", "rng"], "betaSampler");
  const [alpha, beta] = [checkNumber(options.alpha, POSITIVE, "alpha"), checkNumber(options.beta, POSITIVE, "beta")];
  const rng = checkRng(options.rng);
  return () => drawBeta(rng, alpha, beta);
}
