/**
 * Credit derivatives and their prices.
 *
 * @module contracts
 */
export { bootstrapDefaultCurve, type BootstrapDefaultCurveOptions } from "./pricing/bootstrap.js";
export { cds, customContract, nthToDefault, tranche } from "./terms/constructors.js";
export type {
  CashFlow,
  CdsOptions,
  Contract,
  CustomContractOptions,
  NthToDefaultOptions,
  PremiumSchedule,
  PremiumTerms,
  TrancheOptions,
} from "./terms/contract.js";
export type { CreditName, MarketOptions } from "./terms/market.js";
export type { BaseCorrelation } from "./pricing/baseCorrelation.js";
export {
  type BaseCorrelationPriceOptions,
  type ContractPrice,
  priceContract,
  type PriceContractOptions,
} from "./pricing/priceContract.js";
export {
  simulateContractPrice,
  type SimulateContractPriceOptions,
  type SimulatedContractPrice,
} from "./paths/simulateContractPrice.js";
