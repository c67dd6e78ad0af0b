import { Progress } from "../../../foundation/blocks/progress.js";
import { checkOptional, fieldError, refuse } from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import { type FactorModel, factorModel } from "../../../parts/copula/factorModel.js";
import { oneFactorLoadings, refuseCopula } from "../../../parts/copula/oneFactor.js";
import { CustomPool } from "../pool/customPds.js";
import { cohortsOf, PoolPricer, PRICE_EFFORT, type PricedTerm } from "../pool/poolPricer.js";
import type { Contract } from "../terms/contract.js";
import { checkCurves, checkMarket, type Market, MARKET_KEYS, type MarketOptions } from "../terms/market.js";
import { isSingleName, type Legs, parSpreadOf, type StandardTerms, termsOf, valueOf } from "../terms/terms.js";
import { arbitrageNotes, type BaseCorrelation, checkBaseCorrelation, correlationAt } from "./baseCorrelation.js";
import { singleNameLegs } from "./singleName.js";

/** The options of {@link priceContract}, with a copula. */
export interface PriceContractOptions extends MarketOptions {
  /** Its reference entities must be among `names`. */
  readonly contract: Contract;
  /** Called now and then with the fraction done, which rises to exactly 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** The options of {@link priceContract}, for a tranche on base correlation. */
export interface BaseCorrelationPriceOptions extends Omit<PriceContractOptions, "copula"> {
  /** In place of `copula`. It is read at the contract's `attachment` and `detachment`, whatever has since defaulted. */
  readonly baseCorrelation: BaseCorrelation;
}

/** A contract's value today, free of counterparty risk. */
export interface ContractPrice {
  /** What the seller is expected to pay, discounted, in money. */
  readonly protectionLeg: number;
  /** The value of the premium, accrual included, in money per unit of spread. */
  readonly annuity: number;
  /** The spread at which the two legs are equal, as a fraction. */
  readonly parSpread: number;
  /** To the buyer of protection, in money. It is 0 if the contract has no spread of its own. */
  readonly value: number;
  /** On base correlation alone. They say if it gives an expected loss that is negative, or that falls with time. */
  readonly notes?: readonly string[];
}

/** A validated contract and market. On base correlation the market's copula is a placeholder. */
export interface Valuation {
  readonly terms: StandardTerms;
  readonly market: Market;
  /** The base correlations at a tranche's attachment and detachment. */
  readonly ends?: readonly number[];
}

export function checkValuation(options: PriceContractOptions | BaseCorrelationPriceOptions, caller: string): Valuation {
  checkKeys(options, ["contract", ...MARKET_KEYS, "baseCorrelation", "onProgress"], caller);
  checkOptional(options.onProgress, "function", "onProgress");
  const { contract, names, discount, copula, baseCorrelation } = options as PriceContractOptions &
    Partial<BaseCorrelationPriceOptions>;
  if (copula !== undefined && baseCorrelation !== undefined)
    throw fieldError("baseCorrelation", `${caller} takes copula or baseCorrelation, but was given both.`);
  const { market, find } =
    baseCorrelation === undefined ? checkMarket({ names, discount, copula }) : checkCurves({ names, discount });
  const terms = termsOf(contract, "contract", market, find);
  if (terms.kind === "custom")
    throw fieldError("contract", "A custom contract has no closed form. Use simulateContractPrice.");
  if (baseCorrelation === undefined) return { terms, market };
  const curve = checkBaseCorrelation(baseCorrelation, "baseCorrelation");
  if (contract.kind !== "tranche")
    return refuse("contract.kind", '"tranche" for baseCorrelation', contract.kind, "Give a copula in its place.");
  return {
    terms,
    market,
    ends: [contract.attachment, contract.detachment].map((point) => correlationAt(curve, point)),
  };
}

/** A pool's pricer and its terms, or undefined unless the copula has one factor and is Gaussian or a user's own. */
function poolOf({ terms, market, ends }: Valuation, model: FactorModel): [PoolPricer, PricedTerm[]] | undefined {
  if (model.custom && model.drivers.width === 1) {
    const none = new Float64Array(model.size);
    const cohorts = cohortsOf(terms, market, none, [terms.names]);
    const pricer = new PoolPricer(terms, market, none, PRICE_EFFORT, cohorts);
    return [pricer, pricer.termsUnder(new CustomPool(cohorts, terms.names, model, terms.maturity))];
  }
  const loadings = oneFactorLoadings(model, terms.names);
  const pricer = loadings && new PoolPricer(terms, market, loadings, PRICE_EFFORT);
  return pricer && [pricer, ends ? pricer.termsBetween(ends) : pricer.termsUnder(pricer.gaussian())];
}

function priceOf({ protectionLeg, annuity }: Legs, spread?: number): ContractPrice {
  const legs = { protectionLeg, annuity };
  return { ...legs, parSpread: parSpreadOf(legs), value: valueOf(legs, spread) };
}

/** A contract's legs without simulation, or undefined if the copula does not allow that. */
export function closedFormLegs(terms: StandardTerms, market: Market, model: FactorModel): Legs | undefined {
  if (isSingleName(terms)) return singleNameLegs(terms, market);
  const [pricer, parts] = poolOf({ terms, market }, model) ?? [];
  // Who triggers a basket cannot be found under every factor copula, and the callers can all simulate.
  return model.custom && pricer?.unlikeBasket ? undefined : pricer?.legs(parts);
}

/**
 * Prices a contract without simulation: a CDS in closed form under any copula, and a tranche or a basket by
 * convolution and quadrature under a Gaussian copula or a {@link factorCopula} of one factor, to about 1 part in 10,000
 * or better. With
 * `baseCorrelation` in place of `copula`, a tranche is the one from 0 to its detachment less the one from 0 to its
 * attachment, each at its own correlation.
 *
 * @throws {@link InputError} for a name that is missing, or a contract and copula that need
 * {@link simulateContractPrice}.
 * @example
 * ```ts
 * const names = [{ id: "Acme", curve: flatHazard(0.01), recovery: 0.35 }];
 * const contract = cds({ reference: "Acme", notional: 1e6, maturity: 5 });
 * priceContract({ contract, names, copula: gaussianCopula({ correlation: 0 }), discount: 0.02 }).parSpread; // 0.00651627
 * ```
 */
export function priceContract(options: PriceContractOptions | BaseCorrelationPriceOptions): ContractPrice {
  const valuation = checkValuation(options, "priceContract");
  const { terms, market, ends } = valuation;
  if (isSingleName(terms))
    return new Progress(1, options.onProgress).finish(priceOf(singleNameLegs(terms, market), terms.spread));
  const model = factorModel(market.copula, market.curveOf.length);
  const [pricer, parts] = poolOf(valuation, model) ?? refuseCopula(model, "Pricing a pool", "simulateContractPrice");
  const progress = new Progress(pricer.steps, options.onProgress);
  pricer.onStep = progress.step;
  const legs = pricer.legs(parts);
  const notes = ends && { notes: arbitrageNotes(legs, valuation.terms.notional, "the tranche") };
  return progress.finish({ ...priceOf(legs, valuation.terms.spread), ...notes });
}
