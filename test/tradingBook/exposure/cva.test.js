import { createRng, defaultCurve } from "obligor";
import { cva } from "obligor/exposure";
import { expect, test } from "vitest";
import { normalCdf, normalQuantile } from "../../oracles.js";
import {
  coverage,
  expectClose,
  expectRefusal,
  expectWithinError,
  frozen,
  range,
  simpson,
  spreadOverError,
  total,
} from "../../support.js";
import { brownianCube, latticeCube, party, positivePart } from "./support.js";

const lattice = frozen({ cube: latticeCube(), counterparty: party(0.02), discount: 0.03 });

test("the lattice cube has NumPy's CVA, whether we discount it or its engine has", () => {
  const { times, values } = lattice.cube;
  const cube = {
    times,
    values: values.map((path) => path.map((x, j) => x * Math.exp(-0.03 * times[j]))),
    discounted: true,
  };
  for (const options of [lattice, { cube, counterparty: lattice.counterparty }]) {
    expect(cva(options).cva.value).toBeCloseTo(0.46554466, 8);
    expect(cva(options)).toEqual({ cva: expect.anything(), dva: { value: 0, standardError: 0, interval: [0, 0] } });
  }
});

// The answers are for the true Brownian value, by quadrature.
test.each([
  [-0.5, 0.130284],
  [0, 0.469932],
  [0.5, 0.957606],
  [0.9, 1.458415],
])("at a wrongWay of %d, CVA is %d", (wrongWay, expected) => {
  expectWithinError(cva({ ...lattice, wrongWay }).cva, expected, 0.06 * expected);
});

test("DVA is the counterparty's CVA on us, and by default neither counts the other's default", () => {
  const self = party(0.05, 0.25);
  const mirror = { times: lattice.cube.times, values: lattice.cube.values.map((path) => path.map((x) => -x)) };
  expect(cva({ ...lattice, self }).cva).toEqual(cva(lattice).cva);
  for (const firstToDefault of [false, true]) {
    const ours = cva({ ...lattice, self, firstToDefault }).dva;
    const theirs = cva({
      cube: mirror,
      counterparty: self,
      self: lattice.counterparty,
      discount: 0.03,
      firstToDefault,
    }).cva;
    for (const key of ["value", "standardError"]) expectClose(ours[key], theirs[key], 1e-10);
  }
});

test.each([-1, -0.6, 0, 0.999999, 1])("a constant value has a closed form at a wrongWay of %d", (wrongWay) => {
  for (const [theirs, ours] of [
    [0.02, 0.05],
    [0, 0.1],
    [1e-12, 0],
    [1e9, 3],
    [0.3, 500],
  ]) {
    const of = (value, firstToDefault) => {
      const cube = { times: [0.1, 2, 2.5], values: range(7, () => [value, value, value]) };
      return cva({ cube, counterparty: party(theirs, 0), self: party(ours, 0), wrongWay, firstToDefault });
    };
    const perHazard = -Math.expm1(-2.5 * (theirs + ours)) / (theirs + ours);
    expectClose(of(1, false).cva.value, -Math.expm1(-2.5 * theirs), 1e-12);
    expectClose(of(1, true).cva.value, theirs * perHazard, 1e-12);
    expectClose(of(-1, true).dva.value, ours * perHazard, 1e-12);
    expect(of(1, true).cva.standardError).toBe(0);
  }
});

test("at a wrongWay of 1 the earliest defaults take the greatest values, and at -1 the least", () => {
  const cube = {
    times: [1, 2],
    values: [
      [1, 40],
      [2, 30],
      [3, 30],
      [4, 10],
    ],
  };
  const counterparty = { curve: defaultCurve({ times: [1, 2], cumulative: [0.3, 0.8] }), recovery: 0 };
  expectClose(cva({ cube, counterparty, wrongWay: 1 }).cva.value, 0.25 * 4 + 0.05 * 3 + 0.45 * 30 + 0.05 * 10, 1e-9);
  expectClose(cva({ cube, counterparty, wrongWay: -1 }).cva.value, 0.25 * 1 + 0.05 * 2 + 0.45 * 30 + 0.05 * 40, 1e-9);
});

test.each([-0.8, 0.5])("first-to-default figures at a wrongWay of %d are those of a plain integral", (wrongWay) => {
  const [values, theirs, ours, end] = [[9, 2, -1, -6], 0.3, 0.8, 2];
  const meanGiven = (time, sign) => {
    const centre = wrongWay * normalQuantile(-Math.expm1(-theirs * time));
    const among = (k) => (k % 4 ? normalCdf((normalQuantile(k / 4) - centre) / Math.sqrt(1 - wrongWay ** 2)) : k / 4);
    return total(values.map((value, k) => Math.max(0, sign * value) * (among(k + 1) - among(k))));
  };
  // Over the log of the counterparty's time of default.
  const over = (f, last, first = 1e-12) =>
    simpson((u) => theirs * Math.exp(u - theirs * Math.exp(u)) * f(Math.exp(u)), Math.log(first), Math.log(last));
  const owed = (time) => -Math.expm1(-ours * Math.min(time, end)) * meanGiven(time, -1);
  const cube = { times: [0.5, end], values: values.map((value) => [value, value]) };
  const found = cva({ cube, counterparty: party(theirs, 0), self: party(ours, 0), wrongWay, firstToDefault: true });
  expectClose(
    found.cva.value,
    over((time) => Math.exp(-ours * time) * meanGiven(time, 1), end),
    1e-7,
  );
  expectClose(found.dva.value, over(owed, end) + over(owed, 90, end), 1e-7);
});

test.each([-0.5, 0, 0.9])("the errors are honest at a wrongWay of %d", (wrongWay) => {
  const [rng, times] = [createRng(1), [1, 2, 3]];
  const given = (time) => (u) =>
    positivePart(-wrongWay * normalQuantile(u) * Math.sqrt(time), Math.sqrt(time * (1 - wrongWay ** 2)));
  const truth = total(
    times.map((time) => simpson(given(time), 1e-9 - Math.expm1(0.05 - 0.05 * time), -Math.expm1(-0.05 * time))),
  );
  const figures = range(
    300,
    () => cva({ cube: brownianCube({ paths: 200, times }, rng), counterparty: party(0.05, 0), wrongWay }).cva,
  );
  expect(coverage(figures, truth)).toBeGreaterThan(0.92);
  expect(Math.abs(spreadOverError(figures) - 1)).toBeLessThan(0.12);
});

test("strong wrong-way risk on 50 paths gets a note, and one path an open interval", () => {
  const few = { ...lattice, cube: latticeCube(50) };
  expect(cva(few).notes).toBeUndefined();
  expect(cva({ ...lattice, wrongWay: 0.9 }).notes).toBeUndefined();
  expect(String(cva({ ...few, wrongWay: 0.9 }))).toContain("Note: CVA needs more than 50 paths");
  expect(cva({ ...lattice, cube: latticeCube(1) }).cva.interval).toEqual([0, Infinity]);
});

test.each([
  [{ cube: { ...lattice.cube, discounted: true } }, "discount must be left out for a discounted cube"],
  [{ wrongWay: 50 }, "write 0.5"],
  [{ firstToDefault: true }, "self must be given"],
  [{ counterparty: { curve: 0.02, recovery: 0.4 } }, "counterparty.curve must be a default curve"],
  [{ self: party(0.01, 40) }, "self.recovery"],
  [{ wrongway: 0.5 }, 'Did you mean "wrongWay"?'],
])("bad option %# is refused", (change, message) => {
  expectRefusal(() => cva({ ...lattice, ...change }), message);
});
