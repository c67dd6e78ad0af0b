import { bivariateExcess, bivariateNormal } from "../../foundation/numerics/special/bivariateNormal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { checkNumber, FRACTION, LEVEL, refuse, SIGNED_FRACTION } from "../../foundation/validation/checks.js";

/**
 * P(X <= `x`, Y <= `y`) for two standard normals with the given correlation. The relative error is below 1e-12
 * wherever the answer is above 1e-300. `x` and `y` may be infinite.
 *
 * @throws {@link InputError} for NaN, or a correlation outside -1 to 1.
 * @example
 * ```ts
 * bivariateNormalCdf(-2, -2, -0.9); // 3.738650480648e-21
 * ```
 */
export function bivariateNormalCdf(x: number, y: number, correlation: number): number {
  if (typeof x !== "number" || Number.isNaN(x)) refuse("x", "a number", x);
  if (typeof y !== "number" || Number.isNaN(y)) refuse("y", "a number", y);
  return bivariateNormal(x, y, checkNumber(correlation, SIGNED_FRACTION, "correlation"));
}

/**
 * The probability that two names both default under the Gaussian copula, given their asset correlation.
 *
 * @throws {@link InputError} for a PD outside 0 to 1, or a correlation outside -1 to 1.
 * @example
 * ```ts
 * jointDefaultProbability(0.0018, 0.0006, 0.3); // 1.5615e-5
 * ```
 */
export function jointDefaultProbability(pdA: number, pdB: number, correlation: number): number {
  const most = Math.min(checkNumber(pdA, FRACTION, "pdA"), checkNumber(pdB, FRACTION, "pdB"));
  checkNumber(correlation, SIGNED_FRACTION, "correlation");
  if (correlation === 1 || pdA === 1 || pdB === 1) return most;
  if (correlation === 0) return pdA * pdB;
  return Math.min(most, bivariateNormal(normalQuantile(pdA), normalQuantile(pdB), correlation));
}

/** Default correlation as a function of asset correlation. An event that is certain or impossible has none. */
function indicatorCorrelation(pdA: number, pdB: number): (correlation: number) => number {
  const x = normalQuantile(checkNumber(pdA, LEVEL, "pdA"));
  const y = normalQuantile(checkNumber(pdB, LEVEL, "pdB"));
  const deviations = Math.sqrt(pdA * (1 - pdA)) * Math.sqrt(pdB * (1 - pdB));
  return (correlation) => Math.max(-1, Math.min(1, bivariateExcess(x, y, correlation) / deviations));
}

/**
 * The correlation of two names' default indicators under the Gaussian copula, given their asset correlation. It is
 * far the smaller of the two.
 *
 * @throws {@link InputError} for a PD of 0 or 1, at which it is undefined, or a correlation outside -1 to 1.
 * @example
 * ```ts
 * defaultCorrelation(0.01, 0.01, 0.2); // 0.0241
 * ```
 */
export function defaultCorrelation(pdA: number, pdB: number, correlation: number): number {
  return indicatorCorrelation(pdA, pdB)(checkNumber(correlation, SIGNED_FRACTION, "correlation"));
}

/**
 * The asset correlation that gives two names a default correlation: the inverse of the function of that name.
 * Default correlation can flatten out well before an asset correlation of 1 or -1, as it does below 0 for small PDs.
 * One that is within rounding of its limit no longer determines the answer, and gives that end: 1 or -1.
 *
 * @throws {@link InputError} if no asset correlation gives it at these PDs. The message gives the range that can.
 * @example
 * ```ts
 * assetCorrelation(0.01, 0.01, 0.0241); // 0.2
 * ```
 */
export function assetCorrelation(pdA: number, pdB: number, defaultCorrelation: number): number {
  const implied = indicatorCorrelation(pdA, pdB);
  const wanted = checkNumber(defaultCorrelation, SIGNED_FRACTION, "defaultCorrelation");
  const end = wanted < 0 ? -1 : 1;
  const reach = wanted / implied(end);
  if (reach > 1 + 1e-11) {
    const range = `from ${implied(-1).toPrecision(6)} to ${implied(1).toPrecision(6)} at these PDs`;
    refuse("defaultCorrelation", range, wanted);
  }
  return reach >= 1 - 1e-13 ? end : findRoot((correlation) => implied(correlation) - wanted, 0, end);
}
