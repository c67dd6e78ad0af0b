/**
 * A layer's payoff on every set of defaults in a small pool. Averaging over one name after another halves the list each
 * time, which is exact, and quicker than a grid that is fine enough for unlike amounts.
 */
export class OutcomeTree {
  /** Entry 2^j + i is the expected payoff, given that the bits of i say which of the first j names have defaulted. */
  private readonly tree: Float64Array;
  private readonly chance: Float64Array;
  /** Each name's cohort. */
  private readonly cohort: number[];

  constructor(
    steps: Float64Array,
    readonly alive: Float64Array,
    readonly cushion: number,
    readonly width: number,
  ) {
    this.cohort = Array.from(alive).flatMap((count, k) => new Array<number>(count).fill(k));
    const size = 2 ** this.cohort.length;
    [this.tree, this.chance] = [new Float64Array(2 * size), new Float64Array(size)];
    const totals = this.tree.subarray(size);
    this.cohort.forEach((k, j) => {
      for (let i = 0, half = 1 << j; i < half; i++) totals[half + i] = totals[i] + steps[k];
    });
    for (let i = 0; i < size; i++) totals[i] = Math.max(0, Math.min(width, totals[i] - cushion));
  }

  expected(pd: Float64Array): number {
    const { tree, cohort } = this;
    for (let j = cohort.length - 1; j >= 0; j--) {
      const p = pd[cohort[j]];
      for (let i = 0, half = 1 << j; i < half; i++)
        tree[half + i] = (1 - p) * tree[2 * half + i] + p * tree[3 * half + i];
    }
    return tree[1];
  }

  /** Writes what the default of one member of each cohort adds to the expected payoff. */
  effects(pd: Float64Array, out: Float64Array): void {
    const { tree, chance, cohort } = this;
    this.expected(pd);
    chance[0] = 1;
    for (let j = 0; j < cohort.length; j++) {
      const p = pd[cohort[j]];
      let effect = 0;
      for (let i = 0, half = 1 << j; i < half; i++) {
        effect += chance[i] * (tree[3 * half + i] - tree[2 * half + i]);
        chance[half + i] = chance[i] * p;
        chance[i] *= 1 - p;
      }
      out[cohort[j]] = effect;
    }
  }
}
