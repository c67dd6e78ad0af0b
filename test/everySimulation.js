import * as obligor from "obligor";
import { lumpyBook, range } from "../docs/examples/books.js";
import { pricingOf, trancheCase } from "../docs/examples/turnbullCases.js";

const book = lumpyBook();
book.portfolio[0] = {
  pd: 0.01,
  ead: { distribution: "samples", samples: Float32Array.of(-1, 3e7) },
  lgd: { mean: 0.4, sd: 0.2 },
};
const copula = obligor.gaussianCopula({ correlation: 0.2 });
const firms = [0, 90, 100].map((debt) => ({ assetValue: 140, debt, volatility: 0.3, drift: 0.02, ead: 5, lgd: 0.5 }));
const loans = range(30, (i) => ({
  curve: obligor.sdaCurve({ speed: 9 }),
  age: i / 7,
  prepayment: i % 3 ? obligor.flatHazard(0.2) : undefined,
  ead: i % 2 ? [3, 2, 1] : 5,
  lgd: 0.4,
}));
const deal = trancheCase({ attachment: 0.05, detachment: 0.1 });
const collateral = { [deal.trades[0].counterparty]: { threshold: 1000, ownThreshold: Infinity, marginPeriod: 0.04 } };
const rated = {
  positions: range(30, (i) => ({
    grade: "AB"[i % 2],
    values: [101 + i, 90, 40],
    randomRecovery: { notional: 100, sd: 0.2 },
  })),
  transitions: obligor.transitionMatrix({
    grades: ["A", "B", "D"],
    counts: [
      [90, 9, 1],
      [10, 80, 10],
    ],
  }),
  copula: obligor.studentCopula({ correlation: 0.2, degreesOfFreedom: 6, borrowers: range(30, (i) => i % 25) }),
};
const whole = { portfolio: range(60, (i) => ({ pd: 0.002 * (1 + i), ead: 1 + ((7 * i) % 40), lgd: 1 })), copula };
const named = book.portfolio.slice(0, 12).map((row, i) => ({ ...row, id: `L${i}` }));
const tuned = { ...book, target: { level: 0.99 }, paths: 5001 };

/** For each simulation, options for a run of several blocks, the last of them short. Each call has a fresh Rng. */
export const EVERY_SIMULATION = Object.entries({
  simulateLosses: { ...book, paths: 70_001 },
  importanceSampleLosses: tuned,
  riskContributions: {
    ...book,
    losses: obligor.importanceSampleLosses({ ...tuned, rng: obligor.createRng(2) }),
    level: 0.99,
    groups: range(50, (i) => i % 3),
  },
  riskSensitivities: {
    ...book,
    losses: obligor.importanceSampleLosses({ ...tuned, rng: obligor.createRng(2) }),
    level: 0.99,
  },
  exactLosses: whole,
  exactContributions: { ...whole, level: 0.99 },
  incrementalRisk: { ...book, rows: [0, 3], level: 0.99, paths: 5001 },
  compareDeals: { ...book, deals: [[0, 3], [3], [7]], level: 0.99, paths: 5001 },
  explainChange: {
    before: { portfolio: named.slice(2), copula },
    after: {
      portfolio: named.map((row) => ({ ...row, pd: 1.1 * row.pd })),
      copula: obligor.studentCopula({ correlation: 0.2, degreesOfFreedom: 9 }),
    },
    level: 0.99,
    paths: 2001,
  },
  simulateMigrationLosses: { ...rated, paths: 40_001 },
  migrationContributions: {
    ...rated,
    losses: obligor.simulateMigrationLosses({ ...rated, paths: 40_001, rng: obligor.createRng(2) }),
    level: 0.99,
  },
  simulateSeasonedDefaults: { loans, copula, periods: 24, persistence: 0.5, lossesAt: [6], paths: 9001 },
  simulateAssetPaths: { firms, copula, horizon: 1, paths: 9001 },
  simulateFirmLosses: { firms, copula, horizon: 1, defaultAt: "first-passage", paths: 9001 },
  simulateContractPrice: { ...pricingOf(deal), paths: 9001 },
  pnlBounds: { ...deal, bounds: "tight", continuations: 16, paths: 5001 },
  marginalPnlBounds: { ...deal, trade: deal.trades[0], varianceReduction: "control-variate", paths: 9001 },
  exposureProfile: { ...deal, times: [1, 3], collateral, paths: 301 },
  exactPnl: { ...deal, paths: 5001 },
  tradeCva: { ...deal, collateral, paths: 601 },
}).map(([name, options]) => [name, () => (options.paths ? { ...options, rng: obligor.createRng(1) } : options)]);

/** A run that takes some seconds, to be interrupted. */
export const longRun = () => ({
  portfolio: range(2000, () => ({ pd: 0.1, ead: 1, lgd: 1 })),
  copula,
  paths: 600_000,
  rng: obligor.createRng(1),
});

/** Typed arrays as text, since comparing them entry by entry is slow. */
export const bitsOf = (result) =>
  JSON.stringify(result, (_, value) =>
    ArrayBuffer.isView(value) ? Buffer.from(value.buffer).toString("base64") : value === Infinity ? "Infinity" : value,
  );
