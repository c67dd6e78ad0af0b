import { formatLevel, formatNumber } from "../../../foundation/display/format.js";
import { sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { DiscreteLosses } from "../distribution.js";
import { type Estimate, estimate, fromInterval, noted } from "../estimate.js";
import { ACCURACY, quantileIndex, roundingRange } from "./roundingError.js";
import { trancheLoss } from "./tranche.js";
import { binTotals, type View } from "./view.js";

function widthOf({ tranche }: DiscreteLosses): number | undefined {
  return tranche && trancheLoss(tranche, Infinity);
}

/** VaR, with a note and an interval where the distribution is not good to its stated accuracy. */
export function exactVar(input: DiscreteLosses, level: number): Estimate {
  const { losses, smallestTail = 0 } = input;
  const value = losses[quantileIndex(input, level)];
  if (1 - level < smallestTail * (1 - 1e-3) && level > 1 - smallestTail) {
    const least = losses[quantileIndex(input, 1 - smallestTail)];
    if (least === widthOf(input)) return exactVar(input, 1 - smallestTail);
    const note = `Tail probabilities below ${smallestTail} are not accurate here, so the figures at ${level} are not either.`;
    return noted(estimate(value, Infinity, least, Infinity), note);
  }
  const [low, high] = roundingRange(input, level);
  const error = Math.max(high - value, value - low);
  if (error <= ACCURACY * Math.abs(value)) return estimate(value);
  const note = `The grid of losses is too coarse for 0.1% at ${formatLevel(level)}: VaR there may be off by ${formatNumber(error, 2)}.`;
  return noted(fromInterval(value, low, high), note);
}

/** Measures of an exact distribution. */
export function exactView(input: DiscreteLosses): View {
  const { losses, probabilities } = input;
  return {
    losses,
    maximumLoss: widthOf(input),
    varianceFactor: 1,
    tailShare: (level) => 1 - level,
    pathMass: () => 0,
    tailPaths: () => Infinity,
    smallestTail: input.smallestTail,
    mean: (f) => estimate(sum(tabulate(losses.length, (i) => probabilities[i] * f(losses[i])))),
    probabilities: (edges) => Array.from(binTotals(losses, edges, probabilities), (p) => estimate(Math.min(1, p))),
    quantile: (level) => exactVar(input, level),
  };
}
