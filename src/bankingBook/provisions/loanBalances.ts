import { plainCopy, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, MONEY, type Rule, wholeNumber } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import { checkPeriods } from "../seasoning/triggers.js";

/** A rate of 1 or more is far likelier to be in percent than to be meant. */
export const EFFECTIVE_RATE: Rule = {
  allows: (x) => x > -0.1 && x < 1,
  description: "a yearly rate above -0.1 and below 1",
  fraction: true,
};

/** The options of {@link loanBalances}. */
export interface LoanBalancesOptions {
  /** `"bullet"` repays everything at the end, `"linear"` in equal parts, and `"annuity"` by equal payments with interest. */
  readonly repayment: "bullet" | "linear" | "annuity";
  /** What is owed today, in money. */
  readonly principal: number;
  /** How many periods are left, from 1 to 20,000. */
  readonly periods: number;
  /** In years. The default is 1/12. */
  readonly periodLength?: number;
  /** The yearly rate of interest, compounded yearly. Only an annuity needs it. */
  readonly effectiveRate?: number;
  /** How many periods lie between payments, whose dates count back from the last period's end. The default is 1. */
  readonly periodsPerPayment?: number;
}

/**
 * The principal that is owed in each period from now, before any payment at that period's end: a loan's `ead`. It leaves
 * out accrued interest.
 *
 * @throws {@link InputError} for a bad option, or an annuity without `effectiveRate`.
 * @example
 * ```ts
 * loanBalances({ repayment: "annuity", principal: 100, periods: 3, periodLength: 1, effectiveRate: 0.1 });
 * // [100, 69.79, 36.56]
 * ```
 */
export function loanBalances(options: LoanBalancesOptions): number[] {
  const known = ["repayment", "principal", "periods", "periodLength", "effectiveRate", "periodsPerPayment"];
  checkKeys(options, known, "loanBalances", { balance: "principal", ead: "principal", term: "periods" });
  const { principal, effectiveRate, periodsPerPayment = 1 } = options;
  const repayment = checkChoice(options.repayment, ["bullet", "linear", "annuity"], "repayment");
  const { periods, periodLength } = checkPeriods(options);
  checkNumber(principal, MONEY, "principal");
  checkNumber(periodsPerPayment, wholeNumber(1, 20_000), "periodsPerPayment");
  if (repayment === "annuity" || effectiveRate !== undefined)
    checkNumber(effectiveRate, EFFECTIVE_RATE, "effectiveRate");
  const growth = repayment === "annuity" ? Math.log1p(effectiveRate ?? 0) * periodLength * periodsPerPayment : 0;
  /** The value of the payments that are left in a period, up to a constant. */
  const owed = (period: number): number => {
    const payments = repayment === "bullet" ? 1 : Math.ceil((periods - period) / periodsPerPayment);
    return growth === 0 ? payments : Math.expm1(-growth * payments);
  };
  const whole = owed(0);
  return plainCopy(tabulate(periods, (period) => principal * (owed(period) / whole)));
}
