import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { type Estimate, estimate } from "../../../parts/lossMetrics/estimate.js";
import { sampleMean } from "../../../parts/lossMetrics/views/sampleMean.js";
import { FEWEST_PATHS, otherSide, unseenExposure, withUnseenPaths } from "../fewPaths.js";

/** Near a correlation of 1 each date rests on few paths however many there are, but the error is then small. */
const SMALL_ERROR = 0.05;

/** One date's values to the party that is owed. */
export interface Ranked {
  readonly rising: Float64Array;
  /** For each path, how many values are greater than its own. Paths of equal value may be in any order. */
  readonly ranks: Int32Array;
  /** How many values are above 0. */
  readonly owing: number;
  readonly unseen: number;
}

/** A date's values as we see them, and as the counterparty does. */
export function rankedSides(values: Float64Array): [ours: Ranked, theirs: Ranked] {
  const [rising, n] = [values.slice().sort(), values.length];
  const below = new Int32Array(n);
  for (let i = 0; i < n; i++) below[i] = firstIndex(n, (k) => rising[k] >= values[i]);
  const side = (sorted: Float64Array, ranks: Int32Array): Ranked => ({
    rising: sorted,
    ranks,
    owing: n - firstIndex(n, (k) => sorted[k] > 0),
    unseen: unseenExposure(sorted),
  });
  return [
    side(
      rising,
      below.map((count) => n - 1 - count),
    ),
    side(otherSide(rising), below),
  ];
}

/**
 * CVA or DVA, summed date by date. Each date adds its sorted exposures with a weight for each rank, which is an
 * L-statistic. So the error comes from each path's influence (Hampel, 1974), which counts the ranks that it displaces.
 */
export class Adjustment {
  private value = 0;
  private unseen = 0;
  /** The sum over dates of each one's value over its effective number of paths (Kish, 1965). */
  private concentration = 0;
  private readonly influence: Float64Array;

  constructor(paths: number) {
    this.influence = new Float64Array(paths);
  }

  /** `chances[k]` is the probability of a default at this date with the path among the k greatest, up to `owing` + 1. */
  add({ rising, ranks, owing, unseen }: Ranked, chances: Float64Array, lossPerUnit: number): void {
    const n = rising.length;
    const byRank = new Float64Array(owing + 1);
    let [value, squares] = [0, 0];
    for (let k = owing; k > 0; k--) {
      const part = lossPerUnit * rising[n - k] * (chances[k] - chances[k - 1]);
      value += part;
      squares += part * part;
      const gap = lossPerUnit * (rising[n - k] - (k < owing ? rising[n - k - 1] : 0));
      byRank[k - 1] = byRank[k] + (k < n ? (gap * (chances[k + 1] - chances[k - 1])) / 2 : 0);
    }
    for (let i = 0; i < n; i++) this.influence[i] += byRank[Math.min(owing, ranks[i])];
    this.unseen += lossPerUnit * unseen * chances[1];
    this.value += value;
    if (value > 0) this.concentration += squares / value;
  }

  estimate(): Estimate {
    const n = this.influence.length;
    const spread = sampleMean({ losses: this.influence, strata: 1 }, (influence) => n * influence);
    const [low, high] = spread.interval.map((end) => this.value + (end - spread.value));
    return withUnseenPaths(estimate(this.value, spread.standardError, low, high), this.unseen);
  }

  /** How many equal paths the value rests on, at a typical date. */
  effectivePaths(): number {
    return this.concentration > 0 ? this.value / this.concentration : 0;
  }

  isRough(): boolean {
    return this.effectivePaths() < FEWEST_PATHS && this.estimate().standardError > SMALL_ERROR * this.value;
  }
}
