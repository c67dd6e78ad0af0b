import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { eigensystem } from "../../foundation/kernel/eigensystem.js";
import { type Dense, squares } from "../../foundation/kernel/matrices.js";
import { dot, extent, norm, plainCopy, sum, tabulate, unit } from "../../foundation/numerics/vectors.js";
import { ConvergenceError } from "../../foundation/validation/errors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Matrix } from "../../foundation/validation/types.js";
import { symmetricCopy } from "./correlationMatrix.js";

/**
 * The dual of the problem (Qi and Sun, 2006): the shift y of the diagonal that minimises |(G + diag y)+|^2 / 2 - sum y,
 * where + keeps the positive eigenvalues. Its gradient is the diagonal of (G + diag y)+, less 1.
 */
class Dual {
  values: Float64Array = new Float64Array(0);
  /** The eigenvectors as rows and as columns, and working space. */
  private readonly rows: Dense;
  private readonly columns: Dense;
  private readonly work: Dense[];

  constructor(private readonly target: readonly Float64Array[]) {
    [this.rows, this.columns, ...this.work] = squares(target.length, 4);
  }

  /** Moves to a shift, and returns the objective and the gradient there. */
  visit(shift: Float64Array): { objective: number; gradient: Float64Array } {
    const { target, rows, columns, work } = this;
    target.forEach((row, i) => {
      work[0].row(i).set(row);
      work[0].row(i)[i] += shift[i];
    });
    const values = (this.values = eigensystem(work[0], rows));
    const [gradient, transposed] = [shift.map(() => -1), target.map((_, i) => columns.row(i))];
    values.forEach((value, k) => {
      const vector = rows.row(k);
      for (let i = 0; i < vector.length; i++) gradient[i] += Math.max(0, value) * (transposed[i][k] = vector[i]) ** 2;
    });
    return { objective: sum(values.map((value) => Math.max(0, value) ** 2)) / 2 - sum(shift), gradient };
  }

  /** The Hessian times a vector: diag(P (W o (P' diag(h) P)) P'), with W the divided differences of the positive part. */
  curvature(h: Float64Array): Float64Array {
    const { rows, columns, values } = this;
    const [scaled, inner] = this.work;
    const size = h.length;
    for (let k = 0; k < size; k++) {
      const [from, to] = [rows.row(k), scaled.row(k)];
      for (let i = 0; i < size; i++) to[i] = from[i] * h[i];
    }
    inner.setProduct(scaled, rows, size, size, size);
    values.forEach((a, k) => {
      const row = inner.row(k);
      for (let l = 0; l < size; l++) {
        const b = values[l];
        if (a <= 0 || b <= 0) row[l] *= a <= 0 && b <= 0 ? 0 : Math.max(a, b) / Math.abs(a - b);
      }
    });
    scaled.setProduct(columns, inner, size, size, size);
    return tabulate(size, (i) => dot(scaled.row(i), columns.row(i)));
  }

  /** The positive part, scaled to a diagonal of exactly 1. */
  correlations(): number[][] {
    const [root, product] = this.work;
    const { size } = root;
    for (let i = 0; i < size; i++) {
      root.row(i).set(unit(this.columns.row(i).map((x, k) => x * Math.sqrt(Math.max(0, this.values[k])))));
    }
    product.setProduct(root, root, size, size, size);
    return this.target.map((_, i) =>
      Array.from(product.row(i), (x, j) => (i === j ? 1 : Math.max(-1, Math.min(1, x)))),
    );
  }
}

/** Newton's step by conjugate gradients, solved only as closely as the gradient's size warrants. */
function newtonStep(dual: Dual, gradient: Float64Array): Float64Array {
  const size = norm(gradient);
  let [step, left] = [gradient.map(() => 0), gradient.map((x) => -x)];
  let heading = left;
  for (let k = 0; k < 200 && norm(left) > Math.max(1e-13, Math.min(0.01, size) * size); k++) {
    // The Hessian may be singular.
    const bent = dual.curvature(heading).map((x, i) => x + 1e-10 * heading[i]);
    const before = dot(left, left);
    const length = before / dot(heading, bent);
    step = step.map((x, i) => x + length * heading[i]);
    left = left.map((x, i) => x - length * bent[i]);
    const turn = dot(left, left) / before;
    heading = left.map((x, i) => x + turn * heading[i]);
  }
  return step;
}

/**
 * The valid correlation matrix closest to a symmetric matrix, in the Frobenius norm (Higham, 2002), by Newton's method
 * on the dual problem. Nothing in this library repairs a matrix unless you call this.
 *
 * @throws {@link InputError} unless `matrix` is square, symmetric and finite, with at most 1,000 rows.
 * @throws {@link ConvergenceError} if 200 steps do not reach it.
 * @example
 * ```ts
 * nearestCorrelation([[1, 1, 0], [1, 1, 1], [0, 1, 1]])[0]; // [1, 0.7607, 0.1573]
 * ```
 */
export function nearestCorrelation(matrix: Matrix, options: ProgressOptions = {}): number[][] {
  // As the callback of `map`, it is given an index here.
  if (typeof options !== "number") checkKeys(options, ["onProgress"], "nearestCorrelation");
  const progress = new Progress(8, options.onProgress);
  const target = symmetricCopy(matrix, "matrix", 1000);
  target.forEach((row, i) => (row[i] = 1));
  const dual = new Dual(target);
  let shift = new Float64Array(target.length);
  let point = dual.visit(shift);
  const [least, most] = extent(dual.values);
  if (least > -1e-14 * target.length) return progress.finish(target.map(plainCopy));
  const tolerance = Math.max(1e-11, Math.min(1e-6, 1e-14 * (most - least)));
  for (let round = 0; round < 200; round++) {
    const { objective, gradient } = point;
    if (gradient.every((x) => Math.abs(x) < tolerance)) return progress.finish(dual.correlations());
    progress.step();
    const [from, step] = [shift, newtonStep(dual, gradient)];
    // Near the end the objective changes by less than its rounding.
    const good = (length: number): boolean =>
      point.objective <= objective + 1e-4 * length * dot(gradient, step) + 1e-13 * Math.abs(objective);
    for (let length = 1; length > 1e-12; length /= 2) {
      point = dual.visit((shift = from.map((x, i) => x + length * step[i])));
      if (good(length)) break;
    }
  }
  throw new ConvergenceError("nearestCorrelation did not converge in 200 steps. Are the entries correlations?");
}
