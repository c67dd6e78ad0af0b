import { formatNumber } from "../../foundation/display/format.js";
import { displayed } from "../../foundation/display/hooks.js";
import { indices, sum, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkNumbers,
  described,
  fieldError,
  FINITE,
  FRACTION,
  NON_NEGATIVE,
  refuse,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";

/** The part of a pool's loss that a tranche bears. */
export interface TrancheEnds {
  /** The pool's loss above which the tranche starts to lose, in money. */
  readonly attachment: number;
  /** The pool's loss at which the tranche is all lost, in money. */
  readonly detachment: number;
}

/** Equally likely paths, as plain simulation gives them. */
export interface SampledLosses {
  /** Tells the three kinds of distribution apart. */
  readonly kind: "sampled";
  /** The loss on each path, in money. */
  readonly losses: Float64Array;
  /** The largest loss that the model allows, which may be infinite. It bounds what the paths did not see. */
  readonly maximumLoss?: number;
  /** The smallest loss that the model allows: a sure loss, or below 0 a gain. With `maximumLoss`, the default is 0. */
  readonly minimumLoss?: number;
  /** A loss that most paths lie near. Weights multiply only what differs from it. The default is `minimumLoss`. */
  readonly baseLoss?: number;
  /** Large losses, and those far below `baseLoss`, that the model allows and the paths were too few to measure. The errors of means allow for them. */
  readonly unseen?: readonly { readonly loss: number; readonly probability: number }[];
  /**
   * The largest losses that one default or one rating move can add to a path, by falling size. `probability` is the most that the
   * outcomes with that loss can have if no path met them. The error of ES allows for one of them on top of VaR.
   */
  readonly singleLosses?: readonly { readonly loss: number; readonly probability: number }[];
  /** What you must know before you trust this run, if anything. {@link lossSummary} prints it. */
  readonly notes?: string[];
  /** Set by {@link trancheLosses}. */
  readonly tranche?: TrancheEnds;
  /** Lets `riskContributions` run the same paths again. Its contents are private and may change in any release. */
  readonly replay?: unknown;
}

export type SingleLoss = NonNullable<SampledLosses["singleLosses"]>[number];

/** Paths with likelihood ratios, as importance sampling gives them. The weights are never normalised by their sum. */
export interface WeightedLosses extends Omit<SampledLosses, "kind"> {
  /** Tells the three kinds of distribution apart. */
  readonly kind: "weighted";
  /** The log of each path's weight. The weights have an expected value of 1. */
  readonly logWeights: Float64Array;
  /** Path i belongs to stratum i mod `strata`. It is 1 without stratification. */
  readonly strata: number;
}

/** Losses with their probabilities, free of sampling error. */
export interface DiscreteLosses {
  /** Tells the three kinds of distribution apart. */
  readonly kind: "exact";
  /** The possible losses, in money, rising. */
  readonly losses: Float64Array;
  /** The probability of each. They sum to 1. */
  readonly probabilities: Float64Array;
  /** The relative error of the probabilities, if they come from quadrature. A level that near a step lies on it. */
  readonly tolerance?: number;
  /**
   * If the losses were rounded to a grid: for each, the standard deviation of that rounding, in money. A VaR or an ES that
   * it may have moved by more than 0.1% has a note and an interval.
   */
  readonly rounding?: Float64Array;
  /** With `rounding`: the true probability of the first loss, without the larger ones that were rounded down to it. */
  readonly leastLossProbability?: number;
  /** Tail probabilities below this are not accurate. A measure that rests on one has a note. */
  readonly smallestTail?: number;
  /** What `exactContributions` needs to know that these are a book's own losses. Its form may change in any release. */
  readonly replay?: unknown;
  /** Set by {@link trancheLosses}. A pool with `rounding` is kept, as the tranche's accuracy is read from it. */
  readonly tranche?: TrancheEnds & { readonly pool?: DiscreteLosses };
  /** What you must know before you trust it, if anything. {@link lossSummary} prints it. */
  readonly notes?: string[];
}

/** What every model returns, and every measure and chart takes. */
export type LossDistribution = SampledLosses | WeightedLosses | DiscreteLosses;

export function describeDistribution({ kind, losses, tranche }: LossDistribution): string {
  const noun = { sampled: "paths", weighted: "weighted paths", exact: "exact points" }[kind];
  const part = tranche
    ? `tranche from ${formatNumber(tranche.attachment)} to ${formatNumber(tranche.detachment)}, `
    : "";
  return `${part}${formatNumber(losses.length)} ${noun}`;
}

/** JSON has no typed arrays or infinities, and a replay means nothing to a later release. */
function toJSON(this: LossDistribution): object {
  const entries = Object.entries(this).filter(([key, value]) => key !== "replay" && value !== Infinity);
  const listed = (list: Float64Array): number[] => Array.from(list, (x) => Math.max(x, -Number.MAX_VALUE));
  return Object.fromEntries(
    entries.map(([key, value]) => [key, value instanceof Float64Array ? listed(value) : value]),
  );
}

/** Makes a distribution log as one line, and turn into JSON that every measure takes. */
export function distribution<T extends LossDistribution>(value: T): T {
  Object.defineProperty(value, "toJSON", { value: toJSON });
  return displayed(value, () =>
    [`LossDistribution (${describeDistribution(value)})`, ...(value.notes ?? [])].join("\n"),
  );
}

/**
 * A distribution from paths of your own importance sampler. Give each path's likelihood ratio in `weights`, or its
 * log in `logWeights`. Their expected value must be 1: do not divide them by their sum.
 *
 * @throws {@link InputError} unless exactly one of the two is given, with one entry for each loss, or if they sum to 1.
 * @example
 * ```ts
 * tailProbability(weightedLosses({ losses: [0, 5, 9], weights: [2.7, 0.2, 0.1] }), 4).value; // 0.1
 * ```
 */
export function weightedLosses(options: {
  readonly losses: Numbers;
  readonly weights?: Numbers;
  readonly logWeights?: Numbers;
}): WeightedLosses {
  checkKeys(options, ["losses", "weights", "logWeights"], "weightedLosses");
  const { weights, logWeights } = options;
  const losses = Float64Array.from(checkNumbers(options.losses, FINITE, "losses"));
  if (weights !== undefined && logWeights !== undefined)
    refuse("weights", "left out when logWeights is given", weights);
  const logs = logWeights
    ? Float64Array.from(checkLogWeights(logWeights, "logWeights"))
    : Float64Array.from(checkNumbers(weights, NON_NEGATIVE, "weights"), Math.log);
  checkLength(logs, losses.length, logWeights ? "logWeights" : "weights", "losses");
  if (losses.length > 1 && Math.abs(sum(logs.map(Math.exp)) - 1) < 1e-9) {
    throw fieldError(
      logWeights ? "logWeights" : "weights",
      "The weights sum to 1, but must have an expected value of 1 each. For probabilities, use discreteLosses.",
    );
  }
  return distribution({ kind: "weighted", losses, logWeights: logs, strata: 1 });
}

/** A log weight of -Infinity is a weight of 0. Above 200, the cubes that intervals need would overflow. */
export function checkLogWeights(logWeights: Numbers, field: string): Numbers {
  if (!(logWeights?.length > 0)) refuse(field, "a list of at least one item", logWeights);
  for (let i = 0; i < logWeights.length; i++) {
    const entry = logWeights[i];
    if (typeof entry !== "number" || !(entry <= 200)) refuse(`${field}[${i}]`, "a number up to 200", entry);
  }
  return logWeights;
}

export function checkProbabilities(probabilities: Numbers, count: number, field: string): void {
  checkLength(checkNumbers(probabilities, FRACTION, field), count, field, "losses");
  const total = sum(probabilities);
  if (Math.abs(total - 1) > 1e-9) refuse(described(`The sum of ${field}`, field), "1", total);
}

/**
 * An exact distribution from losses, in any order, and their probabilities.
 *
 * @throws {@link InputError} unless there is one probability for each loss and they sum to 1, within 1e-9.
 * @example
 * ```ts
 * expectedShortfall(discreteLosses({ losses: [0, 1], probabilities: [0.98, 0.02] }), 0.95).value; // 0.4
 * ```
 */
export function discreteLosses(options: { readonly losses: Numbers; readonly probabilities: Numbers }): DiscreteLosses {
  checkKeys(options, ["losses", "probabilities"], "discreteLosses");
  const { losses, probabilities } = options;
  checkProbabilities(probabilities, checkNumbers(losses, FINITE, "losses").length, "probabilities");
  const order = indices(losses.length).sort((a, b) => losses[a] - losses[b]);
  const sorted = (values: Numbers): Float64Array => tabulate(order.length, (i) => values[order[i]]);
  return distribution({ kind: "exact", losses: sorted(losses), probabilities: sorted(probabilities) });
}
