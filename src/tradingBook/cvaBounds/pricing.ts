import { type Run, streamOf } from "../../foundation/blocks/simulation.js";
import { fieldError } from "../../foundation/validation/checks.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";
import { DefaultTimes } from "../contracts/paths/defaultTimes.js";
import { addLegs, emptyLegSums, standardFigures } from "../contracts/paths/legSums.js";
import { pathFlows } from "../contracts/paths/pathFlows.js";
import { closedFormLegs } from "../contracts/pricing/priceContract.js";
import type { Market } from "../contracts/terms/market.js";
import { type Legs, legsKey, parSpreadOf, type StandardTerms, valueOf } from "../contracts/terms/terms.js";
import type { TradeBook } from "./tradeBook.js";

/** What is settled about a position before its paths are drawn. */
export interface Pricing {
  readonly spread: number;
  /** The standard error of a par spread that had to be simulated, and what that is worth today. Otherwise 0. */
  readonly spreadError: number;
  readonly valueError: number;
  /** The risk-free value to the buyer, if it is known. */
  readonly value?: number;
}

const EXACT = { spreadError: 0, valueError: 0 };

/** Each position's pricing, or undefined where it needs a par spread that has no closed form. */
export function closedFormPricing({ positions, market }: TradeBook, model: FactorModel): (Pricing | undefined)[] {
  const known = new Map<string, Legs | undefined>();
  return positions.map(({ terms }) => {
    if (terms.kind === "custom") return { ...EXACT, spread: 0 };
    const key = legsKey(terms);
    if (!known.has(key)) known.set(key, closedFormLegs(terms, market, model));
    const [legs, { spread }] = [known.get(key), terms];
    if (legs) return { ...EXACT, spread: spread ?? parSpreadOf(legs), value: valueOf(legs, spread) };
    return spread === undefined ? undefined : { ...EXACT, spread };
  });
}

export function checkControl({ method, positions }: TradeBook, pricing: readonly (Pricing | undefined)[]): void {
  if (
    method !== "control-variate" ||
    pricing.some((price, i) => positions[i].counted && (!price || price.value !== undefined))
  )
    return;
  throw fieldError(
    "varianceReduction",
    'varianceReduction "control-variate" needs a trade whose risk-free value is known, but none has a closed form or a par spread. Leave the option out.',
  );
}

/** Par spreads from a pilot run, all on the same paths. At its true par spread a contract is worth exactly 0. */
function simulatedPar(
  contracts: readonly StandardTerms[],
  market: Market,
  model: FactorModel,
  { key, paths }: Run,
): Pricing[] {
  const count = Math.max(2 ** 16, Math.min(2 ** 20, paths));
  const [path, draws] = [new DefaultTimes(market, model, contracts), streamOf(key, -1)];
  const [flows, sums] = [contracts.map((terms) => pathFlows(terms, market)), contracts.map(emptyLegSums)];
  for (let i = 0; i < count; i++) {
    path.draw(draws);
    for (let k = 0; k < contracts.length; k++) {
      flows[k].load(path);
      flows[k].sumTo(contracts[k].maturity);
      addLegs(sums[k], flows[k], 0);
    }
  }
  return contracts.map((terms, k) => {
    const { parSpread, annuity } = standardFigures(sums[k], count, terms, market);
    return {
      spread: parSpread.value,
      spreadError: parSpread.standardError,
      valueError: parSpread.standardError * annuity.value,
      value: 0,
    };
  });
}

export function completePricing(
  { positions, market }: TradeBook,
  pricing: readonly (Pricing | undefined)[],
  model: FactorModel,
  run: Run,
): Pricing[] {
  const open = positions.filter((_, i) => !pricing[i]).map(({ terms }) => terms as StandardTerms);
  const found = open.length > 0 ? simulatedPar(open, market, model, run) : [];
  let next = 0;
  return pricing.map((price) => price ?? found[next++]);
}
