import {
  betaSampler,
  createRng,
  expectedLoss,
  exponentialSampler,
  fromPureRand,
  gammaSampler,
  tailProbability,
  unexpectedLoss,
} from "obligor";
import { mersenne } from "pure-rand/generator/mersenne";
import { expect, test } from "vitest";
import { streamOf } from "../../../src/foundation/blocks/simulation.js";
import { normalCdf } from "../../oracles.js";
import { expectRefusal, expectWithinError, range } from "../../support.js";

// From a separate implementation in Python. These may never change.
test.each([
  [42, [1908033600, 1589463617, 946083092]],
  [42n, [1908033600, 1589463617, 946083092]],
  ["a", [2569256484, 2277393870, 2725614417]],
])("the stream of seed %s is fixed", (seed, words) => {
  const rng = createRng(seed);
  expect(range(3, () => rng.uint32())).toEqual(words);
});

test("the first draws of neighbouring seeds, and of forks, are uniform and uncorrelated", () => {
  const parent = createRng(1);
  for (const next of [(k) => createRng(k), (k) => createRng(k * 2 ** 32), () => parent.fork()]) {
    const first = range(5001, (k) => next(k).uniform() - 0.5);
    expectWithinError(expectedLoss(first), 0, 0.005);
    expectWithinError(expectedLoss(first.slice(1).map((u, k) => u * first[k])), 0, 0.002);
  }
});

test("any pure-rand generator is passed on as it is, and never gives a uniform of 0 or 1", () => {
  expect(fromPureRand(mersenne(5489)).uint32()).toBe(3499211612);
  expect(fromPureRand({ next: () => 0 }).uniform()).toBeGreaterThan(0);
  expect(fromPureRand({ next: () => -1 }).uniform()).toBeLessThan(1);
});

test.each([
  ["Rng", createRng(1)],
  ["ziggurat", streamOf([1], 0)],
])("normals of the %s follow the CDF into the tail", (_, source) => {
  const draws = new Float64Array(2e6).map(() => source.normal());
  for (const x of [-3.8, -1, 0, 0.2, 2, 3.8]) expectWithinError(tailProbability(draws, x), normalCdf(-x), 0.0004);
});

test.each([
  [exponentialSampler, { rate: 4 }, 0.25, 0.25],
  [gammaSampler, { shape: 0.25, scale: 2 }, 0.5, 1],
  [gammaSampler, { shape: 9 }, 9, 3],
  [betaSampler, { alpha: 2, beta: 3 }, 0.4, 0.2],
  [betaSampler, { alpha: 0.001, beta: 0.001 }, 0.5, 0.5 / Math.sqrt(1.002)],
])("%o with %j has the right mean and deviation", (sampler, options, mean, deviation) => {
  const draws = range(100_000, sampler({ ...options, rng: createRng(1) }));
  expectWithinError(expectedLoss(draws), mean, deviation / 300);
  expectWithinError(unexpectedLoss(draws), deviation, deviation / 100);
});

test("a seed that is not whole is refused", () => expectRefusal(() => createRng(0.5), "safe integer"));
