/**
 * Dependence between names.
 *
 * @module copula
 */
export { type Copula, type Dependence, gaussianCopula, studentCopula } from "./copula.js";
export { nearestCorrelation } from "./nearestCorrelation.js";
export { type CopulaSampler, copulaSampler } from "./latentSampler.js";
export { assetCorrelation, bivariateNormalCdf, defaultCorrelation, jointDefaultProbability } from "./pairs.js";
export { normalCdf, normalQuantile } from "./standardNormal.js";
export type { FactorWeights, SectorMatrix } from "./sectors.js";
export type { DependenceOptions } from "./dependence.js";
