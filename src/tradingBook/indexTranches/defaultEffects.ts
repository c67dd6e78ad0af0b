import type { ConditionalPds } from "../contracts/pricing/conditionalPds.js";
import type { Layer, PoolPayoff } from "../contracts/pricing/poolPayoff.js";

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
  /** The expected payoff at each point of the grid. It goes on past the last, as far as an amount can reach. */
  private readonly value: Float64Array;
  /** The distributions before each cohort's last member, end to end, with each one's offset there and its range. */
  private kept = new Float64Array(1024);
  private readonly offset: Int32Array;
  private readonly low: Int32Array;
  private readonly high: Int32Array;
  private readonly cushion: number;
  private readonly width: number;

  constructor(
    private readonly payoff: PoolPayoff,
    private readonly count: Float64Array,
    { cushion, width }: Layer,
  ) {
    [this.effect, this.lowerPd, this.upperPd] = [0, 1, 2].map(() => new Float64Array(count.length));
    [this.offset, this.low, this.high] = [0, 1, 2].map(() => new Int32Array(count.length));
    this.value = new Float64Array(2 * payoff.sum.last + 2);
    [this.cushion, this.width] = [cushion / payoff.unit, width / payoff.unit];
  }

  private forward(): void {
    const { sum, steps, pd, largest } = this.payoff;
    const { count, offset, low, high } = this;
    const { mass } = sum;
    sum.start(count[largest] - 1, steps[largest], pd[largest]);
    for (let k = 0, end = 0; k < count.length; k++) {
      if (k !== largest) for (let member = 1; member < count[k]; member++) sum.add(steps[k], pd[k]);
      if (end + mass.length > this.kept.length) {
        const longer = new Float64Array(2 * (end + mass.length));
        longer.set(this.kept);
        this.kept = longer;
      }
      const { kept } = this;
      offset[k] = end - sum.low;
      low[k] = sum.low;
      high[k] = sum.high;
      for (let i = sum.low, top = sum.high; i <= top; i++) kept[end++] = mass[i];
      sum.add(steps[k], pd[k]);
    }
  }

  private backward(): void {
    const { sum, steps, pd, largest, longest } = this.payoff;
    const { count, offset, low, high, value, kept, cushion, width } = this;
    const { last } = sum;
    const senior = width === Infinity;
    for (let i = 0; i < value.length; i++)
      value[i] = senior ? -Math.min(i, cushion) : Math.max(0, Math.min(width, i - cushion));
    for (let k = count.length - 1; k >= 0; k--) {
      const shift = Math.min(last, Math.floor(steps[k])) | 0;
      const upper = shift < last ? steps[k] - shift : 0;
      const p = pd[k];
      const at = offset[k];
      let effect = senior ? steps[k] : 0;
      for (let i = low[k], top = high[k]; i <= top; i++)
        effect += kept[at + i] * (value[i + shift] - value[i] + upper * (value[i + shift + 1] - value[i + shift]));
      this.effect[k] = effect;
      // Only points that the sum can reach, with one name more or less, are brought up to date.
      const from = k === 0 ? last : Math.max(0, low[k - 1] - longest);
      const to = Math.min(last - 1, high[k] + longest);
      for (let member = k === largest ? 1 : count[k]; member > 0; member--) {
        for (let i = from; i <= to; i++)
          value[i] += p * (value[i + shift] - value[i] + upper * (value[i + shift + 1] - value[i + shift]));
      }
    }
  }

  /**
   * The change in the expected payoff, in money, if one member of a cohort goes from its lower PDs to its upper ones, and
   * if it goes from its own to certain default. The first are the entries from 0, and the second follow. `slack` is a
   * chance too small to count.
   */
  changes([pds, lower, upper]: readonly ConditionalPds[], slack: number): Float64Array {
    const { payoff, count, effect, lowerPd, upperPd, cushion, width } = this;
    const { pd, steps, longest, unit } = payoff;
    const { weights } = pds.rule;
    const changes = new Float64Array(2 * count.length);
    for (let node = 0; node < weights.length; node++) {
      if (weights[node] <= slack) continue;
      payoff.load(pds, node, count);
      // Whether the sum is sure to stay on one side of a kink, with any one name added or taken out.
      const clearOf = (kink: number): boolean =>
        weights[node] * payoff.strayBeyond(Math.abs(kink - payoff.mean) - longest) <= slack * longest;
      if (!((cushion === 0 || clearOf(cushion)) && clearOf(cushion + width))) {
        this.forward();
        this.backward();
      } else if (payoff.mean >= cushion && payoff.mean < cushion + width) effect.set(steps);
      else if (payoff.mean < cushion && pds.falling) break;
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
