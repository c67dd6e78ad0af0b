import { kernelRuns } from "../../../foundation/kernel/kernel.js";
import { Spectra } from "../../../foundation/kernel/spectra.js";
import { workspace, type Workspace } from "../../../foundation/kernel/workspace.js";
import { fourierSize, fromSpectrum, spectrumOf } from "../../../foundation/numerics/fourier.js";
import { norm } from "../../../foundation/numerics/vectors.js";
import { type Lattice, snapped, trimmed } from "../lattice.js";

/** An amount of `steps` that occurs with probability `chance`. `complement` is 1 less that, with its own digits. */
export interface Chance {
  readonly steps: number;
  readonly chance: number;
  readonly complement: number;
}

/** A step of a Fourier transform, in multiplications by the kernel. */
const FOURIER_COST = 4;
/** Room for the zeros that the kernel reads below a list. */
const MARGIN = 4;

function isNothing({ low, mass }: Lattice): boolean {
  return low === 0 && mass.length === 1 && mass[0] === 1;
}

/** For a runtime with no WebAssembly. */
function plainProduct(a: Float64Array, b: Float64Array, size: number): Float64Array {
  const [x, y] = [a, b].map((values) => spectrumOf(values, size));
  for (let k = 0; k < x.length; k += 2) {
    const real = x[k] * y[k] - x[k + 1] * y[k + 1];
    x[k + 1] = x[k] * y[k + 1] + x[k + 1] * y[k];
    x[k] = real;
  }
  return fromSpectrum(x).subarray(0, a.length + b.length - 1);
}

/** The distributions of sums of independent amounts. */
export class Convolver {
  /** Ends below this are dropped, and so is whatever passes `top`. */
  negligible = 0;
  top = Infinity;
  private space = workspace(1 << 16);
  private transforms?: Spectra;

  private room(length: number): Workspace {
    return length <= this.space.data.length ? this.space : (this.space = workspace(2 * length));
  }

  /** The kernel's transforms, with room for this size. */
  spectra(size: number): Spectra {
    return this.transforms && size <= this.transforms.room
      ? this.transforms
      : (this.transforms = new Spectra(Math.max(size <= 1 << 17 ? 2 * size : size, 1 << 14)));
  }

  private byFourier(a: Float64Array, b: Float64Array, size: number): Float64Array {
    const product = kernelRuns() ? this.spectra(size).product(a, b, size) : plainProduct(a, b, size);
    // The transform leaves rounding everywhere, which must not pass for probability.
    const noise = 1e-15 * norm(a) * norm(b);
    for (let i = 0; i < product.length; i++) if (product[i] < noise) product[i] = 0;
    return product;
  }

  /** By a pass over one list for each point of the other, or if both have many by Fourier transform. Nothing is dropped. */
  product(first: Lattice, second: Lattice): Lattice {
    const [low, length] = [first.low + second.low, first.mass.length + second.mass.length - 1];
    if (first.mass.length === 0 || second.mass.length === 0) return { low, mass: new Float64Array(0) };
    const [a, b] = [first.mass, second.mass];
    const size = fourierSize(length);
    const limit = FOURIER_COST * size * Math.log2(size) + 20_000;
    const cost = (points: Float64Array, list: Float64Array): number => {
      let total = 0;
      for (let i = 0; i < points.length && total <= limit; i++) if (points[i] !== 0) total += list.length + 40;
      return total;
    };
    const [byA, byB] = [cost(a, b), cost(b, a)];
    if (Math.min(byA, byB) > limit) return { low, mass: this.byFourier(a, b, size) };
    const [points, list] = byA < byB ? [a, b] : [b, a];
    const { data, base, loops } = this.room(length + list.length);
    data.fill(0, 0, length).set(list, length);
    for (let i = 0; i < points.length; i++)
      if (points[i] !== 0) loops.addScaled(base + 8 * i, base + 8 * length, list.length, points[i]);
    return { low, mass: data.slice(0, length) };
  }

  sum(a: Lattice, b: Lattice): Lattice {
    return trimmed(this.wholeSum(a, b), this.negligible);
  }

  /** A sum that keeps its small ends, and so can be used at any value of `negligible`. */
  wholeSum(a: Lattice, b: Lattice): Lattice {
    return trimmed(isNothing(a) ? b : isNothing(b) ? a : this.product(a, b), 0, this.top);
  }

  /** An amount in steps. All that pass the top are alike. */
  stepsOf(amount: number, unit: number): number {
    return Math.min(this.top + 1, snapped(amount / unit));
  }

  /** The sum of `copies` amounts with one distribution, by squaring. */
  power(one: Lattice, copies: number): Lattice {
    if (copies === 1) return one;
    const half = this.power(one, copies >> 1);
    return copies & 1 ? this.sum(this.sum(half, half), one) : this.sum(half, half);
  }

  /** Adds amounts one by one (Andersen, Sidenius and Basu, 2003). Nothing is subtracted, so the tails keep their digits. */
  addAll({ low, mass }: Lattice, amounts: readonly Chance[]): Lattice {
    const { negligible, top } = this;
    let { data, base, loops } = this.room(2 * MARGIN + mass.length);
    let [from, to, cleared] = [MARGIN, MARGIN + mass.length, MARGIN + mass.length];
    data.fill(0, 0, MARGIN).set(mass, MARGIN);
    for (const { steps, chance, complement } of amounts) {
      const shift = Math.floor(steps);
      if (from === to) break;
      if (to + shift + MARGIN > data.length) {
        const kept = data.subarray(0, cleared);
        ({ data, base, loops } = this.room(to + shift + MARGIN));
        data.set(kept);
      }
      if (to + shift + 2 > cleared) data.fill(0, cleared, (cleared = to + shift + 2));
      const far = chance * (steps - shift);
      loops.addShifts(base + 8 * from, to - from, shift, complement, chance - far, far);
      to += shift + 1;
      while (to > from && (data[to - 1] <= negligible || low + to - 1 - MARGIN > top)) data[--to] = 0;
      while (from < to && data[from] <= negligible) data[from++] = 0;
    }
    return { low: low + from - MARGIN, mass: data.slice(from, to) };
  }
}
