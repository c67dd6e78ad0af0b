import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, FRACTION, type Rule } from "../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import { entryOf } from "../../foundation/validation/paths.js";
import { checkDiscount, type DiscountCurve, forwardsOf } from "../curves/discountCurve.js";
import { FREQUENCY, MATURITY, paymentCount } from "../curves/times.js";
import { checkOrderedTransitions } from "./gradeOrder.js";
import type { TransitionMatrix } from "./transitions.js";

/** The options of {@link bondValues}. */
export interface BondValuesOptions {
  /** It gives the grades, and its period is the horizon. */
  readonly transitions: TransitionMatrix;
  /**
   * For each grade but default, the yield of its bonds at the horizon: a continuously compounded rate, or a curve whose
   * time runs from the horizon. For a rate y that is compounded yearly, give `Math.log1p(y)`.
   */
  readonly curves: Readonly<Record<string, number | DiscountCurve>>;
  /** The face value, in money. It is negative for a short position. */
  readonly notional: number;
  /** A year, as a fraction of the notional. */
  readonly coupon: number;
  /** In years from today. Coupon dates count back from it, and each pays a whole coupon. */
  readonly maturity: number;
  /** What the bond is worth in default, as a fraction of the notional. */
  readonly recovery: number;
  /** From 1 to 365. The default is 1. */
  readonly paymentsPerYear?: number;
}

const NOTIONAL: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "an amount from -1e50 to 1e50" };
const COUPON: Rule = { allows: (x) => x >= 0 && x < 1, description: "from 0 to below 1", fraction: true };

/**
 * What a fixed-coupon bond is worth at the horizon in each grade, in money and in the order of the grades, as in
 * CreditMetrics (1997). Payments up to the horizon count at their amount, and later ones are discounted on the grade's
 * curve. In default the bond is worth its recovery alone.
 *
 * @throws {@link InputError} for a bad term, a grade with no curve, or grades that are out of order.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "B", "D"], matrix: [[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]] });
 * bondValues({ transitions, curves: { A: 0.04, B: 0.08 }, notional: 100, coupon: 0.05, maturity: 2, recovery: 0.4 });
 * // [105.88, 101.93, 40]
 * ```
 */
export function bondValues(options: BondValuesOptions): number[] {
  const keys = ["transitions", "curves", "notional", "coupon", "maturity", "recovery", "paymentsPerYear"];
  checkKeys(options, keys, "bondValues", { face: "notional", faceValue: "notional", frequency: "paymentsPerYear" });
  const { curves, notional, coupon, maturity, recovery, paymentsPerYear = 1 } = options;
  const { grades, period } = checkOrderedTransitions(options.transitions, "transitions");
  const living = grades.slice(0, -1);
  checkKeysOf(curves, living, "curves");
  const forwards = living.map((grade) => forwardsOf(checkDiscount(curves[grade], entryOf("curves", grade))));
  checkNumber(notional, NOTIONAL, "notional");
  checkNumber(coupon, COUPON, "coupon");
  checkNumber(recovery, FRACTION, "recovery");
  checkNumber(maturity, MATURITY, "maturity");
  const count = paymentCount(maturity, checkNumber(paymentsPerYear, FREQUENCY, "paymentsPerYear"));

  const waits = tabulate(count, (k) => Math.max(0, maturity - k / paymentsPerYear - period));
  const values = forwards.map((forward) => {
    const discounts = waits.map((wait) => Math.exp(-forward.integral(wait)));
    return discounts[0] + (coupon / paymentsPerYear) * sum(discounts);
  });
  return [...values, recovery].map((value) => notional * value + 0);
}
