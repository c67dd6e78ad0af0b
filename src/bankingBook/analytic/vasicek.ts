import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { checkNumber, FRACTION, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";

/** An infinitely large pool of like loans under the one-factor Gaussian copula (Vasicek, 2002). */
export interface VasicekOptions {
  /** Each loan's probability of default. */
  readonly pd: number;
  /** The asset correlation. */
  readonly correlation: number;
}

function checkPool(options: VasicekOptions, caller: string, rule = FRACTION): void {
  checkKeys(options, ["pd", "correlation"], caller);
  checkNumber(options.pd, rule, "pd");
  checkNumber(options.correlation, rule, "correlation");
}

/** How many standard deviations into its bad tail the factor must be for the pool to default at `rate`. */
function stressAt(rate: number, { pd, correlation }: VasicekOptions): number {
  return (Math.sqrt(1 - correlation) * normalQuantile(rate) - normalQuantile(pd)) / Math.sqrt(correlation);
}

/**
 * The probability that the pool's default rate is at most `rate`.
 *
 * @throws {@link InputError} unless all three inputs lie from 0 to 1.
 * @example
 * ```ts
 * vasicekCdf(0.1455, { pd: 0.01, correlation: 0.2 }); // 0.999
 * ```
 */
export function vasicekCdf(rate: number, pool: VasicekOptions): number {
  checkNumber(rate, FRACTION, "rate");
  checkPool(pool, "vasicekCdf");
  const { pd, correlation } = pool;
  if (rate === 1 || correlation === 0 || pd === 0 || pd === 1) return rate >= pd ? 1 : 0;
  return correlation === 1 ? 1 - pd : normalCdf(stressAt(rate, pool));
}

/**
 * The density of the pool's default rate at `rate`.
 *
 * @throws {@link InputError} unless all three inputs lie above 0 and below 1. At the ends there is no density.
 * @example
 * ```ts
 * vasicekDensity(0.3, { pd: 0.5, correlation: 0.5 }); // 1
 * ```
 */
export function vasicekDensity(rate: number, pool: VasicekOptions): number {
  checkNumber(rate, LEVEL, "rate");
  checkPool(pool, "vasicekDensity", LEVEL);
  return Math.sqrt(1 / pool.correlation - 1) * Math.exp((normalQuantile(rate) ** 2 - stressAt(rate, pool) ** 2) / 2);
}

/**
 * The default rate that the pool stays at or below with probability `level`.
 *
 * @throws {@link InputError} unless `level` lies above 0 and below 1, and the other two from 0 to 1.
 * @example
 * ```ts
 * vasicekQuantile(0.999, { pd: 0.01, correlation: 0.2 }); // 0.1455
 * ```
 */
export function vasicekQuantile(level: number, pool: VasicekOptions): number {
  checkNumber(level, LEVEL, "level");
  checkPool(pool, "vasicekQuantile");
  const { pd, correlation } = pool;
  if (correlation === 0) return pd;
  if (correlation === 1) return level + pd > 1 ? 1 : 0;
  return normalCdf((normalQuantile(pd) + Math.sqrt(correlation) * normalQuantile(level)) / Math.sqrt(1 - correlation));
}
