import { createRng, exactContributions, gaussianCopula, importanceSampleLosses, riskContributions } from "obligor";
import { expect, test } from "vitest";
import { expectClose, range } from "../../support.js";

test("5,000 names have their computed contributions, and 20,000 paths find them sharply", { tags: "long" }, () => {
  const portfolio = range(5000, (i) => ({
    pd: 0.0003 * 200 ** ((0.6180339887498949 * i) % 1),
    ead: [3000, 1500, 700][i] ?? Math.floor(40 ** ((0.4142135623730951 * i) % 1)),
    lgd: 1,
  }));
  const copula = gaussianCopula({ correlation: portfolio.map(({ pd }) => 0.24 - 0.12 * (1 - Math.exp(-50 * pd))) });
  const [book, level] = [{ portfolio, copula }, 0.999];

  // Computed by independent convolution in Python. The totals come from the distribution of exactLosses.
  const exact = exactContributions({ ...book, level });
  expect([exact.valueAtRisk.value, exact.expectedShortfall.value]).toEqual([6092, expect.closeTo(7521.439, 3)]);
  for (const [name, toShortfall, toVar] of [
    [0, 267.54, 179.893],
    [1, 499.598, 438.333],
    [2, 48.0165, 34.1383],
    [13, 0.0920174, 0.059815],
    [100, 0.89111, 0.748091],
  ]) {
    expectClose(exact.obligors[name].expectedShortfall.value, toShortfall, 3e-6);
    expectClose(exact.obligors[name].valueAtRisk.value, toVar, 3e-6);
  }

  const losses = importanceSampleLosses({ ...book, target: { level }, paths: 20_000, rng: createRng(1) });
  const { obligors } = riskContributions({ ...book, losses, level });
  const shareOf = (holds) => range(5000, holds).filter(Boolean).length / 5000;
  for (const [measure, sharpness] of [
    ["expectedShortfall", 0.025],
    ["valueAtRisk", 0.06],
  ]) {
    const right = exact.obligors.map((row) => row[measure].value);
    const found = obligors.map((row) => row[measure]);
    expect(shareOf((i) => found[i].standardError <= sharpness * right[i])).toBeGreaterThanOrEqual(0.99);
    expect(shareOf((i) => found[i].interval[0] <= right[i] && right[i] <= found[i].interval[1])).toBeGreaterThan(0.9);
  }
});
