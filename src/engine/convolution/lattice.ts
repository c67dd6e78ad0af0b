/** Probabilities, or the values of a function, on whole numbers of some unit. Entry i is that of `low` + i. */
export interface Lattice {
  readonly low: number;
  readonly mass: Float64Array;
}

export function certain(): Lattice {
  return { low: 0, mass: Float64Array.of(1) };
}

/** 0.3 / 0.1 is three steps, and must not leak onto the point below. */
export function snapped(steps: number): number {
  return Math.abs(steps - Math.round(steps)) <= 1e-12 * steps ? Math.round(steps) : steps;
}

/** Amounts between two points are split between them, so as to keep the mean. `stepsAt` must rise. */
export function spreadOut(count: number, stepsAt: (k: number) => number, massAt: (k: number) => number): Lattice {
  const low = Math.floor(stepsAt(0));
  const mass = new Float64Array(Math.floor(stepsAt(count - 1)) - low + 2);
  for (let k = 0; k < count; k++) {
    const steps = stepsAt(k);
    const cell = Math.floor(steps);
    mass[cell - low] += massAt(k) * (1 - (steps - cell));
    mass[cell - low + 1] += massAt(k) * (steps - cell);
  }
  return { low, mass };
}

/** One amount, split between the points on either side of it. */
export function pointAt(steps: number): Lattice {
  const low = Math.floor(steps);
  return { low, mass: steps === low ? Float64Array.of(1) : Float64Array.of(low + 1 - steps, steps - low) };
}

/** The sum over the points of one lattice, moved up by `shift`, times those of another. */
export function overlap(a: Lattice, b: Lattice, shift = 0): number {
  const [offset, first, second] = [a.low + shift - b.low, a.mass, b.mass];
  let total = 0;
  for (let i = Math.max(0, -offset), end = Math.min(first.length, second.length - offset); i < end; i++)
    total += first[i] * second[i + offset];
  return total;
}

/** The same distribution on a unit a whole `ratio` times as large. */
export function coarsened({ low, mass }: Lattice, ratio: number): Lattice {
  if (mass.length === 0) return { low, mass };
  const first = Math.floor(low / ratio);
  const coarse = new Float64Array(Math.floor((low + mass.length - 1) / ratio) - first + 2);
  for (let i = 0, cell = 0, past = low - first * ratio, share = 1 / ratio; i < mass.length; i++, past++) {
    if (past === ratio) [cell, past] = [cell + 1, 0];
    const above = mass[i] * past * share;
    coarse[cell] += mass[i] - above;
    coarse[cell + 1] += above;
  }
  return { low: first, mass: coarse };
}

/** Without the ends that are at most `negligible`, or what lies above `top`. */
export function trimmed({ low, mass }: Lattice, negligible: number, top = Infinity): Lattice {
  let [from, to] = [0, Math.max(0, Math.min(mass.length, top - low + 1))];
  while (to > 0 && mass[to - 1] <= negligible) to--;
  while (from < to && mass[from] <= negligible) from++;
  return { low: low + from, mass: mass.subarray(from, to) };
}

/** The values from `low` on, with 0 where the lattice has none. */
export function valuesOn(lattice: Lattice, low: number, length: number): Lattice {
  const [mass, from] = [new Float64Array(length), Math.max(low, lattice.low)];
  if (from < low + length) mass.set(lattice.mass.subarray(from - lattice.low, low + length - lattice.low), from - low);
  return { low, mass };
}

/** a + scale * b. */
export function plus(a: Lattice, b: Lattice, scale: number): Lattice {
  const low = Math.min(a.low, b.low);
  const total = valuesOn(a, low, Math.max(a.low + a.mass.length, b.low + b.mass.length) - low);
  for (let i = 0, at = b.low - low; i < b.mass.length; i++) total.mass[at + i] += scale * b.mass[i];
  return total;
}

/** What is left of a distribution without `part` of its outcomes. Rounding must not pass for probability. */
export function without(whole: Lattice, part: Lattice): Lattice {
  const [mass, offset] = [whole.mass.slice(), part.low - whole.low];
  for (let i = Math.max(0, offset), end = Math.min(mass.length, offset + part.mass.length); i < end; i++) {
    const left = mass[i] - part.mass[i - offset];
    mass[i] = left > 1e-13 * mass[i] ? left : 0;
  }
  return trimmed({ low: whole.low, mass }, 0);
}

/** The distribution of minus the amount. Convolving a function with it takes the mean over the amount. */
export function mirrored({ low, mass }: Lattice): Lattice {
  return { low: 1 - low - mass.length, mass: mass.slice().reverse() };
}
