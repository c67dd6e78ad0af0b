import { expect, test } from "vitest";
import { check as cubes } from "../../bench/awkward/cubes.js";
import { check as migration } from "../../bench/awkward/migration.js";
import { check as portfolios } from "../../bench/awkward/portfolios.js";
import { check as provisions } from "../../bench/awkward/provisions.js";
import { range } from "../support.js";

// After the first few seeds come those that once showed a fault of a kind that has no test of its own.
test.each([0, 1, 2, 3, 5, 6, 385, 484, 523, 533, 567, 675, 784, 258, 814, 906, 925])(
  "awkward portfolio %d shows no fault",
  (seed) => {
    expect(portfolios(seed)).toEqual([]);
  },
);

test.each([0, 1, 2, 3, 25, 41, 66, 253, 417])("awkward rated book %d shows no fault", (seed) => {
  expect(migration(seed)).toEqual([]);
});

test.each(Object.entries({ provisions, cubes }))("awkward %s show no fault", (_, check) => {
  expect(range(20, (seed) => check(seed)).flat()).toEqual([]);
});
