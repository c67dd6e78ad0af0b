import type { Point } from "../../foundation/numerics/calculus/peak.js";
import { panelRule } from "../../foundation/numerics/calculus/quadrature.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { chiScale } from "../../foundation/numerics/special/chiScale.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { norm, remembered, sum } from "../../foundation/numerics/vectors.js";
import { inside } from "../../foundation/random/variates.js";
import { Z95 } from "../../parts/lossMetrics/estimate.js";
import { MOST_THRESHOLD } from "./countLikelihood.js";
import { periodWeights } from "./periodWeights.js";
import { highestPeak, type Profile } from "./profile.js";
import { deviationRatios } from "./smallSample.js";

/** The likelihood of a history, along the coordinate `excess`, which is 0 at a correlation of 0 and rises with it. */
export interface Surface extends Omit<Profile, "peak" | "heightAt"> {
  readonly likelihood: (threshold: number, excess: number) => number;
  /** The likeliest threshold, which is the normal quantile of the PD. */
  readonly bestThreshold: (excess: number) => Point;
  readonly oddsAt: (excess: number) => number;
  /** The binomial variance of each period's default rate, as a normal score. */
  readonly noises: Float64Array;
}

/** The fit at one node of a quadrature over the excess. */
interface Node {
  readonly excess: number;
  readonly best: Point;
  /** Its posterior probability. */
  readonly mass: number;
}

type Interval = [low: number, high: number];

/** The restricted likelihood is followed until its log has fallen by this much. */
const DEPTH = 9;

/** How far the log-likelihood of `count` normal draws is below its peak where their deviation is `ratio` times the model's. */
function fallAt(ratio: number, count: number): number {
  return count * ((ratio * ratio - 1) / 2 - Math.log(ratio));
}

/**
 * The profile likelihood is adjusted by how far the periods are from equal, and is then that of some number of equal ones.
 * The ends are where it has fallen as far as theirs does at the ends of a chi-square interval. There may be two peaks, so
 * the outermost ends are sought, among `excesses`.
 */
function correlationInterval(surface: Surface, excesses: readonly number[]): Interval {
  const { bestThreshold, noises, oddsAt, parameterAt, range, step } = surface;
  const heightAt = (excess: number): number => {
    const { total, typical } = periodWeights(noises, oddsAt(excess));
    return bestThreshold(excess).value - Math.log(total / typical) / 2;
  };
  const peak = highestPeak({ ...surface, heightAt });
  const end = (side: number): number => {
    const beyond = (excess: number): number => {
      const count = periodWeights(noises, oddsAt(excess)).degrees + 1;
      const ratio = deviationRatios(count)[side < 0 ? 0 : 1];
      return Math.sqrt(Math.max(0, peak.value - heightAt(excess))) - Math.sqrt(fallAt(ratio, count));
    };
    const inward = [...range, ...excesses, peak.at].sort((a, b) => side * (b - a));
    const k = inward.findIndex((excess) => beyond(excess) <= 0);
    if (k === 0) return side < 0 ? 0 : 1;
    return parameterAt(findRoot(beyond, inward[k], inward[k - 1], 1e-5 * step));
  };
  return [end(-1), end(1)];
}

/**
 * Where the restricted likelihood has fallen as far as that of a variance with so many `degrees` of freedom does at the
 * upper end of its chi-square interval. `edges` rise, and the peak is among them.
 */
function restrictedEnd(
  { heightAt, peak, parameterAt, step }: Profile,
  edges: readonly number[],
  degrees: number,
): number {
  const fall = fallAt(chiScale(-Z95, degrees), degrees);
  const beyond = (excess: number): number => peak.value - heightAt(excess) - fall;
  const k = edges.findLastIndex((excess) => beyond(excess) <= 0);
  return k + 1 === edges.length ? 1 : parameterAt(findRoot(beyond, edges[k], edges[k + 1], 1e-5 * step));
}

