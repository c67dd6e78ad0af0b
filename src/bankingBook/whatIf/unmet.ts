import { sum } from "../../foundation/numerics/vectors.js";
import { GAP_REACH } from "../../parts/lossMetrics/definitions.js";
import type { SingleLoss } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { allowingUnmet, oneMoreDefault, type UnmetOutcome } from "../../parts/lossMetrics/oneMoreDefault.js";
import { justBelow, leastAbove } from "../../parts/lossMetrics/views/view.js";
import { pathMassFrom, tailPathMass, weightsFrom } from "../../parts/lossMetrics/views/weightedView.js";

/** What the spread of one book's paths does not show. */
export interface Unmet {
  /** The outcomes by which its ES may be lower, and higher. */
  readonly outcomes: readonly [lower: UnmetOutcome, higher: UnmetOutcome];
  /** If VaR may lie across a gap in the losses: that gap, times the share by which the tail's probability may be off. Otherwise 0. */
  readonly jump: number;
}

/** One of the books that are read from common paths. Each path may have several outcomes. */
export interface MeasuredBook {
  readonly losses: Float64Array;
  readonly weights: Float64Array;
  /** By the probability of the tail. */
  readonly quantile: (tail: number) => number;
  readonly singleLosses: readonly SingleLoss[];
  /** Whether the twist raises its own rows. If not, one more default leaves a path as heavy as it was at VaR. */
  readonly twisted: boolean;
}

export function unmetIn(book: MeasuredBook, paths: number, level: number): Unmet {
  const [{ losses, weights, quantile }, tail] = [book, 1 - level];
  const valueAtRisk = quantile(tail);
  // For the losses that reach VaR and those that exceed it: how far their probability may lie on the other side of the tail's.
  const [short, over] = [justBelow(valueAtRisk), leastAbove(valueAtRisk)].map((least, k) => {
    const [mass, squares] = weightsFrom(losses, weights, least);
    const past = (GAP_REACH * Math.sqrt(squares) - Math.abs(mass - tail * paths)) / paths;
    const share = Math.max(0, Math.min(1, past / tail));
    return { share, gap: share && Math.abs(quantile(mass / paths + (k === 0 ? past : -past)) - valueAtRisk) };
  });
  // A smooth tail is wider than either, and its paths show that.
  const width = quantile(tail / 3) - valueAtRisk;
  const [lower, higher] = [
    short.gap > width ? short.share * short.gap : 0,
    over.gap > width / 2 ? over.share * over.gap : 0,
  ];
  const pathMass = (): number =>
    book.twisted ? tailPathMass(book, paths, valueAtRisk, level) : pathMassFrom(book, paths, justBelow(valueAtRisk));
  return {
    outcomes: [{ share: short.share, shortfall: lower }, oneMoreDefault({ ...book, pathMass }, valueAtRisk, level)],
    jump: Math.max(lower, higher),
  };
}

/**
 * A weighted sum of several books' ES, with an error that allows for their unmet outcomes. Such an outcome is in every book, and
 * `apart` is how much it is taken to count at most in a difference of them.
 */
export function allowingUnmetIn(
  figure: Estimate,
  books: readonly Unmet[],
  weights: readonly number[],
  apart = Infinity,
): Estimate {
  const [below, above] = [0, 1].map((side) =>
    sum(
      weights.map((weight, b) => {
        const { share, shortfall } = books[b].outcomes[weight > 0 ? side : 1 - side];
        return shortfall && Math.abs(weight) * Math.min(shortfall, share * apart);
      }),
    ),
  );
  return allowingUnmet(figure, below, above);
}
