import { tabulate } from "../../foundation/numerics/vectors.js";
import type { ConditionalPds } from "../contracts/pool/conditionalPds.js";
import type { Layer, PoolPayoff } from "../contracts/pool/poolPayoff.js";
import { LikeAmountEffects } from "./likeAmountEffects.js";

/**
 * What each name's default adds to a layer's expected payoff. Given the factor, the payoff is linear in any one name's
 * PD, so that effect gives the result of any change to its curve. One pass forward keeps the distribution of the names
 * before each, and one pass back the expected payoff over the names after it. Unlike dividing a name out, that is stable.
 */
export class DefaultEffects {
  /** For one member of each cohort, in units, at the node that was last loaded. */
  private readonly effect: Float64Array;
  private readonly lowerPd: Float64Array;
  private readonly upperPd: Float64Array;
  /** The payoff at each point of the grid, and on past the last as far as an amount can reach. With no top, less the sum. */
  private readonly payoffs: Float64Array;
  /** Its mean over the names that come later. */
  private readonly value: Float64Array;
  /** The distributions before each cohort's last member, end to end, with each one's offset there and its range. */
  private kept = new Float64Array(1024);
  private readonly offset: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  private readonly byFours?: LikeAmountEffects;
  private readonly cushion: number;
  private readonly width: number;

  constructor(
    private readonly payoff: PoolPayoff,
    private readonly count: Float64Array,
    { cushion, width }: Layer,
  ) {
    [this.effect, this.lowerPd, this.upperPd] = [0, 1, 2].map(() => new Float64Array(count.length));
    [this.offset, this.low, this.high] = [0, 1, 2].map(() => new Int32Array(count.length));
    [this.cushion, this.width] = [cushion / payoff.unit, width / payoff.unit];
    const { last } = payoff.sum;
    this.payoffs = tabulate(last + Math.min(last, payoff.longest) + 4, (i) =>
      width === Infinity ? -Math.min(i, this.cushion) : Math.max(0, Math.min(this.width, i - this.cushion)),
    );
    this.value = this.payoffs.slice();
    if (!payoff.enumerated && payoff.steps.every((steps) => steps === 1))
      this.byFours = new LikeAmountEffects(payoff, count);
  }

  private forward(): void {
    const { sum, steps, pd, largest, longest } = this.payoff;
    const { count, offset, low, high } = this;
    const { mass, last } = sum;
    sum.start(count[largest] - 1, steps[largest], pd[largest]);
    for (let k = 0, end = 0; k < count.length; k++) {
      if (k !== largest) for (let member = 1; member < count[k]; member++) sum.add(steps[k], pd[k]);
      if (end + mass.length > this.kept.length) {
        const longer = new Float64Array(2 * (end + mass.length));
        longer.set(this.kept);
        this.kept = longer;
      }
      // Only the points that the sum can reach, with one name more or less, are needed on the way back.
      const { kept } = this;
      const from = (low[k] = Math.max(0, sum.low - longest * (k === largest ? 1 : count[k])));
      const to = (high[k] = Math.min(last - 1, sum.high + longest));
      offset[k] = end - from;
      for (let i = from; i <= to; i++) kept[end++] = mass[i];
      sum.add(steps[k], pd[k]);
    }
  }

  private backward(): void {
    const { sum, steps, pd, largest } = this.payoff;
    const { count, offset, low, high, value, kept } = this;
    for (let k = count.length - 1; k >= 0; k--) {
      const shift = Math.min(sum.last, Math.floor(steps[k])) | 0;
      const upper = shift < sum.last ? steps[k] - shift : 0;
      const p = pd[k];
      const at = offset[k];
      const to = high[k];
      for (let member = 0; member < (k === largest ? 1 : count[k]); member++) {
        let effect = this.width === Infinity ? steps[k] : 0;
        for (let i = low[k]; i <= to; i++) {
          const moved = value[i + shift];
          const gain = (upper === 0 ? moved : moved + upper * (value[i + shift + 1] - moved)) - value[i];
          effect += kept[at + i] * gain;
          value[i] += p * gain;
        }
        if (member === 0) this.effect[k] = effect;
      }
    }
  }

  private findEffects(): void {
    const { payoff } = this;
    if (payoff.enumerated) return payoff.treeFor(this.count, this.cushion, this.width).effects(payoff.pd, this.effect);
    this.value.set(this.payoffs);
    if (this.byFours) return this.byFours.find(this.value, this.width === Infinity ? 1 : 0, this.effect);
    this.forward();
    this.backward();
  }

  /**
   * The change in the expected payoff, in money, if one member of a cohort goes from its lower PDs to its upper ones, and
   * if it goes from its own to certain default. The first are the entries from 0, and the second follow. `slack` is a
   * chance too small to count.
   */
  changes([pds, lower, upper]: readonly ConditionalPds[], slack: number): Float64Array {
    const { payoff, count, effect, lowerPd, upperPd, cushion, width } = this;
    const { pd, steps, longest, unit } = payoff;
    const { weights, after } = pds.rule;
    const changes = new Float64Array(2 * count.length);
    // The chance that the sum is across a kink from its mean, with any one name added or taken out.
    const across = (kink: number): number =>
      kink === 0 ? 0 : payoff.strayBeyond(Math.abs(kink - payoff.mean) - longest) / longest;
    for (let node = 0; node < weights.length; node++) {
      if (weights[node] <= slack) continue;
      payoff.load(pds, node, count);
      const crossing = Math.min(1, across(cushion) + across(cushion + width));
      if (weights[node] * crossing > slack) {
        this.findEffects();
      } else if (payoff.mean >= cushion && payoff.mean < cushion + width) effect.set(steps);
      else if (payoff.mean < cushion && pds.falling && after[node] * crossing <= slack) break;
      else continue;
      lower.pdsAt(node, lowerPd);
      upper.pdsAt(node, upperPd);
      for (let k = 0, weight = weights[node] * unit; k < pd.length; k++) {
        changes[k] += weight * effect[k] * (upperPd[k] - lowerPd[k]);
        changes[pd.length + k] += weight * effect[k] * (1 - pd[k]);
      }
    }
    return changes;
  }
}
