import { tabulate } from "../numerics/vectors.js";
import type { Loops } from "./bindings.js";
import { KernelMemory } from "./kernel.js";

const FOURIER = ["toSpectrum", "fromSpectrum", "multiplySpectra", "multiplyMixture", "exponentiate"] as const;

function reversedBits(value: number, bits: number): number {
  let x = ((value >>> 1) & 0x55555555) | ((value & 0x55555555) << 1);
  x = ((x >>> 2) & 0x33333333) | ((x & 0x33333333) << 2);
  x = ((x >>> 4) & 0x0f0f0f0f) | ((x & 0x0f0f0f0f) << 4);
  x = ((x >>> 8) & 0x00ff00ff) | ((x & 0x00ff00ff) << 8);
  return ((x >>> 16) | (x << 16)) >>> (32 - bits);
}

/** sin(pi k / half), from the nearest zero, so that the angle's own rounding is least. */
function sineOf(k: number, half: number): number {
  const turns = Math.round(k / half);
  return (turns & 1 ? -1 : 1) * Math.sin((Math.PI * (k - turns * half)) / half);
}

/**
 * Real polynomials modulo z^size + 1, as their values at the roots of z^(size / 2) = i. The other roots are conjugates,
 * so products and functions are taken point by point, with no pairing. A power that passes `size` wraps round with its
 * sign changed.
 *
 * The transform splits a remainder modulo z^n - c into those modulo z^(n / 2) - w and z^(n / 2) + w, where w^2 = c. These
 * form a binary tree whose node k has the children 2 k and 2 k + 1, so one table of the roots w serves every size.
 */
export class Spectra {
  readonly loops: Pick<Loops, (typeof FOURIER)[number]>;
  /** Coefficients, on their way in or out. Between transforms it is free for other use. */
  readonly points: Float64Array;
  /** Three lists of complex values, with real and imaginary parts in turn. The last is `points`. */
  readonly lists: readonly Float64Array[];
  private readonly roots: number;
  /** Over a turn and a quarter, so that it holds the cosines too. */
  private sines: Float64Array = new Float64Array(0);

  /** `room` is the largest size, a power of two. */
  constructor(readonly room: number) {
    const memory = new KernelMemory(32 * room);
    const [roots, ...lists] = [0, 1, 2, 3].map(() => memory.reserve(8 * room));
    [this.roots, this.loops] = [roots, memory.start(FOURIER, {})];
    this.lists = lists.map((address) => memory.floats(address, room));
    this.points = this.lists[2];
    const table = memory.floats(roots, room);
    table.fill(Math.SQRT1_2, 2, 4);
    for (let first = 2; first < room / 2; first *= 2) {
      // A node's two children have roots a quarter turn apart.
      for (let node = first; node < 2 * first; node += 2) {
        const angle = (Math.PI * Spectra.frequency(node - first, 2 * first)) / (4 * first);
        table[2 * node] = table[2 * node + 3] = Math.cos(angle);
        table[2 * node + 2] = -(table[2 * node + 1] = Math.sin(angle));
      }
    }
  }

  /** Entry `index` of a spectrum is the value at exp(i pi f / size), for this f. */
  static frequency(index: number, size: number): number {
    return 1 + 4 * reversedBits(index, 30 - Math.clz32(size));
  }

  /** Writes the values of z^exponent at the first `count` of some frequencies. */
  powers(out: Float64Array, frequencies: Int32Array, count: number, exponent: number, size: number): void {
    if (this.sines.length < 2.5 * size) this.sines = tabulate(2.5 * size, (k) => sineOf(k, size));
    const { sines } = this;
    for (let j = 0, quarter = (sines.length / 5) | 0, stride = ((2 * quarter) / size) | 0; j < count; j++) {
      const at = (Math.imul(frequencies[j], exponent) & (2 * size - 1)) * stride;
      out[2 * j] = sines[at + quarter];
      out[2 * j + 1] = sines[at];
    }
  }

  /** From `points` into a list. */
  forward(list: Float64Array, size: number): void {
    this.loops.toSpectrum(list.byteOffset, this.points.byteOffset, size / 2, this.roots);
  }

  /** From a list, which is spoiled, into `points`. */
  inverse(list: Float64Array, size: number): void {
    this.loops.fromSpectrum(list.byteOffset, this.points.byteOffset, size / 2, this.roots);
  }

  /** The product of two polynomials that has no more than `size` coefficients. */
  product(a: Float64Array, b: Float64Array, size: number): Float64Array {
    const [first, second] = this.lists;
    [a, b].forEach((values, k) => {
      this.points.fill(0, values.length, size).set(values);
      this.forward(this.lists[k], size);
    });
    this.loops.multiplySpectra(first.byteOffset, second.byteOffset, size / 2);
    this.inverse(first, size);
    return this.points.slice(0, a.length + b.length - 1);
  }
}
