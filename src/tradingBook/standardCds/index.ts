/**
 * CDS as the market quotes them: the ISDA standard model.
 *
 * @module standardCds
 */
export { bootstrapStandardCds, type BootstrapStandardCdsOptions, type DatedCdsQuote } from "./bootstrap.js";
export { standardCdsContract, type StandardCdsContractOptions } from "./contract.js";
export { cdsMaturity, type CdsMaturityOptions } from "./maturity.js";
export { type CdsDates, type CdsPeriod, cdsPeriods } from "./periods.js";
export { priceStandardCds, type PriceStandardCdsOptions, type StandardCdsPrice } from "./priceStandardCds.js";
