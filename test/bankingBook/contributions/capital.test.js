import { createRng, exactContributions, gaussianCopula, importanceSampleLosses, riskContributions } from "obligor";
import { expect, test } from "vitest";
import { capitalBook } from "../../capitalBook.js";
import { expectClose, range, total } from "../../support.js";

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

test("no name contributes more than it can lose, and the names still sum to the total", () => {
  const portfolio = range(12, (i) => ({ pd: [0.5, 0.08, 0.002][i % 3], ead: 1000 / (1 + i) ** 1.5, lgd: 0.45 }));
  const [book, level] = [{ portfolio, copula: gaussianCopula({ correlation: 0.12 }) }, 0.999];
  for (let seed = 0; seed < 5; seed++) {
    const losses = importanceSampleLosses({ ...book, target: { level }, paths: 5000, rng: createRng(seed) });
    const result = riskContributions({ ...book, losses, level });
    for (const measure of ["expectedShortfall", "valueAtRisk"]) {
      result.obligors.forEach((row, i) =>
        expect(row[measure].value).toBeLessThanOrEqual(0.45 * portfolio[i].ead * (1 + 1e-12)),
      );
      expectClose(total(result.obligors.map((row) => row[measure].value)), result[measure].value, 1e-9);
    }
  }
});

test("each of several groupings is what it would be alone, with its expected loss and economic capital", () => {
  const [level, groupings] = [
    0.999,
    { desk: range(200, (i) => i % 3), region: range(200, (i) => (i < 50 ? "N" : "S")) },
  ];
  const losses = importanceSampleLosses({ ...capitalBook, target: { level }, paths: 4000, rng: createRng(1) });
  const { region } = riskContributions({ ...capitalBook, losses, level, groupings }).groupings;
  expect(region).toEqual(riskContributions({ ...capitalBook, losses, level, groups: groupings.region }).groups);
  const mean = total(capitalBook.portfolio.slice(0, 50).map(({ pd, ead }) => pd * ead));
  expectClose(region[0].expectedLoss.value, mean, 1e-12);
  expectClose(region[0].economicCapital.value, region[0].valueAtRisk.value - mean, 1e-12);
});