/** 0 for equal periods, rising to 1 where Kish's effective number of them is half their number or less. */
function imbalance(noises: Float64Array): number {
  const weights = noises.map((noise) => 1 / noise);
  return Math.max(0, Math.min(1, 2 - (2 * (sum(weights) / norm(weights)) ** 2) / weights.length));
}

/** The central 95% of the threshold's posterior. At each node, the signed root of the likelihood ratio is standard normal. */
function pdInterval({ likelihood }: Surface, nodes: readonly Node[], start: number, step: number): Interval {
  const scoreAt = remembered((threshold) => {
    const below = nodes.map(({ excess, best, mass }) => {
      const root = Math.sqrt(2 * Math.max(0, best.value - likelihood(threshold, excess)));
      return mass * normalCdf(Math.sign(threshold - best.at) * root);
    });
    return normalQuantile(inside(sum(below)));
  });
  const end = (side: number): number => {
    const beyond = (threshold: number): number => side * scoreAt(threshold) - Z95;
    if (beyond(start) >= 0) return normalCdf(start);
    for (let [inner, stride] = [start, 3 * step]; Math.abs(inner) < MOST_THRESHOLD; stride *= 2) {
      const outer = Math.max(-MOST_THRESHOLD, Math.min(MOST_THRESHOLD, inner + side * stride));
      if (beyond(outer) > 0) return normalCdf(findRoot(beyond, inner, outer, 1e-5 * step));
      inner = outer;
    }
    return side < 0 ? 0 : 1;
  };
  return [end(-1), end(1)];
}

/**
 * 95% intervals for the PD and the correlation. One period that dwarfs the rest fits its own rate exactly, and so gives
 * the profile likelihood a spike at a correlation of 0, whatever the truth. The restricted likelihood, in which the
 * threshold is integrated out, has none. The PD's interval averages over it, with Jeffreys' prior on the odds.
 *
 * A few large periods that agree by chance pull the correlation's upper end down, though the small ones allow more. So the
 * less equal the periods are, the further that end is raised toward the restricted likelihood's own, on the few
 * degrees of freedom that there are at a correlation of 0.
 */
export function intervalsOf(
  surface: Surface,
  threshold: number,
  thresholdStep: number,
): { pd: Interval; correlation: Interval } {
  const { bestThreshold, noises, oddsAt, step, range } = surface;
  const heightAt = (excess: number): number => {
    const odds = oddsAt(excess);
    return bestThreshold(excess).value - Math.log(periodWeights(noises, odds).total * (1 + odds)) / 2;
  };
  const peak = highestPeak({ ...surface, heightAt });

  const edges = [peak.at];
  const isHigh = (excess: number): boolean => heightAt(excess) > peak.value - DEPTH;
  for (const side of [-1, 1]) {
    const limit = range[side < 0 ? 0 : 1];
    for (let at = peak.at; at !== limit && isHigh(at); edges.push(at))
      at = Math.abs(limit - at) > 3 * step ? at + 3 * side * step : limit;
  }
  const rule = panelRule(
    edges.sort((a, b) => a - b),
    4,
  );
  // The odds are in proportion to exp(excess), less a constant.
  const masses = rule.nodes.map(
    (excess, k) =>
      rule.weights[k] * periodWeights(noises, oddsAt(excess)).onOdds * Math.exp(excess + heightAt(excess) - peak.value),
  );
  const total = sum(masses);
  const nodes = rule.nodes.map((excess, k) => ({ excess, best: bestThreshold(excess), mass: masses[k] / total }));
  const [low, high] = correlationInterval(surface, rule.nodes);
  const wider = Math.max(
    0,
    restrictedEnd({ ...surface, heightAt, peak }, edges, periodWeights(noises, 0).degrees) - high,
  );
  return {
    pd: pdInterval(surface, nodes, threshold, thresholdStep),
    correlation: [low, high + imbalance(noises) * wider],
  };
}
