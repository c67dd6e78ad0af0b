import { cholesky, type Root } from "../../foundation/kernel/cholesky.js";
import { eigensystem } from "../../foundation/kernel/eigensystem.js";
import { squares } from "../../foundation/kernel/matrices.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { extent, isNumberArray, plainCopy } from "../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  checkNumbers,
  FINITE,
  refuse,
  SIGNED_FRACTION,
} from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { Matrix } from "../../foundation/validation/types.js";

/** Factorising costs the cube of the size. Larger books need loadings or sectors. */
export const MAX_MATRIX_SIZE = 5000;

/** An eigendecomposition up to this size takes a tenth of a second. */
export const QUICK_EIGEN_SIZE = 400;

/** Entries and eigenvalues that miss by less than this were computed right and rounded. */
const ROUNDING = 1e-10;

/** A copy of a square matrix that is symmetric up to rounding, made exactly so. */
export function symmetricCopy(matrix: Matrix, field: string, most: number): Float64Array[] {
  const size = checkList(matrix, field, most).length;
  const all = new Float64Array(size * size);
  const copy = Array.from(matrix, (row, i) => {
    if (!isNumberArray(row)) checkNumbers(row, FINITE, `${field}[${i}]`);
    if (row.length !== size) refuse(`${field}[${i}]`, `a list of ${size}, to make the matrix square`, row);
    const own = all.subarray(i * size, (i + 1) * size);
    own.set(row);
    for (let j = 0; j < size; j++) if (!Number.isFinite(own[j])) checkNumber(row[j], FINITE, `${field}[${i}][${j}]`);
    return own;
  });
  // A few rows at a time, so that their mirror images share lines of the cache.
  for (let first = 0; first < size; first += 16) {
    for (let j = 0, end = Math.min(size, first + 16); j < end; j++) {
      for (let i = Math.max(first, j + 1), above = copy[j]; i < end; i++) {
        if (copy[i][j] === above[i]) continue;
        if (Math.abs(copy[i][j] - above[i]) > ROUNDING) {
          const mirror = `equal to ${field}[${j}][${i}], ${above[i]}, to make the matrix symmetric`;
          refuse(`${field}[${i}][${j}]`, mirror, copy[i][j], "Mend one, or pass their mean to nearestCorrelation.");
        }
        copy[i][j] = above[i] = (copy[i][j] + above[i]) / 2;
      }
    }
  }
  return copy;
}

export function smallestEigenvalue(matrix: Matrix): number {
  const [a, vectors] = squares(matrix.length, 2);
  for (let i = 0; i < matrix.length; i++) a.row(i).set(matrix[i]);
  return extent(eigensystem(a, vectors))[0];
}

/** Every model checks its copula afresh. The hash of the last valid matrix spares that a second factorisation. */
let lastValid = "";

/** A validated copy of a correlation matrix. Singular matrices are valid. */
export function checkCorrelationMatrix(input: Matrix, field: string): number[][] {
  const matrix = symmetricCopy(input, field, MAX_MATRIX_SIZE);
  const repair = "nearestCorrelation(matrix) gives the closest valid one.";
  matrix.forEach((row, i) => {
    if (Math.abs(row[i] - 1) > ROUNDING) refuse(`${field}[${i}][${i}]`, "1, on the diagonal", row[i], repair);
    row[i] = 1;
    for (let j = i + 1; j < row.length; j++)
      if (Math.abs(row[j]) > 1 + ROUNDING) checkNumber(row[j], SIGNED_FRACTION, `${field}[${i}][${j}]`);
  });
  const hash = hashOf(matrix);
  if (hash === lastValid || cholesky(matrix, -2 * ROUNDING)) {
    lastValid = hash;
    return matrix.map(plainCopy);
  }
  const smallest = matrix.length <= QUICK_EIGEN_SIZE ? smallestEigenvalue(matrix) : undefined;
  const found = smallest === undefined ? "negative" : Number(smallest.toPrecision(6));
  throw new InputError(`${field} is not positive semi-definite: its smallest eigenvalue is ${found}. ${repair}`);
}

/** The factor of a matrix that has passed {@link checkCorrelationMatrix}, which may be indefinite by rounding. */
export function correlationRoot(matrix: Matrix): Root {
  return cholesky(matrix) ?? (cholesky(matrix, -2 * ROUNDING) as Root);
}
