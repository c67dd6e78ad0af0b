/** Independent amounts that each occur or not, in steps of a grid. One between two points is split between them. */
export class Amounts {
  length = 0;
  /** The caller's number for each. */
  readonly label: Int32Array;
  readonly steps: Float64Array;
  readonly chance: Float64Array;
  /** 1 less the chance, with its own digits. */
  readonly complement: Float64Array;
  readonly copies: Float64Array;

  constructor(room: number) {
    this.label = new Int32Array(room);
    [this.steps, this.chance, this.complement, this.copies] = [0, 1, 2, 3].map(() => new Float64Array(room));
  }

  push(label: number, steps: number, chance: number, complement: number, copies: number): void {
    const k = this.length++;
    this.label[k] = label;
    this.steps[k] = steps;
    this.chance[k] = chance;
    this.complement[k] = complement;
    this.copies[k] = copies;
  }

  /**
   * Points between which the sum lies, but for a probability of `tail` on each side. It is Bennett's bound on the cumulant
   * function, taken for each run of amounts of about one size, so it is tightest if they are in order.
   */
  range(tail: number): [low: number, high: number] {
    const { steps, chance, complement, copies } = this;
    const runs: { size: number; variance: number }[] = [];
    let [mean, most, total, least] = [0, 0, 0, -1];
    for (let k = 0; k < this.length; k++) {
      const size = Math.ceil(steps[k]);
      const count = copies[k] * chance[k];
      const variance = count * (complement[k] * steps[k] * steps[k] + (size - steps[k]) * (1 + steps[k] - size));
      if (size > 1.1 * least) runs.push({ size: (least = size), variance: 0 });
      const run = runs[runs.length - 1];
      run.size = Math.max(run.size, size);
      run.variance += variance;
      total += variance;
      mean += count * steps[k];
      most += copies[k] * size;
    }
    const logTail = -Math.log(tail);
    let reach = Infinity;
    // The bound has one minimum in the tilt t, which is at most that of a normal law.
    for (let t = Math.min(50, Math.sqrt((2 * logTail) / total)), step = 0; step < 200; step++, t *= 0.8) {
      let cumulant = 0;
      for (const { size, variance } of runs)
        if (variance > 0) cumulant += (variance * (Math.expm1(t * size) - t * size)) / (size * size);
      if ((cumulant + logTail) / t > reach) break;
      reach = (cumulant + logTail) / t;
    }
    return [Math.max(0, Math.floor(mean - reach)), Math.min(most, Math.ceil(mean + reach))];
  }
}
