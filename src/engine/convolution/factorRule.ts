import { edgesWithin, panelRule, type QuadratureRule } from "../../foundation/numerics/calculus/quadrature.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";

/** Given the factor z, each of count[k] names defaults with probability N(intercept[k] - slope[k] * z). */
export interface FactorExposure {
  readonly count: Numbers;
  readonly slope: Numbers;
  /** A list of intercepts for each date that the rule must serve. */
  readonly intercepts: readonly Numbers[];
}

/** A normal tail beyond this holds under 1e-23. */
const REACH = 10;
/** A steeper conditional PD is a step, to an error of 1e-12. */
const STEP = 1e6;
/** An 8-point rule over five standard deviations of a normal density is good to 1e-6 of it. */
const PANEL_DEVIATIONS = 5;

/** Edges close enough round each steep name's rise that no panel can jump it. */
function edgesOf({ slope, intercepts }: FactorExposure): number[] {
  const edges = new Set([-8, -6, -4, -2, 0, 2, 4, 6, 8]);
  for (let k = 0; k < slope.length; k++) {
    const steepness = Math.abs(slope[k]);
    if (steepness <= 1.2) continue;
    // Edges on a grid of powers of two are shared among names.
    const spacing = 2 ** Math.floor(Math.log2(3 / steepness));
    for (const intercept of intercepts) {
      const middle = intercept[k] / slope[k];
      if (!(Math.abs(middle) < 2 * REACH)) continue;
      if (steepness > STEP) edges.add(middle);
      else for (let j = -6; j <= 6; j++) edges.add((Math.round(middle / spacing) + j) * spacing);
    }
  }
  return edgesWithin(-REACH, REACH, edges);
}

/** The square root of the Fisher information about z in the defaults: no conditional probability changes faster. */
function sharpnessAt({ count, slope, intercepts }: FactorExposure, z: number): number {
  let most = 0;
  for (const intercept of intercepts) {
    let information = 0;
    for (let k = 0; k < slope.length; k++) {
      const score = Math.abs(intercept[k] - slope[k] * z);
      if (score > 9 || Math.abs(slope[k]) > STEP) continue;
      const tail = normalCdf(-score);
      information += (count[k] * (slope[k] * normalDensity(score)) ** 2) / (tail * (1 - tail));
    }
    most = Math.max(most, information);
  }
  return Math.sqrt(1 + most);
}

/** A rule for the mean over a standard normal factor of anything that depends on it through the defaults. */
export function factorRule(exposure: FactorExposure): QuadratureRule {
  if (Array.from(exposure.slope).every((slope) => slope === 0)) return { nodes: [0], weights: [1] };
  const edges = edgesOf(exposure);
  const smooth = Array.from(exposure.slope).some((slope) => Math.abs(slope) <= STEP);
  const sharpness = (z: number): number => (smooth ? sharpnessAt(exposure, z) : 1);
  const atEdges = edges.map(sharpness);
  const [nodes, masses]: number[][] = [[], []];
  for (let e = 1; e < edges.length; e++) {
    const [from, width] = [edges[e - 1], edges[e] - edges[e - 1]];
    const deviations = width * Math.max(atEdges[e - 1], atEdges[e], sharpness(from + width / 2));
    // Beyond six deviations lies a billionth of the whole, which can do with fewer digits.
    const panels = Math.ceil(deviations / PANEL_DEVIATIONS / (Math.abs(from + width / 2) > 6 && width > 0.5 ? 2.5 : 1));
    const cuts = Array.from(tabulate(panels + 1, (j) => from + (width * j) / panels));
    const rule = panelRule(cuts, deviations < 0.02 ? 2 : deviations < 0.3 ? 4 : 8);
    nodes.push(...rule.nodes);
    masses.push(...rule.nodes.map((z, j) => rule.weights[j] * normalDensity(z)));
  }
  const total = sum(masses);
  return { nodes, weights: masses.map((mass) => mass / total) };
}
