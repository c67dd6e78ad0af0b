import { cholesky, type Root } from "../../foundation/kernel/cholesky.js";
import { eigensystem } from "../../foundation/kernel/eigensystem.js";
import { squares } from "../../foundation/kernel/matrices.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { extent, isNumberArray, plainCopy } from "../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import {
  checkList,
  checkNumber,
  checkNumbers,
  fieldError,
  FINITE,
  refuse,
  SIGNED_FRACTION,
} from "../../foundation/validation/checks.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";

/** Factorising costs the cube of the size. Larger books need loadings or sectors. */
export const MAX_MATRIX_SIZE = 5000;

/** An eigendecomposition up to this size takes a tenth of a second. */
export const QUICK_EIGEN_SIZE = 400;

/** Entries and eigenvalues that miss by less than this were computed right and rounded. */
const ROUNDING = 1e-10;

/** A function that checks and copies the rows of a table. They may be lists of any kind, so it reads each by way of a typed one. */
export function finiteCopier(): (given: Numbers, field: () => string) => number[] {
  let room = new Float64Array(0);
  return (given, field) => {
    if (!isNumberArray(given) || given.length === 0) checkNumbers(given, FINITE, field);
    if (room.length !== given.length) room = new Float64Array(given.length);
    room.set(given);
    for (let f = 0; f < room.length; f++) if (!Number.isFinite(room[f])) checkNumbers(given, FINITE, field);
    return plainCopy(room);
  };
}

const SQUARE = 64;

function makeSymmetric(matrix: number[][], top: number, left: number, field: string): void {
  for (let i = top; i < Math.min(matrix.length, top + SQUARE); i++) {
    for (let j = left, row = matrix[i], end = Math.min(i, left + SQUARE); j < end; j++) {
      const above = matrix[j][i];
      if (row[j] === above) continue;
      if (Math.abs(row[j] - above) > ROUNDING) {
        const mirror = `equal to ${field}[${j}][${i}], ${above}, to make the matrix symmetric`;
        refuse(`${field}[${i}][${j}]`, mirror, row[j], "Mend one, or pass their mean to nearestCorrelation.");
      }
      row[j] = matrix[j][i] = (row[j] + above) / 2;
    }
  }
}

/** A copy of a square matrix that is symmetric up to rounding, made exactly so. */
export function symmetricCopy(matrix: Matrix, field: string, most: number): number[][] {
  const size = checkList(matrix, field, most).length;
  const finiteCopy = finiteCopier();
  const copy = Array.from(matrix, (given, i) => {
    const row = finiteCopy(given, () => `${field}[${i}]`);
    if (row.length !== size) refuse(`${field}[${i}]`, `a list of ${size}, to make the matrix square`, given);
    return row;
  });
  // A square at a time, so that it and its mirror image stay in the cache.
  for (let top = 0; top < size; top += SQUARE)
    for (let left = 0; left <= top; left += SQUARE) makeSymmetric(copy, top, left, field);
  return copy;
}

export function smallestEigenvalue(matrix: Matrix): number {
  const [a, vectors] = squares(matrix.length, 2);
  for (let i = 0; i < matrix.length; i++) a.row(i).set(matrix[i]);
  return extent(eigensystem(a, vectors))[0];
}

/**
 * The factor of a matrix less a multiple of the identity, about as large as it allows; see `fromMatrix`. It is undefined
 * if the matrix is not positive semi-definite.
 */
function shiftedRoot(matrix: Matrix): Root | undefined {
  // No eigenvalue need be found to know that the smallest is at most 1 less the largest correlation.
  let largest = 0;
  for (let i = 0; i < matrix.length; i++)
    for (let j = 0, row = matrix[i]; j < i; j++) if (Math.abs(row[j]) > largest) largest = Math.abs(row[j]);
  const most = 1 - largest;
  const shifts = matrix.length <= QUICK_EIGEN_SIZE ? [smallestEigenvalue(matrix)] : [most, 0.6 * most, 0.2 * most];
  let root: Root | undefined;
  for (const shift of [...shifts.filter((x) => x > 1e-9), 0, -2 * ROUNDING]) root ??= cholesky(matrix, shift);
  return root;
}

/** Every model checks its copula afresh. The hash of the last valid matrix spares that a second factorisation. */
let lastValid = "";
/**
 * A large matrix of names is validated by the factorisation that a model needs. That is kept as long as the validated copy
 * is, with the entries that it was found from, since the caller may change the copy.
 */
const roots = /* @__PURE__ */ new WeakMap<Matrix, { readonly entries: Float64Array; readonly root: Root }>();

function entriesOf(matrix: Matrix): Float64Array {
  const entries = allocateFloats(matrix.length ** 2, "a copy of the matrix");
  for (let i = 0; i < matrix.length; i++) entries.set(matrix[i], i * matrix.length);
  return entries;
}

function hasEntries(matrix: Matrix, entries: Float64Array): matrix is number[][] {
  const size = matrix.length;
  if (size * size !== entries.length) return false;
  for (let i = 0; i < size; i++) {
    const row: unknown = matrix[i];
    if (!Array.isArray(row) || row.length !== size) return false;
    // As in isNumberArray, `at` spares the numbers from being boxed.
    for (let j = 0, at = i * size; j < size; j++) if (row.at(j) !== entries[at + j]) return false;
  }
  return true;
}

/** A validated copy of a correlation matrix. Singular matrices are valid. `ofNames` tells that it is a copula's `matrix`. */
export function checkCorrelationMatrix(input: Matrix, field: string, ofNames = false): number[][] {
  const kept = roots.get(input);
  if (kept && hasEntries(input, kept.entries)) {
    const copy = input.map((row) => row.slice());
    roots.set(copy, kept);
    return copy;
  }
  const matrix = symmetricCopy(input, field, MAX_MATRIX_SIZE);
  const repair = "nearestCorrelation(matrix) gives the closest valid one.";
  matrix.forEach((row, i) => {
    if (Math.abs(row[i] - 1) > ROUNDING) refuse(`${field}[${i}][${i}]`, "1, on the diagonal", row[i], repair);
    row[i] = 1;
    for (let j = i + 1; j < row.length; j++)
      if (Math.abs(row[j]) > 1 + ROUNDING) checkNumber(row[j], SIGNED_FRACTION, `${field}[${i}][${j}]`);
  });
  if (ofNames && matrix.length > QUICK_EIGEN_SIZE) {
    const root = shiftedRoot(matrix);
    if (root) roots.set(matrix, { entries: entriesOf(matrix), root });
    if (root) return matrix;
  } else {
    const hash = hashOf(matrix);
    if (hash === lastValid || cholesky(matrix, -2 * ROUNDING)) {
      lastValid = hash;
      return matrix;
    }
  }
  const smallest = matrix.length <= QUICK_EIGEN_SIZE ? smallestEigenvalue(matrix) : undefined;
  const found = smallest === undefined ? "negative" : Number(smallest.toPrecision(6));
  throw fieldError(field, `${field} is not positive semi-definite: its smallest eigenvalue is ${found}. ${repair}`);
}

/** The shifted factor of a copy that {@link checkCorrelationMatrix} has just returned. */
export function sharedPartRoot(matrix: Matrix): Root {
  return roots.get(matrix)?.root ?? (shiftedRoot(matrix) as Root);
}

/** The factor of a matrix that has passed {@link checkCorrelationMatrix}, which may be indefinite by rounding. */
export function correlationRoot(matrix: Matrix): Root {
  return cholesky(matrix) ?? (cholesky(matrix, -2 * ROUNDING) as Root);
}
