import type { PremiumSchedule } from "../contracts/terms/contract.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { type Calendar, checkCalendar, checkDate, isoOf, quarterDate, quarterOf } from "./dates.js";
import { checkMaturity } from "./maturity.js";

/** The dates of a standard CDS, each written as "2026-08-12". */
export interface CdsDates {
  /** The day on which it is valued. Protection starts on the next. */
  readonly tradeDate: string;
  /** The last day of protection: the 20th of March, June, September or December. See {@link cdsMaturity}. */
  readonly maturity: string;
  /** The days, besides Saturdays and Sundays, on which nothing is paid. The default is none. */
  readonly holidays?: ArrayLike<string>;
}

/** One premium period. Its premium is the notional times the coupon times `days` / 360. */
export interface CdsPeriod {
  /** The first day that accrues. */
  readonly start: string;
  /** The last day that accrues. */
  readonly end: string;
  /** The day on which the premium is paid. */
  readonly payment: string;
  /** From `start` to `end`, both included. */
  readonly days: number;
}

/** Validated dates. */
export interface Term {
  readonly today: number;
  readonly maturity: number;
  readonly following: Calendar;
}

export const DATE_KEYS = ["tradeDate", "maturity", "holidays"];

export function checkTerm({ tradeDate, maturity, holidays }: CdsDates, todayField = "tradeDate"): Term {
  const today = checkDate(tradeDate, todayField);
  return { today, maturity: checkMaturity(maturity, today, "maturity"), following: checkCalendar(holidays) };
}

/** The periods from the one that holds the day after today, with their dates as days. */
export function periodsOf({ today, maturity, following }: Term): Record<keyof CdsPeriod, number>[] {
  const last = quarterOf(maturity);
  const paymentOf = (quarter: number): number => following(quarterDate(quarter));
  let first = Math.min(quarterOf(today + 1), last - 1);
  if (paymentOf(first) > today + 1) first--;
  return Array.from({ length: last - first }, (_, j) => {
    const [start, payment] = [paymentOf(first + j), paymentOf(first + j + 1)];
    const end = first + j + 1 === last ? maturity : payment - 1;
    return { start, end, payment, days: end + 1 - start };
  });
}

/** Years of 365 days from the end of today to the end of `day`. */
export function yearsTo({ today }: Term, day: number): number {
  return (day - today) / 365;
}

/** The term on the clock of the curves. The ISDA model adds half a day to the premium that is owed on default. */
export function timingOf(term: Term): { maturity: number; schedule: PremiumSchedule } {
  const periods = periodsOf(term);
  const schedule = {
    periods: periods.map(({ end, days, payment }) => ({
      end: yearsTo(term, end),
      accrual: days / 360,
      payment: yearsTo(term, payment),
    })),
    start: yearsTo(term, periods[0].start - 1),
    extraAccrual: 0.5 / 360,
  };
  return { maturity: yearsTo(term, term.maturity), schedule };
}

/**
 * The premium periods of a standard CDS, from the one in which protection starts. They turn on the 20th of March, June,
 * September and December, or on the next business day. The last runs to the maturity, whatever day that is.
 *
 * @throws {@link InputError} for a date that does not exist, or a maturity that is not a standard one after the trade.
 * @example
 * ```ts
 * cdsPeriods({ tradeDate: "2026-08-12", maturity: "2027-06-20" }).map(({ days }) => days); // [91, 91, 91, 91]
 * ```
 */
export function cdsPeriods(options: CdsDates): CdsPeriod[] {
  checkKeys(options, DATE_KEYS, "cdsPeriods");
  return periodsOf(checkTerm(options)).map(({ start, end, payment, days }) => ({
    start: isoOf(start),
    end: isoOf(end),
    payment: isoOf(payment),
    days,
  }));
}
