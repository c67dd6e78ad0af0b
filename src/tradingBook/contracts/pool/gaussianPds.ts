import { factorRule } from "../../../engine/convolution/factorRule.js";
import type { QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { extent, indices, pick, sum, tabulate } from "../../../foundation/numerics/vectors.js";
import { type ConditionalPds, FactorNodes, type PoolCopula } from "./conditionalPds.js";
import { type NameCohorts, steepnessOf } from "./nameCohorts.js";

/** A normal tail beyond this holds under 1e-18. */
const REACH = 8.8;
/** A steeper name, or more nodes, would make an even rule longer than one of panels round each name's rise. */
const [STEEPEST, MOST_NODES] = [12, 5000];

/**
 * The trapezoid rule, whose error on a normal density falls as e^(-2 pi^2 / spacing^2) with the spacing in its standard deviations.
 * No such density is narrower than the information about the factor allows, which is at most 2 / pi of each slope squared. The
 * terms for the prior and for the steepest name are raised, as in a small pool one of them alone sets the error.
 */
function evenRule(count: Float64Array, slope: Float64Array, spacing: number): FactorNodes | undefined {
  const steepest = extent(slope.map(Math.abs))[1];
  if (steepest === 0) return new FactorNodes([0], [1]);
  const information = 2 + 2 * steepest ** 2 + (2 / Math.PI) * sum(slope.map((each, k) => count[k] * each * each));
  const step = spacing / Math.sqrt(information);
  const half = Math.ceil(REACH / step);
  if (steepest > STEEPEST || 2 * half > MOST_NODES) return undefined;
  const nodes = tabulate(2 * half + 1, (j) => (j - half) * step);
  return new FactorNodes(nodes, nodes.map(normalDensity));
}

class GaussianPds implements ConditionalPds {
  readonly falling: boolean;
  private readonly cdf = quickNormalCdf();
  /** How fast each intercept is rising. */
  private pace?: Float64Array;

  /** For PDs from a time after 0, `survival` has at each node each cohort's chance of having lived so long. */
  constructor(
    private readonly copula: GaussianPool,
    private readonly time: number,
    private readonly intercept: Float64Array,
    readonly rule: FactorNodes,
    private readonly survival?: Float64Array[],
  ) {
    this.falling = copula.falling;
  }

  pdsAt(node: number, out: Float64Array): void {
    const { cdf, intercept } = this;
    const { slope } = this.copula;
    const z = this.rule.nodes[node];
    const survival = this.survival?.[node];
    for (let k = 0; k < out.length; k++) {
      const score = intercept[k] - slope[k] * z;
      if (survival === undefined || survival[k] === 1) out[k] = score < -REACH ? 0 : score > REACH ? 1 : cdf.at(score);
      else out[k] = survival[k] > 0 ? Math.max(0, 1 - cdf.at(-score) / survival[k]) : 1;
    }
  }

  densitiesAt(node: number, out: Float64Array): void {
    const { intercept, time } = this;
    const { slope, sharpness, cohorts } = this.copula;
    this.pace ??= sharpness.map((each, k) => {
      const [hazard, density] = [cohorts.hazards[k], normalDensity(intercept[k] / each)];
      return density > 0 ? (each * hazard.rateAt(time) * Math.exp(-hazard.integral(time))) / density : 0;
    });
    for (let k = 0; k < out.length; k++) {
      const survival = this.survival?.[node][k] ?? 1;
      const score = intercept[k] - slope[k] * this.rule.nodes[node];
      out[k] = survival > 0 ? (normalDensity(score) * this.pace[k]) / survival : 0;
    }
  }
}

/** The one-factor Gaussian copula, with a loading for each cohort. */
export class GaussianPool implements PoolCopula {
  readonly sharpness: Float64Array;
  readonly slope: Float64Array;
  readonly falling: boolean;
  /** Undefined where steep names need a rule that moves with time. */
  private readonly rule?: FactorNodes;

  /** `spacing` is that of the factor's nodes, as for {@link evenRule}. */
  constructor(
    readonly cohorts: NameCohorts,
    loading: Float64Array,
    spacing: number,
  ) {
    [this.sharpness, this.slope] = steepnessOf(loading);
    this.falling = loading.every((each) => each >= 0);
    this.rule = evenRule(cohorts.count, this.slope, spacing);
  }

  private interceptsOf(thresholds: Float64Array): Float64Array {
    return tabulate(thresholds.length, (k) => thresholds[k] * this.sharpness[k]);
  }

  by(time: number): ConditionalPds {
    return this.onOneRule(time, [this.cohorts.keptThresholdsAt(time)])[0];
  }

  /** The PDs that each list of thresholds gives, all on the same nodes. */
  onOneRule(time: number, thresholds: Float64Array[]): ConditionalPds[] {
    const intercepts = thresholds.map((each) => this.interceptsOf(each));
    let { rule } = this;
    if (!rule) {
      const { nodes, weights } = factorRule({ count: this.cohorts.count, slope: this.slope, intercepts });
      rule = new FactorNodes(nodes, weights);
    }
    return intercepts.map((intercept) => new GaussianPds(this, time, intercept, rule));
  }

  /** The copula of the names that are alive at `now`, when the factor has the law `posterior`. */
  given(now: number, { nodes, weights }: QuadratureRule): PoolCopula {
    const order = indices(nodes.length).sort((a, b) => nodes[a] - nodes[b]);
    const rule = new FactorNodes(pick(nodes, order), pick(weights, order));
    const [start, cdf] = [this.interceptsOf(this.cohorts.thresholdsAt(now)), quickNormalCdf()];
    const survival = Array.from(rule.nodes, (z) => tabulate(start.length, (k) => cdf.at(this.slope[k] * z - start[k])));
    return {
      by: (time) => new GaussianPds(this, time, this.interceptsOf(this.cohorts.thresholdsAt(time)), rule, survival),
    };
  }
}
