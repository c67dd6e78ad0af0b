import type { QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { logNormalCdf } from "../../../foundation/numerics/special/normal.js";

/** What the defaults and survivals so far say about the factor. */
export interface Evidence {
  /** The prior and the defaults together are normal, with this mean and inverse variance. */
  readonly mean: number;
  readonly precision: number;
  /** Each of alive[k] names has survived, with probability N(slope[k] * z - intercept[k]). */
  readonly alive: Float64Array;
  readonly slope: Float64Array;
  readonly intercept: Float64Array;
}

/** Nodes below e^-12 of the peak hold under a millionth of the posterior. */
const DEPTH = 12;
const MAX_STEPS = 5000;

/**
 * A trapezoid rule for the factor's posterior, with weights that sum to 1. The posterior is log-concave, so the rule
 * walks uphill to its peak and then out on both sides. Each survivor bends the log density, and any payoff, by at
 * most its slope squared; at 1.3 times the width which that implies, the rule is good to about 1e-5.
 */
export function posteriorRule({ mean, precision, alive, slope, intercept }: Evidence): QuadratureRule {
  let curvature = precision;
  for (let k = 0; k < alive.length; k++) curvature += alive[k] * slope[k] * slope[k];
  // The floor bounds the work when a correlation near 1 makes survival a step.
  const step = Math.max(1.3 / Math.sqrt(curvature), 0.04 / Math.sqrt(precision));
  const logDensity = (node: number): number => {
    let total = -0.5 * precision * (node * step) ** 2;
    for (let k = 0; k < alive.length; k++) {
      if (alive[k] > 0) total += alive[k] * logNormalCdf(slope[k] * (mean + node * step) - intercept[k]);
    }
    return total;
  };

  let peak = 0;
  let top = logDensity(0);
  for (const side of [1, -1]) {
    for (let next = logDensity(peak + side); next > top && Math.abs(peak) < MAX_STEPS; next = logDensity(peak + side)) {
      peak += side;
      top = next;
    }
  }
  const [nodes, weights] = [[mean + peak * step], [1]];
  for (const side of [1, -1]) {
    for (let node = peak + side; Math.abs(node - peak) < MAX_STEPS; node += side) {
      const drop = logDensity(node) - top;
      if (!(drop > -DEPTH)) break;
      nodes.push(mean + node * step);
      weights.push(Math.exp(drop));
    }
  }
  const total = weights.reduce((a, b) => a + b);
  return { nodes, weights: weights.map((weight) => weight / total) };
}
