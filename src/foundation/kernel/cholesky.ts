import { indices } from "../numerics/vectors.js";
import type { Matrix } from "../validation/types.js";
import { type Dense, squares } from "./matrices.js";
import { allocateFloats } from "../validation/allocate.js";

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
const PANEL = 48;
/** A variance below this is rounding. */
const NOTHING = 1e-13;
/** What is left when all such variances are gone may miss 0 by this much. */
const ROUNDING = 4e-10;

function panelWidth(size: number): number {
  return Math.min(PANEL, size + (size & 1));
}

/** Room for one factorisation. A caller with many matrices of a size keeps it. */
export function choleskyRoom(size: number): Dense {
  return squares(size, 1, (2 * size + 5) * panelWidth(size) + size)[0];
}

/** The place of the largest variance from `first` on, or -1 if any is negative. */
function largestFrom(variances: Float64Array, first: number): number {
  let best = first;
  for (let i = first, most = variances[first]; i < variances.length; i++) {
    if (variances[i] < -ROUNDING) return -1;
    if (variances[i] > most) most = variances[(best = i)];
  }
  return best;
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
  // Memory that is never touched costs nothing, so only the lower triangle is copied.
  const line = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    const row = matrix[i];
    if (!(row instanceof Float64Array)) line.set(row);
    data.set((row instanceof Float64Array ? row : line).subarray(0, i + 1), i * stride);
  }
  // After the matrix come the panel, room to pack it, and the variance that each row has left.
  const [order, left] = [indices(size), data.subarray(data.length - size)];
  for (let i = 0; i < size; i++) left[i] = data[i * stride + i] - shift;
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

  let [rank, start] = [0, 0];
  copyPanel(0, false);
  for (; rank < size; rank++) {
    if (rank === start + width) {
      copyPanel(start, true);
      loops.subtractSquare(a.address(rank, rank), 8 * stride, addressOf(rank), size - rank, width, addressOf(size));
      start = rank;
      copyPanel(start, false);
    }
    const best = largestFrom(left, rank);
    if (best < 0) return undefined;
    if (left[best] <= NOTHING) break;
    if (left[rank] < 0.01 * left[best]) {
      copyPanel(start, true);
      swap(rank, best);
      copyPanel(start, false);
    }
    const column = rank - start;
    data[panel + rank * width + column] = Math.sqrt(left[rank]);
    loops.finishColumn(addressOf(rank), 8 * width, column, size - rank - 1, left.byteOffset + 8 * (rank + 1));
  }
  copyPanel(start, true);
  for (let i = rank; i < size; i++) {
    for (let j = rank; j < i; j++) {
      if (Math.abs(data[i * stride + j] - loops.dot(a.address(i, start), a.address(j, start), rank - start)) > ROUNDING)
        return undefined;
    }
  }
  // A copy lets the workspace go.
  const all = allocateFloats(size * rank - (rank * (rank - 1)) / 2, "the factor of a matrix");
  let end = 0;
  const rows = Array.from(order, (_, k) => {
    const row = all.subarray(end, (end += Math.min(k + 1, rank)));
    row.set(a.row(k).subarray(0, row.length));
    return row;
  });
  return { rank, order, rows };
}
