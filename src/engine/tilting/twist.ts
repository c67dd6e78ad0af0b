import type { CustomDependence } from "../../parts/copula/custom/conditionalPd.js";
import { conditionCohorts } from "../book/cohorts.js";
import { MAX_STRENGTH, type TwistCohorts } from "./twistBook.js";

/** e^300 times any PD that matters is far above 1, and the product of two such factors still fits a double. */
const MAX_TILT = 300;
/** A gain has a negative tilt. Below this, the odds of a sure one would round to nothing against 1. */
const MIN_TILT = -30;

/**
 * Level 2 of Glasserman and Li (2005). Given the factors, a PD p becomes p e^t / (1 + p (e^t - 1)), where the tilt t is
 * theta times the name's loss. A random loss is tilted as if it were normal. Any theta gives the right answer, as long
 * as the weight uses the same one.
 */
export class Twist {
  readonly pd: Float64Array;
  /** t and e^t for each cohort, under the last twist. */
  readonly tilts: Float64Array;
  readonly odds: Float64Array;
  /** The mean and the variance of the loss under the last twist. */
  mean = 0;
  variance = 0;

  private readonly fixedLosses: boolean;
  /** The first theta to be applied, which every later search starts from too, with its tilts and odds. */
  private start?: { readonly theta: number; readonly tilts: Float64Array; readonly odds: Float64Array };
  private reach = 0;
  private smallest = 0;

  /** With `byName`, every tilt is theta itself. */
  constructor(
    readonly cohorts: TwistCohorts,
    private readonly custom?: CustomDependence,
    private readonly byName = false,
  ) {
    this.fixedLosses = !byName && cohorts.spread.every((spread) => spread === 0);
    [this.pd, this.tilts, this.odds] = [0, 1, 2].map(() => new Float64Array(cohorts.count.length));
  }

  /** Sets the conditional PDs, with no twist, given the value of each direction and the scale S. */
  condition(systematic: Float64Array, scale: number): void {
    const { pd, cohorts } = this;
    const { count, amount, spread } = cohorts;
    conditionCohorts(cohorts, this.custom, systematic, scale, pd);
    let mean = 0;
    let reach = 0;
    let smallest = Infinity;
    for (let k = 0; k < pd.length; k++) {
      mean += count[k] * amount[k] * pd[k];
      if (pd[k] === 0 || amount[k] < 0) continue;
      reach += count[k] * (amount[k] + MAX_STRENGTH * spread[k]);
      smallest = Math.min(smallest, spread[k] || amount[k]);
    }
    this.mean = mean;
    this.reach = reach;
    this.smallest = smallest;
  }

  tilt(cohort: number, theta: number): number {
    if (this.byName) return Math.min(MAX_TILT, theta);
    const spread = this.cohorts.spread[cohort];
    if (spread === 0) return Math.max(MIN_TILT, Math.min(MAX_TILT, theta * this.cohorts.amount[cohort]));
    const strength = this.strength(spread, theta);
    const tilt = theta * (this.cohorts.amount[cohort] + strength * spread) - (strength * strength) / 2;
    return Math.max(MIN_TILT, Math.min(MAX_TILT, tilt));
  }

  /** How far a random loss is tilted. */
  strength(spread: number, theta: number): number {
    return this.byName ? 0 : Math.min(MAX_STRENGTH, theta * spread);
  }

  /** A cohort's PD under the last twist. */
  twisted(cohort: number): number {
    const raised = this.pd[cohort] * this.odds[cohort];
    return raised / (raised + (1 - this.pd[cohort]));
  }

  /** `apply` for fixed losses. It is most of a small book's time, so its loops make no calls. */
  private applyToFixed(theta: number): void {
    const { count, amount } = this.cohorts;
    const { pd, tilts, odds } = this;
    let mean = 0;
    let variance = 0;
    if (theta === this.start?.theta) {
      tilts.set(this.start.tilts);
      odds.set(this.start.odds);
    } else {
      for (let k = 0; k < count.length; k++) {
        const tilt = theta * amount[k];
        odds[k] = Math.exp((tilts[k] = tilt > MAX_TILT ? MAX_TILT : tilt < MIN_TILT ? MIN_TILT : tilt));
      }
      this.start ??= { theta, tilts: tilts.slice(), odds: odds.slice() };
    }
    for (let k = 0; k < count.length; k++) {
      const raised = pd[k] * odds[k];
      const q = raised / (raised + (1 - pd[k]));
      const part = count[k] * amount[k] * q;
      mean += part;
      variance += part * amount[k] * (1 - q);
    }
    this.mean = mean;
    this.variance = variance;
  }

  apply(theta: number): void {
    if (this.fixedLosses) return this.applyToFixed(theta);
    const { count, amount, spread } = this.cohorts;
    let mean = 0;
    let variance = 0;
    for (let k = 0; k < count.length; k++) {
      this.odds[k] = Math.exp((this.tilts[k] = this.tilt(k, theta)));
      const q = this.twisted(k);
      const tilted = amount[k] + this.strength(spread[k], theta) * spread[k];
      mean += count[k] * tilted * q;
      variance += count[k] * q * (tilted * tilted * (1 - q) + spread[k] * spread[k]);
    }
    this.mean = mean;
    this.variance = variance;
  }

  /**
   * After `condition`, applies and returns the theta that raises the mean loss to `target`, give or take `tolerance`
   * standard deviations. It is 0 if the mean is there already. A target out of reach gives way to nearly all that is
   * in reach.
   */
  aim(target: number, guess: number, tolerance: number): number {
    const goal = Math.min(target, this.reach - this.smallest / 2);
    if (!(this.mean < goal)) {
      this.tilts.fill(0);
      this.odds.fill(1);
      return 0;
    }
    let low = 0;
    let high = Infinity;
    // Every tilt is at its cap long before this. A goal that even the caps fall short of must not send theta to infinity.
    const most = (100 * MAX_TILT) / this.smallest;
    let theta = Math.min(most, guess > 0 ? guess : 1 / (goal > 0 ? goal : goal - this.mean));
    // Newton's method on the log of the mean, kept inside a bracket.
    for (let step = 0; ; step++) {
      this.apply(theta);
      const { mean, variance } = this;
      if ((mean - goal) ** 2 <= tolerance * tolerance * variance || mean === goal || step === 60) return theta;
      if (mean < goal && theta >= most) return theta;
      if (mean < goal) low = theta;
      else high = theta;
      const next = theta + (goal > 0 && mean > 0 ? Math.log(goal / mean) * mean : goal - mean) / variance;
      theta = next > low && next < Math.min(high, 8 * theta) ? next : high < Infinity ? (low + high) / 2 : 8 * theta;
    }
  }

  /** psi, the log of the mean of e^(sum of the tilts of the defaults), under the last twist, for so many of each. */
  cumulant(count: Float64Array = this.cohorts.count): number {
    let logs = 0;
    let product = 1;
    for (let k = 0; k < count.length; k++) {
      const rise = this.pd[k] * (this.odds[k] - 1);
      // One log serves many single names.
      if (count[k] !== 1) logs += count[k] * Math.log1p(rise);
      else if ((product *= 1 + rise) > 1e150) {
        logs += Math.log(product);
        product = 1;
      }
    }
    return logs + Math.log(product);
  }
}
