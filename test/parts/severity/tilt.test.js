import { createRng, gaussianCopula, importanceSampleLosses, tailProbability } from "obligor";
import { expect, test } from "vitest";
import { normalCdf } from "../../oracles.js";
import { expectWithinError, range } from "../../support.js";

/** A beta LGD with these shapes. When one of them is 1, its tail is a power. */
const beta = (a, b) => ({ mean: a / (a + b), sd: Math.sqrt((a * b) / (a + b + 1)) / (a + b) });
const lognormal = { distribution: "lognormal", mean: Math.exp(2), sd: Math.exp(2) * Math.sqrt(Math.expm1(4)) };

test.each([
  ["a lognormal exposure", lognormal, 1, Math.exp(9), normalCdf(-4.5)],
  ["a normal exposure, far out of the money", { distribution: "normal", mean: -30, sd: 10 }, 1, 10, normalCdf(-4)],
  ["one sample in 5,000", { distribution: "samples", samples: range(5000, (k) => (k ? k % 9 : 700)) }, 1, 100, 2e-4],
  ["a beta LGD", 100, beta(1, 6), 80, 0.2 ** 6],
  ["a wide beta LGD", 100, beta(0.4, 1), 99, 1 - 0.99 ** 0.4],
  ["a beta LGD that is nearly always 0", 100, beta(0.001, 1), 50, 1 - 0.5 ** 0.001],
])("one name's far tail is found with %s", (_, ead, lgd, loss, chance) => {
  const losses = importanceSampleLosses({
    portfolio: [{ pd: 0.01, ead, lgd }],
    copula: gaussianCopula({ correlation: 0.2 }),
    target: { loss },
    paths: 20_000,
    rng: createRng(1),
  });
  expectWithinError(tailProbability(losses, loss), 0.01 * chance, 0.05 * 0.01 * chance);
  expect(losses.notes).toBeUndefined();
});
