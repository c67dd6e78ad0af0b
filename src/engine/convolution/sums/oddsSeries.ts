/**
 * The powers of -odds g(z), where g(z) = z^cell (1 - above + above z) is an amount split between two points. With the
 * odds p / (1 - p) of its occurring, both the log and the reciprocal of 1 + odds g(z) are sums of them.
 */
export class OddsSeries {
  /** The power in hand has the coefficients from 0 to `last`, from z^(`power` `cell`) up. */
  readonly row = new Float64Array(MOST_TERMS + 2);
  power = 0;
  last = 0;
  cell = 0;
  /** The sum of the coefficients. */
  total = 1;
  private near = 0;
  private far = 0;

  /** Takes the power 0 in hand. */
  start(steps: number, odds: number): void {
    this.cell = steps | 0;
    this.far = -odds * (steps - this.cell);
    this.near = -odds - this.far;
    this.power = this.last = 0;
    this.row[0] = this.total = 1;
  }

  /** Takes the next power in hand, or returns false if it is below `tolerance`. */
  next(tolerance: number): boolean {
    const { row, near, far } = this;
    if (Math.abs((this.total *= near + far)) < tolerance || this.power === MOST_TERMS) return false;
    if (far !== 0) row[++this.last] = 0;
    for (let j = 0, last = this.last, before = 0; j <= last; j++) {
      const here = row[j];
      row[j] = near * here + far * before;
      before = here;
    }
    this.power++;
    return true;
  }
}

/** The greatest odds for which the series is summed. Its terms are then below 1e-19 by the last that it takes. */
export const MOST_ODDS = 0.5;
const MOST_TERMS = 64;

/** What may be left off one amount's series, if probabilities below `negligible` may be dropped. */
export function seriesTolerance(negligible: number): number {
  return Math.min(1e-11, Math.max(1e-17, 30 * negligible));
}
