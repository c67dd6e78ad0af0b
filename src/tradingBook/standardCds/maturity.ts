import { checkNumber, refuse, type Rule } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { checkDate, isoOf, quarterDate, quarterOf } from "./dates.js";

/** The options of {@link cdsMaturity}. */
export interface CdsMaturityOptions {
  /** As "2026-08-12". */
  readonly tradeDate: string;
  /** A multiple of 3: 60 for five years. */
  readonly tenorMonths: number;
}

const TENOR: Rule = {
  allows: (x) => x >= 0 && x <= 1188 && x % 3 === 0,
  description: "a multiple of 3 from 0 to 1188, in months: five years is 60",
};

/**
 * The maturity of a standard CDS, by the rule in use since December 2015. From 20 March a tenor counts from 20 June,
 * and from 20 September it counts from 20 December. A maturity does not move for a weekend.
 *
 * @throws {@link InputError} for a date that does not exist, or a tenor of 0 that has already matured.
 * @example
 * ```ts
 * cdsMaturity({ tradeDate: "2026-08-12", tenorMonths: 60 }); // "2031-06-20"
 * ```
 */
export function cdsMaturity(options: CdsMaturityOptions): string {
  checkKeys(options, ["tradeDate", "tenorMonths"], "cdsMaturity");
  const today = checkDate(options.tradeDate, "tradeDate");
  const roll = 2 * Math.floor(quarterOf(today) / 2);
  const maturity = quarterDate(roll + 1 + checkNumber(options.tenorMonths, TENOR, "tenorMonths") / 3);
  if (maturity <= today)
    refuse("tenorMonths", `at least 3, as a tenor of 0 matured on ${isoOf(maturity)}`, options.tenorMonths);
  return isoOf(maturity);
}

/** The day of a maturity, which must be a standard one, and after `today`. */
export function checkMaturity(value: string, today: number, field: string): number {
  const maturity = checkDate(value, field);
  if (maturity <= today || maturity > today + 36_500)
    refuse(field, `after the trade or valuation date, ${isoOf(today)}, by at most 100 years`, value);
  if (quarterDate(quarterOf(maturity)) !== maturity)
    refuse(field, "the 20th of March, June, September or December, even on a weekend", value, "cdsMaturity gives it.");
  return maturity;
}
