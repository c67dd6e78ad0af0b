import { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";

/** A curve from origination, as a loan of some age sees it. */
export interface AgedHazard {
  readonly rate: PiecewiseRate;
  readonly age: number;
}

/** A loan that cannot prepay. */
const NEVER: AgedHazard = { rate: /* @__PURE__ */ new PiecewiseRate([1], [0]), age: 0 };

/** A loan's chances in consecutive steps of time from now. Its lists are written afresh for each loan. */
export class DefaultsByStep {
  /** The probability of a default in each step, with no prepayment before it. */
  readonly pd: Float64Array;
  /** The integral of the hazard of default, from now to the end of each step. */
  readonly cumulativeHazard: Float64Array;

  /** `ends` rises, in years from now. */
  constructor(private readonly ends: Float64Array) {
    [this.pd, this.cumulativeHazard] = [new Float64Array(ends.length), new Float64Array(ends.length)];
  }

  /**
   * Fills the first `count` steps. `scale` multiplies the hazard of default in each. Both hazards are flat between
   * knots, so like steps share their exponentials: a book in which no two ages are alike calls this for every loan.
   */
  fill(count: number, defaulting: AgedHazard, prepayment?: AgedHazard, scale?: Float64Array): void {
    const { ends, pd, cumulativeHazard } = this;
    const prepaying = prepayment ?? NEVER;
    // A piece that overlaps a step by rounding alone is left out: at a huge rate even that would count.
    const slack = 1e-14 * (Math.max(defaulting.age, prepaying.age) + ends[ends.length - 1]);
    let own = defaulting.rate.pieceAt(defaulting.age) - 1;
    let other = prepaying.rate.pieceAt(prepaying.age) - 1;
    // Destructuring would make the engine box these numbers.
    let ownRate = 0, otherRate = 0, ownEnd = 0, otherEnd = 0; // prettier-ignore
    let from = 0, alive = 1, total = 0; // prettier-ignore
    let lastHazard = 0, lastRival = 0, survival = 1, defaults = 0; // prettier-ignore
    for (let k = 0; k < count; k++) {
      const to = ends[k];
      let found = 0;
      while (from < to) {
        while (ownEnd <= from + slack) {
          ownRate = defaulting.rate.rates[++own];
          ownEnd = endOf(defaulting.rate.starts, own) - defaulting.age;
        }
        while (otherEnd <= from + slack) {
          otherRate = prepaying.rate.rates[++other];
          otherEnd = endOf(prepaying.rate.starts, other) - prepaying.age;
        }
        const knot = ownEnd < otherEnd ? ownEnd : otherEnd;
        const end = knot < to - slack ? knot : to;
        const hazard = (scale ? ownRate * scale[k] : ownRate) * (end - from);
        const rival = otherRate * (end - from);
        if (Math.abs(hazard - lastHazard) > 1e-13 * hazard || Math.abs(rival - lastRival) > 1e-13 * rival) {
          const ended = -Math.expm1(-hazard - rival);
          survival = ended < 0.5 ? 1 - ended : Math.exp(-hazard - rival);
          defaults = hazard > 0 ? ended * (hazard / (hazard + rival)) : 0;
          lastHazard = hazard;
          lastRival = rival;
        }
        found += alive * defaults;
        alive *= survival;
        total += hazard;
        from = end;
      }
      pd[k] = found;
      cumulativeHazard[k] = total;
    }
  }
}

function endOf(starts: Float64Array, piece: number): number {
  return piece + 1 < starts.length ? starts[piece + 1] : Infinity;
}
