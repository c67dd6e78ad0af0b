import { cva, cvaRange, applyCollateral, exposureMeasures, netCubes } from "obligor/exposure";
import { expect, test } from "vitest";
import { expectRefusal, frozen, range } from "../../support.js";
import { party } from "./support.js";

const swap = frozen({
  times: [1, 2],
  values: [
    [5, -3],
    [-2, 4],
  ],
  today: 1,
});
const hedge = frozen({ times: Float64Array.of(1, 2), values: [Float32Array.of(-4, 1), [1, -1]], today: -3 });

test("cubes add path by path, from a list, by id or out of JSON", () => {
  const net = {
    times: [1, 2],
    values: [
      [1, -2],
      [-1, 3],
    ],
    today: -2,
  };
  for (const cubes of [[swap, hedge], { swap, hedge }, JSON.parse(JSON.stringify([swap, hedge]))])
    expect(netCubes(cubes)).toEqual(net);
  expect(String(netCubes([swap]))).toBe("Value cube (2 paths, to year 2)");
});

test("the sum stays discounted, and has a value today only if every cube has", () => {
  const net = netCubes([
    { ...swap, discounted: true },
    { ...hedge, discounted: true, today: undefined },
  ]);
  expect([net.discounted, net.today]).toEqual([true, undefined]);
});

test.each([
  [{ times: [1, 2.5] }, 'cubes["hedge"].times[1] must be 2, as in cubes["swap"], but is 2.5'],
  [{ times: [1], values: [[1], [2]] }, 'cubes["hedge"].times has 1 entries'],
  [{ values: [[1, 2]] }, 'cubes["hedge"] has 1 path, but cubes["swap"] has 2 paths'],
  [{ discounted: true }, 'cubes["hedge"].discounted must be false'],
  [
    {
      values: [
        [1, 2],
        [NaN, 2],
      ],
    },
    'cubes["hedge"].values[1][0] (path 1, time 1)',
  ],
])("a cube with %j is not netted", (change, message) => {
  expectRefusal(() => netCubes({ swap, hedge: { ...hedge, ...change } }), message);
});

test("no cubes, or a bare one, are refused", () => {
  expectRefusal(() => netCubes([]), "at least one");
  expectRefusal(() => netCubes(swap), "write [cube]");
});

const row = range(200, () => 0);
test.each([
  ["a ragged path", { values: [[1, 2], [3]] }, "cube.values[1] has 1 entries, but cube.times has 2"],
  ["a missing cell", { values: [[1, null]] }, "cube.values[0][1] (path 0, time 2)"],
  ["an infinity", { values: [[Infinity, 1]] }, "cube.values[0][0]"],
  ["one flat list", { values: [1, 2] }, "cube.values[0] must be a path"],
  ["no paths", { values: [] }, "at least one"],
  ["dates out of order", { times: [2, 1] }, "cube.times[1] must be later"],
  ["a repeated date", { times: [1, 1] }, "cube.times[1] must be later"],
  ["today among the dates", { times: [0, 1] }, "cube.times[0] must be a time above 0"],
  ["a misspelt key", { discount: true }, 'Did you mean "discounted"?'],
  [
    "too many values",
    { times: range(200, (j) => j + 1), values: Array(500_001).fill(row) },
    "at most 100000000 values",
  ],
])("every function refuses %s", (_, change, message) => {
  const [cube, counterparty] = [{ ...swap, ...change }, party(0.01)];
  expectRefusal(() => exposureMeasures({ cube }), message);
  expectRefusal(() => applyCollateral({ cube, csa: {} }), message);
  for (const measure of [cva, cvaRange]) expectRefusal(() => measure({ cube, counterparty }), message);
});

test("a whole file of cubes, given as one cube, is refused with the way to get one", () => {
  for (const cube of [{ swap }, { cubes: { swap }, nettingSets: { swap: "A" }, notes: [] }])
    expectRefusal(() => exposureMeasures({ cube }), "take cubes[id]");
});
