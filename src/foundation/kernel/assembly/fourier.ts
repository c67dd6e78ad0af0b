// The loops of kernel/spectra.ts, which explains the transform. Each takes `count` complex numbers at the address
// `at`. A complex number fills one vector.

class Complex {
  @inline static swapped(x: v128): v128 {
    return v128.shuffle<f64>(x, x, 1, 0);
  }

  @inline static real(w: v128): v128 {
    return v128.shuffle<f64>(w, w, 0, 0);
  }

  /** The imaginary part, with the signs that a product needs. */
  @inline static imaginary(w: v128): v128 {
    return f64x2.mul(v128.shuffle<f64>(w, w, 1, 1), f64x2(-1, 1));
  }

  @inline static turned(x: v128, real: v128, imaginary: v128): v128 {
    return f64x2.add(f64x2.mul(x, real), f64x2.mul(Complex.swapped(x), imaginary));
  }

  @inline static times(x: v128, w: v128): v128 {
    return Complex.turned(x, Complex.real(w), Complex.imaginary(w));
  }

  @inline static conjugate(w: v128): v128 {
    return f64x2.mul(w, f64x2(1, -1));
  }
}

/** Splits `blocks` neighbouring remainders, the first at `node` of the tree, each into four of `quarter` bytes. */
function split(at: usize, quarter: usize, node: i32, blocks: i32, roots: usize): void {
  for (const last = node + blocks; node < last; node++, at += 3 * quarter) {
    const one = v128.load(roots + (node << 5));
    const two = v128.load(roots + (node << 4));
    const three = Complex.times(one, two);
    for (const end = at + quarter; at < end; at += 16) {
      const a = v128.load(at);
      const b = Complex.times(v128.load(at + quarter), one);
      const c = Complex.times(v128.load(at + 2 * quarter), two);
      const d = Complex.times(v128.load(at + 3 * quarter), three);
      const odd = f64x2.mul(Complex.swapped(f64x2.sub(b, d)), f64x2(-1, 1));
      v128.store(at, f64x2.add(f64x2.add(a, c), f64x2.add(b, d)));
      v128.store(at + quarter, f64x2.sub(f64x2.add(a, c), f64x2.add(b, d)));
      v128.store(at + 2 * quarter, f64x2.add(f64x2.sub(a, c), odd));
      v128.store(at + 3 * quarter, f64x2.sub(f64x2.sub(a, c), odd));
    }
  }
}

