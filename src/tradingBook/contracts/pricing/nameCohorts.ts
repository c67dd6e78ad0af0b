import { sharpnessOf } from "../../../parts/copula/factorModel.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { classifyRows, tabulate } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { Market } from "../terms/market.js";

/** The standard normal latent value at which a name defaults at `time`. It keeps its digits at both ends. */
export function thresholdAt(hazards: PiecewiseRate, time: number): number {
  const total = hazards.integral(time);
  return total < 0.5 ? normalQuantile(-Math.expm1(-total) + 0) : -normalQuantile(Math.exp(-total));
}

/**
 * Names of one curve, loading and amount, taken together. Given the one factor z, each member of cohort k has
 * defaulted by a time with probability N(interceptsAt(time)[k] - slope[k] * z).
 */
export class NameCohorts {
  readonly count: Float64Array;
  readonly amount: Float64Array;
  readonly slope: Float64Array;
  readonly hazards: PiecewiseRate[];
  /** The cohort of each of the market's names that is here. */
  readonly cohortOf: Map<number, number>;
  readonly sharpness: Float64Array;

  constructor(
    market: Market,
    loadings: Float64Array,
    names: Int32Array,
    amounts: Numbers = new Float64Array(names.length),
  ) {
    const loading = tabulate(names.length, (i) => loadings[names[i]]);
    const { first, place } = classifyRows([names.map((name) => market.curveOf[name]), loading, amounts]);
    this.cohortOf = new Map(Array.from(names, (name, i) => [name, place[i]]));
    this.count = new Float64Array(first.length);
    for (const k of place) this.count[k]++;
    this.amount = Float64Array.from(first, (i) => amounts[i]);
    this.sharpness = Float64Array.from(first, (i) => sharpnessOf(Math.sqrt(1 - loading[i] ** 2)));
    this.slope = this.sharpness.map((sharpness, k) => sharpness * loading[first[k]]);
    this.hazards = first.map((i) => hazardsOf(market.curves[market.curveOf[names[i]]]));
  }

  interceptsAt(time: number): Float64Array {
    return tabulate(this.count.length, (k) => thresholdAt(this.hazards[k], time) * this.sharpness[k]);
  }
}
