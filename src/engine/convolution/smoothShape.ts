import { extent } from "../../foundation/numerics/vectors.js";
import type { Moments } from "./conditionalBook.js";
import { type Lattice, spreadOut } from "./lattice.js";

/**
 * A large book's distribution given the factor, where it is smooth and nearly normal. At a nearby value of the factor it
 * has another mean and variance but all but the same shape, so one convolution serves several values.
 */
export class SmoothShape {
  private constructor(
    private readonly lattice: Lattice,
    private readonly step: number,
    private readonly moments: Moments,
  ) {}

  /** Undefined if the `largest` default can skew the distribution, or if it has lumps, which would not move with it. */
  static of(lattice: Lattice, step: number, moments: Moments, largest: number): SmoothShape | undefined {
    const deviation = Math.sqrt(moments.variance);
    const normalPeak = step / deviation / Math.sqrt(2 * Math.PI);
    const smooth = deviation > 8 * largest && lattice.mass.length > 0 && extent(lattice.mass)[1] < 1.03 * normalPeak;
    return smooth ? new SmoothShape(lattice, step, moments) : undefined;
  }

  /** The distribution with these moments, on the same step, or undefined if they are too far from its own. */
  movedTo({ mean, variance }: Moments): Lattice | undefined {
    const { lattice, step, moments } = this;
    const [stretch, shift] = [Math.sqrt(variance / moments.variance), mean - moments.mean];
    if (Math.abs(stretch - 1) > 0.05 || Math.abs(shift) > Math.min(0.1 * mean, 6 * Math.sqrt(variance)))
      return undefined;
    const start = (mean - stretch * moments.mean) / step;
    return spreadOut(
      lattice.mass.length,
      (k) => Math.max(0, start + stretch * (lattice.low + k)),
      (k) => lattice.mass[k],
    );
  }
}
