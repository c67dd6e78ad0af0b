/**
 * Dependence between names.
 *
 * @module copula
 */
export { factorCopula, gaussianCopula, studentCopula } from "./copula.js";
export type {
  Copula,
  Dependence,
  DependenceOptions,
  EllipticalCopula,
  FactorCopula,
  FactorCopulaOptions,
} from "./dependence.js";
export { nearestCorrelation } from "./nearestCorrelation.js";
export { type CopulaSampler, copulaSampler } from "./latentSampler.js";
export { assetCorrelation, bivariateNormalCdf, defaultCorrelation, jointDefaultProbability } from "./pairs.js";
export { normalCdf, normalQuantile } from "./standardNormal.js";
export type { FactorWeights, SectorMatrix } from "./sectors.js";
