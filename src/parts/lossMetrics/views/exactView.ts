import { formatLevel, formatNumber } from "../../../foundation/display/format.js";
import { sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { DiscreteLosses } from "../distribution.js";
import { type Estimate, estimate, fromInterval, noted } from "../estimate.js";
import { ACCURACY, roundingError } from "./roundingError.js";
import { binTotals, type View } from "./view.js";

/**
 * Summing from the top keeps the tail's digits. The margin lets a level that sits on a step, such as 98% for one bond
 * with a PD of 2%, fall on its lower side in spite of rounding.
 */
export function quantileIndex({ losses, probabilities, tolerance = 1e-10 }: DiscreteLosses, level: number): number {
  const share = (1 - level) * (1 + tolerance) + Number.EPSILON;
  let i = losses.length - 1;
  for (let tail = 0; i > 0 && tail + probabilities[i] <= share; i--) tail += probabilities[i];
  return i;
}

/** VaR, with a note and an interval where the distribution is not good to its stated accuracy. */
export function exactVar(input: DiscreteLosses, level: number): Estimate {
  const { losses, smallestTail = 0 } = input;
  const index = quantileIndex(input, level);
  const value = losses[index];
  if (1 - level < smallestTail * (1 - 1e-3)) {
    const note = `Tail probabilities below ${smallestTail} are not accurate here, so the figures at ${level} are not either.`;
    return noted(estimate(value, Infinity, losses[quantileIndex(input, 1 - smallestTail)], Infinity), note);
  }
  const error = roundingError(input, index, level);
  if (error <= ACCURACY * Math.abs(value)) return estimate(value);
  const note = `The grid of losses is too coarse for 0.1% at ${formatLevel(level)}: VaR there may be off by ${formatNumber(error, 2)}.`;
  return noted(fromInterval(value, Math.max(Math.min(0, losses[0]), value - error), value + error), note);
}

/** Measures of an exact distribution. */
export function exactView(input: DiscreteLosses): View {
  const { losses, probabilities } = input;
  return {
    losses,
    varianceFactor: 1,
    tailShare: (level) => 1 - level,
    tailPaths: () => Infinity,
    smallestTail: input.smallestTail,
    mean: (f) => estimate(sum(tabulate(losses.length, (i) => probabilities[i] * f(losses[i])))),
    probabilities: (edges) => Array.from(binTotals(losses, edges, probabilities), (p) => estimate(Math.min(1, p))),
    quantile: (level) => exactVar(input, level),
  };
}
