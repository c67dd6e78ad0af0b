import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { edgesWithin } from "../../../foundation/numerics/calculus/quadrature.js";
import { tabulate } from "../../../foundation/numerics/vectors.js";
import type { DefaultEvent } from "./rankChances.js";

/** Part of a step, over which both parties' hazard rates are constant. */
export interface Stretch {
  /** The counterparty defaults in it, and we are alive then. */
  readonly theirsFirst: DefaultEvent;
  /** It defaults in it, whatever we do. */
  readonly theirs: DefaultEvent;
  /** Both default in it, and we do so first. */
  readonly oursThenTheirs: DefaultEvent;
  /** The probability that we default in it, whatever it does. */
  readonly ours: number;
}

/** Once our cumulative hazard is this high, what is left of our survival, under 1e-43, is taken in one stretch. */
const SPENT = 100;

function stretchOf(theirs: PiecewiseRate, ours: PiecewiseRate, start: number, length: number): Stretch {
  const [from, rise, ourRise] = [theirs.integral(start), theirs.over(start, length), ours.over(start, length)];
  const [theyLive, weLive] = [Math.exp(-from), Math.exp(-ours.integral(start))];
  const [theyFail, weFail] = [-Math.expm1(-rise), -Math.expm1(-ourRise)];
  // The first of two independent defaults is each party's in proportion to its hazard rate.
  const perHazard = rise + ourRise > 0 ? -Math.expm1(-rise - ourRise) / (rise + ourRise) : 0;
  const both = theyLive * weLive;
  return {
    theirs: { from, rise, probability: theyLive * theyFail },
    theirsFirst: { from, rise, probability: both * rise * perHazard, weight: (f) => Math.exp(-f * ourRise) },
    oursThenTheirs: {
      from,
      rise,
      probability: rise > 0 ? both * (ourRise * perHazard - weFail * Math.exp(-rise)) : 0,
      weight: (f) => -Math.expm1(-f * ourRise),
    },
    ours: weLive * weFail,
  };
}

/** The stretches of a step, in order. Our cumulative hazard rises by at most 1 in each, which keeps the weights smooth. */
export function stretchesOf(theirs: PiecewiseRate, ours: PiecewiseRate, start: number, end: number): Stretch[] {
  const wholeHazards = tabulate(SPENT, (k) => ours.inverse(k + 1));
  const edges = edgesWithin(start, end, [...theirs.starts, ...ours.starts, ...wholeHazards]);
  return edges.slice(1).map((edge, k) => stretchOf(theirs, ours, edges[k], edge - edges[k]));
}
