import { execFileSync } from "node:child_process";
import * as obligor from "obligor";
import { describe, expect, test } from "vitest";
import { cholesky } from "../../../src/foundation/kernel/cholesky.js";
import { eigensystem } from "../../../src/foundation/kernel/eigensystem.js";
import { squares } from "../../../src/foundation/kernel/matrices.js";
import { range } from "../../support.js";

const square = (size, f) => range(size, (i) => range(size, (j) => f(i, j)));
const noise = (i, j) => Math.sin(1 + 12.9898 * i * i + 78.233 * j * j + 3.7 * i * j);

function dot(a, b) {
  let sum = 0;
  for (let k = 0; k < Math.min(a.length, b.length); k++) sum += a[k] * b[k];
  return sum;
}

/** The largest difference between two matrices given by their entries. NaN stays NaN. */
const gap = (size, f, g) =>
  Math.max(...square(size, (i, j) => Math.abs(f(i, j) - g(i, j))).map((row) => Math.max(...row)));

function gram(size, rank) {
  const rows = range(size, (i) => range(rank, (k) => noise(i % 7 === 3 ? 0 : i, k)));
  return square(size, (i, j) => dot(rows[i], rows[j]) / Math.sqrt(dot(rows[i], rows[i]) * dot(rows[j], rows[j])));
}

// Small ones run in JavaScript and large ones in the kernel. These lie either side of that, of panels and of tiles.
describe.each([1, 2, 3, 5, 47, 49, 63, 64, 70, 71, 96, 97, 128, 145])("at size %d", (size) => {
  test("Cholesky's factor gives the matrix back, at its rank", () => {
    const distinct = range(size, (i) => i % 7 !== 3).filter(Boolean).length;
    for (const width of [1, Math.ceil(size / 2), 2 * size]) {
      const matrix = gram(size, width);
      const { rank, order, rows } = cholesky(matrix);
      expect(rank).toBe(Math.min(width, distinct));
      expect(
        gap(
          size,
          (i, j) => dot(rows[i], rows[j]),
          (i, j) => matrix[order[i]][order[j]],
        ),
      ).toBeLessThan(1e-11);
      if (rank < size) expect(cholesky(matrix, 1e-8)).toBeUndefined();
    }
  });

  test.each([
    ["no pattern", (i, j) => noise(Math.min(i, j), Math.max(i, j))],
    ["equal eigenvalues", (i, j) => (i === j ? 1 : 0.3)],
    ["blocks", (i, j) => Number(i >> 2 === j >> 2)],
  ])("eigenvectors of a matrix with %s are orthonormal, and give it back", (_, entry) => {
    const [a, vectors] = squares(size, 2);
    square(size, entry).forEach((row, i) => a.row(i).set(row));
    const values = eigensystem(a, vectors);
    const rows = range(size, (k) => vectors.row(k));
    const columns = square(size, (i, k) => rows[k][i]);
    const weighted = columns.map((column) => column.map((x, k) => x * values[k]));
    expect(
      gap(
        size,
        (i, j) => dot(rows[i], rows[j]),
        (i, j) => Number(i === j),
      ),
    ).toBeLessThan(1e-12);
    expect(gap(size, (i, j) => dot(weighted[i], columns[j]), entry)).toBeLessThan(1e-12);
  });

  test("a product fills its rows and columns, and no others", () => {
    const [a, b, c] = squares(size, 3);
    const [left, right] = [square(size, noise), square(size, (i, j) => noise(j + 1, i))];
    left.forEach((row, i) => (a.row(i).set(row), b.row(i).set(right[i])));
    const [rows, columns] = [Math.max(1, size - 2), Math.max(1, size - 1)];
    c.setProduct(a, b, rows, columns, size);
    expect(
      gap(
        size,
        (i, j) => c.row(i)[j],
        (i, j) => (i < rows && j < columns ? dot(left[i], right[j]) : 0),
      ),
    ).toBeLessThan(1e-12);
  });
});

const invalid = (size) => square(size, (i, j) => (i === j ? 1 : 0.6 * Math.cos(i * j + i + j)));

// X is nearest to A just if X - A, with a diagonal that makes (X - A) X vanish, is positive semi-definite (Higham, 2002).
test.each([7, 33, 64, 101])("the nearest correlation matrix of size %d meets the conditions for a minimum", (size) => {
  const target = invalid(size);
  const nearest = obligor.nearestCorrelation(target);
  const change = square(size, (i, j) => nearest[i][j] - target[i][j]);
  change.forEach((row, i) => (row[i] = -dot(row, nearest[i])));
  expect(
    gap(
      size,
      (i, j) => dot(change[i], nearest[j]),
      () => 0,
    ),
  ).toBeLessThan(1e-8);
  expect(cholesky(change, -1e-8)).toBeDefined();
  expect(obligor.gaussianCopula({ matrix: nearest }).matrix).toEqual(nearest);
});

test("without WebAssembly the same figures come out, and simulation says what it lacks", { tags: "long" }, () => {
  const figures = ({ exactContributions, exactUnexpectedLoss, gaussianCopula, nearestCorrelation }, target) => {
    const matrix = nearestCorrelation(target);
    const portfolio = matrix.map((_, i) => ({ pd: 0.01 + i / 1000, ead: 1 + Math.sqrt(i), lgd: 1 }));
    const book = { portfolio: portfolio.slice(0, 20), copula: gaussianCopula({ correlation: 0 }) };
    const { obligors } = exactContributions({ ...book, level: 0.99 });
    const deviation = exactUnexpectedLoss({ portfolio, copula: gaussianCopula({ matrix }) });
    const many = Array.from({ length: 600 }, (_, i) => ({ pd: 0.1 + i / 2000, ead: 1 + ((i * i) % 97), lgd: 1 }));
    const { expectedShortfall } = exactContributions({ ...book, portfolio: many, level: 0.99 });
    return [
      deviation,
      expectedShortfall.value / 1000,
      ...matrix[5],
      ...obligors.map((row) => row.expectedShortfall.value),
    ];
  };
  const program = `
    import * as obligor from "obligor";
    delete globalThis.WebAssembly;
    console.log(JSON.stringify((${figures})(obligor, ${JSON.stringify(invalid(73))})));
    const book = { portfolio: [{ pd: 0.1, ead: 1, lgd: 1 }], copula: obligor.gaussianCopula({ correlation: 0 }) };
    try { obligor.simulateLosses({ ...book, paths: 9, rng: obligor.createRng(1) }); } catch (error) { console.log(error.message); }`;
  const [found, message] = execFileSync(process.execPath, ["--input-type=module"], {
    input: program,
    encoding: "utf8",
  }).split("\n");
  expect(JSON.parse(found)).toEqual(figures(obligor, invalid(73)).map((x) => expect.closeTo(x, 8)));
  expect(message).toMatch(/needs WebAssembly/);
});
