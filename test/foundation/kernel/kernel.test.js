import { expect, test } from "vitest";
import { KernelMemory } from "../../../src/foundation/kernel/kernel.js";
import { RoundedProduct } from "../../../src/foundation/kernel/roundedProduct.js";
import { RowBuilder } from "../../../src/foundation/numerics/linear/sparseRows.js";
import { range, total } from "../../support.js";

// The rows (0, 2, 0) and (3, 0, -1).
const MATRIX = {
  height: 2,
  start: Int32Array.of(0, 1, 3),
  column: Int32Array.of(1, 0, 2),
  value: Float64Array.of(2, 3, -1),
};

test("the kernel reads a record by the names with which it was written", () => {
  const memory = new KernelMemory();
  const [out, vector] = [memory.reserve(16), memory.place(Float64Array.of(1, 10, 100))];
  memory.start(["multiplySparse"], {}).multiplySparse(out, memory.record("SparseMatrix", MATRIX), vector);
  expect([...memory.floats(out, 2)]).toEqual([20, -97]);
});

test.each([undefined, NaN, "2"])("a field of %s is an error", (height) => {
  expect(() => new KernelMemory().record("SparseMatrix", { ...MATRIX, height })).toThrow("needs a value for height");
});

test("a loop does not start without an import that it, or a function that it calls, can read", () => {
  const normalWidths = new Float64Array(257);
  expect(() => new KernelMemory().start(["fillNormals"], { normalWidths })).toThrow("needs a value for normalHeights");
});

test("only the loops that were asked for can be called", () => {
  expect(Object.keys(new KernelMemory().start(["dot"], {}))).toEqual(["dot"]);
});

test("a rounded product is within its bound of the plain one, even where all errors have one sign", () => {
  const width = 301;
  const rows = range(29, (r) => range(width - 10 * r, (j) => (r % 2 ? 1 : Math.sin(j * j + r)) * (1 + r / 7)));
  const vectors = [
    range(width, () => 3),
    range(width, (j) => Math.sin(j * j)),
    range(width, (j) => (j === 4 ? -1e6 : 0.1)),
    range(width, () => 0),
  ];
  const builder = new RowBuilder();
  for (const row of rows) builder.push(row);
  const product = new RoundedProduct(builder.finish(width), vectors.length);
  product.multiply(vectors.map((vector) => Float64Array.from(vector)));
  vectors.forEach((vector, k) => {
    const { sums, unit, error } = product.productWith(k);
    expect(error).toBeLessThanOrEqual(
      6e-4 * Math.hypot(...vector) * Math.max(...rows.map((row) => Math.hypot(...row))),
    );
    rows.forEach((row, r) => {
      const plain = total(row.map((x, j) => x * vector[j]));
      expect(Math.abs(sums[r] * product.rows.unit[r] * unit - plain)).toBeLessThanOrEqual(error);
    });
  });
});
