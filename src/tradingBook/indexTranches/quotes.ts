import { extent } from "../../foundation/numerics/vectors.js";
import { checkNumber, refuse, type Rule } from "../../foundation/validation/checks.js";
import { checkSpread, tranche } from "../contracts/terms/constructors.js";
import type { TrancheOptions } from "../contracts/terms/contract.js";
import { checkCurves, type Market, type MarketOptions, type NameFinder } from "../contracts/terms/market.js";
import { type Legs, parSpreadOf, type StandardTerms, trancheTermsOf, valueOf } from "../contracts/terms/terms.js";
import { checkTerm, timingOf } from "../standardCds/periods.js";
import { StandardPricer } from "../standardCds/pricer.js";

/** What the buyer of protection pays. */
export interface IndexQuote {
  /** The premium a year, as a fraction of the notional outstanding: 0.01 is 100 bp. */
  readonly spread: number;
  /** Paid at the start, as a fraction of that notional. It may be negative. The default is 0, so that `spread` is par. */
  readonly upfront?: number;
}

/** An index, and the terms on which it and its tranches are quoted. */
export interface IndexOptions extends Omit<MarketOptions, "copula">, Pick<TrancheOptions, "pool" | "defaulted"> {
  /**
   * In years, for quotes on the terms of {@link tranche}, with quarterly premium. Or a date, as "2031-06-20", for quotes
   * on those of {@link standardTrancheContract}, whose upfronts are clean.
   */
  readonly maturity: number | string;
  /** Today, if `maturity` is a date. */
  readonly valuationDate?: string;
  /** If `maturity` is a date: the days, besides Saturdays and Sundays, on which nothing is paid. */
  readonly holidays?: ArrayLike<string>;
}

export const INDEX_KEYS = ["pool", "maturity", "names", "discount", "valuationDate", "holidays", "defaulted"];

/** No tranche is worth twice its notional, so that much is a percentage. */
const UPFRONT: Rule = {
  allows: (x) => Math.abs(x) < 2,
  description: "a fraction of the notional, between -2 and 2",
  fraction: true,
};

export function checkQuote({ spread, upfront }: IndexQuote, field: string): IndexQuote {
  return {
    spread: checkSpread(spread, `${field}.spread`),
    ...(upfront !== undefined && { upfront: checkNumber(upfront, UPFRONT, `${field}.upfront`) }),
  };
}

/** A validated index. */
export class QuotedIndex {
  readonly market: Market;
  private readonly find: NameFinder;
  private readonly shared: Omit<TrancheOptions, "attachment" | "detachment">;
  /** On standard terms: the discount factor to the settlement, and the years of premium that the seller hands back. */
  private readonly settlement = { discount: 1, accrued: 0 };

  constructor(options: IndexOptions) {
    const { pool, maturity, valuationDate, holidays, defaulted } = options;
    ({ market: this.market, find: this.find } = checkCurves(options));
    if (typeof maturity !== "string") {
      if (valuationDate !== undefined || holidays !== undefined)
        refuse("maturity", 'a date, as "2031-06-20", to go with valuationDate or holidays', maturity);
      this.shared = { pool, defaulted, maturity };
      return;
    }
    const term = checkTerm({ tradeDate: valuationDate as string, maturity, holidays }, "valuationDate");
    const { settlementDiscount, accruedDays } = new StandardPricer(term, 0, this.market.discount);
    this.shared = { pool, defaulted, amortizing: true, ...timingOf(term) };
    this.settlement = { discount: settlementDiscount, accrued: accruedDays / 360 };
  }

  termsOf(own: Pick<TrancheOptions, "attachment" | "detachment" | "amortizing">): StandardTerms {
    return trancheTermsOf(tranche({ ...this.shared, ...own }), "pool", this.market, this.find);
  }

  /** Today's legs as they are quoted: per unit of notional, at the settlement, and clean. */
  quoted({ protectionLeg, annuity }: Legs, notional: number): Legs {
    const { discount, accrued } = this.settlement;
    return { protectionLeg: protectionLeg / notional / discount, annuity: annuity / notional / discount - accrued };
  }
}

/** How far the upfront that quoted legs give is above the quote's. */
export function excessOver({ spread, upfront = 0 }: IndexQuote, legs: Legs): number {
  return valueOf(legs, spread) - upfront;
}

/** Refuses a quote that lies outside the range which some quoted legs give. It is the upfront's, if there is one. */
export function refuseQuote(quote: IndexQuote, field: string, legs: readonly Legs[], hint: string): never {
  const key = quote.upfront === undefined ? "spread" : "upfront";
  const range = extent(
    legs.map((each) => (key === "spread" ? Math.max(0, parSpreadOf(each)) : valueOf(each, quote.spread))),
  );
  const [from, to] = range.map((end) => Number(end.toPrecision(6)));
  return refuse(`${field}.${key}`, from === to ? String(from) : `from ${from} to ${to}`, quote[key], hint);
}
