import { expect, test } from "vitest";
import { check as cubes } from "../../bench/awkward/cubes.js";
import { check as largePortfolios } from "../../bench/awkward/largePortfolios.js";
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

const ONCE_FAULTY = [
  ["portfolio", portfolios, [76, 786, 1164, 1489, 1602, 1889, 2506, 2808, 2989, 3961, 4063, 7063, 9058, 9073, 9882]],
  ["portfolio", portfolios, [10649, 11776, 11938, 12302, 12790, 13245, 16609, 17198]],
  ["large portfolio", largePortfolios, [12]],
  ["rated book", migration, [18, 338, 391, 1087, 1194, 1370, 2163, 2318, 2434, 3764, 4846]],
].flatMap(([kind, check, seeds]) => seeds.map((seed) => [kind, seed, check]));

test.each(ONCE_FAULTY)(
  "awkward %s %d, with an outcome that is easily missed, shows no fault",
  { tags: "long" },
  (_, seed, check) => {
    expect(check(seed)).toEqual([]);
  },
);

test.each(Object.entries({ provisions, cubes }))("awkward %s show no fault", (_, check) => {
  expect(range(20, (seed) => check(seed)).flat()).toEqual([]);
});
