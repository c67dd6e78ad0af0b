/**
 * Index tranches as the market quotes and hedges them.
 *
 * @module indexTranches
 */
export { type ContractSensitivities, contractSensitivities, type NameSensitivity } from "./contractSensitivities.js";
export {
  type ImpliedCorrelations,
  impliedCorrelations,
  type ImpliedCorrelationsOptions,
  type TrancheQuote,
} from "./impliedCorrelations.js";
export type { IndexOptions, IndexQuote } from "./quotes.js";
export { type ScaledCurves, scaleCurvesToIndex, type ScaleCurvesToIndexOptions } from "./scaleCurves.js";
export { standardTrancheContract, type StandardTrancheContractOptions } from "./standardTranche.js";
