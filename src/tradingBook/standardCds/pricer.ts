import { impliedHazard } from "../contracts/pricing/impliedHazard.js";
import { unitCdsLegs } from "../contracts/pricing/singleName.js";
import { Schedule } from "../contracts/terms/schedule.js";
import { type Legs, valueOf } from "../contracts/terms/terms.js";
import { type DefaultCurve, hazardsOf } from "../../parts/curves/defaultCurve.js";
import type { DiscountCurve } from "../../parts/curves/discountCurve.js";
import type { Rule } from "../../foundation/validation/checks.js";
import { periodsOf, type Term, timingOf, yearsTo } from "./periods.js";

/** A par spread, or the clean upfront that goes with a coupon. */
export type Quote = { readonly spread: number } | { readonly upfront: number; readonly coupon: number };

/** Standard coupons are at most 1,000 bp, so 1 or more is a percentage, or in basis points. */
export const COUPON: Rule = {
  allows: (x) => x >= 0 && x < 1,
  description: "a fraction a year, from 0 to below 1: 100 bp is 0.01",
};

export const NO_CURVE: DefaultCurve = { times: [], hazards: [] };

/** Values one standard CDS of notional 1 on any default curve. */
export class StandardPricer {
  /** The day on which cash changes hands, three business days after the trade, and its discount factor. */
  readonly settlement: number;
  readonly settlementDiscount: number;
  /** The days of the first period that come before protection starts. */
  readonly accruedDays: number;
  private readonly schedule: Schedule;

  constructor(
    term: Term,
    private readonly recovery: number,
    discount: DiscountCurve,
  ) {
    const { today, following } = term;
    this.schedule = new Schedule(timingOf(term), discount);
    this.settlement = following(following(following(today + 1) + 1) + 1);
    this.settlementDiscount = this.schedule.discount(yearsTo(term, this.settlement));
    this.accruedDays = today + 1 - periodsOf(term)[0].start;
  }

  /** At settlement, and clean: the seller hands back the premium for those days. */
  legs(curve: DefaultCurve): Legs {
    const { protectionLeg, annuity } = unitCdsLegs(this.schedule, hazardsOf(curve));
    return {
      protectionLeg: ((1 - this.recovery) * protectionLeg) / this.settlementDiscount,
      annuity: annuity / this.settlementDiscount - this.accruedDays / 360,
    };
  }

  upfront(curve: DefaultCurve, coupon: number): number {
    return valueOf(this.legs(curve), coupon);
  }

  /** At very negative rates the premium handed back can outweigh that of a name about to default: no spread is enough. */
  parSpread(curve: DefaultCurve): number {
    const { protectionLeg, annuity } = this.legs(curve);
    return annuity > 0 ? protectionLeg / annuity : Infinity;
  }

  /** The curve that goes on from `earlier`, at one hazard rate up to the maturity, and gives the quote. */
  fit(given: Quote, field: string, earlier = NO_CURVE): DefaultCurve {
    const times = [...earlier.times, this.schedule.maturity];
    const curveAt = (hazard: number): DefaultCurve => ({ times, hazards: [...earlier.hazards, hazard] });
    const target =
      "spread" in given
        ? { quote: given.spread, scale: given.spread, priceAt: (hazard: number) => this.parSpread(curveAt(hazard)) }
        : { quote: given.upfront, scale: 1, priceAt: (hazard: number) => this.upfront(curveAt(hazard), given.coupon) };
    return curveAt(impliedHazard({ ...target, previous: earlier.hazards.at(-1), field }));
  }
}
