import type { Numbers } from "../../validation/types.js";

/** A rate that is rates[i] from times[i - 1], or from 0, up to and including times[i]. The last one continues. */
export class PiecewiseRate {
  /** Where each piece starts, and the integral of the rate up to there. */
  readonly starts: Float64Array;
  private readonly totals: Float64Array;

  constructor(
    times: Numbers,
    readonly rates: Numbers,
  ) {
    this.starts = new Float64Array(times.length);
    this.totals = new Float64Array(times.length);
    for (let i = 1; i < times.length; i++) {
      this.starts[i] = times[i - 1];
      this.totals[i] = this.totals[i - 1] + rates[i - 1] * (this.starts[i] - this.starts[i - 1]);
    }
  }

  pieceAt(time: number): number {
    return lastBelow(this.starts, time);
  }

  rateAt(time: number): number {
    return this.rates[this.pieceAt(time)];
  }

  /** The integral from 0 to `time`. */
  integral(time: number): number {
    const piece = this.pieceAt(time);
    return this.totals[piece] + this.rates[piece] * (time - this.starts[piece]);
  }

  /** The integral over `length` from `from`. It is summed by pieces, so a large rate before `from` costs no digits. */
  over(from: number, length: number): number {
    const { starts, rates } = this;
    let piece = this.pieceAt(from);
    let total = 0;
    let done = 0;
    // A piece that overlaps by rounding alone is left out: at a huge rate even that would count.
    for (; starts[piece + 1] - from < length * (1 - 1e-12); piece++) {
      const reach = starts[piece + 1] - from;
      if (reach - done > 1e-12 * length) total += rates[piece] * (reach - done);
      done = reach;
    }
    return total + rates[piece] * (length - done);
  }

  /** For rates that are never negative: the first time at which the integral reaches `total`, which may be never. */
  inverse(total: number): number {
    if (total <= 0) return 0;
    const piece = lastBelow(this.totals, total);
    return this.starts[piece] + (total - this.totals[piece]) / this.rates[piece];
  }
}

/** The last index of a rising list whose entry is below `x`, or 0. */
function lastBelow(list: Float64Array, x: number): number {
  let low = 0;
  for (let high = list.length - 1; low < high;) {
    const middle = (low + high + 1) >>> 1;
    if (list[middle] < x) low = middle;
    else high = middle - 1;
  }
  return low;
}
