import { Progress } from "../../foundation/blocks/progress.js";
import { formatFixed, formatLevel, formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../foundation/display/table.js";
import { extent, remembered } from "../../foundation/numerics/vectors.js";
import { checkList, checkNumber, fieldError, FRACTION, refuse } from "../../foundation/validation/checks.js";
import { checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import type { NameCohorts } from "../contracts/pool/nameCohorts.js";
import {
  cohortsOf,
  type Effort,
  PATH_EFFORT,
  type PoolLegs,
  PoolPricer,
  PRICE_EFFORT,
  type PricedTerm,
} from "../contracts/pool/poolPricer.js";
import { arbitrageNotes } from "../contracts/pricing/baseCorrelation.js";
import type { TrancheOptions } from "../contracts/terms/contract.js";
import { type Legs, legsLess } from "../contracts/terms/terms.js";
import { ANGLES, correlationOf, extremesOf, type Mismatch, type Roots, rootsOf } from "./correlationSearch.js";
import {
  checkQuote,
  excessOver,
  INDEX_KEYS,
  type IndexOptions,
  type IndexQuote,
  QuotedIndex,
  refuseQuote,
} from "./quotes.js";

/** The market's quote for one tranche. */
export interface TrancheQuote extends IndexQuote, Pick<TrancheOptions, "attachment" | "detachment"> {}

/** The options of {@link impliedCorrelations}. */
export interface ImpliedCorrelationsOptions extends IndexOptions {
  /** In order. The first attaches at 0, and each of the others where the one before it detaches. */
  readonly quotes: readonly TrancheQuote[];
  /** Called now and then with the fraction done, which rises to exactly 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** The correlations that tranche quotes imply under the one-factor Gaussian copula. */
export interface ImpliedCorrelations {
  /** The base correlation at each quote's detachment. {@link priceContract} takes it as `baseCorrelation`. */
  readonly base: { readonly detachments: number[]; readonly correlations: number[] };
  /** For each quote, every single correlation that gives it, rising. There may be none, one or two. */
  readonly compound: number[][];
  /** They say where a quote does not determine a correlation, or the base correlations allow an arbitrage. */
  readonly notes: string[];
}

/** Points that differ by rounding alone, as 0.1 + 0.05 and 0.15 do, are one. */
const SAME_POINT = 1e-12;
/** A price meets its quote within this share of the quote's size. A quote is printed to no more than `QUOTED` of the notional. */
const [MATCHED, QUOTED] = [2e-7, 1e-6];
/** A first look is good to this share of the protection up to the detachment. */
const ROUGH = 1e-3;

function checkQuotes(quotes: readonly TrancheQuote[]): TrancheQuote[] {
  let reached = 0;
  return Array.from(checkList(quotes, "quotes", 1000), (quote, i) => {
    const field = `quotes[${i}]`;
    checkKeysOf(quote, ["attachment", "detachment", "spread", "upfront"], field, { coupon: "spread" });
    const gap = checkNumber(quote.attachment, FRACTION, `${field}.attachment`) - reached;
    const detachment = checkNumber(quote.detachment, FRACTION, `${field}.detachment`);
    if (Math.abs(gap) > SAME_POINT) {
      const wanted = i === 0 ? "0" : `${reached}, the detachment before it`;
      const hint = `Base correlations are found from the bottom up, so the tranches may ${gap > 0 ? "leave no gap" : "not overlap"}.`;
      refuse(`${field}.attachment`, wanted, quote.attachment, hint);
    }
    if (detachment <= reached) refuse(`${field}.detachment`, `above the attachment, ${reached}`, detachment);
    const attachment = reached;
    reached = detachment;
    return { attachment, detachment, ...checkQuote(quote, field) };
  });
}

function labelOf({ attachment, detachment }: Pick<TrancheQuote, "attachment" | "detachment">): string {
  return `${formatLevel(attachment).slice(0, -1)}-${formatLevel(detachment)}`;
}

/** Finds the correlations of one tranche after another, from the bottom up. */
class Bootstrap {
  readonly notes: string[] = [];
  /** The tranche from 0 to the last detachment: its base correlation, its legs there, and its rough legs at `ANGLES`. */
  private correlation?: number;
  private below: Legs = { protectionLeg: 0, annuity: 0 };
  private roughBelow = ANGLES.map(() => this.below);
  private readonly cohorts: NameCohorts;
  private readonly loadings: Float64Array;

  constructor(
    private readonly index: QuotedIndex,
    private readonly progress: Progress,
  ) {
    this.loadings = new Float64Array(index.market.curveOf.length);
    this.cohorts = cohortsOf(index.termsOf({ attachment: 0, detachment: 1 }), index.market, this.loadings);
  }

  private pricerOf(attachment: number, detachment: number, effort: Effort): PoolPricer {
    const { index, loadings, cohorts } = this;
    return new PoolPricer(index.termsOf({ attachment, detachment }), index.market, loadings, effort, cohorts);
  }

  private legs(pricer: PoolPricer, terms: PricedTerm[]): PoolLegs {
    this.progress.step();
    return pricer.legs(terms);
  }

  next(quote: TrancheQuote, field: string): { base: number; compound: number[] } {
    const { index, notes, below, roughBelow } = this;
    const name = `the ${labelOf(quote)} tranche`;
    const pricer = this.pricerOf(quote.attachment, quote.detachment, PRICE_EFFORT);
    const { notional } = pricer.terms;
    if (notional === 0)
      throw fieldError(
        field,
        `${field} is for ${name}, which has no notional left. Start the first quote that has from 0.`,
      );
    const equity = this.pricerOf(0, quote.detachment, PATH_EFFORT);
    const rough = ANGLES.map((angle) => this.legs(equity, equity.termsUnder(equity.flat(correlationOf(angle)))));
    const excess = (legs: Legs): number => excessOver(quote, index.quoted(legs, notional));
    const mismatchOf = (legsAt: (angle: number) => Legs, lower: (j: number) => Legs): Mismatch => ({
      exact: (angle) => excess(legsAt(angle)),
      rough: rough.map((legs, j) => excess(legsLess(legs, lower(j)))),
      error: (ROUGH * (1 + 10 * quote.spread) * Math.abs(rough[0].protectionLeg)) / notional,
      tolerance: MATCHED * (quote.spread + Math.abs(quote.upfront ?? 0)) + 1e-14,
    });

    const lower = pricer.termsAt("attachment", this.correlation ?? 0);
    const onBase = remembered((angle) =>
      this.legs(pricer, [...lower, ...pricer.termsAt("detachment", correlationOf(angle))]),
    );
    const mismatch = mismatchOf(onBase, () => below);
    const roots = rootsOf(mismatch);
    const angle =
      this.baseAngle(roots, mismatch, name) ??
      this.refuse(
        quote,
        field,
        extremesOf(mismatch).map((each) => index.quoted(onBase(each), notional)),
      );
    notes.push(...arbitrageNotes(onBase(angle), notional, name));

    const onOne = remembered((each) => this.legs(pricer, pricer.termsUnder(pricer.flat(correlationOf(each)))));
    const { angles, flat } = this.correlation === undefined ? roots : rootsOf(mismatchOf(onOne, (j) => roughBelow[j]));
    if (flat)
      notes.push(`Every compound correlation ${rangeOf(flat)} gives the quote of ${name}, so they are not listed.`);
    else if (angles.length === 0) notes.push(`No compound correlation gives the quote of ${name}.`);

    const { protectionLeg, annuity } = onBase(angle);
    this.below = { protectionLeg: below.protectionLeg + protectionLeg, annuity: below.annuity + annuity };
    [this.correlation, this.roughBelow] = [correlationOf(angle), rough];
    return { base: this.correlation, compound: angles.map(correlationOf) };
  }

  /** The lowest root. Where the price does not move with the correlation, the one before continues as nearly as it can. */
  private baseAngle({ angles, flat }: Roots, { exact, rough, error }: Mismatch, name: string): number | undefined {
    const previous = Math.asin(Math.sqrt(this.correlation ?? 0));
    const [least, most] = extent(rough);
    const fixed = most - least <= error && ANGLES.every((angle) => Math.abs(exact(angle)) <= QUOTED);
    const range = flat ?? (angles.length === 0 && fixed ? extent(ANGLES) : undefined);
    if (!range) return angles.at(0);
    const angle = Math.max(range[0], Math.min(range[1], previous));
    const taken = formatNumber(correlationOf(angle), 4);
    this.notes.push(`Every base correlation ${rangeOf(range)} gives the quote of ${name}. It is taken as ${taken}.`);
    return angle;
  }

  private refuse(quote: TrancheQuote, field: string, extremes: Legs[]): never {
    const [least, most] = extremes.map((legs) => excessOver(quote, legs));
    const given = this.correlation === undefined ? "" : ", given the quotes before it";
    const hint =
      most - least > QUOTED
        ? `No base correlation from 0 to 1 gives the ${labelOf(quote)} tranche a quote outside that${given}.`
        : `The price of the ${labelOf(quote)} tranche does not depend on its base correlation${given}, so leave its quote out.`;
    return refuseQuote(quote, field, extremes, hint);
  }
}

function rangeOf(angles: readonly number[]): string {
  const [from, to] = angles.map((angle) => formatNumber(correlationOf(angle), 2));
  return `from ${from} to ${to}`;
}

/**
 * The base correlations at which {@link priceContract} gives every quote, and each tranche's compound correlations: those
 * at which the one-factor Gaussian copula gives its quote alone.
 *
 * @throws {@link InputError} for tranches that leave a gap or overlap, or a quote that no base correlation gives. The
 * message then gives the range that can.
 * @example
 * ```ts
 * const names = Array.from({ length: 125 }, (_, i) => ({ id: `N${i}`, curve: flatHazard(0.003818992), recovery: 0.4 }));
 * const pool = names.map(({ id }) => ({ id, notional: 1e6 }));
 * const quotes = [
 *   { attachment: 0, detachment: 0.03, spread: 0.05, upfront: 0.1034 },
 *   { attachment: 0.03, detachment: 0.06, spread: 0.004159 },
 * ];
 * impliedCorrelations({ quotes, pool, maturity: 5, names, discount: 0.03 }).base.correlations; // [0.1767, 0.2842]
 * ```
 */
export function impliedCorrelations(options: ImpliedCorrelationsOptions): ImpliedCorrelations {
  checkKeys(options, ["quotes", ...INDEX_KEYS, "onProgress"], "impliedCorrelations");
  const quotes = checkQuotes(options.quotes);
  const progress = new Progress(20 * quotes.length, options.onProgress);
  const bootstrap = new Bootstrap(new QuotedIndex(options), progress);
  const found = quotes.map((quote, i) => bootstrap.next(quote, `quotes[${i}]`));
  const result = {
    base: { detachments: quotes.map(({ detachment }) => detachment), correlations: found.map(({ base }) => base) },
    compound: found.map(({ compound }) => compound),
    notes: bootstrap.notes,
  };
  const rows = (): Rows => [
    ["Tranche", "Base", "Compound"],
    ...found.map(({ base, compound }, i) => [
      labelOf(quotes[i]),
      formatFixed(base, 4),
      compound.map((each) => formatFixed(each, 4)).join(" and ") || "none",
    ]),
  ];
  return progress.finish(displayedAsTable(result, "Implied correlations", rows, result.notes));
}
