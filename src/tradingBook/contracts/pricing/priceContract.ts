import { factorModel, type FactorModel } from "../../../parts/copula/factorModel.js";
import { oneFactorLoadings, refuseCopula } from "../../../parts/copula/oneFactor.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { Contract } from "../terms/contract.js";
import { checkMarket, type Market, MARKET_KEYS, type MarketOptions } from "../terms/market.js";
import { PoolPricer, PRICE_EFFORT } from "./poolPricer.js";
import { Schedule } from "../terms/schedule.js";
import { unitCdsLegs } from "./singleName.js";
import { isSingleName, type Legs, parSpreadOf, type StandardTerms, termsOf, valueOf } from "../terms/terms.js";

/** The options of {@link priceContract}. */
export interface PriceContractOptions extends MarketOptions {
  /** Its reference entities must be among `names`. */
  readonly contract: Contract;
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
}

/** A contract's legs without simulation, or undefined if the copula does not allow that. */
export function closedFormLegs(terms: StandardTerms, market: Market, model: FactorModel): Legs | undefined {
  if (isSingleName(terms)) {
    const unit = unitCdsLegs(
      new Schedule(terms, market.discount),
      hazardsOf(market.curves[market.curveOf[terms.names[0]]]),
    );
    return { protectionLeg: terms.amounts[0] * unit.protectionLeg, annuity: terms.notional * unit.annuity };
  }
  const loadings = oneFactorLoadings(model, terms.names);
  return loadings && new PoolPricer(terms, market, loadings, PRICE_EFFORT).legs();
}

/**
 * Prices a contract without simulation: a CDS in closed form under any copula, and a tranche or a basket by
 * convolution and quadrature under the one-factor Gaussian copula, to about 1 part in 10,000 or better.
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
export function priceContract(options: PriceContractOptions): ContractPrice {
  checkKeys(options, ["contract", ...MARKET_KEYS], "priceContract");
  const { market, find } = checkMarket(options);
  const terms = termsOf(options.contract, "contract", market, find);
  if (terms.kind === "custom") throw new InputError("A custom contract has no closed form. Use simulateContractPrice.");
  const model = factorModel(market.copula, market.curveOf.length);
  const legs = closedFormLegs(terms, market, model) ?? refuseCopula(model, "Pricing a pool", "simulateContractPrice");
  return { ...legs, parSpread: parSpreadOf(legs), value: valueOf(legs, terms.spread) };
}
