import { createRng, defaultCurve, flatHazard } from "obligor";
import { cva, cvaRange } from "obligor/exposure";
import { expect, test } from "vitest";
import { expectClose, expectRefusal, frozen, range, total } from "../../support.js";
import { latticeCube, party } from "./support.js";

test("the lattice cube has the range that SciPy's HiGHS finds", () => {
  const fractions = [];
  const options = { cube: frozen(latticeCube()), counterparty: party(0.02), discount: 0.03 };
  expect(cvaRange({ ...options, onProgress: (fraction) => fractions.push(fraction) })).toEqual({
    least: 0,
    independent: expect.closeTo(0.46554466, 8),
    greatest: expect.closeTo(2.22603334, 8),
  });
  expect(fractions.at(-1)).toBe(1);
});

/** The total of every way to give each of `dates` a path of its own. */
function everyTotal(values, [date, ...later]) {
  if (date === undefined) return [0];
  return values.flatMap((path, i) =>
    everyTotal(values.toSpliced(i, 1), later).map((rest) => rest + Math.max(0, path[date])),
  );
}

test("where whole paths default, the range is that of every assignment, ties and all", () => {
  const rng = createRng(1);
  for (let trial = 0; trial < 60; trial++) {
    const values = range(6, () => range(3, () => (trial % 2 ? Math.round(2 * rng.normal()) + 1 : 1 + rng.normal())));
    const dates = range(1 + (trial % 5), () => rng.uint32() % 3);
    const cumulative = range(3, (j) => dates.filter((date) => date <= j).length / 6);
    const counterparty = { curve: defaultCurve({ times: [1, 2, 3], cumulative }), recovery: 0 };
    const { least, greatest } = cvaRange({ cube: { times: [1, 2, 3], values }, counterparty });
    const totals = everyTotal(values, dates);
    expect([6 * least, 6 * greatest]).toEqual(
      [Math.min(...totals), Math.max(...totals)].map((x) => expect.closeTo(x, 10)),
    );
  }
});

test.each([0, 1e-30, 0.02, 1, 5, 1e9])(
  "where every route ties, at a hazard of %d, the best paths are taken",
  (hazard) => {
    const times = range(60, (j) => (j + 1) / 4);
    const levels = range(100, (i) => 10 - Math.sqrt(i));
    const values = levels.map((level) => times.map((time) => level + 0.4 * time));
    const { least, greatest } = cvaRange({ cube: { times, values }, counterparty: party(hazard, 0) });
    const drift = total(times.map((time) => -0.4 * time * Math.exp(-hazard * (time - 0.25)) * Math.expm1(-hazard / 4)));
    const first = (list) =>
      total(list.map((level, i) => level * Math.max(0, Math.min(0.01, -Math.expm1(-15 * hazard) - i / 100))));
    expectClose(greatest, drift + first(levels), 1e-11);
    expectClose(least, drift + first(levels.toReversed()), 1e-11);
  },
);

test("slivers of paths, from hazards of very unlike sizes, do not stall it, and every wrongWay lies within the range", () => {
  const rng = createRng(1);
  const times = range(60, (j) => (j + 1) / 4);
  for (const hazards of [
    [0.02, 4, 0, 1e-14],
    [4, 0.02, 1e-7, 4],
    [0.3, 0.02, 1e-14, 4],
  ]) {
    const cube = { times, values: range(100, () => times.map(() => rng.uint32() % 2)) };
    const options = { cube, counterparty: { curve: { times: [1, 3, 8, 9], hazards }, recovery: 0 }, discount: 0.03 };
    const { least, greatest } = cvaRange(options);
    for (const wrongWay of [-1, 0.5, 1]) {
      const { value } = cva({ ...options, wrongWay }).cva;
      expect(least - 1e-9 <= value && value <= greatest + 1e-9).toBe(true);
    }
  }
});

test("a default that takes up few paths gets a note, unless the path makes no difference", () => {
  const counterparty = { curve: flatHazard(0.01), recovery: 0.4 };
  expect(String(cvaRange({ cube: latticeCube(50), counterparty }))).toContain("only 2.4 of 50 paths");
  expect(cvaRange({ cube: latticeCube(1), counterparty }).notes).toBeUndefined();
});

test("too many dates are refused", () => {
  const times = range(1001, (j) => (j + 1) / 365);
  expectRefusal(() => cvaRange({ cube: { times, values: [times] }, counterparty: party(0.01) }), "at most 1000 dates");
});
