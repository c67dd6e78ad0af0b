import {
  copulaSampler,
  createRng,
  exactExpectedLoss,
  exactUnexpectedLoss,
  expectedLoss,
  gaussianCopula,
  jointDefaultProbability,
  simulateLosses,
  studentCopula,
  tailProbability,
  unexpectedLoss,
} from "obligor";
import studentQuantile from "@stdlib/stats-base-dists-t-quantile";
import { describe, expect, test } from "vitest";
import { factorModel, toThresholds } from "../../../src/parts/copula/factorModel.js";
import { cheapestArrangement } from "../../../src/engine/sampler/arrangement.js";
import { candidatesOf, onePeriod } from "../../../src/engine/sampler/thresholds.js";
import { normalQuantile } from "../../oracles.js";
import { expectWithinError, range, total } from "../../support.js";

const frac = (x) => x % 1;
const dot = (a, b) => a.reduce((sum, x, f) => sum + x * b[f], 0);
const shareOf = (i) => (i % 97 === 3 ? 1 : i % 97 === 4 ? 0 : 0.2 + 0.3 * frac(i * Math.E));
const scaled = (rows) => rows.map((row, i) => row.map((w) => w * Math.sqrt(shareOf(i) / dot(row, row))));
const denseRows = (size, width) =>
  scaled(range(size, (i) => range(width, (f) => frac((i + 1) * Math.sqrt(f + Math.PI)) - 0.3)));
/** A country, an industry, and a third term of either sign. The last two are multiplied by `minor`. */
const sparseRows = (size, minor) =>
  scaled(
    range(size, (i) => {
      const row = new Array(30).fill(0);
      row[i % 3] = i % 11 ? 1 : -1;
      row[3 + ((i * 7) % 13)] = minor * (0.3 + frac(i * Math.SQRT2));
      row[16 + ((i * 5) % 14)] = minor * (frac(i * Math.LN2) - 0.5);
      return row;
    }),
  );
const byLoadings = (rows) => [{ loadings: rows }, (i, j) => dot(rows[i], rows[j])];
const byMatrix = (size, f) => [{ matrix: range(size, (i) => range(size, (j) => (i === j ? 1 : f(i, j)))) }, f];
const twins = denseRows(40, 5).map((row) => row.map((w) => w / (Math.hypot(...row) || 1)));

// The way of drawing that each must reach, its dependence, and the correlation of two names.
const BOOKS = {
  single: ["single", ...byLoadings(range(300, (i) => [(i % 5 ? 1 : -1) * Math.sqrt(shareOf(i))]))],
  dense: ["dense", ...byLoadings(denseRows(300, 5))],
  // An even width leaves half a pair over, and this size a part of a group of names.
  ...Object.fromEntries(
    [9, 12].map((width) => [
      `screened, ${width} factors`,
      ["screened", ...byLoadings(denseRows(203, width).map((row) => row.map((w) => 0.95 * w)))],
    ]),
  ),
  sparse: ["sparse", ...byLoadings(sparseRows(2000, 0.1))],
  "sparse screened": ["sparse screened", ...byLoadings(sparseRows(600, 1))],
  "full matrix": ["single", ...byMatrix(101, (i, j) => (-1) ** (i + j) * (0.2 + 0.5 * 0.9 ** Math.abs(i - j)))],
  // This one is large enough for MatrixSampler.
  "large matrix": ["single", ...byMatrix(230, (i, j) => (-1) ** (i + j) * (0.2 + 0.5 * 0.9 ** Math.abs(i - j)))],
  "singular matrix": ["single", ...byMatrix(75, (i, j) => dot(twins[i % 40], twins[j % 40]))],
};

/** The first names lose powers of two and the rest next to nothing, so a path's loss tells which of them defaulted. */
const PROBES = 16;

