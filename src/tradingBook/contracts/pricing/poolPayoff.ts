import { CappedSum } from "../../../engine/convolution/sums/cappedSum.js";
import { commonUnit } from "../../../engine/convolution/grid.js";
import { extent, sum } from "../../../foundation/numerics/vectors.js";
import type { StandardTerms } from "../terms/terms.js";
import type { NameCohorts } from "./nameCohorts.js";

/** What is left of a pooled contract at some time. */
export interface PoolState {
  /** The survivors in each cohort. */
  readonly alive: Float64Array;
  /** What remains of the terms' cushion and notional. */
  readonly cushion: number;
  readonly notional: number;
}

/**
 * Splitting amounts on a grid this fine adds under 0.1% to the variance of the loss given the factor. That variance
 * counts for less as a pool grows, so a large pool has fewer.
 */
const POINTS_PER_NAME = 16;
const NEGLIGIBLE = 1e-16;
/** By Bernstein's inequality, a loss this far beyond its mean has a probability below e^-25. */
const REMOTE = 25;

/** The expected payoff of a tranche or a basket, when its survivors default independently. */
export class PoolPayoff {
  private readonly convolution: CappedSum;
  private readonly steps: Float64Array;
  private readonly largest: number;
  private readonly longest: number;
  /** True for a tranche that cannot be wiped out. It loses the pool's mean less a call, which needs only a short grid. */
  private readonly senior: boolean;
  /** True if the whole pool's loss does not reach the tranche. */
  private readonly untouchable: boolean;

  constructor(
    private readonly terms: StandardTerms,
    cohorts: NameCohorts,
    points: number,
  ) {
    const { kind, amounts, cushion, notional } = terms;
    this.largest = cohorts.count.indexOf(extent(cohorts.count)[1]);
    this.senior = kind === "tranche" && sum(amounts) <= cushion + notional;
    this.steps = kind === "basket" ? cohorts.amount.map(() => 1) : cohorts.amount;
    this.longest = extent(this.steps)[1];
    this.untouchable = kind === "tranche" && sum(amounts) <= cushion;
    const top = kind === "basket" ? cushion + 1 : this.untouchable ? 0 : this.senior ? cushion : cushion + notional;
    // In a small pool single outcomes weigh much, and one that lies near the attachment must not be smeared across it.
    const spacing =
      Math.min(
        sum(amounts) / amounts.length / Math.max(2, Math.min(POINTS_PER_NAME, 2000 / amounts.length)),
        top / Math.max(64, points / amounts.length),
      ) || 1;
    this.convolution = new CappedSum(
      kind === "basket" ? 1 : (commonUnit(this.steps, spacing / 2) ?? spacing),
      top,
      NEGLIGIBLE,
    );
  }

  /** For a tranche, its expected loss. For a basket, the probability that it is triggered. */
  expected({ alive, cushion, notional }: PoolState, pd: Float64Array): number {
    const { convolution, steps, largest, senior } = this;
    if (this.untouchable) return 0;
    const width = this.terms.kind === "basket" ? 1 : notional;
    let mean = 0;
    let variance = 0;
    for (let k = 0; k < pd.length; k++) {
      mean += alive[k] * steps[k] * pd[k];
      variance += alive[k] * steps[k] * steps[k] * pd[k] * (1 - pd[k]);
    }
    // The payoff is straight between its two kinks, so where the loss is far from both only its mean counts.
    const far = (kink: number): boolean =>
      kink === 0 || (kink - mean) ** 2 > 2 * REMOTE * (variance + (this.longest * Math.abs(kink - mean)) / 3);
    if (far(cushion) && (senior || far(cushion + width))) return Math.max(0, Math.min(width, mean - cushion));
    convolution.start(alive[largest], steps[largest], pd[largest]);
    for (let k = 0; k < pd.length; k++) {
      if (k !== largest) for (let member = 0; member < alive[k]; member++) convolution.add(steps[k], pd[k]);
    }
    const { mass, low, high } = convolution;
    const { unit } = convolution;
    let total = 0;
    for (let i = low; i <= high; i++) {
      total += mass[i] * (senior ? Math.min(i * unit, cushion) : Math.max(0, Math.min(width, i * unit - cushion)));
    }
    return senior ? Math.max(0, mean - total) : total;
  }
}
