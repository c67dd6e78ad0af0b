import { checkNumber, FINITE, LEVEL } from "../../foundation/validation/checks.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { capitalOf, deviationOf, exceedanceOf, meanOf, shortfallOf } from "./definitions.js";
import type { LossDistribution } from "./distribution.js";
import type { Estimate } from "./estimate.js";
import { varOf, viewOf } from "./views/viewOf.js";

/**
 * The mean loss, in money. A plain list is read as equally likely paths, here and in every other measure.
 *
 * @throws {@link InputError} if there are no losses, or one is not finite.
 * @example
 * ```ts
 * expectedLoss([0, 0, 10, 30]).value; // 10
 * ```
 */
export function expectedLoss(losses: LossDistribution | Numbers): Estimate {
  return meanOf(viewOf(losses));
}

/**
 * The standard deviation of the loss, in money. For n equally likely paths it divides by n - 1.
 *
 * @throws {@link InputError} if there are no losses, or one is not finite.
 * @example
 * ```ts
 * unexpectedLoss([1, 2, 3]).value; // 1
 * ```
 */
export function unexpectedLoss(losses: LossDistribution | Numbers): Estimate {
  const view = viewOf(losses);
  return deviationOf(view, meanOf(view));
}

/**
 * Value at risk: the smallest loss x with P(L <= x) >= `level`. With fewer than about 3.7 paths beyond the level,
 * nothing bounds it from above, and the standard error and the interval's upper end are infinite.
 *
 * @throws {@link InputError} unless `level` is a fraction above 0 and below 1.
 * @example
 * ```ts
 * valueAtRisk([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 0.9).value; // 9
 * ```
 */
export function valueAtRisk(losses: LossDistribution | Numbers, level: number): Estimate {
  checkNumber(level, LEVEL, "level");
  return varOf(losses, level);
}

/**
 * Expected shortfall: VaR + E[(L - VaR)+] / (1 - `level`), the mean of the worst 1 - `level` of outcomes. It is right
 * for discrete losses, where the mean of the losses at or above VaR is not. With fewer than 10 paths in the tail,
 * the standard error and the interval's upper end are infinite.
 *
 * @throws {@link InputError} unless `level` is a fraction above 0 and below 1.
 * @example
 * ```ts
 * expectedShortfall([0, 1, 2, 3, 4], 0.75).value; // 3.8
 * ```
 */
export function expectedShortfall(losses: LossDistribution | Numbers, level: number): Estimate {
  checkNumber(level, LEVEL, "level");
  const view = viewOf(losses);
  return shortfallOf(view, level, view.quantile(level));
}

/**
 * Economic capital: VaR at `level` less the expected loss, in money.
 *
 * @throws {@link InputError} unless `level` is a fraction above 0 and below 1.
 * @example
 * ```ts
 * economicCapital([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 0.9).value; // 3.5
 * ```
 */
export function economicCapital(losses: LossDistribution | Numbers, level: number): Estimate {
  checkNumber(level, LEVEL, "level");
  const view = viewOf(losses);
  return capitalOf(view, meanOf(view), view.quantile(level));
}

/**
 * P(L > `threshold`). A loss within a relative 1e-12 of the threshold counts as equal to it. When no path exceeds the
 * threshold the value is 0, and the interval says how large the probability could still be.
 *
 * @throws {@link InputError} unless `threshold` is finite.
 * @example
 * ```ts
 * tailProbability([0, 0, 10, 30], 10).value; // 0.25
 * ```
 */
export function tailProbability(losses: LossDistribution | Numbers, threshold: number): Estimate {
  checkNumber(threshold, FINITE, "threshold");
  return exceedanceOf(viewOf(losses), threshold);
}
