import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { ConvergenceError } from "../../validation/errors.js";

// Functions of small square matrices that need not be symmetric. Every entry must be finite.

type Rows = readonly (readonly number[])[];

const matrixOf = (rows: Rows): Matrix => new Matrix(rows);

/** The largest sum of a row's absolute values. */
function sizeOf(matrix: Matrix): number {
  return Math.max(...Matrix.abs(matrix).sum("row"));
}

export function matrixProduct(a: Rows, b: Rows): number[][] {
  return matrixOf(a).mmul(matrixOf(b)).to2DArray();
}

/** To a whole power, 0 or above. */
export function matrixPower(rows: Rows, power: number): number[][] {
  return matrixOf(rows).mpow(power).to2DArray();
}

/**
 * The exponential of a matrix with no negative entry off its diagonal, by scaling and squaring. The diagonal is shifted
 * until it has none either, so the series adds positive terms alone and small entries keep their digits.
 */
export function matrixExponential(rows: Rows): number[][] {
  const identity = Matrix.eye(rows.length);
  const shift = Math.max(...rows.map((row, i) => -row[i]));
  const shifted = Matrix.mul(identity, shift).add(matrixOf(rows));
  const parts = 2 ** Math.max(0, Math.ceil(Math.log2(sizeOf(shifted))));
  let series = identity;
  // At a size of at most 1, the first term left out is below 1e-19.
  for (let k = 20; k >= 1; k--)
    series = shifted
      .mmul(series)
      .div(k * parts)
      .add(identity);
  return series
    .mul(Math.exp(-shift / parts))
    .mpow(parts)
    .to2DArray();
}

/** The principal square root, by the iteration of Denman and Beavers (1976). */
function squareRoot(matrix: Matrix): Matrix {
  let [root, reciprocal] = [matrix, Matrix.eye(matrix.rows)];
  for (let i = 0; i < 100; i++) {
    const next = inverse(reciprocal).add(root).div(2);
    // It converges quadratically, so the error after a step of 1e-9 is rounding.
    if (sizeOf(Matrix.sub(next, root)) <= 1e-9 * sizeOf(next)) return next;
    [root, reciprocal] = [next, inverse(root).add(reciprocal).div(2)];
  }
  throw new ConvergenceError("The square root of a matrix did not converge.");
}

/**
 * The principal logarithm of a matrix of size about 1, from square roots and then the series of log(1 + x). There is
 * none if an eigenvalue is 0 or negative, to within what rounding can move one by.
 */
export function matrixLogarithm(rows: Rows): number[][] | undefined {
  let root = matrixOf(rows);
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(root);
  if (realEigenvalues.some((real, k) => real < 1e-10 && Math.abs(imaginaryEigenvalues[k]) < 1e-7)) return undefined;
  const identity = Matrix.eye(rows.length);
  let parts = 1;
  for (; parts < 2 ** 60 && sizeOf(Matrix.sub(identity, root)) > 0.25; parts *= 2) root = squareRoot(root);
  const gap = Matrix.sub(identity, root);
  let series = Matrix.zeros(rows.length, rows.length);
  // At a size of at most 1/4, the first term left out is below 1e-18.
  for (let k = 28; k >= 1; k--) series = gap.mmul(Matrix.div(identity, k).add(series));
  return series.mul(-parts).to2DArray();
}
