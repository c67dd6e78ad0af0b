import { commonUnit } from "../../../engine/convolution/grid.js";
import { dot, sum } from "../../../foundation/numerics/vectors.js";
import type { NameCohorts } from "./nameCohorts.js";
import { type Layer, PoolPayoff, type SumMethod } from "./poolPayoff.js";

/** What is left of a pooled contract at some time. */
export interface PoolState {
  /** The survivors in each cohort. */
  readonly alive: Float64Array;
  /** What remains of the terms' cushion and notional. */
  readonly cushion: number;
  readonly notional: number;
  /** What remains of the cushion against recoveries, for a tranche that they reduce. */
  readonly topCushion: number;
}

/** One term of a contract's expected loss or write-down: `scale` times the expected payoff of a layer. */
export interface LayerTerm {
  readonly payoff: PoolPayoff;
  readonly layer: Layer;
  readonly scale: number;
  /** False for a write-down by recoveries, which ends premium but brings no protection. */
  readonly pays: boolean;
  /** The end of the tranche whose base correlation it takes. */
  readonly end: "attachment" | "detachment";
}

/**
 * Splitting amounts on a grid this fine adds under 0.1% to the variance of the loss given the factor. That variance
 * counts for less as a pool grows, so a large pool has fewer.
 */
const POINTS_PER_NAME = 16;

/** One sum of a pool's amounts, and the layer of it that a contract covers. */
export class PoolSum {
  /** The layer's width is infinite if the sum cannot exhaust it. */
  private readonly layer: Layer;
  private readonly total: number;
  private readonly method: SumMethod;
  private readonly whole: PoolPayoff;

  /** `points` is names times grid points, for amounts with no common unit. */
  constructor(
    private readonly cohorts: NameCohorts,
    private readonly amount: Float64Array,
    { cushion, width }: Layer,
    private readonly kind: "losses" | "recoveries" | "defaults",
    points: number,
  ) {
    const [total, names] = [dot(cohorts.count, amount), sum(cohorts.count)];
    const covers = (point: number): boolean => total <= point * (1 + 1e-14);
    this.total = total;
    // The last default of a basket may be very remote, and is then lost in a difference from the mean.
    const open = covers(cushion + width) && (kind !== "defaults" || cushion === 0);
    this.layer = covers(cushion) ? { cushion: 0, width: 0 } : { cushion, width: open ? Infinity : width };
    const top = this.layer.width === Infinity ? cushion : this.layer.cushion + this.layer.width;
    // In a small pool single outcomes weigh much, and one that lies near the attachment must not be smeared across it.
    const spacing =
      Math.min(
        total / names / Math.max(2, Math.min(POINTS_PER_NAME, 2000 / names)),
        top / Math.max(64, points / names),
      ) || 1;
    const unit = commonUnit(amount, spacing / 2) ?? spacing;
    const enumerated = 2 ** names <= Math.min(points, (names * top) / unit);
    this.method = { unit, enumerated };
    this.whole = new PoolPayoff(cohorts.count, amount, this.method, this.layer);
  }

  /** Under one copula, for what is left of the layer. */
  terms(cushion: number, width: number, scale = 1): LayerTerm[] {
    if (this.layer.width === 0) return [];
    const layer = { cushion, width: this.layer.width === Infinity ? Infinity : width };
    return [{ payoff: this.whole, layer, scale, pays: this.kind !== "recoveries", end: "detachment" }];
  }

  /**
   * Where each end has its own correlation, the layer is the difference of two that start from 0. The sum's mean is the
   * same at both correlations, so it is also the difference of two that have no top. The smaller pair loses fewer digits.
   */
  splitTerms(maturity: number): LayerTerm[] {
    const { cohorts, amount, method, total } = this;
    const pays = this.kind !== "recoveries";
    const { cushion, width } = this.layer;
    if (width === 0) return [];
    const [lower, upper] = pays ? (["attachment", "detachment"] as const) : (["detachment", "attachment"] as const);
    if (width === Infinity) return this.terms(cushion, width).map((term) => ({ ...term, end: lower }));
    if (cushion === 0) return this.terms(cushion, width).map((term) => ({ ...term, end: upper }));
    const survived = sum(
      amount.map((each, k) => cohorts.count[k] * each * Math.exp(-cohorts.hazards[k].integral(maturity))),
    );
    const senior = cushion > total - survived;
    return [cushion, cushion + width].map((point, side) => {
      const layer = senior ? { cushion: point, width: Infinity } : { cushion: 0, width: point };
      const payoff = new PoolPayoff(cohorts.count, amount, method, layer);
      return { payoff, layer, scale: senior === (side === 0) ? 1 : -1, pays, end: side === 0 ? lower : upper };
    });
  }
}
