import * as obligor from "obligor";
import { range } from "../docs/examples/books.js";
import { pricingOf, trancheCase } from "../docs/examples/turnbullCases.js";
import { latticeCube } from "../docs/examples/cubes.js";

const nettingSet = { cube: latticeCube(50, 4), counterparty: { curve: obligor.flatHazard(0.02), recovery: 0.4 } };
const portfolio = range(40, (i) => ({ id: `L${i}`, pd: 0.002 * (1 + i), ead: 1 + ((7 * i) % 40), lgd: 0.5 }));
const book = { portfolio, copula: obligor.gaussianCopula({ correlation: 0.2 }) };
const losses = obligor.simulateLosses({ ...book, paths: 5000, rng: obligor.createRng(1) });
const sectors = range(40, (i) => (i % 2 ? "energy" : "retail"));
const transitions = obligor.transitionMatrix({
  grades: ["A", "B", "D"],
  counts: [
    [90, 9, 1],
    [10, 80, 10],
  ],
});

const index = {
  pool: portfolio.map(({ id }) => ({ id, notional: 1 })),
  names: portfolio.map(({ id }) => ({ id, curve: obligor.flatHazard(0.02), recovery: 0.4 })),
  maturity: 5,
  discount: 0.03,
};

/** The arguments of each function that a pool runs whole. */
export const EVERY_CALL = Object.entries({
  asrfExpectedShortfall: [{ ...book, level: 0.99 }],
  asrfValueAtRisk: [{ ...book, level: 0.99 }],
  granularityAdjustment: [{ ...book, level: 0.99 }],
  bootstrapDefaultCurve: [{ maturities: [3, 5], spreads: [0.006, 0.009], recovery: 0.4, discount: 0.02 }],
  priceContract: [pricingOf(trancheCase({ attachment: 0.05, detachment: 0.1 }))],
  contractSensitivities: [pricingOf(trancheCase({ attachment: 0.05, detachment: 0.1 }))],
  impliedCorrelations: [{ ...index, quotes: [{ attachment: 0, detachment: 0.1, spread: 0.05, upfront: 0.2 }] }],
  scaleCurvesToIndex: [{ ...index, quote: { spread: 0.01 } }],
  nearestCorrelation: [range(5, (i) => range(5, (j) => (i === j ? 1 : 0.9 * Math.cos(i * j + i + j))))],
  creditRiskPlusLosses: [{ portfolio, weights: portfolio.map(() => ({ all: 0.8 })), sectorVariances: { all: 0.25 } }],
  cva: [{ ...nettingSet, wrongWay: 0.5 }],
  cvaRange: [nettingSet],
  exposureMeasures: [{ cube: nettingSet.cube }],
  fitAssetCorrelation: [{ obligors: [500, 520, 480, 510], defaults: [4, 19, 7, 2] }],
  fitMerton: [{ equity: [30, 31.5, 29.8, 28.1, 30.4, 32.2, 31.1], debt: 70, rate: 0.02, horizon: 1, step: 1 / 52 }],
  economicCapital: [losses, 0.99],
  expectedLoss: [losses],
  expectedShortfall: [losses, 0.99],
  lossHistogram: [losses],
  lossSummary: [losses, { levels: [0.9] }],
  tailProbability: [losses, 30],
  trancheLosses: [losses, { attachment: 10, detachment: 40 }],
  unexpectedLoss: [losses.losses],
  valueAtRisk: [losses, 0.99],
  mertonPortfolio: [
    { firms: [{ assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, ead: 20, lgd: 0.6 }], horizon: 1 },
  ],
  expectedMigrationLoss: [{ positions: [{ grade: "A", values: [100, 90, 40] }], transitions }],
  exactUnexpectedLoss: [book],
  expectedCreditLoss: [
    {
      loans: portfolio.map(({ id, ead }) => ({ id, grade: "B", ead: [ead, ead / 2], lgd: 0.5, effectiveRate: 0.05 })),
      periods: 2,
      periodLength: 1,
      transitions,
    },
  ],
  reverseStress: [{ ...book, loss: 100 }],
  stressPortfolio: [
    {
      portfolio,
      copula: obligor.gaussianCopula({ correlation: 0.2, sectors, sectorCorrelation: 0.5 }),
      scenario: { energy: -2 },
    },
  ],
});

/** All that a user can see of a result and of each part of it: on a terminal, in a notebook and as JSON. */
export function looksOf(value) {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  const notebook = value[Symbol.for("Jupyter.display")]?.();
  return [
    Reflect.ownKeys(value).map(String).sort(),
    String(value),
    notebook,
    JSON.stringify(value),
    Object.values(value).map(looksOf),
  ];
}
