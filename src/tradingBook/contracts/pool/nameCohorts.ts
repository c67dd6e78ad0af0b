import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { classifyRows, pick, remembered, tabulate } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { sharpnessOf } from "../../../parts/copula/factorModel.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import type { Market } from "../terms/market.js";

/** The standard normal latent value at which a name defaults at `time`. It keeps its digits at both ends. */
export function thresholdAt(hazards: PiecewiseRate, time: number): number {
  const total = hazards.integral(time);
  return total < 0.5 ? normalQuantile(-Math.expm1(-total) + 0) : -normalQuantile(Math.exp(-total));
}

/** What a threshold, and what the factor, are multiplied by in the conditional PDs of names of these loadings. */
export function steepnessOf(loading: Float64Array): [sharpness: Float64Array, slope: Float64Array] {
  const sharpness = loading.map((w) => sharpnessOf(Math.sqrt(1 - w * w)));
  return [sharpness, sharpness.map((each, k) => each * loading[k])];
}

/**
 * Names of one curve, loading and amount, taken together. Given the one Gaussian factor z, each member of cohort k has
 * defaulted by a time with probability N(interceptsAt(time)[k] - slope[k] * z).
 */
export class NameCohorts {
  readonly count: Float64Array;
  readonly amount: Float64Array;
  readonly loading: Float64Array;
  readonly slope: Float64Array;
  readonly sharpness: Float64Array;
  readonly hazards: PiecewiseRate[];
  /** The place in `names` of each cohort's first member. */
  readonly first: number[];
  /** The cohort of each of the market's names that is here. */
  readonly cohortOf = new Map<number, number>();
  /** For the times that prices at several correlations share. */
  readonly keptThresholdsAt = remembered((time) => this.thresholdsAt(time));

  /** Names that differ in any of the columns `apart` are in different cohorts too. */
  constructor(
    market: Market,
    loadings: Float64Array,
    names: Int32Array,
    amounts: Numbers = new Float64Array(names.length),
    apart: readonly Numbers[] = [],
  ) {
    const loading = pick(loadings, names);
    const { first, place } = classifyRows([pick(market.curveOf, names), loading, amounts, ...apart]);
    this.first = first;
    this.count = new Float64Array(first.length);
    place.forEach((k, i) => {
      this.count[k]++;
      this.cohortOf.set(names[i], k);
    });
    [this.amount, this.loading] = [pick(amounts, first), pick(loading, first)];
    [this.sharpness, this.slope] = steepnessOf(this.loading);
    this.hazards = first.map((i) => hazardsOf(market.curves[market.curveOf[names[i]]]));
  }

  thresholdsAt(time: number): Float64Array {
    return tabulate(this.count.length, (k) => thresholdAt(this.hazards[k], time));
  }

  interceptsAt(time: number): Float64Array {
    return this.thresholdsAt(time).map((threshold, k) => threshold * this.sharpness[k]);
  }
}
