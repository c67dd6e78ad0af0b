import { cholesky, choleskyRoom, type Root } from "../../foundation/kernel/cholesky.js";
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

/** Checks a row and copies it to `room`, which has its length. It may be a list of any kind, so only the copy is indexed. */
function copyFinite(given: Numbers, room: Float64Array, field: () => string): Float64Array {
  room.set(given);
  for (let f = 0; f < room.length; f++) if (!Number.isFinite(room[f])) checkNumbers(given, FINITE, field);
  return room;
}

function checkIsRow(given: Numbers, field: () => string): void {
  if (!isNumberArray(given) || given.length === 0) checkNumbers(given, FINITE, field);
}

/** A function that checks and copies the rows of a table. */
export function finiteCopier(): (given: Numbers, field: () => string) => number[] {
  let room = new Float64Array(0);
  return (given, field) => {
    checkIsRow(given, field);
    if (room.length !== given.length) room = new Float64Array(given.length);
    return plainCopy(copyFinite(given, room, field));
  };
}

const SQUARE = 64;

function makeSymmetric(matrix: Float64Array[], top: number, left: number, field: string): void {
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
export function symmetricCopy(matrix: Matrix, field: string, most: number): Float64Array[] {
  const size = checkList(matrix, field, most).length;
  const entries = allocateFloats(size * size, "a copy of the matrix");
  const copy = Array.from(matrix, (given, i) => {
    const rowField = (): string => `${field}[${i}]`;
    checkIsRow(given, rowField);
    if (given.length !== size) {
      checkNumbers(given, FINITE, rowField);
      refuse(rowField, `a list of ${size}, to make the matrix square`, given);
    }
    return copyFinite(given, entries.subarray(i * size, (i + 1) * size), rowField);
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
  const room = choleskyRoom(matrix.length);
  let root: Root | undefined;
  for (const shift of [...shifts.filter((x) => x > 1e-9), 0, -2 * ROUNDING]) root ??= cholesky(matrix, shift, room);
  return root;
}

/** Every model checks its copula afresh. The hash of the last valid matrix spares that a second factorisation. */
let lastValid = "";
/**
 * A large matrix of names is validated by the factorisation that a model needs. That is kept as long as the validated copy
 * is, with the rows that it was found from, since the caller may change the copy. No caller is ever given those rows.
 */
const roots = /* @__PURE__ */ new WeakMap<Matrix, { readonly rows: Float64Array[]; readonly root: Root }>();

function hasEntries(row: unknown, entries: Float64Array): boolean {
  if (!Array.isArray(row) || row.length !== entries.length) return false;
  // As in isNumberArray, `at` spares the numbers from being boxed.
  for (let j = 0; j < entries.length; j++) if (row.at(j) !== entries[j]) return false;
  return true;
}

/** The kept rows of a validated copy that is unchanged. A model may read them in place of another copy. */
export function keptRows(matrix: Matrix): Float64Array[] | undefined {
  const rows = roots.get(matrix)?.rows;
  if (rows === matrix) return rows;
  return rows && rows.length === matrix.length && rows.every((row, i) => hasEntries(matrix[i], row)) ? rows : undefined;
}

/** A validated copy of a correlation matrix. Singular matrices are valid. */
export function checkCorrelationMatrix(input: Matrix, field: string): number[][] {
  return validRows(input, field, false).map(plainCopy);
}

/** The same for a copula's `matrix`, whose factor is kept. The result of {@link keptRows} needs no copy. */
export function checkMatrixOfNames(input: Matrix): Matrix {
  const rows = keptRows(input) ?? validRows(input, "matrix", true);
  if (rows === input) return rows;
  const [copy, kept] = [rows.map(plainCopy), roots.get(rows)];
  if (kept) roots.set(copy, kept);
  return copy;
}

function validRows(input: Matrix, field: string, ofNames: boolean): Float64Array[] {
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
    if (root) roots.set(matrix, { rows: matrix, root });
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

/** The shifted factor of a copy that {@link checkMatrixOfNames} has just returned. A `shift` by hand must be no larger than its own. */
export function sharedPartRoot(matrix: Matrix, shift?: number): Root {
  if (shift !== undefined) return cholesky(matrix, shift) ?? correlationRoot(matrix);
  return roots.get(matrix)?.root ?? (shiftedRoot(matrix) as Root);
}

/** The factor of a matrix that has passed {@link checkCorrelationMatrix}, which may be indefinite by rounding. */
export function correlationRoot(matrix: Matrix): Root {
  return cholesky(matrix) ?? (cholesky(matrix, -2 * ROUNDING) as Root);
}
