import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { largestFirst } from "../../../foundation/numerics/sorting/largestFirst.js";
import { extent, sum } from "../../../foundation/numerics/vectors.js";
import { allocate } from "../../../foundation/validation/allocate.js";
import type { WeightedLosses } from "../distribution.js";
import { bounded, type Estimate, estimate, fromInterval, rescale, UNSEEN, Z95 } from "../estimate.js";
import { sampleMean } from "./sampleMean.js";
import { justAbove, justBelow, leastAbove, term, type View } from "./view.js";

/** The sum of the weights of the paths whose loss is at least `least`, and the sum of their squares. */
export function weightsFrom(losses: Float64Array, weights: Float64Array, least: number): [number, number] {
  let total = 0;
  let squares = 0;
  for (let i = 0; i < losses.length; i++) {
    if (losses[i] < least) continue;
    total += weights[i];
    squares += weights[i] * weights[i];
  }
  return [total, squares];
}

/** Kish's (1965) effective sample size of the paths whose loss is at least `least`. */
export function effectivePaths(losses: Float64Array, weights: Float64Array, least = -Infinity): number {
  const [total, squares] = weightsFrom(losses, weights, least);
  return squares > 0 ? (total * total) / squares : 0;
}

/** A tail is flat if less than this share of it lies beyond VaR. */
const FLAT = 0.1;

/** The probability that one of the paths whose loss is at least `least` stands for, as if they were all equal. */
export function pathMassFrom(
  { losses, weights }: Pick<Weighed, "losses" | "weights">,
  paths: number,
  least: number,
): number {
  const [total, squares] = weightsFrom(losses, weights, least);
  return squares > 0 ? squares / total / paths : 0;
}

/** The same for a tail. The paths that lose just VaR can be far heavier than the others, and they count only if it is flat. */
export function tailPathMass(
  outcomes: Pick<Weighed, "losses" | "weights">,
  paths: number,
  quantile: number,
  level: number,
): number {
  const past = leastAbove(quantile);
  const [beyond] = weightsFrom(outcomes.losses, outcomes.weights, past);
  return pathMassFrom(outcomes, paths, beyond > FLAT * (1 - level) * paths ? past : justBelow(quantile));
}

/**
 * What the paths at or beyond a quantile are worth. A quantile at the least loss, such as a senior tranche's 0, has all
 * the paths there, and the uneven weights of those that lose nothing more do no harm.
 */
function tailWorth({ losses, weights, minimumLoss = 0 }: Weighed, quantile: number): number {
  const worth = effectivePaths(losses, weights, justBelow(quantile));
  if (quantile !== minimumLoss) return worth;
  return Math.max(worth, effectivePaths(losses, weights, leastAbove(quantile)));
}

interface Weighed extends WeightedLosses {
  readonly weights: Float64Array;
  readonly unseenAbove: (loss: number) => number;
  readonly probability: (from: number, to: number) => Estimate;
}

/** Importance-sampled paths with their weights, and the probabilities that they give. */
export function weighed(input: WeightedLosses): Weighed {
  const { strata, maximumLoss } = input;
  const losses = input.losses instanceof Float64Array ? input.losses : Float64Array.from(input.losses);
  const n = losses.length;
  const weights = allocate(8 * n, "the weights of the paths", () => input.logWeights.map(Math.exp));

  /** A bound on the probability of a gap above `loss` that no path hit, by the weight of the paths just below it. */
  const unseenAbove = (loss: number): number => {
    if (maximumLoss !== undefined && justAbove(loss) >= maximumLoss) return 0;
    let [nearest, weight] = [-Infinity, 1];
    for (let i = 0; i < n; i++) {
      if (losses[i] > loss || losses[i] < nearest) continue;
      weight = losses[i] > nearest ? weights[i] : Math.max(weight, weights[i]);
      nearest = losses[i];
    }
    return Math.min(1, (UNSEEN * weight) / n);
  };

  const probability = (from: number, to: number): Estimate => {
    const result = sampleMean({ losses, weights, strata }, term({ from, to, step: 1 }));
    return result.value > 0 ? bounded(result, 0, 1) : fromInterval(0, 0, unseenAbove(from));
  };

  return { ...input, losses, weights, unseenAbove, probability };
}

