import { indices, tabulate } from "../numerics/vectors.js";
import type { Matrix } from "../validation/types.js";
import { type Dense, squares } from "./matrices.js";

/** Rows A with A A' equal to a symmetric matrix. */
export interface Root {
  /** How many columns A has. */
  readonly rank: number;
  /** The rows of the matrix, in the order that makes A triangular. */
  readonly order: Int32Array;
  /** The entries of row order[k] of A, up to its last that may not be 0. */
  readonly rows: Float64Array[];
}

/** Columns are finished this many at a time, and then taken off the rest in one product. */
const PANEL = 96;
/** Rows of that product which stay in the first-level cache together. */
const BAND = 24;
/** A variance below this is rounding. */
const NOTHING = 1e-13;
/** What is left when all such variances are gone may miss 0 by this much. */
const ROUNDING = 4e-10;

function panelWidth(size: number): number {
  return Math.min(PANEL, size + (size & 1));
}

/** Room for one factorisation. A caller with many matrices of a size keeps it, and each factor overwrites the last. */
export function choleskyRoom(size: number): Dense {
  return squares(size, 1, size * panelWidth(size))[0];
}

/**
 * The Cholesky factor of matrix - shift * I, or undefined unless that is positive semi-definite. A row whose variance
 * has fallen far below the largest is put off until later, so a singular matrix costs no more than a regular one.
 */
export function cholesky(matrix: Matrix, shift = 0, a = choleskyRoom(matrix.length)): Root | undefined {
  const size = matrix.length;
  const width = panelWidth(size);
  const { stride, space } = a;
  const { data, base, loops } = space;
  for (let i = 0; i < size; i++) data.set(matrix[i], i * stride);
  const [order, left] = [indices(size), tabulate(size, (i) => matrix[i][i] - shift)];
  const exchange = (list: Float64Array | Int32Array, i: number, j: number): void => {
    const kept = list[i];
    list[i] = list[j];
    list[j] = kept;
  };
  // Only the triangle below the diagonal is kept up to date.
  const swap = (j: number, p: number): void => {
    for (let k = 0; k < j; k++) exchange(data, j * stride + k, p * stride + k);
    for (let k = j + 1; k < size; k++)
      if (k !== p) exchange(data, k * stride + j, k < p ? p * stride + k : k * stride + p);
    exchange(order, j, p);
    exchange(left, j, p);
  };
  // The columns in hand are worked on in a compact copy, as a walk down the matrix itself misses the cache at each row.
  const panel = size * stride;
  const addressOf = (i: number): number => base + 8 * (panel + i * width);
  const copyPanel = (start: number, out: boolean): void => {
    for (let i = start, count = Math.min(width, size - start); i < size; i++) {
      const [whole, compact] = [i * stride + start, panel + i * width];
      if (out) data.copyWithin(whole, compact, compact + count);
      else data.copyWithin(compact, whole, whole + count);
    }
  };
  const takeOff = (next: number): void => {
    for (let i = next; i < size; i += BAND) {
      const rows = Math.min(BAND, size - i);
      loops.multiply(
        a.address(i, next),
        8 * stride,
        addressOf(i),
        addressOf(next),
        8 * width,
        rows,
        i + rows - next,
        width,
        -1,
      );
    }
  };

  let [rank, start] = [0, 0];
  copyPanel(0, false);
  for (; rank < size; rank++) {
    if (rank === start + width) {
      copyPanel(start, true);
      takeOff((start = rank));
      copyPanel(start, false);
    }
    let best = rank;
    for (let i = rank; i < size; i++) {
      if (left[i] < -ROUNDING) return undefined;
      if (left[i] > left[best]) best = i;
    }
    if (left[best] <= NOTHING) break;
    if (left[rank] < 0.01 * left[best]) {
      copyPanel(start, true);
      swap(rank, best);
      copyPanel(start, false);
    }
    const column = rank - start;
    const pivot = (data[panel + rank * width + column] = Math.sqrt(left[rank]));
    for (let i = rank + 1, own = addressOf(rank); i < size; i++) {
      const at = panel + i * width + column;
      const entry = (data[at] - loops.dot(base + 8 * (at - column), own, column)) / pivot;
      data[at] = entry;
      left[i] -= entry * entry;
    }
  }
  copyPanel(start, true);
  for (let i = rank; i < size; i++) {
    for (let j = rank; j < i; j++) {
      if (Math.abs(data[i * stride + j] - loops.dot(a.address(i, start), a.address(j, start), rank - start)) > ROUNDING)
        return undefined;
    }
  }
  return { rank, order, rows: Array.from(order, (_, k) => a.row(k).subarray(0, Math.min(k + 1, rank))) };
}