/** Undoes `split`, but for a factor of 4. */
function join(at: usize, quarter: usize, node: i32, blocks: i32, roots: usize): void {
  for (const last = node + blocks; node < last; node++, at += 3 * quarter) {
    const one = Complex.conjugate(v128.load(roots + (node << 5)));
    const two = Complex.conjugate(v128.load(roots + (node << 4)));
    const three = Complex.times(one, two);
    for (const end = at + quarter; at < end; at += 16) {
      const a = v128.load(at);
      const b = v128.load(at + quarter);
      const c = v128.load(at + 2 * quarter);
      const d = v128.load(at + 3 * quarter);
      const odd = Complex.conjugate(Complex.swapped(f64x2.sub(c, d)));
      v128.store(at, f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
      v128.store(at + quarter, Complex.times(f64x2.add(f64x2.sub(a, b), odd), one));
      v128.store(at + 2 * quarter, Complex.times(f64x2.sub(f64x2.add(a, b), f64x2.add(c, d)), two));
      v128.store(at + 3 * quarter, Complex.times(f64x2.sub(f64x2.sub(a, b), odd), three));
    }
  }
}

/** This many numbers fit the first-level cache, and are finished before the next are begun. */
const CACHED = 1024;

function descend(at: usize, count: i32, node: i32, roots: usize): void {
  if (count > CACHED) {
    split(at, count << 2, node, 1, roots);
    for (let k = 0; k < 4; k++) descend(at + k * (count << 2), count >> 2, 4 * node + k, roots);
  } else {
    for (let blocks = 1; blocks < count; blocks <<= 2) split(at, (count / blocks) << 2, node * blocks, blocks, roots);
  }
}

function ascend(at: usize, count: i32, node: i32, roots: usize): void {
  if (count > CACHED) {
    for (let k = 0; k < 4; k++) ascend(at + k * (count << 2), count >> 2, 4 * node + k, roots);
    join(at, count << 2, node, 1, roots);
  } else {
    for (let blocks = count >> 2; blocks; blocks >>= 2) join(at, (count / blocks) << 2, node * blocks, blocks, roots);
  }
}

/** From twice as many real numbers. */
export function toSpectrum(at: usize, from: usize, count: i32, roots: usize): void {
  for (let k = 0; k < count; k++) {
    store<f64>(at + (k << 4), load<f64>(from + (k << 3)));
    store<f64>(at + (k << 4), load<f64>(from + ((count + k) << 3)), 8);
  }
  if (!(ctz(count) & 1)) return descend(at, count, 1, roots);
  const half = usize(count << 3);
  for (let to = at; to < at + half; to += 16) {
    const turned = Complex.times(v128.load(to + half), v128.load(roots, 16));
    v128.store(to + half, f64x2.sub(v128.load(to), turned));
    v128.store(to, f64x2.add(v128.load(to), turned));
  }
  for (let k = 0; k < 2; k++) descend(at + k * half, count >> 1, 2 + k, roots);
}

/** The inverse, which spoils the spectrum. */
export function fromSpectrum(at: usize, out: usize, count: i32, roots: usize): void {
  if (ctz(count) & 1) {
    const half = usize(count << 3);
    for (let k = 0; k < 2; k++) ascend(at + k * half, count >> 1, 2 + k, roots);
    for (let to = at; to < at + half; to += 16) {
      const gap = f64x2.sub(v128.load(to), v128.load(to + half));
      v128.store(to, f64x2.add(v128.load(to), v128.load(to + half)));
      v128.store(to + half, Complex.times(gap, Complex.conjugate(v128.load(roots, 16))));
    }
  } else ascend(at, count, 1, roots);
  const scale = 1 / f64(count);
  for (let k = 0; k < count; k++) {
    store<f64>(out + (k << 3), scale * load<f64>(at + (k << 4)));
    store<f64>(out + ((count + k) << 3), scale * load<f64>(at + (k << 4), 8));
  }
}

export function multiplySpectra(at: usize, by: usize, count: i32): void {
  for (const end = at + (count << 4); at < end; at += 16, by += 16)
    v128.store(at, Complex.times(v128.load(at), v128.load(by)));
}

/** Multiplies by (stay + near first + far second)^copies. */
export function multiplyMixture(
  at: usize,
  first: usize,
  second: usize,
  count: i32,
  stay: f64,
  near: f64,
  far: f64,
  copies: i32,
): void {
  const a = f64x2.replace_lane(f64x2.splat(0), 0, stay);
  const b = f64x2.splat(near);
  const c = f64x2.splat(far);
  for (const end = at + (count << 4); at < end; at += 16, first += 16, second += 16) {
    let factor = f64x2.add(a, f64x2.add(f64x2.mul(b, v128.load(first)), f64x2.mul(c, v128.load(second))));
    let value = v128.load(at);
    for (let left = copies; left > 1; left >>= 1, factor = Complex.times(factor, factor))
      if (left & 1) value = Complex.times(value, factor);
    v128.store(at, Complex.times(value, factor));
  }
}

/** Terms of the Taylor series: enough for exp within log(2) / 2, and for cos and sin within pi / 2. */
const TERMS = 13;
/** Records of 24 bytes: the coefficients of exp, cos and sin. */
const TAYLOR = memory.data(24 * TERMS);
/** Below this exponent a value is less than the rounding of 1. */
const VANISHED: f64 = -39;

/** x becomes exp(x + constant), or 0 if that is less than the rounding of 1. */
export function exponentiate(at: usize, count: i32, constant: f64): void {
  for (let k = 0, plain = 1.0, even = 1.0; k < TERMS; k++, plain /= k, even /= -2 * k * (2 * k - 1)) {
    store<f64>(TAYLOR + 24 * k, plain);
    store<f64>(TAYLOR + 24 * k, even, 8);
    store<f64>(TAYLOR + 24 * k, even / (2 * k + 1), 16);
  }
  // Adding this leaves the nearest whole number in the low bits.
  const rounder = f64x2.splat(6755399441055744.0);
  for (const end = at + (count << 4); at < end; at += 32) {
    let x = f64x2.add(v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 0, 2), f64x2.splat(constant));
    let y = v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 1, 3);
    const live = f64x2.gt(x, f64x2.splat(VANISHED));
    let real = f64x2.splat(0);
    let imaginary = real;
    if (v128.any_true(live)) {
      const doublings = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder);
      const halfTurns = f64x2.add(f64x2.mul(y, f64x2.splat(1 / Math.PI)), rounder);
      x = f64x2.sub(x, f64x2.mul(f64x2.sub(doublings, rounder), f64x2.splat(Math.LN2)));
      y = f64x2.sub(y, f64x2.mul(f64x2.sub(halfTurns, rounder), f64x2.splat(Math.PI)));
      const square = f64x2.mul(y, y);
      let size = real;
      for (let term = TAYLOR + 24 * TERMS; term > TAYLOR;) {
        term -= 24;
        size = f64x2.add(f64x2.mul(size, x), v128.load64_splat(term));
        real = f64x2.add(f64x2.mul(real, square), v128.load64_splat(term, 8));
        imaginary = f64x2.add(f64x2.mul(imaginary, square), v128.load64_splat(term, 16));
      }
      size = v128.and(v128.xor(i64x2.add(size, i64x2.shl(doublings, 52)), i64x2.shl(halfTurns, 63)), live);
      real = f64x2.mul(real, size);
      imaginary = f64x2.mul(f64x2.mul(imaginary, y), size);
    }
    v128.store(at, v128.shuffle<f64>(real, imaginary, 0, 2));
    v128.store(at, v128.shuffle<f64>(real, imaginary, 1, 3), 16);
  }
}
