import { binomialRoom, binomialTerms } from "../../../foundation/numerics/special/binomial.js";

/**
 * The distribution of a sum of amounts that each occur or not, on a short grid of whole steps, with no allocation. A
 * pool's price needs many hundreds of them. Whatever passes the last point stays on it.
 */
export class CappedSum {
  /** Zero outside `low` to `high`. */
  readonly mass: Float64Array;
  low = 0;
  high = 0;
  private terms = new Float64Array(0);

  /** Ends below `negligible` are dropped. */
  constructor(
    readonly last: number,
    private readonly negligible: number,
  ) {
    this.mass = new Float64Array(last + 5);
  }

  /** Starts again from `count` like amounts, all at once. */
  start(count: number, steps: number, chance: number): void {
    const { mass, last } = this;
    for (let i = this.low; i <= this.high; i++) mass[i] = 0;
    if (this.terms.length < binomialRoom(count)) this.terms = new Float64Array(binomialRoom(count));
    const { terms } = this;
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

  /**
   * Adds one more amount, which is split between the points on its two sides. It works from the top down, so each point
   * is read before anything lands on it.
   */
  add(steps: number, chance: number): void {
    if (chance === 0) return;
    const { mass, last, low } = this;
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

  /**
   * Adds four amounts of one step each, as an index's names all are. Their own distribution is found first, so that each
   * point is read and written once for all four.
   */
  addFour(p: number, q: number, r: number, s: number): void {
    const { mass, last } = this;
    const a0 = (1 - p) * (1 - q);
    const a1 = p * (1 - q) + q * (1 - p);
    const a2 = p * q;
    const b0 = (1 - r) * (1 - s);
    const b1 = r * (1 - s) + s * (1 - r);
    const b2 = r * s;
    const c0 = a0 * b0;
    const c1 = a0 * b1 + a1 * b0;
    const c2 = a0 * b2 + a1 * b1 + a2 * b0;
    const c3 = a1 * b2 + a2 * b1;
    const c4 = a2 * b2;
    const top = this.high + 4;
    for (let i = this.low, m1 = 0, m2 = 0, m3 = 0, m4 = 0; i <= top; i++) {
      const m0 = mass[i];
      mass[i] = c0 * m0 + c1 * m1 + (c2 * m2 + c3 * m3 + c4 * m4);
      m4 = m3;
      m3 = m2;
      m2 = m1;
      m1 = m0;
    }
    for (let i = last + 1; i <= top; i++) {
      mass[last] += mass[i];
      mass[i] = 0;
    }
    this.high = Math.min(last, top);
    this.trim();
  }

  private trim(): void {
    const { mass, negligible } = this;
    while (this.high > this.low && mass[this.high] <= negligible) mass[this.high--] = 0;
    while (this.low < this.high && mass[this.low] <= negligible) mass[this.low++] = 0;
  }
}
