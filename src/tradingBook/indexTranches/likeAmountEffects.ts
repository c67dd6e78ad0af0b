import type { PoolPayoff } from "../contracts/pool/poolPayoff.js";

/**
 * The two passes of {@link DefaultEffects}, for a pool in which every default costs one step, as an index's do. Names go
 * by fours, as in the price, so that each point is read and written once for all four.
 */
export class LikeAmountEffects {
  /** Each name's cohort, with one member standing for the largest. Places that fill up the last four hold -1. */
  private readonly cohort: Int32Array;
  private readonly pd: Float64Array;
  /** For each four, the distribution before it, and the first and last points that the way back needs. */
  private readonly kept: Float64Array[];
  private readonly low: Int32Array;
  private readonly high: Int32Array;

  constructor(
    private readonly payoff: PoolPayoff,
    private readonly count: Float64Array,
  ) {
    const names = Array.from(count).flatMap((members, k) =>
      new Array<number>(k === payoff.largest ? 1 : members).fill(k),
    );
    const fours = Math.ceil(names.length / 4);
    this.cohort = new Int32Array(4 * fours).fill(-1);
    this.cohort.set(names);
    this.pd = new Float64Array(4 * fours);
    const [length, all] = [payoff.sum.last, new Float64Array(fours * payoff.sum.last)];
    this.kept = Array.from({ length: fours }, (_, g) => all.subarray(g * length, (g + 1) * length));
    [this.low, this.high] = [new Int32Array(fours), new Int32Array(fours)];
  }

  /** `value` starts as the payoff at each point and four beyond, and is used up. `base` is added to every effect. */
  find(value: Float64Array, base: number, effect: Float64Array): void {
    const { cohort, pd, low, high, payoff } = this;
    const { sum, largest } = payoff;
    for (let j = 0; j < pd.length; j++) pd[j] = cohort[j] < 0 ? 0 : payoff.pd[cohort[j]];
    sum.start(this.count[largest] - 1, 1, payoff.pd[largest]);
    for (let g = 0, j = 0; j < pd.length; g++, j += 4) {
      const kept = this.kept[g];
      const to = (high[g] = Math.min(sum.last - 1, sum.high + 1));
      for (let i = (low[g] = Math.max(0, sum.low - 1)); i <= to; i++) kept[i] = sum.mass[i];
      sum.addFour(pd[j], pd[j + 1], pd[j + 2], pd[j + 3]);
    }
    for (let g = low.length - 1, j = 4 * g; g >= 0; g--, j -= 4) {
      const kept = this.kept[g];
      // The chances of 0, 1 and 2 defaults in each pair, and then of at least 1, 2, 3 and 4 in both.
      const a2 = pd[j] * pd[j + 1];
      const a1 = pd[j] + pd[j + 1] - 2 * a2;
      const a0 = 1 - a1 - a2;
      const b2 = pd[j + 2] * pd[j + 3];
      const b1 = pd[j + 2] + pd[j + 3] - 2 * b2;
      const b0 = 1 - b1 - b2;
      const t4 = a2 * b2;
      const t3 = t4 + a1 * b2 + a2 * b1;
      const t2 = t3 + a0 * b2 + a1 * b1 + a2 * b0;
      const t1 = t2 + a0 * b1 + a1 * b0;
      // The gain from one more default after 0, 1, 2 and 3 others of the four: at a point, and in the mean.
      let i = low[g];
      let g0 = value[i + 1] - value[i];
      let g1 = value[i + 2] - value[i + 1];
      let g2 = value[i + 3] - value[i + 2];
      let m0 = base;
      let m1 = base;
      let m2 = base;
      let m3 = base;
      for (const to = high[g]; i <= to; i++) {
        const g3 = value[i + 4] - value[i + 3];
        const mass = kept[i];
        m0 += mass * g0;
        m1 += mass * g1;
        m2 += mass * g2;
        m3 += mass * g3;
        value[i] += t1 * g0 + t2 * g1 + (t3 * g2 + t4 * g3);
        g0 = g1;
        g1 = g2;
        g2 = g3;
      }
      for (let place = 0; place < 4 && cohort[j + place] >= 0; place++) {
        const alone = place < 2 ? b0 * m0 + b1 * m1 + b2 * m2 : a0 * m0 + a1 * m1 + a2 * m2;
        const after = place < 2 ? b0 * m1 + b1 * m2 + b2 * m3 : a0 * m1 + a1 * m2 + a2 * m3;
        effect[cohort[j + place]] = alone + pd[j + (place ^ 1)] * (after - alone);
      }
    }
  }
}
