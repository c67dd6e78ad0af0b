import fc from "fast-check";
import { expect, test } from "vitest";
import { chiScale } from "../../../src/foundation/numerics/special/chiScale.js";
import { Convolver } from "../../../src/engine/convolution/sums/convolver.js";
import { certain, coarsened } from "../../../src/engine/convolution/lattice.js";
import { commonUnit } from "../../../src/engine/convolution/grid.js";
import { normalQuantile } from "../../../src/foundation/numerics/special/normalQuantile.js";
import { spreadSort } from "../../../src/foundation/numerics/sorting/spreadSort.js";
import { between, expectClose, forAll, range, total } from "../../support.js";

// The right answers are SciPy's.
test.each([
  [1e-5, -4.264890793922825],
  [1e-10, -6.361340902404056],
  [1e-20, -9.262340089798409],
  [1e-300, -37.0470962993612],
])("the normal quantile of %d keeps its digits", (p, x) => expectClose(normalQuantile(p), x, 1e-13));

test.each([
  [-6, 0.5, 1.5993499759391763e-18],
  [-3, 4, 0.16260615505521755],
  [0, 12, 0.972124922417559],
  [5, 3, 3.328654636306552],
  [-4, 1e4, 0.971817156703369],
])("the chi scale at score %d with %d degrees", (score, degrees, scale) =>
  expectClose(chiScale(score, degrees), scale, 1e-10),
);

test("a common unit is found through rounding, and only where there is one", () => {
  expectClose(commonUnit([0.45 * 867, 0.45 * 2234, 0.45 * 19_150], 0.01), 0.45, 1e-14);
  expect(commonUnit([1, Math.SQRT2], 1e-4)).toBeUndefined();
});

test("convolution, direct or by Fourier transform, is the plain double sum", () => {
  for (const sizes of [
    [1, 1],
    [3, 70],
    [33, 31],
    [1500, 1701],
  ]) {
    const [a, b] = sizes.map((size, k) =>
      Float64Array.from(range(size, (i) => (i % 5 === 3 ? 0 : 1 + Math.sin(i * i + k)))),
    );
    const right = new Float64Array(a.length + b.length - 1);
    for (let i = 0; i < a.length; i++) for (let j = 0; j < b.length; j++) right[i + j] += a[i] * b[j];
    const { low, mass } = new Convolver().product({ low: 2, mass: a }, { low: -7, mass: b });
    expect([low, mass.length]).toEqual([-5, right.length]);
    expect(Math.max(...mass.map((x, i) => Math.abs(x - right[i])))).toBeLessThan(1e-10);
  }
});

test("adding amounts between points keeps the mass and the mean, and so does a change of spacing", () => {
  forAll({ a: between(0.1, 3), b: between(0, 1) }, ({ a, b }) => {
    const names = range(12, (i) => ({ steps: a * 1.9 ** ((5 * i) % 12), chance: (b + 0.37 * i) % 1 }));
    const fine = new Convolver().addAll(
      certain(),
      names.map((name) => ({ ...name, complement: 1 - name.chance })),
    );
    for (const [{ low, mass }, unit] of [
      [fine, 1],
      [coarsened(fine, 8), 8],
    ]) {
      expect(Math.min(...mass)).toBeGreaterThanOrEqual(0);
      expectClose(total(mass), 1, 1e-13);
      expectClose(
        total(mass.map((p, i) => p * (low + i) * unit)),
        total(names.map(({ steps, chance }) => steps * chance)),
        1e-12,
      );
    }
  });
});

test("the spread sort sorts, with ties, zeros and infinities too", () => {
  forAll(
    { keys: fc.array(fc.oneof(between(0, 5), fc.constantFrom(0, 1, 1e-320, Infinity))) },
    ({ keys }) => {
      const [sorted, bins] = [new Int32Array(keys.length), new Int32Array(keys.length + 1).fill(7)];
      spreadSort(Int32Array.from(keys.keys()), keys.length, Float64Array.from(keys), sorted, bins);
      expect(Float64Array.from(sorted, (item) => keys[item])).toEqual(Float64Array.from(keys).sort());
    },
    300,
  );
});
