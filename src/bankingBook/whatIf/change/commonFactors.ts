import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { addRow, combineRows, RowBuilder, type SparseRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { chiScale } from "../../../foundation/numerics/special/chiScale.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { classifyRows, dot, pick, remembered, rememberLast, tabulate } from "../../../foundation/numerics/vectors.js";
import { fieldError } from "../../../foundation/validation/checks.js";
import { numberBorrowers } from "../../../parts/copula/borrowers.js";
import { customPd } from "../../../parts/copula/custom/conditionalPd.js";
import type { FactorCopula } from "../../../parts/copula/dependence.js";
import {
  addDirection,
  borrowerOf,
  type FactorModel,
  factorModel,
  sharpnessOf,
  systematicAt,
  toThresholds,
} from "../../../parts/copula/factorModel.js";

/** Two models can be aligned if neither has more factors than this. The work grows as the cube. */
const MAX_FACTORS = 1000;

/** Pairs of rows, one of each model, that are the same name. */
type Pairs = readonly [Int32Array, Int32Array];

/** Whether each pair has one systematic part, for two models on the same factors. One arbitrary state of those tells. */
export function sameLoadings([first, second]: readonly FactorModel[], [left, right]: Pairs): boolean {
  const state = tabulate(Math.max(first.drivers.width, second.drivers.width), (k) => 1 + Math.sin(1 + k * k) / 2);
  const [a, b] = [first, second].map((model) => systematicAt(model, state));
  return left.every(
    (i, k) =>
      Math.abs(first.loading[i] * a[first.group[i]] - second.loading[right[k]] * b[second.group[right[k]]]) < 1e-9,
  );
}

/** The sum over the pairs of the first's loadings times the second's, with a row for each of the first's factors. */
function crossLoadings([first, second]: readonly FactorModel[], [left, right]: Pairs): Matrix {
  const kinds = classifyRows([pick(first.group, left), pick(second.group, right)]);
  const weights = new Float64Array(kinds.first.length);
  left.forEach((i, k) => (weights[kinds.place[k]] += first.loading[i] * second.loading[right[k]]));
  const byDriver = Array.from({ length: first.drivers.height }, () => new Float64Array(second.drivers.height));
  const { start, column, value } = first.directions;
  kinds.first.forEach((k, kind) => {
    for (let e = start[first.group[left[k]]]; e < start[first.group[left[k]] + 1]; e++)
      addRow(second.directions, second.group[right[k]], weights[kind] * value[e], byDriver[column[e]]);
  });
  const drivers = byDriver.map((_, d) => {
    const row = new Float64Array(first.drivers.width);
    addRow(first.drivers, d, 1, row);
    return row;
  });
  return new Matrix(drivers).transpose().mmul(new Matrix(byDriver.map((row) => combineRows(second.drivers, row))));
}

/**
 * The second model, written on the first one's factors and as many more as it needs. Factors have no names and any rotation
 * of them is the same model, so this takes the rotation that brings the pairs' loadings closest: the orthogonal Procrustes
 * problem. Where the pairs' correlations are unchanged, their loadings then agree exactly.
 */
export function alignedWith(first: FactorModel, second: FactorModel, pairs: Pairs): FactorModel {
  const [known, own] = [first.drivers.width, second.drivers.width];
  if (
    first.custom ||
    second.custom ||
    (known === 1 && own === 1 && pairs[0].length === 0) ||
    (known === own && (known === 1 || known > MAX_FACTORS) && sameLoadings([first, second], pairs))
  )
    return second;
  if (Math.max(known, own) > MAX_FACTORS)
    throw fieldError(
      "after.copula",
      `The two copulas differ, and have ${known} and ${own} factors. explainChange can match at most ${MAX_FACTORS}.`,
    );
  const square = Matrix.zeros(Math.max(known, own), own).setSubMatrix(crossLoadings([first, second], pairs), 0, 0);
  const { leftSingularVectors: left, rightSingularVectors: right, diagonal } = new SingularValueDecomposition(square);
  const rank = diagonal.filter((x) => x > 1e-13 * diagonal[0]).length;
  // What no pair ties to the first model goes on new factors.
  const targets = Matrix.zeros(own, known + own - rank);
  for (let k = 0; k < own; k++)
    if (k < rank) for (let j = 0; j < known; j++) targets.set(k, j, left.get(j, k));
    else targets.set(k, known + k - rank, 1);
  const [rotation, drivers] = [right.mmul(targets).to2DArray(), new RowBuilder()];
  const { height, start, column, value } = second.drivers;
  for (let d = 0; d < height; d++) {
    const row = new Float64Array(targets.columns);
    for (let e = start[d]; e < start[d + 1]; e++) rotation[column[e]].forEach((x, j) => (row[j] += value[e] * x));
    drivers.push(row.map((x) => (Math.abs(x) < 1e-14 ? 0 : x)));
  }
  return { ...second, drivers: drivers.finish(targets.columns) };
}

function stacked(parts: readonly SparseRows[], offset: number, width: number): SparseRows {
  const rows = new RowBuilder();
  parts.forEach(({ height, start, column, value }, k) => {
    for (let r = 0; r < height; r++)
      rows.push(
        value.subarray(start[r], start[r + 1]),
        column.slice(start[r], start[r + 1]).map((j) => j + k * offset),
      );
  });
  return rows.finish(width);
}

/** A model's conditional PD as a function of plain factors, of which the last is the normal score of Student's scale. */
function conditionalPdOf(model: FactorModel): FactorCopula["conditionalPd"] {
  const { custom, degrees, drivers, group, loading, residual } = model;
  if (custom)
    return (pd, factors, row) =>
      customPd(
        custom,
        row,
        pd,
        factors.length === drivers.width ? factors : Array.from(factors).slice(0, drivers.width),
      );
  const directions = Array.from({ length: model.directions.height }, (_, g) =>
    addDirection(model, g, 1, new Float64Array(drivers.width)),
  );
  const thresholdOf = remembered((pd) => toThresholds(Float64Array.of(pd), degrees)[0], 1e6);
  const scaleOf = rememberLast((score) => (degrees === undefined ? 1 : chiScale(score, degrees)));
  return (pd, factors, row) =>
    quickNormalCdf().at(
      (thresholdOf(pd) * scaleOf(factors[factors.length - 1]) - loading[row] * dot(directions[group[row]], factors)) *
        sharpnessOf(residual[row]),
    );
}

/** One model that holds the names of two aligned ones. They share the factors, and each borrower has a shock of its own. */
export function jointModel([first, second]: readonly FactorModel[]): FactorModel {
  const [size, width] = [first.size + second.size, Math.max(first.drivers.width, second.drivers.width)];
  const both = (of: (model: FactorModel, i: number, date: number) => number): Float64Array =>
    tabulate(size, (k) => (k < first.size ? of(first, k, 0) : of(second, k - first.size, 1)));
  const borrower = numberBorrowers(both((model, i, date) => borrowerOf(model, i) + date * first.size));
  if (first.custom || second.custom || first.degrees !== second.degrees) {
    const [earlier, later] = [first, second].map(conditionalPdOf);
    const factors = width + Number(first.degrees !== undefined || second.degrees !== undefined);
    const conditionalPd: FactorCopula["conditionalPd"] = (pd, values, row) =>
      row < first.size ? earlier(pd, values, row) : later(pd, values, row - first.size);
    return { ...factorModel({ kind: "factor", factors, conditionalPd }, size), borrower };
  }
  return {
    size,
    borrower,
    degrees: first.degrees,
    drivers: stacked([first.drivers, second.drivers], 0, width),
    directions: stacked(
      [first.directions, second.directions],
      first.drivers.height,
      first.drivers.height + second.drivers.height,
    ),
    group: Int32Array.from(both(({ group }, i, date) => group[i] + date * first.directions.height)),
    loading: both(({ loading }, i) => loading[i]),
    residual: both(({ residual }, i) => residual[i]),
  };
}
