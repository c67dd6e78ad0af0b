import { lobattoRule, panelRule, type QuadratureRule } from "../../foundation/numerics/calculus/quadrature.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { ConvergenceError } from "../../foundation/validation/errors.js";

/** A step in a conditional PD is located to this width. */
const NARROWEST = 1e-9;
const MOST_PANELS = 20_000;

/**
 * A rule for the mean over a standard normal factor, for conditional PDs of any form. `pdsAt` gives those of all the
 * names. A panel is halved until it gives each name's own PD to 1e-9 of itself, and until the defaults cannot tell its two
 * ends apart by more than a few standard deviations.
 */
export function adaptiveFactorRule(pdsAt: (z: number) => Float64Array, pds: Float64Array): QuadratureRule {
  const [nodes, masses]: number[][] = [[], []];
  const measure = (from: number, to: number): { means: Float64Array; deviations: number } => {
    const [rule, means] = [lobattoRule(), new Float64Array(pds.length)];
    let [before, deviations] = [pdsAt(from), 0];
    rule.nodes.forEach((share, j) => {
      const z = from + (to - from) * share;
      const [given, weight] = [pdsAt(z), (to - from) * rule.weights[j] * normalDensity(z)];
      let hellinger = 0;
      for (let k = 0; k < given.length; k++) {
        means[k] += weight * given[k];
        hellinger +=
          (Math.sqrt(given[k]) - Math.sqrt(before[k])) ** 2 + (Math.sqrt(1 - given[k]) - Math.sqrt(1 - before[k])) ** 2;
      }
      [before, deviations] = [given, deviations + 2 * Math.sqrt(hellinger)];
    });
    return { means, deviations };
  };
  let panels = 0;
  const divide = (from: number, to: number, whole: ReturnType<typeof measure>): void => {
    if (panels++ > MOST_PANELS)
      throw new ConvergenceError(
        "conditionalPd is too rough in the factor to be integrated. Use simulateLosses or importanceSampleLosses.",
      );
    const middle = (from + to) / 2;
    const [left, right] = [measure(from, middle), measure(middle, to)];
    const [deviations, mass] = [
      left.deviations + right.deviations,
      (to - from) * normalDensity(Math.min(Math.abs(from), Math.abs(to))),
    ];
    const settled = pds.every((pd, k) => Math.abs(left.means[k] + right.means[k] - whole.means[k]) <= 1e-9 * pd);
    if (to - from > NARROWEST && mass > 1e-16 && (!settled || deviations > 4)) {
      divide(from, middle, left);
      return divide(middle, to, right);
    }
    const rule = panelRule([from, to], to - from < 1e-4 && deviations < 0.01 ? 1 : 8);
    nodes.push(...rule.nodes);
    masses.push(...rule.nodes.map((z, j) => rule.weights[j] * normalDensity(z)));
  };
  for (let from = -9; from < 9; from++) divide(from, from + 1, measure(from, from + 1));
  const total = sum(masses);
  return { nodes, weights: masses.map((mass) => mass / total) };
}
