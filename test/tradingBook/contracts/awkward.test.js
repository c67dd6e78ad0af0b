import { expect, test } from "vitest";
import { check } from "../../../bench/awkward/contracts.js";
import { range } from "../../support.js";

test.each(range(4, (seed) => seed))("awkward contract %d shows no fault", (seed) => {
  expect(check(seed)).toEqual([]);
});
