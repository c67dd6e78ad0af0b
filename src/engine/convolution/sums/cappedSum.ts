import { binomialRoom, binomialTerms } from "../../../foundation/numerics/special/binomial.js";
import { snapped } from "../lattice.js";

/**
 * The distribution of a sum of amounts that each occur or not, on a short even grid, with no allocation. A pool's price
 * needs many thousands of them. Whatever passes the last point stays on it.
 */
export class CappedSum {
  /** Zero outside `low` to `high`. */
  readonly mass: Float64Array;
  low = 0;
  high = 0;
  private readonly last: number;
  private terms = new Float64Array(0);

  /** Ends below `negligible` are dropped. */
  constructor(
    readonly unit: number,
    top: number,
    private readonly negligible: number,
  ) {
    this.last = Math.ceil((top / unit) * (1 - 1e-14));
    this.mass = new Float64Array(this.last + 2);
  }

  /** Starts again from `count` like amounts, all at once. */
  start(count: number, amount: number, chance: number): void {
    const { mass, last } = this;
    for (let i = this.low; i <= this.high; i++) mass[i] = 0;
    if (this.terms.length < binomialRoom(count)) this.terms = new Float64Array(binomialRoom(count));
    const { terms } = this;
    const steps = snapped(amount / this.unit);
    const span = binomialTerms(count, chance, 1 - chance, terms, Math.ceil(last / steps));
    let cell = 0;
    for (let j = 0; j < span.count; j++) {
      const position = Math.min(last, (span.first + j) * steps);
      cell = position | 0;
      if (j === 0) this.low = cell;
      mass[cell] += terms[j] * (1 - (position - cell));
      mass[cell + 1] += terms[j] * (position - cell);
    }
    this.high = Math.min(last, cell + 1);
    this.trim();
  }

  /** Adds one more amount. It works from the top down, so each point is read before anything lands on it. */
  add(amount: number, chance: number): void {
    if (chance === 0) return;
    const { mass, last, low } = this;
    const steps = snapped(amount / this.unit);
    const shift = Math.min(last, Math.floor(steps)) | 0;
    const complement = 1 - chance;
    let i = this.high;
    for (; i >= low && i + shift >= last; i--) {
      const moved = mass[i] * chance;
      mass[i] *= complement;
      mass[last] += moved;
    }
    const upper = chance * (steps - shift);
    const lower = chance - upper;
    for (; i >= low; i--) {
      const here = mass[i];
      mass[i] = here * complement;
      mass[i + shift] += here * lower;
      mass[i + shift + 1] += here * upper;
    }
    this.high = Math.min(last, this.high + shift + 1);
    this.trim();
  }

  private trim(): void {
    const { mass, negligible } = this;
    while (this.high > this.low && mass[this.high] <= negligible) mass[this.high--] = 0;
    while (this.low < this.high && mass[this.low] <= negligible) mass[this.low++] = 0;
  }
}
