/**
 * Points from 0 up, spaced as floating-point numbers are: the first 2 * `perOctave` lie `unit` apart, and after that
 * the spacing doubles every `perOctave` points. So large and small amounts are held to the same relative precision.
 */
export class Grid {
  /** How many points there are. The last is at or above `top`. */
  readonly size: number;

  /** With `perOctave` infinite the spacing never changes. */
  constructor(
    readonly unit: number,
    top: number,
    readonly perOctave = Infinity,
  ) {
    this.size = Math.ceil(this.positionOf(top) * (1 - 1e-14)) + 1;
  }

  /** The number of doublings that the spacing has had at a point. */
  octaveOf(index: number): number {
    return Math.max(0, Math.floor(index / this.perOctave) - 1);
  }

  /** How far the indices of an octave run ahead of its values, counted in its own spacing. */
  offsetOf(octave: number): number {
    return octave === 0 ? 0 : octave * this.perOctave;
  }

  valueAt(index: number): number {
    const octave = this.octaveOf(index);
    return (index - this.offsetOf(octave)) * 2 ** octave * this.unit;
  }

  /** The index of a value, with a fraction where it lies between points. */
  positionOf(value: number): number {
    let [units, octave] = [value / this.unit, 0];
    for (; units >= 2 * this.perOctave; octave++) units /= 2;
    return units + this.offsetOf(octave);
  }
}

/** The largest unit, no smaller than `finest`, of which every positive amount is a whole multiple up to rounding. */
export function commonUnit(amounts: Iterable<number>, finest: number): number | undefined {
  let unit = 0;
  for (const amount of amounts) {
    if (amount === 0) continue;
    // Euclid's algorithm. Each unit is found afresh from an amount, so that rounding does not build up.
    let [a, b] = [amount, unit];
    while (b >= finest / 2) [a, b] = [b, Math.abs(a - b * Math.round(a / b))];
    if (b > 1e-11 * amount || a < finest) return undefined;
    if (unit === 0 || a < 0.75 * unit) unit = amount / Math.round(amount / a);
  }
  const whole = (amount: number): boolean => Math.abs(amount - unit * Math.round(amount / unit)) <= 1e-13 * amount;
  return unit > 0 && [...amounts].every(whole) ? unit : undefined;
}
