import { createRng, gaussianCopula, studentCopula } from "obligor";
import { describe, expect, test } from "vitest";
import { cheapestArrangement } from "../../../src/engine/sampler/arrangement.js";
import { MatrixSampler } from "../../../src/engine/sampler/matrixSampler.js";
import { createSampler, drawDefaults } from "../../../src/engine/sampler/sampler.js";
import { candidatesOf, onePeriod } from "../../../src/engine/sampler/thresholds.js";
import { streamOf } from "../../../src/foundation/blocks/simulation.js";
import { factorModel, toThresholds } from "../../../src/parts/copula/factorModel.js";
import { normalCdf } from "../../oracles.js";
import { range, total } from "../../support.js";

const frac = (x) => x % 1;
const dot = (a, b) => a.reduce((sum, x, f) => sum + x * b[f], 0);
const pdOf = (i) => [1, 0, 0.7, 1e-14][i] ?? 0.003 * 50 ** frac(i * 0.618034);

/** How often each name defaults in some draws on the same factors, against its conditional PD. */
function expectConditionalPds(sampler, factors, scale, pds, paths) {
  const [draws, counts] = [streamOf([1, 2, 3, 4], 0), new Float64Array(pds.length)];
  sampler.batch.fill(draws, 1);
  sampler.batch.factors[0].set(factors);
  sampler.batch.mix(1);
  for (let path = 0; path < paths; path++) {
    for (let k = sampler.drawGiven(draws, scale) - 1; k >= 0; k--) counts[sampler.order[sampler.defaults[k]]]++;
  }
  const variances = pds.map((p) => paths * p * (1 - p));
  // The 4 allows for the skew of small counts.
  expect(
    pds.map((_, i) => i).filter((i) => Math.abs(counts[i] - paths * pds[i]) > 5 * Math.sqrt(variances[i]) + 4),
  ).toEqual([]);
  expect(Math.abs(total([...counts]) - paths * total(pds))).toBeLessThan(4 * Math.sqrt(total(variances)));
}

describe("the sparse screen", () => {
  const [SIZE, WIDTH] = [1003, 70];
  // One to four terms of either sign, and asset correlations of 0, of 1, and so high that 16 bits barely hold the score.
  const loadings = range(SIZE, (i) => {
    const row = new Array(WIDTH).fill(0);
    for (let k = 0; k <= i % 4; k++)
      row[Math.floor(WIDTH * frac(i * Math.sqrt(k + 2.1)))] = frac(i * Math.sqrt(k + 7.3)) - 0.3;
    const share = [1, 0, 0.9, 0.75][i % 41] ?? 0.15 + 0.5 * frac(i * Math.E);
    return row.map((w) => w * Math.sqrt(share / dot(row, row)));
  });
  const model = factorModel(gaussianCopula({ loadings }), SIZE);
  const thresholds = toThresholds(Float64Array.from(range(SIZE, pdOf)), undefined);
  const normals = (rng) => range(WIDTH, () => rng.normal());

  test("is what such a book is drawn with", () => {
    expect(cheapestArrangement(model, candidatesOf(model, thresholds, onePeriod(thresholds))).shape).toBe(
      "sparse screened",
    );
  });

  test.each([
    ["ordinary factors", normals(createRng(1)), 1],
    ["a small scale", normals(createRng(2)), 0.3],
    ["a scale beyond the integers", normals(createRng(3)).map((z) => 2 * z), 2.7],
    ["factors at the ends of a byte", range(WIDTH, (f) => (f % 3 ? 7.89 : -7.89)), 1.9],
    ["factors that round the wrong way", range(WIDTH, (f) => -(f % 30) / 16 - 0.031), 1],
    ["a factor beyond a byte", range(WIDTH, (f) => (f === 5 ? -12 : 0.5)), 1],
  ])("gives each name its conditional PD, with %s", (_, factors, scale) => {
    const pds = loadings.map((row, i) => {
      const residual = Math.sqrt(Math.max(1e-60, 1 - dot(row, row)));
      return normalCdf(Math.max(-30, Math.min(30, (thresholds[i] * scale - dot(row, factors)) / residual)));
    });
    expectConditionalPds(createSampler(model, onePeriod(thresholds)), factors, scale, pds, 20_000);
  });
});

describe.each([
  ["a full matrix", 421, (i, j) => (-1) ** (i + j) * (0.2 + 0.5 * 0.9 ** Math.abs(i - j))],
  ["a singular matrix", 290, (i, j) => 0.3 + 0.7 * 0.95 ** Math.abs((i % 261) - (j % 261))],
])("%s", (_, size, correlationOf) => {
  const matrix = range(size, (i) => range(size, (j) => (i === j ? 1 : correlationOf(i, j))));
  const model = factorModel(studentCopula({ matrix, degreesOfFreedom: 5 }), size);
  const table = onePeriod(toThresholds(Float64Array.from(range(size, pdOf)), 5));

  test("gives the same defaults from rough drivers as from exact ones, and can change over on any path", () => {
    const [exact, rough, mixed] = [0, Infinity, 100].map((firstExact) => {
      const [sampler, draws] = [createSampler(model, table), streamOf([1, 2, 3, 4], 0)];
      expect(sampler).toBeInstanceOf(MatrixSampler);
      return range(2000, (path) => {
        if (path === firstExact) expect(sampler.batch.drivers).toHaveLength(sampler.batch.size);
        const count = drawDefaults(sampler, 5, draws);
        expect(sampler.batch.deferred).toBe(path < firstExact);
        return sampler.defaults.slice(0, count).join();
      });
    });
    expect(rough).toEqual(exact);
    expect(mixed).toEqual(exact);
  });

  test("gives latent values with the matrix's correlations", () => {
    const gaussian = factorModel(gaussianCopula({ matrix }), size);
    const [sampler, draws] = [
      createSampler(gaussian, onePeriod(new Float64Array(size).fill(Infinity))),
      streamOf([5], 0),
    ];
    const paths = range(4000, () => sampler.drawLatents(drawDefaults(sampler, undefined, draws), draws).slice());
    for (const [i, j] of [
      [0, 0],
      [0, 1],
      [7, 268],
      [100, 103],
      [size - 1, size - 1],
      [size - 1, 50],
    ]) {
      const [found, r] = [total(paths.map((x) => x[i] * x[j])) / paths.length, matrix[i][j]];
      expect(Math.abs(found - r)).toBeLessThan(4 * Math.sqrt((1 + r * r) / paths.length));
    }
  });
});

test("a large matrix that is changed after its check is checked and factorised again", () => {
  const copula = gaussianCopula({ matrix: range(401, (i) => range(401, (j) => (i === j ? 1 : 0.5))) });
  copula.matrix[0][1] = copula.matrix[1][0] = -0.9;
  expect(() => gaussianCopula({ matrix: copula.matrix })).toThrow("not positive semi-definite");
});
