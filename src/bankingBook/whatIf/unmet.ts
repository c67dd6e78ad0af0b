import { sum } from "../../foundation/numerics/vectors.js";
import { GAP_REACH } from "../../parts/lossMetrics/definitions.js";
import type { SingleLoss } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { allowingUnmet, oneMoreDefault, type UnmetOutcome } from "../../parts/lossMetrics/oneMoreDefault.js";
import { justAbove } from "../../parts/lossMetrics/views/view.js";
import { tailPathMass, weightsFrom } from "../../parts/lossMetrics/views/weightedView.js";

/** The outcomes by which one book's ES may be lower, and higher, than the spread of its paths shows. */
export type Unmet = readonly [lower: UnmetOutcome, higher: UnmetOutcome];

/** One of the books that are read from common paths. Each path may have several outcomes. */
export interface MeasuredBook {
  readonly losses: Float64Array;
  readonly weights: Float64Array;
  /** By the probability of the tail. */
  readonly quantile: (tail: number) => number;
  readonly singleLosses: readonly SingleLoss[];
}

/** The part of the tail that may lie below a gap in the losses, if the paths have put too much above it. */
function belowGap({ losses, weights, quantile }: MeasuredBook, paths: number, tail: number): UnmetOutcome {
  const valueAtRisk = quantile(tail);
  const [mass, squares] = weightsFrom(losses, weights, -justAbove(-valueAtRisk)).map(
    (total, k) => total / paths ** (k + 1),
  );
  const share = Math.min(1, (tail + GAP_REACH * Math.sqrt(squares) - mass) / tail);
  const gap = share > 0 ? valueAtRisk - quantile(mass + share * tail) : 0;
  // A smooth tail is as wide above VaR, and its paths show that.
  return gap > quantile(tail / 3) - valueAtRisk ? { share, shortfall: share * gap } : { share: 0, shortfall: 0 };
}

export function unmetIn(book: MeasuredBook, paths: number, level: number): Unmet {
  const valueAtRisk = book.quantile(1 - level);
  const pathMass = (): number => tailPathMass(book, paths, valueAtRisk, level);
  return [belowGap(book, paths, 1 - level), oneMoreDefault({ ...book, pathMass }, valueAtRisk, level)];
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
        const { share, shortfall } = books[b][weight > 0 ? side : 1 - side];
        return shortfall && Math.abs(weight) * Math.min(shortfall, share * apart);
      }),
    ),
  );
  return allowingUnmet(figure, below, above);
}
