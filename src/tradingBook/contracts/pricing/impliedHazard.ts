import { findPeak } from "../../../foundation/numerics/calculus/peak.js";
import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { refuse, type Rule } from "../../../foundation/validation/checks.js";

/** With a recovery of 1 nothing is lost, so a quote says nothing about default. */
export const QUOTED_RECOVERY: Rule = {
  allows: (x) => x >= 0 && x < 1,
  description: "from 0 to below 1",
  fraction: true,
};

/** A quote, and the price that a hazard rate over its last stretch of time gives. */
export interface HazardQuote {
  readonly quote: number;
  readonly priceAt: (hazard: number) => number;
  /** The size of the terms that make up the price, against which rounding is judged. */
  readonly scale: number;
  /** The hazard rate before this stretch, unless it is the first. */
  readonly previous?: number;
  readonly field: string;
}

/** At this hazard rate default comes within a minute, so no higher one changes a price. */
const STEEPEST = 2 ** 20;
/** Prices closer than this share of their scale differ by rounding alone. */
const NOISE = 1e-13;
/** If no hazard rate moves the price by this share, rounding would decide the second digit of the answer. */
const FAINT = 1e-11;

/** The hazard rate at which the price is highest. At negative rates a later default can be worth more than one now. */
function dearestHazard(priceAt: (hazard: number) => number): number {
  const top = Math.log2(STEEPEST);
  const prices = Array.from({ length: 2 * top + 1 }, (_, k) => priceAt(2 ** (k - top)));
  const start = prices.indexOf(Math.max(...prices)) - top;
  return 2 ** findPeak((power) => priceAt(2 ** power), { start, step: 1, range: [-top, top] }).at;
}

/**
 * The lowest hazard rate that gives a quote. The rate before continues if it gives the quote to rounding, as it must
 * once default is so nearly certain that later rates no longer move the price.
 */
export function impliedHazard({ quote, priceAt, scale, previous, field }: HazardQuote): number {
  const [least, limit] = [priceAt(0), priceAt(STEEPEST)];
  if (previous !== undefined) {
    const tolerance = Math.abs(limit - least) < FAINT * scale ? FAINT : NOISE;
    if (Math.abs(priceAt(previous) - quote) <= tolerance * scale) return previous;
  }
  const highest = quote < limit && quote >= least ? STEEPEST : dearestHazard(priceAt);
  const most = priceAt(highest);
  if (quote < least - 10 * NOISE * scale || quote > most) {
    const [from, to] = [least, most].map((price) => price.toPrecision(most - least < 1e-4 * scale ? 12 : 6));
    if (previous === undefined)
      refuse(field, `from ${from} to ${to}`, quote, "No hazard rate gives a quote outside that.");
    const range = `from ${from} to ${to}, given the quotes before it`;
    refuse(field, range, quote, "Outside that, the quotes allow an arbitrage.");
  }
  return quote <= least ? 0 : findRoot((hazard) => priceAt(hazard) - quote, 0, highest);
}
