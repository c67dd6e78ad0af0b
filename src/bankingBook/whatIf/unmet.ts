import type { SingleLoss } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { allowingUnmet, oneMoreDefault, type UnmetOutcome } from "../../parts/lossMetrics/oneMoreDefault.js";
import { tailPathMass } from "../../parts/lossMetrics/views/weightedView.js";

/** {@link oneMoreDefault} for one of the books that are read from common paths. Each path may have several outcomes. */
export function unmetIn(
  outcomes: { readonly losses: Float64Array; readonly weights: Float64Array },
  singleLosses: readonly SingleLoss[],
  paths: number,
  valueAtRisk: number,
  level: number,
): UnmetOutcome {
  const pathMass = (): number => tailPathMass(outcomes, paths, valueAtRisk, level);
  return oneMoreDefault({ singleLosses, pathMass }, valueAtRisk, level);
}

/**
 * One book's ES less another's, allowing for an outcome that no path met in either. That outcome is in both books, and what they
 * lose on it is taken to differ by no more than `apart`.
 */
export function allowingUnmetInBoth(
  change: Estimate,
  before: UnmetOutcome,
  after: UnmetOutcome,
  apart: number,
): Estimate {
  const [below, above] = [before, after].map(({ share, shortfall }) => Math.min(shortfall, share * apart));
  return allowingUnmet(change, below, above);
}