/** The interval holds every loss at which the tail probability's own interval holds 1 - level. */
export function weightedVar(paths: Weighed, level: number): Estimate {
  const { losses, probability, minimumLoss = 0 } = paths;
  const n = losses.length;
  const sorted = allocate(8 * n, "a sorted copy of the losses", () => losses.slice()).sort();
  const share = 1 - level + Number.EPSILON;
  const tails = new Map<number, Estimate>();
  const firstWithin = (read: (tail: Estimate) => number): number =>
    firstIndex(n, (i) => {
      const tail = tails.get(sorted[i]) ?? probability(justAbove(sorted[i]), Infinity);
      tails.set(sorted[i], tail);
      return read(tail) <= share;
    });
  const rank = firstWithin((tail) => tail.value);
  const lowRank = Math.min(
    rank,
    firstWithin((tail) => tail.interval[0]),
  );
  const highRank = Math.max(
    rank,
    firstWithin((tail) => tail.interval[1]),
  );
  // The true quantile may lie anywhere in the gap below the first loss that passes, unless paths pile up on it.
  const piled = lowRank + 1 < n && sorted[lowRank + 1] <= justAbove(sorted[lowRank]);
  const low = piled ? sorted[lowRank] : (sorted[lowRank - 1] ?? (sorted[0] < minimumLoss ? -Infinity : minimumLoss));
  const bare = tailWorth(paths, sorted[rank]) < UNSEEN;
  const high = bare ? Infinity : (sorted[highRank] ?? Infinity);
  return estimate(sorted[rank], (high - low) / (2 * Z95), low, high);
}

/** Measures of importance-sampled paths. */
export function weightedView(input: WeightedLosses): View {
  const paths = weighed(input);
  const {
    losses,
    weights,
    strata,
    unseenAbove,
    probability,
    maximumLoss,
    minimumLoss = 0,
    baseLoss = minimumLoss,
  } = paths;
  const [sample, [least, largest]] = [{ losses, weights, strata }, extent(losses)];
  return {
    losses,
    maximumLoss,
    minimumLoss,
    singleLosses: input.singleLosses,
    centre: () => baseLoss + sum(weights.map((weight, i) => weight * (losses[i] - baseLoss))) / (sum(weights) || 1),
    varianceFactor: 1,
    tailShare: (level) => 1 - level,
    tailPaths: (_, quantile) => tailWorth(paths, quantile),
    pathMass: (level, quantile) => tailPathMass(paths, losses.length, quantile, level),
    probabilities: (edges) => edges.slice(1).map((to, i) => probability(edges[i], to)),

    mean(f, about = baseLoss) {
      // The weights have a mean of 1, so a constant comes out of the sum exactly, and brings none of their noise.
      const base = f(about);
      const result = rescale(sampleMean(sample, base === 0 ? f : (loss) => f(loss) - base), 1, base);
      if (result.standardError > 0 || maximumLoss === undefined) return result;
      // Every path gave the same figure. Allow for a larger loss that was not seen, and if all lost the same, for a smaller one.
      const above = maximumLoss > justAbove(largest) ? unseenAbove(largest) * (f(maximumLoss) - base) : 0;
      const share = least < largest ? 0 : Math.min(1, UNSEEN * pathMassFrom(paths, losses.length, least));
      const below = share && share * Math.min(0, f(minimumLoss) - result.value);
      return fromInterval(result.value, result.value + below, result.value + above);
    },

    quantile: (level) => weightedVar(paths, level),
  };
}

/** A function that gives the loss which outcomes of these weights exceed with a probability. It has no interval, and is quick. */
export function tailQuantiles(
  losses: Float64Array,
  weights: Float64Array,
  paths: number,
  order = largestFirst(losses, weights),
): (tail: number) => number {
  const tails = new Float64Array(order.length);
  for (let k = 0, reached = 0; k < order.length; k++) tails[k] = reached += weights[order[k]] / paths;
  return (tail) => losses[order[firstIndex(order.length - 1, (k) => tails[k] > tail * (1 + 1e-12))]];
}

/** Weights that are worth fewer equal paths than this give errors that are themselves unsure. */
export const FIT_PATHS = 30;
