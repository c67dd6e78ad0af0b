import { ConvergenceError } from "../validation/errors.js";
import type { Dense } from "./matrices.js";

/**
 * Householder's reduction of `a` to a tridiagonal matrix Q' A Q. It leaves the reflections in `a`, and the rows of Q'
 * in `vectors`. The entry beside[i] joins i and i + 1.
 */
function tridiagonal(a: Dense, vectors: Dense): { diagonal: Float64Array; beside: Float64Array } {
  const { size } = a;
  const { dot, addScaled } = a.space.loops;
  const [diagonal, beside, halves] = [0, 1, 2].map(() => new Float64Array(size));
  const [p, pAt] = [vectors.row(0), vectors.address(0)];
  for (let i = size - 1; i >= 0; i--) {
    const [u, uAt] = [a.row(i), a.address(i)];
    diagonal[i] = u[i];
    const length = Math.sqrt(dot(uAt, uAt, i));
    if (length < 1e-140) continue;
    beside[i - 1] = u[i - 1] > 0 ? -length : length;
    halves[i] = length * length - u[i - 1] * beside[i - 1];
    u[i - 1] -= beside[i - 1];
    for (let j = 0; j < i; j++) p[j] = dot(a.address(j), uAt, i) / halves[i];
    addScaled(pAt, uAt, i, -dot(uAt, pAt, i) / (2 * halves[i]));
    for (let j = 0; j < i; j++) {
      addScaled(a.address(j), pAt, i, -u[j]);
      addScaled(a.address(j), uAt, i, -p[j]);
    }
  }
  vectors.clear();
  for (let i = 0; i < size; i++) {
    vectors.row(i)[i] = 1;
    if (halves[i] === 0) continue;
    for (let j = 0; j < i; j++)
      addScaled(vectors.address(j), a.address(i), i, -dot(vectors.address(j), a.address(i), i) / halves[i]);
  }
  return { diagonal, beside };
}

/**
 * The eigenvalues of a symmetric matrix, in no order, by the QL method with implicit shifts. Row k of `vectors` gets
 * the eigenvector of value k. The two share a workspace, and `a` is overwritten.
 */
export function eigensystem(a: Dense, vectors: Dense): Float64Array {
  const { diagonal: d, beside: e } = tridiagonal(a, vectors);
  const { size, stride } = a;
  const small = Number.EPSILON * d.reduce((most, x, i) => Math.max(most, Math.abs(x) + Math.abs(e[i])), 0);
  for (let first = 0, sweeps = 0; first < size;) {
    let last = first;
    while (last < size - 1 && Math.abs(e[last]) > small) last++;
    if (last === first) {
      first++;
      continue;
    }
    if (sweeps++ > 60 * size) throw new ConvergenceError("The eigenvalues of a matrix did not converge.");
    const half = (d[first + 1] - d[first]) / (2 * e[first]);
    let g = d[last] - d[first] + e[first] / (half + (half < 0 ? -1 : 1) * Math.hypot(half, 1));
    let [sine, cosine, change, i] = [1, 1, 0, last - 1];
    for (; i >= first; i--) {
      const f = sine * e[i];
      const b = cosine * e[i];
      const length = (e[i + 1] = Math.sqrt(f * f + g * g));
      if (length === 0) break;
      sine = f / length;
      cosine = g / length;
      g = d[i + 1] - change;
      const r = (d[i] - g) * sine + 2 * cosine * b;
      change = sine * r;
      d[i + 1] = g + change;
      g = cosine * r - b;
      a.space.loops.rotate(vectors.address(i), vectors.address(i + 1), stride, cosine, sine);
    }
    d[i + 1] -= change;
    if (i < first) e[first] = g;
    e[last] = 0;
  }
  return d;
}
