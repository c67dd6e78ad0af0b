import { extent } from "../../foundation/numerics/vectors.js";
import { checkNumber, FINITE, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import type { LossDistribution } from "./distribution.js";
import type { Estimate } from "./estimate.js";
import { justAbove, justBelow } from "./views/view.js";
import { viewOf } from "./views/viewOf.js";

/** One bar of a histogram. It holds losses above `from` and up to `to`; the first bar holds `from` as well. */
export interface HistogramBin {
  /** The lower edge, in money. */
  readonly from: number;
  /** The upper edge, in money. */
  readonly to: number;
  /** The probability of a loss in the bin. */
  readonly probability: Estimate;
}

/** The options of {@link lossHistogram}. */
export interface HistogramOptions {
  /** How many bins of equal width, from 1 to 10,000. The default is 50. */
  readonly bins?: number;
  /** The first edge. The default is the smallest loss. */
  readonly from?: number;
  /** The last edge. The default is the largest loss. */
  readonly to?: number;
}

/**
 * The probability of each of a row of equal bins. Losses outside `from` and `to` are in no bin.
 *
 * @throws {@link InputError} unless `to` lies above `from`.
 * @example
 * ```ts
 * lossHistogram([0, 1, 3, 4], { bins: 2 }).map((bin) => bin.probability.value); // [0.5, 0.5]
 * ```
 */
export function lossHistogram(losses: LossDistribution | Numbers, options: HistogramOptions = {}): HistogramBin[] {
  checkKeys(options, ["bins", "from", "to"], "lossHistogram");
  const view = viewOf(losses);
  const [least, most] = extent(view.losses);
  const { bins = 50, from = least, to = most > from ? most : from + Math.max(1, Math.abs(from)) } = options;
  checkNumber(bins, wholeNumber(1, 10_000), "bins");
  if (checkNumber(from, FINITE, "from") >= checkNumber(to, FINITE, "to")) refuse("to", `above from, ${from}`, to);
  const edges = Array.from({ length: bins + 1 }, (_, i) => (i === bins ? to : from + ((to - from) * i) / bins));
  const cuts = edges.map((edge, i) => (i === 0 ? justBelow(edge) - Number.MIN_VALUE : justAbove(edge)));
  return view.probabilities(cuts).map((probability, i) => ({ from: edges[i], to: edges[i + 1], probability }));
}
