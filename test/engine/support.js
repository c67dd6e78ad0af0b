import { expect } from "vitest";
import { checkAnyBook } from "../../src/bankingBook/portfolio/book.js";
import { modelled } from "../../src/bankingBook/portfolio/modelledBook.js";
import { streamOf } from "../../src/foundation/blocks/simulation.js";
import { normalCdf, normalQuantile } from "../oracles.js";
import { range, total } from "../support.js";

export const bookOf = (options) => modelled(checkAnyBook(options));
export const seededDraws = () => streamOf([1, 2, 3, 4], 0);
export const dot = (a, b) => total(Array.from(a, (x, j) => x * b[j]));

/** The Gaussian copula's PD given the factors. */
export function gaussianPd(pd, loadings, factors) {
  return normalCdf((normalQuantile(pd) - dot(loadings, factors)) / Math.sqrt(1 - dot(loadings, loadings)));
}

/** Clayton's, with a theta of 1. */
export const claytonPd = (pd, [z]) => normalCdf(-z) ** (1 / pd - 1);

/** Puts some factors where a model reads them, for all the draws that follow. */
export function fixFactors(batch, factors) {
  batch.fill(seededDraws(), 1);
  batch.factors[0].set(factors);
  batch.mix(1);
  return { factors: batch.factors[0], drivers: batch.drivers[0], scale: 1 };
}

/** What each row of the input lost, from a list of the modelled rows' losses. */
export function lossesByRow({ rows }, list, size) {
  const losses = new Array(size).fill(0);
  for (let k = 0; k < list.count; k++) losses[rows[list.rows[k]]] += list.losses[k];
  return losses;
}

/** Holds the means of the figures that `draw` lists within four standard errors, which must be at most `largestError`. */
export function expectMeans(draw, paths, expected, largestError) {
  const [sums, squares] = range(2, () => new Float64Array(expected.length));
  for (let path = 0; path < paths; path++) {
    const figures = draw(path);
    for (let j = 0; j < sums.length; j++) {
      sums[j] += figures[j];
      squares[j] += figures[j] * figures[j];
    }
  }
  expected.forEach((right, j) => {
    const mean = sums[j] / paths;
    const error = Math.sqrt(Math.max(0, squares[j] / paths - mean * mean) / paths);
    const message = `figure ${j} is ${mean} ± ${error}, against ${right}`;
    expect(error, message).toBeLessThanOrEqual(largestError);
    expect(Math.abs(mean - right), message).toBeLessThanOrEqual(4 * error + 1e-9);
  });
}

/** Every set of independent events, as a 0 or 1 for each, with its probability. */
export function outcomesOf(chances) {
  return range(2 ** chances.length, (bits) => {
    const happened = chances.map((_, i) => (bits >> i) & 1);
    return { happened, chance: chances.reduce((p, q, i) => p * (happened[i] ? q : 1 - q), 1) };
  });
}

/** The means of some figures over one standard normal factor, by the trapezoid rule. */
export function meansOverFactor(figuresAt) {
  const terms = range(321, (k) => k / 20 - 8).map((z) =>
    figuresAt(z).map((x) => (x * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI) / 20),
  );
  return terms[0].map((_, j) => total(terms.map((term) => term[j])));
}

/** A mixture of plain paths and one shift, set by hand. */
export function proposalOf(changes) {
  const parts = { plainShare: 0.2, shifts: [[-2]], shares: [0.8], axisShifts: [], forcedDefaults: [] };
  return {
    ...parts,
    targetLoss: 0,
    twisted: [],
    theta: 0,
    fixed: null,
    smooth: false,
    strata: 1,
    scenarioShift: 0,
    ...changes,
  };
}
