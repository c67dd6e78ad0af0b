import { expect, test } from "vitest";
import { KernelMemory } from "../../../src/foundation/kernel/kernel.js";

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
