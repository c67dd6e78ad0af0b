import { checkList, checkNumber, fieldError, FINITE, refuse } from "../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import type { DefaultCurve } from "../../parts/curves/defaultCurve.js";
import { checkDiscount, type DiscountCurve } from "../../parts/curves/discountCurve.js";
import { QUOTED_RECOVERY } from "../contracts/pricing/impliedHazard.js";
import { checkSpread } from "../contracts/terms/constructors.js";
import { checkCalendar, checkDate } from "./dates.js";
import { checkMaturity } from "./maturity.js";
import type { CdsDates } from "./periods.js";
import { COUPON, NO_CURVE, type Quote, StandardPricer } from "./pricer.js";

/**
 * The quote for one maturity. A spread alone is a par spread. With a coupon it is a quoted spread, which stands for the
 * upfront that a flat hazard rate gives. An upfront is clean, and needs its coupon.
 */
export type DatedCdsQuote =
  | { readonly maturity: string; readonly spread: number; readonly coupon?: number }
  | { readonly maturity: string; readonly upfront: number; readonly coupon: number };

/** The options of {@link bootstrapStandardCds}. */
export interface BootstrapStandardCdsOptions extends Omit<CdsDates, "maturity"> {
  /** In order of maturity. */
  readonly quotes: readonly DatedCdsQuote[];
  /** The recovery that the quotes assume. */
  readonly recovery: number;
  /** A flat, continuously compounded rate, or a curve in years of 365 days from the trade date. */
  readonly discount: number | DiscountCurve;
}

function checkQuote(input: DatedCdsQuote, field: string): Quote & { readonly coupon?: number } {
  const { spread, upfront, coupon } = input as Partial<Record<"spread" | "upfront" | "coupon", number>>;
  if ((spread === undefined) === (upfront === undefined))
    throw fieldError(field, `${field} needs exactly one of spread and upfront.`);
  const quoted =
    spread === undefined
      ? { upfront: checkNumber(upfront, FINITE, `${field}.upfront`) }
      : { spread: checkSpread(spread, `${field}.spread`) };
  if (quoted.spread !== undefined && coupon === undefined) return quoted;
  return { ...quoted, coupon: checkNumber(coupon, COUPON, `${field}.coupon`) };
}

/**
 * The default curve that reprices standard CDS quotes, with a constant hazard rate between maturities. Its times are
 * years of 365 days from the trade date. A hazard rate that the quotes no longer determine continues the last one.
 *
 * @throws {@link InputError} for a bad date, or if no hazard rate of 0 or more reprices a quote. The message gives the
 * range that can.
 * @example
 * ```ts
 * const quotes = [{ maturity: "2027-06-20", spread: 0.005 }, { maturity: "2029-06-20", spread: 0.008 }];
 * const curve = bootstrapStandardCds({ tradeDate: "2026-08-12", quotes, recovery: 0.4, discount: 0.04 });
 * survivalProbability(curve, curve.times[1]); // 0.96197
 * ```
 */
export function bootstrapStandardCds(options: BootstrapStandardCdsOptions): DefaultCurve {
  checkKeys(options, ["tradeDate", "quotes", "recovery", "discount", "holidays"], "bootstrapStandardCds");
  const [today, following] = [checkDate(options.tradeDate, "tradeDate"), checkCalendar(options.holidays)];
  const [recovery, discount] = [
    checkNumber(options.recovery, QUOTED_RECOVERY, "recovery"),
    checkDiscount(options.discount),
  ];
  const steps = Array.from(checkList(options.quotes, "quotes"), (input, i) => {
    const [field, before] = [`quotes[${i}]`, options.quotes[i - 1]?.maturity];
    checkKeysOf(input, ["maturity", "spread", "upfront", "coupon"], field);
    const maturity = checkMaturity(input.maturity, today, `${field}.maturity`);
    if (input.maturity <= before)
      refuse(`${field}.maturity`, `later than the one before it, ${before}`, input.maturity);
    return {
      quote: checkQuote(input, field),
      pricer: new StandardPricer({ today, maturity, following }, recovery, discount),
    };
  });

  return steps.reduce((curve, { quote, pricer }, i) => {
    const place = `quotes[${i}].${"spread" in quote ? "spread" : "upfront"} (at ${options.quotes[i].maturity})`;
    if (!("spread" in quote) || quote.coupon === undefined) return pricer.fit(quote, place, curve);
    const { spread, coupon } = quote;
    const upfront = pricer.upfront(pricer.fit({ spread }, place), coupon);
    return pricer.fit({ upfront, coupon }, `The upfront of ${place}`, curve);
  }, NO_CURVE);
}
