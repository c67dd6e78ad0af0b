import type { QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";

/** What the defaults and survivals so far say about the factor. */
export interface Evidence {
  /** The prior and the defaults together are normal, with this mean and inverse variance. */
  readonly mean: number;
  readonly precision: number;
  /** Each of alive[k] names has survived, with probability N(slope[k] * z - intercept), or exp(-hazardsAt(z)[k]). */
  readonly alive: Float64Array;
  readonly slope: Float64Array;
  readonly hazardsAt: (z: number) => Float64Array;
}

/** Nodes below e^-11 of the peak hold about three millionths of the posterior. */
const DEPTH = 11;
const MAX_STEPS = 5000;
/** A grid finer than this would be lost in the rounding of its nodes. */
const FINEST_GRID = 1e-9;

/**
 * The spacing of the nodes. The trapezoid rule is good to about 1e-5 at 1.3 times the narrowest width in the integrand.
 * A survivor adds at most its slope squared to the inverse square of that width, and one of many about a fifth of that.
 */
function stepFor({ precision, alive, slope }: Evidence): number {
  let total = 0;
  let steepest = 0;
  for (let k = 0; k < alive.length; k++) {
    total += alive[k] * slope[k] * slope[k];
    if (alive[k] > 0) steepest = Math.max(steepest, slope[k] * slope[k]);
  }
  // The floor bounds the work when a correlation near 1 makes survival a step.
  const floor = (alive.length > 10 ? 0.04 : 0.015) / Math.sqrt(precision);
  const step = Math.max(1.3 / Math.sqrt(precision + total / 5 + 1.5 * steepest), floor);
  // With only a few spacings in use, most histories meet the same nodes.
  return 2 ** (Math.floor(3 * Math.log2(step)) / 3);
}

/**
 * A trapezoid rule for the factor's posterior, with weights that sum to 1. The posterior is log-concave, so the rule
 * walks uphill to its peak and then out on both sides. The nodes are multiples of the spacing, so that what is found at
 * a node can be kept for other histories.
 */
export function posteriorRule(evidence: Evidence): QuadratureRule {
  const { mean, precision, alive, hazardsAt } = evidence;
  const step = stepFor(evidence);
  const origin = step > FINEST_GRID ? Math.round(mean / step) : undefined;
  const offset = origin === undefined ? 0 : origin * step - mean;
  const factorAt = (node: number): number => (origin === undefined ? mean + node * step : (origin + node) * step);
  const logDensity = (node: number): number => {
    const hazards = hazardsAt(factorAt(node));
    let total = -0.5 * precision * (offset + node * step) ** 2;
    for (let k = 0; k < alive.length; k++) if (alive[k] > 0) total -= alive[k] * hazards[k];
    return total;
  };

  let peak = 0;
  let top = logDensity(0);
  for (let side = 1; side >= -1 && peak === 0; side -= 2) {
    for (let next = logDensity(peak + side); next > top && Math.abs(peak) < MAX_STEPS; next = logDensity(peak + side)) {
      peak += side;
      top = next;
    }
  }
  const [nodes, weights] = [[factorAt(peak)], [1]];
  for (const side of [1, -1]) {
    for (let node = peak + side; Math.abs(node - peak) < MAX_STEPS; node += side) {
      const drop = logDensity(node) - top;
      if (!(drop > -DEPTH)) break;
      nodes.push(factorAt(node));
      weights.push(Math.exp(drop));
    }
  }
  const total = weights.reduce((a, b) => a + b);
  return { nodes, weights: weights.map((weight) => weight / total) };
}
