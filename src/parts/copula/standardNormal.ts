import { normalCdf as cdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile as quantile } from "../../foundation/numerics/special/normalQuantile.js";
import { checkNumber, FRACTION, refuse } from "../../foundation/validation/checks.js";

/**
 * The probability that a standard normal is at most `x`, which may be infinite.
 *
 * @throws {@link InputError} unless `x` is a number.
 * @example
 * ```ts
 * normalCdf(-2); // 0.02275
 * ```
 */
export function normalCdf(x: number): number {
  return typeof x === "number" && !Number.isNaN(x) ? cdf(x) : refuse("x", "a number", x);
}

/**
 * The inverse of {@link normalCdf}, to a relative 1e-13. A factor that is as bad as one year in a hundred has the value
 * `normalQuantile(0.01)`. It is infinite at 0 and at 1.
 *
 * @throws {@link InputError} unless `probability` is from 0 to 1.
 * @example
 * ```ts
 * normalQuantile(0.01); // -2.3263
 * ```
 */
export function normalQuantile(probability: number): number {
  return quantile(checkNumber(probability, FRACTION, "probability")) + 0;
}
