import {
  assetPath,
  createRng,
  expectedLoss,
  firstPassagePd,
  gaussianCopula,
  jointDefaultProbability,
  mertonPd,
  simulateAssetPaths,
  simulateFirmLosses,
  studentCopula,
  tailProbability,
} from "obligor";
import { expect, test } from "vitest";
import { expectRefusal, expectWithinError, frozen, range } from "../../support.js";

const assets = [
  { assetValue: 140, volatility: 0.25, drift: 0.05 },
  { assetValue: 125, volatility: 0.4, drift: -0.02 },
];
const firms = assets.map((firm) => ({ ...firm, debt: 100, ead: 1, lgd: 1 }));
const base = frozen({ firms, copula: gaussianCopula({ correlation: 0.4 }), horizon: 1, paths: 100_000 });
const run = (options) => simulateFirmLosses({ ...base, rng: createRng(1), ...options });
const touching = (i) => firstPassagePd({ ...assets[i], barrier: 100, horizon: 1 });

test("asset paths grow at their drift, and their returns have the copula's correlation", () => {
  const paths = simulateAssetPaths({ ...base, paths: 20_000, rng: createRng(1) });
  expect(paths.times).toHaveLength(13);
  const over = (f) =>
    expectedLoss(range(20_000, (path) => f(...[0, 1].map((firm) => assetPath(paths, { path, firm })))));
  expectWithinError(
    over((a) => a[12]),
    140 * Math.exp(0.05),
    0.3,
  );
  const shock = (series, { volatility, drift }) =>
    (Math.log(series[5] / series[4]) - (drift - volatility ** 2 / 2) / 12) / (volatility / Math.sqrt(12));
  expectWithinError(
    over((a, b) => shock(a, assets[0]) * shock(b, assets[1])),
    0.4,
    0.01,
  );
});

test("default at maturity has Merton's PDs and the copula's joint default", () => {
  const { defaultRates, losses } = run();
  const pds = assets.map((firm) => mertonPd({ ...firm, debt: 100, horizon: 1 }));
  pds.forEach((pd, i) => expectWithinError(defaultRates[i], pd, 0.002));
  expectWithinError(tailProbability(losses, 1), jointDefaultProbability(...pds, 0.4), 0.001);
});

test.each([1, 12])("the bridge gives the continuous-time PD with %d steps", (steps) => {
  run({ defaultAt: "first-passage", steps }).defaultRates.forEach((rate, i) =>
    expectWithinError(rate, touching(i), 0.002),
  );
});

test("without the bridge, monthly steps underestimate the PD, as Varsanyi (2008) describes", () => {
  const [rate] = run({ defaultAt: "first-passage", bridge: false }).defaultRates;
  expect(rate.interval[1]).toBeLessThan(0.8 * touching(0));
  // Computed, by carrying the density forward from date to date. A barrier shifted for the dates gives only 0.1158.
  expectWithinError(rate, 0.119512, 0.002);
});

test("a firm below its barrier has defaulted, and one with no debt never does", () => {
  const { defaultRates } = run({
    firms: [
      { ...firms[0], barrier: 150 },
      { ...firms[1], debt: 0 },
    ],
    defaultAt: "first-passage",
    paths: 100,
  });
  expect(defaultRates.map(({ interval }) => interval)).toEqual([
    [1, 1],
    [0, 0],
  ]);
});

test("a Student t copula and too many values are refused", () => {
  expectRefusal(() => run({ copula: studentCopula({ correlation: 0.2, degreesOfFreedom: 4 }) }), "mertonPortfolio");
  expectRefusal(() => simulateAssetPaths({ ...base, paths: 1e8, rng: createRng(1) }), "simulateFirmLosses");
});
