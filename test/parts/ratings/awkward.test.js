import { expect, test } from "vitest";
import { check } from "../../../bench/awkward/ratings.js";
import { range } from "../../support.js";

test("awkward transition matrices show no fault", () => {
  expect(range(20, (seed) => check(seed)).flat()).toEqual([]);
});
