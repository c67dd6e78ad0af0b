import * as obligor from "obligor";
import { range } from "../../support.js";

/** An importance-sampled run whose tuning takes far longer than its blocks. */
export const longTuning = (size = 30_000) => ({
  portfolio: range(size, (i) => ({ pd: 0.0003 * 200 ** ((0.618034 * i) % 1), ead: 1 + (i % 97), lgd: 0.45 })),
  copula: obligor.studentCopula({
    degreesOfFreedom: 5,
    correlation: range(size, (i) => 0.12 + (0.12 * i) / size),
    sectors: range(size, (i) => i % 10),
    sectorCorrelation: 0.5,
  }),
  target: { level: 0.999 },
  paths: 200,
  rng: obligor.createRng(1),
});

/** One of several runs of many blocks, each with its own seed. */
export const oneOfSeveral = (seed) => ({
  portfolio: range(2000, () => ({ pd: 0.1, ead: 1, lgd: 1 })),
  copula: obligor.gaussianCopula({ correlation: 0.2 }),
  paths: 30_000,
  rng: obligor.createRng(seed),
});
