import {
  createRng,
  exactUnexpectedLoss,
  expectedLoss,
  gaussianCopula,
  simulateLosses,
  studentCopula,
  tailProbability,
  unexpectedLoss,
} from "obligor";
import { describe, expect, test } from "vitest";
import { createSampler, drawDefaults } from "../../../src/engine/sampler/sampler.js";
import { factorModel, toThresholds } from "../../../src/parts/copula/factorModel.js";
import { quickHazard, quickNormalCdf } from "../../../src/foundation/numerics/special/normalTable.js";
import { onePeriod } from "../../../src/engine/sampler/thresholds.js";
import { streamOf } from "../../../src/foundation/blocks/simulation.js";
import { density, normalCdf, plainLosses } from "../../oracles.js";
import { expectClose, expectWithinError, range, total } from "../../support.js";

const SIZE = 90;
const frac = (x) => x % 1;
// PDs from 1e-6 to 1, out of order.
const portfolio = range(SIZE, (i) => ({
  pd: 10 ** ((-6 * ((i * 37) % SIZE)) / (SIZE - 1)),
  ead: 1 + frac(i * Math.SQRT2),
  lgd: 0.5,
}));
const share = range(SIZE, (i) => (i % 30 === 7 ? 1 : i % 30 === 8 ? 0 : 0.6 * frac(i * Math.E)));
const dense = range(SIZE, (i) => [2, 3, 5].map((p) => 0.8 * frac((i + 1) * Math.sqrt(p)) - 0.25));
const dot = (a, b) => total(a.map((x, f) => x * b[f]));

// Each form of dependence, with the same model written as loadings on independent factors.
const FORMS = {
  "one factor": [{ correlation: share }, share.map((c) => [Math.sqrt(c)])],
  sectors: [
    { correlation: share, sectors: range(SIZE, (i) => i % 3), sectorCorrelation: 0.4 },
    share.map((c, i) => [Math.sqrt(0.4 * c), ...range(3, (s) => (s === i % 3 ? Math.sqrt(0.6 * c) : 0))]),
  ],
  loadings: [{ loadings: dense }, dense],
  matrix: [{ matrix: dense.map((a, i) => dense.map((b, j) => (i === j ? 1 : dot(a, b)))) }, dense],
};

// A full matrix has as many factors as names, and costs that much more.
const pathsFor = (form) => (form === "matrix" ? 40_000 : 150_000);

describe.each([undefined, 4])("with degrees of freedom %s", (degrees) => {
  const copulaOf = (dependence) =>
    degrees ? studentCopula({ ...dependence, degreesOfFreedom: degrees }) : gaussianCopula(dependence);

  // The loadings and the matrix are one model, and share its plain run.
  const plainRuns = new Map();

  test.each(Object.keys(FORMS))("%s: losses match a plain sampler and the closed forms", (form) => {
    const [copula, loadings] = [copulaOf(FORMS[form][0]), FORMS[form][1]];
    const fast = simulateLosses({ portfolio, copula, paths: pathsFor(form), rng: createRng(form) });
    expectWithinError(expectedLoss(fast), total(portfolio.map(({ pd, ead, lgd }) => pd * ead * lgd)), 0.015);
    expectWithinError(unexpectedLoss(fast), exactUnexpectedLoss({ portfolio, copula }), 0.04);
    const plain =
      plainRuns.get(loadings) ?? plainLosses({ portfolio, loadings, degrees, paths: 20_000, rng: createRng(2) });
    plainRuns.set(loadings, plain);
    for (const loss of [3, 5, 7, 10]) {
      const { value, standardError } = tailProbability(plain, loss);
      expectWithinError(tailProbability(fast, loss), value, 0.0026, standardError);
    }
  });

  test.each(Object.keys(FORMS))("%s: every name defaults at its own PD, and at most once", (form) => {
    const [paths, draws, counts] = [pathsFor(form), streamOf([1], 0), new Int32Array(SIZE)];
    const sampler = createSampler(
      factorModel(copulaOf(FORMS[form][0]), SIZE),
      onePeriod(
        toThresholds(
          Float64Array.from(portfolio, ({ pd }) => pd),
          degrees,
        ),
      ),
    );
    const { order, defaults } = sampler;
    const lastSeen = new Int32Array(SIZE).fill(-1);
    for (let path = 0; path < paths; path++) {
      for (let k = drawDefaults(sampler, degrees, draws) - 1; k >= 0; k--) {
        const name = order[defaults[k]];
        counts[name] += lastSeen[name] === path ? paths : 1;
        lastSeen[name] = path;
      }
    }
    // The 2 allows for the skew of small counts.
    portfolio.forEach(({ pd }, i) =>
      expect(Math.abs(counts[i] - paths * pd), `name ${i}`).toBeLessThanOrEqual(
        4.2 * Math.sqrt(paths * pd * (1 - pd)) + (pd < 1 ? 2 : 0),
      ),
    );
  });
});

test.each([1e-6, 1e-3, 0.05, 0.11, 0.12, 0.5, 0.997])("independent names of PD %d give a binomial count", (pd) => {
  const [size, paths] = pd < 1e-4 ? [100_000, 400_000] : [1003, 100_000];
  const names = range(size, () => ({ pd, ead: 1, lgd: 1 }));
  const losses = simulateLosses({
    portfolio: names,
    copula: gaussianCopula({ correlation: 0 }),
    paths,
    rng: createRng(1),
  });
  const deviation = Math.sqrt(size * pd * (1 - pd));
  expectWithinError(expectedLoss(losses), size * pd, deviation / 300);
  expectWithinError(unexpectedLoss(losses), deviation, deviation / 300);
});

test("the interpolated CDF and hazard are within 1e-8 of the real ones", () => {
  for (let score = -9; score < 9; score += 0.0137) {
    expectClose(quickNormalCdf().at(score), normalCdf(score), 1e-8);
    expectClose(
      quickHazard().at(score),
      score < 0 ? -Math.log1p(-normalCdf(score)) : -Math.log(normalCdf(-score)),
      1e-8,
    );
  }
});

test.each([-2.5, -0.8, -0.01, 0.5])(
  "latent values of defaults below %d have the moments of the truncated normal",
  (limit) => {
    const sampler = createSampler(
      factorModel(gaussianCopula({ correlation: 0 }), 1001),
      onePeriod(new Float64Array(1001).fill(limit)),
    );
    const [draws, latents] = [streamOf([1], 0), []];
    while (latents.length < 200_000) {
      const count = drawDefaults(sampler, undefined, draws);
      latents.push(...sampler.drawLatents(count, draws).subarray(0, count));
    }
    const mean = -density(limit) / normalCdf(limit);
    expectWithinError(expectedLoss(latents), mean, 0.002);
    expectWithinError(unexpectedLoss(latents), Math.sqrt(1 + limit * mean - mean * mean), 0.002);
  },
);

test.each(
  [
    [1, -0.9],
    [-1, 0.5, 1],
    [1, 0, 0.3],
  ].map((loadings) => [loadings]),
)("names at loadings %j keep their PDs", (loadings) => {
  const names = loadings.map(() => ({ pd: 0.1, ead: 1, lgd: 1 }));
  for (const degreesOfFreedom of [3, 1e9]) {
    const copula = studentCopula({ loadings: loadings.map((w) => [w]), degreesOfFreedom });
    expectWithinError(
      expectedLoss(simulateLosses({ portfolio: names, copula, paths: 100_000, rng: createRng(1) })),
      0.1 * names.length,
      0.002,
    );
  }
});
