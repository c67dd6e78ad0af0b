import { orderStatistics } from "../../../foundation/numerics/sorting/orderStatistics.js";
import { binomialRoom, binomialTerms } from "../../../foundation/numerics/special/binomial.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import type { SampledLosses } from "../distribution.js";
import { type Estimate, estimate, fromInterval, proportion, UNSEEN, Z95 } from "../estimate.js";
import { sampleMean } from "./sampleMean.js";
import { binTotals, justAbove, type View } from "./view.js";

/** The 2.5% and 97.5% points of the number of paths at or below the true quantile. */
function countsBelow(paths: number, level: number): [number, number] {
  const terms = new Float64Array(binomialRoom(paths));
  const { first, count } = binomialTerms(paths, level, 1 - level, terms);
  const point = (probability: number): number => {
    let k = 0;
    for (let total = terms[0]; total < probability && k < count - 1;) total += terms[++k];
    return first + k;
  };
  return [point(0.025), point(0.975)];
}

/** 10 * 0.9 must be 9, whichever way it rounds. */
function pathsBelow(n: number, level: number): number {
  const whole = Math.round(n * level);
  return whole < n && Math.abs(n * level - whole) <= 4 * Number.EPSILON * whole ? whole : n * level;
}

/** The interval between two order statistics holds for any distribution, discrete ones included. */
export function sampledVar({ losses, minimumLoss = 0 }: SampledLosses, level: number): Estimate {
  const n = losses.length;
  const rank = Math.max(0, Math.ceil(pathsBelow(n, level)) - 1);
  const [few, many] = countsBelow(n, level);
  const ranks = [Math.min(rank, Math.max(0, few - 1)), rank, Math.max(rank, Math.min(n - 1, many))];
  const [below, value, above] = orderStatistics(losses, ranks);
  const low = few > 0 ? below : below < minimumLoss ? -Infinity : minimumLoss;
  const high = many < n ? above : Infinity;
  return estimate(value, (high - low) / (2 * Z95), low, high);
}

/** Measures of equally likely paths. */
export function sampledView(input: SampledLosses): View {
  const { losses, maximumLoss, minimumLoss = 0 } = input;
  const n = losses.length;
  return {
    losses,
    maximumLoss,
    minimumLoss,
    singleLosses: input.singleLosses,
    varianceFactor: n > 1 ? n / (n - 1) : 1,
    tailShare: (level) => (n - pathsBelow(n, level)) / n,
    tailPaths: (level) => n - pathsBelow(n, level),
    pathMass: () => 1 / n,
    probabilities: (edges) => Array.from(binTotals(losses, edges), (hits) => proportion(hits, n)),

    mean(f) {
      const result = sampleMean({ losses, strata: 1 }, f);
      if (result.standardError > 0 || maximumLoss === undefined) return result;
      // Every path gave the same figure. That is no proof that all would: allow for a loss that was not seen.
      const [least, most] = extent(losses);
      const share = Math.min(1, UNSEEN / n);
      const above = maximumLoss > justAbove(most) ? share * (f(maximumLoss) - result.value) : 0;
      const below = least > minimumLoss && least < most ? 0 : share * Math.min(0, f(minimumLoss) - result.value);
      return fromInterval(result.value, result.value + below, result.value + above);
    },

    quantile: (level) => sampledVar(input, level),
  };
}