describe.each([undefined, 4])("with degrees of freedom %s", (degrees) => {
  test.each(Object.keys(BOOKS))(
    "%s: defaults match the plain latent sampler and closed forms",
    { tags: "long" },
    (name) => {
      const [shape, dependence, correlationOf] = BOOKS[name];
      const copula = degrees ? studentCopula({ ...dependence, degreesOfFreedom: degrees }) : gaussianCopula(dependence);
      const size = (dependence.loadings ?? dependence.matrix).length;
      const portfolio = range(size, (i) => ({
        pd: i === 9 ? 0.7 : 0.002 * 30 ** frac(i * 0.618034),
        ead: 1 + frac(i * Math.PI),
        lgd: 1,
      }));
      const [model, pds] = [factorModel(copula, size), portfolio.map(({ pd }) => pd)];
      const thresholds = toThresholds(Float64Array.from(pds), degrees);
      expect(cheapestArrangement(model, candidatesOf(model, thresholds, onePeriod(thresholds))).shape).toBe(shape);

      const paths = 50_000;
      const fast = simulateLosses({ portfolio, copula, paths, rng: createRng(1) });
      const [mean, deviation] = [exactExpectedLoss({ portfolio }), unexpectedLoss(fast).value];
      expectWithinError(expectedLoss(fast), mean, 0.005 * deviation);
      // Under Student's copula the closed form is slow for many directions.
      if (!degrees || shape === "single")
        expectWithinError(unexpectedLoss(fast), exactUnexpectedLoss({ portfolio, copula }), 0.02 * deviation);

      const [sampler, latent] = [copulaSampler({ copula, rng: createRng(2) }), new Float64Array(size)];
      const limits = pds.map((pd) => (degrees ? studentQuantile(pd, degrees) : normalQuantile(pd)));
      const plain = range(5000, () =>
        sampler.latent(latent).reduce((loss, x, i) => (x < limits[i] ? loss + portfolio[i].ead : loss), 0),
      );
      for (const loss of [mean, mean + 2 * deviation]) {
        const { value, standardError } = tailProbability(plain, loss);
        expectWithinError(tailProbability(fast, loss), value, 0.0025, standardError);
      }

      const marked = portfolio.map((row, i) => ({ ...row, ead: i < PROBES ? 2 ** i : 2 ** -12 }));
      const sets = new Map();
      for (const loss of simulateLosses({ portfolio: marked, copula, paths, rng: createRng(3) }).losses)
        sets.set(Math.floor(loss), (sets.get(Math.floor(loss)) ?? 0) + 1);
      for (let i = 0; i < PROBES; i++) {
        const holding = [...sets].filter(([set]) => (set >> i) & 1);
        for (let j = degrees ? i : 0; j <= i; j++) {
          const p =
            i === j ? pds[i] : jointDefaultProbability(pds[i], pds[j], Math.max(-1, Math.min(1, correlationOf(i, j))));
          const count = total(holding.map(([set, times]) => ((set >> j) & 1) * times));
          // The 2 allows for the skew of small counts.
          expect(Math.abs(count - paths * p), `${i} and ${j}`).toBeLessThanOrEqual(
            4.2 * Math.sqrt(paths * p * (1 - p)) + 2,
          );
        }
      }
    },
  );
});

test("a book of many hundreds of buckets has the moments of its closed forms", () => {
  const portfolio = range(6000, (i) => ({ pd: 0.001 * 50 ** frac(i * 0.618034), ead: 1 + (i % 700), lgd: 1 }));
  const copula = gaussianCopula({ correlation: 0.3, sectors: range(6000, (i) => i % 700), sectorCorrelation: 0 });
  const losses = simulateLosses({ portfolio, copula, paths: 20_000, rng: createRng(1) });
  const deviation = exactUnexpectedLoss({ portfolio, copula });
  expectWithinError(expectedLoss(losses), exactExpectedLoss({ portfolio }), 0.01 * deviation);
  expectWithinError(unexpectedLoss(losses), deviation, 0.01 * deviation);
});
