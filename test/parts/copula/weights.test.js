import { copulaSampler, createRng, exactUnexpectedLoss, expectedLoss, gaussianCopula } from "obligor";
import { test } from "vitest";
import { expectClose, expectRefusal, expectWithinError, frozen, range } from "../../support.js";

const sectorCorrelation = frozen({
  sectors: ["Cars", "Unused", "DE", "FR"],
  matrix: [
    [1, 0, 0.5, 0.2],
    [0, 1, 0, 0],
    [0.5, 0, 1, 0.6],
    [0.2, 0, 0.6, 1],
  ],
});

// The rows' variances are 4 + 1 + 2 = 7 and 1 + 1 - 0.4 = 1.6, and their covariance is 1.2 - 1 + 0.2 - 1 = -0.6.
test.each([1, 1e-30, 1e30])("weights of scale %d explain just their correlation", (scale) => {
  const weights = frozen([{ DE: 2 * scale, Cars: scale }, { Cars: -1, FR: 1 }, {}]);
  const copula = gaussianCopula({ correlation: [0.81, 1, 0], weights, sectorCorrelation });
  const correlation = (0.9 * -0.6) / Math.sqrt(7 * 1.6);
  // Sheppard's formula gives the covariance of two defaults of PD one half.
  const portfolio = range(3, () => ({ pd: 0.5, ead: 1, lgd: 1 }));
  expectClose(exactUnexpectedLoss({ portfolio, copula }) ** 2, 0.75 + Math.asin(correlation) / Math.PI, 1e-9);
  const sampler = copulaSampler({ copula: JSON.parse(JSON.stringify(copula)), rng: createRng(1) });
  const draws = range(30_000, () => sampler.latent());
  expectWithinError(expectedLoss(draws.map((x) => x[0] * x[1])), correlation, 0.007);
  for (const i of [0, 1, 2]) expectWithinError(expectedLoss(draws.map((x) => x[i] ** 2)), 1, 0.009);
});

test("a factor may have any name", () => {
  const portfolio = range(2, () => ({ pd: 0.5, ead: 1, lgd: 1 }));
  const weights = JSON.parse('[{ "__proto__": 3, "constructor": 4 }, { "constructor": 1 }]');
  const copula = gaussianCopula({ correlation: 0.5, weights, sectorCorrelation: 0 });
  expectClose(exactUnexpectedLoss({ portfolio, copula }) ** 2, 0.5 + Math.asin(0.4) / Math.PI, 1e-9);
});

test.each([
  [{ weights: [{ Cras: 1 }] }, /"Cras" is not in.*Did you mean "Cars"/],
  [{ weights: [{ DE: "2" }] }, 'weights[0]["DE"]'],
  [{ weights: [{ DE: NaN }] }, 'weights[0]["DE"]'],
  [{ weights: [[1, 0]] }, "weights[0] must be an object"],
  [{ weights: [{ DE: 1 }, { DE: 0 }] }, "weights[1] is empty or cancels out"],
  [{ weights: [{ DE: 1, FR: -1 }], sectorCorrelation: 1 }, "cancels out"],
  [{ weights: [{ DE: 1 }], correlation: [0.1, 0.2] }, "correlation has 2"],
  [{ weights: [{ DE: 1 }], sectorCorrelation: undefined }, "A copula takes"],
])("%j is refused", (dependence, message) =>
  expectRefusal(() => gaussianCopula({ correlation: 0.2, sectorCorrelation, ...dependence }), message),
);
