import { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import {
  checkLength,
  checkNumber,
  checkNumbers,
  described,
  refuse,
  type Rule,
  SIGNED_FRACTION,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { checkTimes, TIME } from "./times.js";

/** Interest rates, as plain JSON-safe data: a forward rate that is constant between points. */
export interface DiscountCurve {
  /** Rising, in years. */
  readonly times: readonly number[];
  /** The continuously compounded forward rate up to each time. The last one continues. */
  readonly forwards: readonly number[];
}

const FORWARD: Rule = { allows: (x) => Math.abs(x) <= 5, description: "a rate from -5 to 5" };

/** A validated copy of a curve, or the curve of a flat rate. */
export function checkDiscount(discount: number | DiscountCurve, field = "discount"): DiscountCurve {
  if (typeof discount === "number") return { times: [1], forwards: [checkNumber(discount, SIGNED_FRACTION, field)] };
  if (discount?.forwards === undefined)
    refuse(field, "a rate or a discount curve", discount, "Make a curve with discountCurve.");
  const times = checkTimes(discount.times, `${field}.times`);
  const forwards = Array.from(checkNumbers(discount.forwards, FORWARD, `${field}.forwards`));
  checkLength(forwards, times.length, `${field}.forwards`, `${field}.times`);
  return { times, forwards };
}

export function forwardsOf({ times, forwards }: DiscountCurve): PiecewiseRate {
  return new PiecewiseRate(times, forwards);
}

/**
 * A curve with one continuously compounded rate, which may be negative. Wherever a discount curve is asked for, the
 * bare rate will do as well.
 *
 * @throws {@link InputError} unless `rate` is from -1 to 1.
 * @example
 * ```ts
 * discountFactor(flatDiscount(0.02), 5); // 0.904837
 * ```
 */
export function flatDiscount(rate: number): DiscountCurve {
  return checkDiscount(checkNumber(rate, SIGNED_FRACTION, "rate"));
}

/**
 * A curve through continuously compounded zero rates, which may be negative. The forward rate is constant between
 * points, and the last one continues.
 *
 * @throws {@link InputError} unless the times rise from above 0, with a rate from -1 to 1 for each.
 * @example
 * ```ts
 * discountFactor(discountCurve({ times: [1, 5], zeroRates: [-0.005, 0.02] }), 5); // 0.904837
 * ```
 */
export function discountCurve(options: { readonly times: Numbers; readonly zeroRates: Numbers }): DiscountCurve {
  checkKeys(options, ["times", "zeroRates"], "discountCurve");
  const [times, rates] = [
    checkTimes(options.times, "times"),
    checkNumbers(options.zeroRates, SIGNED_FRACTION, "zeroRates"),
  ];
  checkLength(rates, times.length, "zeroRates", "times");
  const forwards = times.map((time, i) => {
    const forward = i === 0 ? rates[0] : (rates[i] * time - rates[i - 1] * times[i - 1]) / (time - times[i - 1]);
    return checkNumber(forward, FORWARD, described(`The forward rate that zeroRates[${i}] implies`, "zeroRates", i));
  });
  return { times, forwards };
}

/**
 * Today's value of 1 paid at `time`, in years.
 *
 * @throws {@link InputError} for a bad curve or a negative time.
 * @example
 * ```ts
 * discountFactor(-0.01, 2); // 1.0202
 * ```
 */
export function discountFactor(discount: number | DiscountCurve, time: number): number {
  return Math.exp(-forwardsOf(checkDiscount(discount)).integral(checkNumber(time, TIME, "time")));
}
