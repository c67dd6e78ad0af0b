import { sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { DiscreteLosses } from "../distribution.js";
import { type Estimate, estimate } from "../estimate.js";
import { binTotals, type View } from "./view.js";

/**
 * Summing from the top keeps the tail's digits. The margin lets a level that sits on a step, such as 98% for one bond
 * with a PD of 2%, fall on its lower side in spite of rounding.
 */
export function exactVar({ losses, probabilities, tolerance = 1e-10 }: DiscreteLosses, level: number): Estimate {
  const share = (1 - level) * (1 + tolerance) + Number.EPSILON;
  let i = losses.length - 1;
  for (let tail = 0; i > 0 && tail + probabilities[i] <= share; i--) tail += probabilities[i];
  return estimate(losses[i]);
}

/** Measures of an exact distribution. */
export function exactView(input: DiscreteLosses): View {
  const { losses, probabilities } = input;
  return {
    losses,
    varianceFactor: 1,
    tailShare: (level) => 1 - level,
    tailPaths: () => Infinity,
    mean: (f) => estimate(sum(tabulate(losses.length, (i) => probabilities[i] * f(losses[i])))),
    probabilities: (edges) => Array.from(binTotals(losses, edges, probabilities), (p) => estimate(Math.min(1, p))),
    quantile: (level) => exactVar(input, level),
  };
}
