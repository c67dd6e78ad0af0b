import { checkNumber, fieldError, FINITE } from "../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import { checkCurve, type DefaultCurve } from "../../parts/curves/defaultCurve.js";
import { checkDiscount, type DiscountCurve } from "../../parts/curves/discountCurve.js";
import { QUOTED_RECOVERY } from "../contracts/pricing/impliedHazard.js";
import { checkSpread } from "../contracts/terms/constructors.js";
import { isoOf } from "./dates.js";
import { type CdsDates, checkTerm, DATE_KEYS } from "./periods.js";
import { COUPON, StandardPricer } from "./pricer.js";

/** The options of {@link priceStandardCds}. Curves are in years of 365 days from the trade date. */
export interface PriceStandardCdsOptions extends CdsDates {
  /** The premium a year, as a fraction of the notional: usually 0.01 or 0.05. */
  readonly coupon: number;
  /** The recovery that the quote assumes. */
  readonly recovery: number;
  /** A flat, continuously compounded rate, or a curve. */
  readonly discount: number | DiscountCurve;
  /** A quoted spread or a clean upfront, as fractions, or a default curve. */
  readonly quote: { readonly spread: number } | { readonly upfront: number } | { readonly curve: DefaultCurve };
}

/** A standard CDS from the buyer's side. Amounts are fractions of the notional. */
export interface StandardCdsPrice {
  /** The clean upfront. It is positive when the buyer pays. */
  readonly upfront: number;
  /** The par spread under the flat hazard rate that gives this upfront. */
  readonly quotedSpread: number;
  /** The coupon that needs no upfront on `curve`. Under a flat hazard rate it is the quoted spread. */
  readonly parSpread: number;
  /** The premium from the start of the period up to and including the trade date. The seller hands it back. */
  readonly accrued: number;
  /** The days that it covers. */
  readonly accruedDays: number;
  /** What the buyer pays on `settlementDate`: the upfront less what has accrued. */
  readonly cashSettlement: number;
  /** Three business days after the trade. */
  readonly settlementDate: string;
  /** What the protection less all premium still to be paid is worth on the trade date: `cashSettlement`, discounted. */
  readonly value: number;
  /** The change in the upfront when the quoted spread rises by 1 bp. */
  readonly spreadSensitivity: number;
  /** The change in the upfront when every rate rises by 1 bp. The quoted spread stays, or the curve if one was given. */
  readonly rateSensitivity: number;
  /** The gain from a default now: 1 less the recovery, less the upfront. */
  readonly jumpToDefault: number;
  /** The curve that was given, or else the flat one that the quote implies. */
  readonly curve: DefaultCurve;
}

const BASIS_POINT = 1e-4;

type AnyQuote = PriceStandardCdsOptions["quote"];

/** A copy that has only the one kind of quote that was given. */
function checkQuote(quote: AnyQuote): AnyQuote {
  checkKeysOf(quote, ["spread", "upfront", "curve"], "quote");
  const { spread, upfront, curve } = quote as { spread?: number; upfront?: number; curve?: DefaultCurve };
  if ([spread, upfront, curve].filter((given) => given !== undefined).length !== 1)
    throw fieldError("quote", "quote needs exactly one of spread, upfront and curve.");
  if (curve !== undefined) return { curve: checkCurve(curve, "quote.curve") };
  if (spread !== undefined) return { spread: checkSpread(spread, "quote.spread") };
  return { upfront: checkNumber(upfront, FINITE, "quote.upfront") };
}

/** The flat curve that has the quote's upfront. */
function flatCurveOf(quote: AnyQuote, pricer: StandardPricer, coupon: number): DefaultCurve {
  if ("spread" in quote) return pricer.fit(quote, "quote.spread");
  if ("upfront" in quote) return pricer.fit({ ...quote, coupon }, "quote.upfront");
  const { curve } = quote;
  if (curve.hazards.every((hazard) => hazard === curve.hazards[0])) return curve;
  return pricer.fit(
    { upfront: pricer.upfront(curve, coupon), coupon },
    "To have a quoted spread, the upfront on quote.curve",
  );
}

/**
 * Prices a CDS by the ISDA standard model, from a quoted spread, an upfront or a default curve. For a trade that was
 * made earlier, give today as `tradeDate`.
 *
 * @throws {@link InputError} for a date that does not exist, a maturity that is not after the trade, or an upfront that
 * no hazard rate gives. The message then gives the range that can.
 * @example
 * ```ts
 * const terms = { tradeDate: "2026-08-12", maturity: "2032-06-20", coupon: 0.01, recovery: 0.4, discount: 0.04 };
 * priceStandardCds({ ...terms, quote: { spread: 0.015 } }).upfront; // 0.0245775
 * ```
 */
export function priceStandardCds(options: PriceStandardCdsOptions): StandardCdsPrice {
  checkKeys(options, [...DATE_KEYS, "coupon", "recovery", "discount", "quote"], "priceStandardCds", {
    rate: "discount",
    spread: "quote",
    upfront: "quote",
    curve: "quote",
  });
  const term = checkTerm(options);
  const coupon = checkNumber(options.coupon, COUPON, "coupon");
  const [recovery, discount] = [
    checkNumber(options.recovery, QUOTED_RECOVERY, "recovery"),
    checkDiscount(options.discount),
  ];
  const quote = checkQuote(options.quote);

  const pricer = new StandardPricer(term, recovery, discount);
  const flat = flatCurveOf(quote, pricer, coupon);
  const curve = "curve" in quote ? quote.curve : flat;
  const upfront = "upfront" in quote ? quote.upfront : pricer.upfront(curve, coupon);
  const quotedSpread = "spread" in quote ? quote.spread : pricer.parSpread(flat);

  const upfrontAt = (model: StandardPricer, spread: number): number =>
    model.upfront(model.fit({ spread }, "The quoted spread"), coupon);
  const forwards = discount.forwards.map((rate) => rate + BASIS_POINT);
  const shifted = new StandardPricer(term, recovery, { ...discount, forwards });
  const accrued = (coupon * pricer.accruedDays) / 360;
  return {
    upfront,
    quotedSpread,
    parSpread: "curve" in quote ? pricer.parSpread(curve) : quotedSpread,
    accrued,
    accruedDays: pricer.accruedDays,
    cashSettlement: upfront - accrued,
    settlementDate: isoOf(pricer.settlement),
    value: (upfront - accrued) * pricer.settlementDiscount,
    spreadSensitivity: upfrontAt(pricer, quotedSpread + BASIS_POINT) - upfront,
    rateSensitivity: ("curve" in quote ? shifted.upfront(curve, coupon) : upfrontAt(shifted, quotedSpread)) - upfront,
    jumpToDefault: 1 - recovery - upfront,
    curve,
  };
}
