import { createRng } from "obligor";
import { toRows } from "obligor/csv";
import { exposureMeasures } from "obligor/exposure";
import { expect, test } from "vitest";
import { normalQuantile } from "../../oracles.js";
import { coverage, expectRefusal, frozen, range } from "../../support.js";
import { brownianCube, latticeCube, positivePart } from "./support.js";

const cube = frozen({
  times: [0.25, 0.75, 1.5],
  values: [
    [8, -2, 20],
    [-4, 2, 0],
  ],
});

test("the lattice cube has NumPy's EE and PFE, and no notes", () => {
  const { expected, potential, peak, notes } = exposureMeasures({ cube: latticeCube() });
  expect([expected[19].value, potential[19].value, peak]).toEqual(
    [14.620613, 45.798668, 45.798668].map((x) => expect.closeTo(x, 6)),
  );
  expect(notes).toBeUndefined();
});

test("Basel's averages weigh each step by its part in the first year, and effective EE starts from today", () => {
  const measures = exposureMeasures({ cube });
  expect(measures.expectedNegative.map(({ value }) => value)).toEqual([2, 1, 0]);
  expect(measures).toMatchObject({ effective: [4, 4, 10], epe: 4, effectiveEpe: 5.5, peak: 20 });
  expect(exposureMeasures({ cube: { ...cube, today: 6 } })).toMatchObject({
    effective: [6, 6, 10],
    epe: 4,
    effectiveEpe: 7,
  });
  expect(exposureMeasures({ cube, horizon: 30 }).epe).toBeCloseTo(9 / 1.5, 12);
});

test("a constant cube has no error", () => {
  const { expected, expectedNegative, potential } = exposureMeasures({
    cube: { times: [1], values: range(100, () => [0.1]) },
  });
  expect([expected, expectedNegative, potential].map(([{ interval }]) => interval)).toEqual([
    [0.1, 0.1],
    [0, 0],
    [0.1, 0.1],
  ]);
});

test("notes say what the paths are too few for, and when the trades end within the horizon", () => {
  expect(exposureMeasures({ cube: latticeCube(71, 2) }).notes).toEqual([expect.stringContaining("at least 72")]);
  expect(exposureMeasures({ cube: latticeCube(72, 2) }).notes).toBeUndefined();
  expect(exposureMeasures({ cube: { times: [1], values: [[3]] } }).expected[0].interval).toEqual([0, Infinity]);
  expect(String(exposureMeasures({ cube: { times: [1], values: range(100, (i) => [i - 96]) } }))).toContain(
    "rests on 3 of 100 paths",
  );
  const short = { times: [0.5, 1], values: range(100, (i) => [i, 0]) };
  expect(exposureMeasures({ cube: short }).notes).toEqual([expect.stringContaining("Every value is 0 after year 0.5")]);
  expect(exposureMeasures({ cube: short, horizon: 0.5 }).notes).toBeUndefined();
});

test.each([0, -2.5])("the intervals cover for a normal value of mean %d", (mean) => {
  const rng = createRng(1);
  const runs = range(500, () =>
    exposureMeasures({ cube: brownianCube({ paths: 100, times: [1], valueAt: (w) => mean + w }, rng) }),
  );
  const truths = {
    expected: positivePart(mean, 1),
    expectedNegative: positivePart(-mean, 1),
    potential: Math.max(0, mean + normalQuantile(0.95)),
  };
  for (const [key, truth] of Object.entries(truths))
    expect(
      coverage(
        runs.map((run) => run[key][0]),
        truth,
      ),
      key,
    ).toBeGreaterThan(0.925);
});

test("it exports a row for each date, before or after JSON", () => {
  const measures = exposureMeasures({ cube });
  expect(toRows(measures)[2]).toMatchObject({
    time: 1.5,
    expected: 10,
    expectedStandardError: 10,
    potentialHigh: null,
    effective: 10,
    epe: 4,
  });
  expect(toRows(JSON.parse(JSON.stringify(measures)))).toEqual(toRows(measures));
});

test("a level in percent is refused", () => {
  expectRefusal(() => exposureMeasures({ cube, level: 95 }), "write 0.95");
});
