import { cohortsOf, pickCohorts } from "../../../engine/book/cohorts.js";
import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { combineRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { normalCdf, normalDensity } from "../../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { sum, where } from "../../../foundation/numerics/vectors.js";
import { type FactorModel, factorModel, systematicAt, toThresholds } from "../../../parts/copula/factorModel.js";
import { severityMoments } from "../../../parts/severity/severity.js";
import type { Book } from "../../portfolio/book.js";

/** The part of a book's expected loss that moves with the factors: the sum of amount * N(intercept - slope * direction). */
export interface LossTerms {
  readonly model: FactorModel;
  readonly amount: Float64Array;
  readonly intercept: Float64Array;
  readonly slope: Float64Array;
  readonly group: Int32Array;
  /** The part that does not. */
  readonly constant: number;
}

export function lossTermsOf({ pd, severity, copula, downturn }: Book): LossTerms {
  const [model, { mean }] = [factorModel(copula, pd.length), severityMoments(severity)];
  // Under Frye and Jacobs' model, conditional PD times conditional LGD is the conditional PD of a safer name.
  const chance = downturn ? pd.map((p, i) => p * downturn[i]) : pd;
  const size = downturn ? mean.map((x, i) => (x > 0 ? x / downturn[i] : 0)) : mean;
  const cohorts = cohortsOf(model, chance, size, toThresholds(chance.slice(), undefined));
  const moves = (k: number): boolean => cohorts.slope[k] !== 0 && cohorts.pd[k] < 1;
  const { count, amount, intercept, slope, group } = pickCohorts(cohorts, where(cohorts.pd.length, moves));
  const constant = sum(cohorts.pd.map((p, k) => (moves(k) ? 0 : p * cohorts.count[k] * cohorts.amount[k])));
  return { model, amount: amount.map((x, k) => x * count[k]), intercept, slope, group, constant };
}

/** The same terms, with none steeper than `steepest`. A correlation of 1 makes a step, which has no gradient to follow. */
export function smoothed(terms: LossTerms, steepest: number): LossTerms {
  const scaled = (x: number, k: number): number => x * Math.min(1, steepest / Math.abs(terms.slope[k]));
  return { ...terms, intercept: terms.intercept.map(scaled), slope: terms.slope.map(scaled) };
}

/** A ray is followed this many deviations out, where every term that moves along it has reached its end. */
export const FAR = 2 ** 20;
/** A crossing that is undone within this share of its distance may be missed. */
const RESOLUTION = 2 ** -12;

/**
 * The loss as a function of the independent factors, along one ray from the origin at a time. It is multiplied by
 * `sign`, so that a target always lies above the value at the origin.
 */
export class LossSurface {
  /** The greatest value that has been seen. */
  highest = -Infinity;
  /** How fast each term's score rises along the ray. */
  private readonly speed: Float64Array;
  /** The part of the last value that falls along the ray. */
  private falling = 0;

  /** Unless it is `exact`, the normal CDF is tabled, to a relative 1e-8. */
  constructor(
    readonly terms: LossTerms,
    readonly sign: number,
    readonly exact: boolean,
  ) {
    this.speed = new Float64Array(terms.amount.length);
  }

  /** Turns to the ray through a point, whose distance is the unit of the others. */
  aim(point: Float64Array): this {
    const { model, slope, group } = this.terms;
    const [systematic, speed] = [systematicAt(model, point), this.speed];
    for (let k = 0; k < speed.length; k++) speed[k] = -slope[k] * systematic[group[k]];
    return this;
  }

  valueAt(distance: number): number {
    const { speed, sign, exact } = this;
    const { amount, intercept } = this.terms;
    const table = quickNormalCdf();
    let rising = 0;
    let falling = 0;
    for (let k = 0; k < speed.length; k++) {
      const score = intercept[k] + speed[k] * distance;
      const loss = amount[k] * (exact ? normalCdf(score) : table.at(score));
      if (sign * speed[k] >= 0) rising += loss;
      else falling += loss;
    }
    this.falling = sign * falling;
    this.highest = Math.max(this.highest, sign * (rising + falling));
    return sign * (rising + falling);
  }

  gradientAt(distance: number): Float64Array {
    const { speed, sign } = this;
    const { model, amount, intercept, slope, group } = this.terms;
    const byDirection = new Float64Array(model.directions.height);
    for (let k = 0; k < speed.length; k++)
      byDirection[group[k]] -= sign * amount[k] * slope[k] * normalDensity(intercept[k] + speed[k] * distance);
    return combineRows(model.drivers, combineRows(model.directions, byDirection));
  }

  /**
   * The least distance up to `limit` at which the value reaches `target`, or Infinity. Over a stretch the value is at most
   * its rising part at the far end plus its falling part at the near end, so most stretches need no closer look.
   */
  firstCrossing(target: number, limit: number): number {
    // The least distance is wanted even where the value rests on the target.
    const miss = (distance: number): number => this.valueAt(distance) - target || Number.MIN_VALUE;
    const pointAt = (at: number) => ({ at, miss: miss(at), falling: this.falling });
    type Sample = ReturnType<typeof pointAt>;
    const within = (near: Sample, far: Sample): number => {
      if (far.miss + (near.falling - far.falling) < 0) return Infinity;
      if (near.falling === far.falling || far.at - near.at <= RESOLUTION * Math.max(1, far.at))
        return far.miss > 0 ? findRoot(miss, near.at, far.at, this.exact ? 0 : 1e-9) : Infinity;
      const middle = pointAt((near.at + far.at) / 2);
      const found = within(near, middle);
      return found < Infinity ? found : within(middle, far);
    };
    let near = pointAt(0);
    if (near.miss > 0) return 0;
    while (near.at < limit) {
      const far = pointAt(Math.min(limit, Math.max(4, 4 * near.at)));
      const found = within(near, far);
      if (found < Infinity) return found;
      near = far;
    }
    return Infinity;
  }
}
