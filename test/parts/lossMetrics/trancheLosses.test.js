import * as o from "obligor";
import { plotLossHistogram, plotTailProbability } from "obligor/plot";
import { describe, expect, test } from "vitest";
import { coverage, expectClose, expectRefusal, expectWithinError, frozen, range, total } from "../../support.js";

const { trancheLosses, expectedLoss, expectedShortfall, valueAtRisk, tailProbability, lossSummary } = o;
const book = {
  portfolio: range(100, (i) => ({ pd: 0.02, ead: 1 + (i % 3), lgd: 1 })),
  copula: o.gaussianCopula({ correlation: 0.2 }),
};
const exact = o.exactLosses(book);
const plain = (seed, paths = 20_000) => o.simulateLosses({ ...book, paths, rng: o.createRng(seed) });
const aimed = (seed, paths = 5000) =>
  o.importanceSampleLosses({ ...book, paths, rng: o.createRng(seed), target: { level: 0.999 } });
const uneven = { ...book, portfolio: range(30, (i) => ({ pd: 0.03, ead: 10 + 7 * Math.sqrt(i), lgd: 1 })) };
const coarse = o.exactLosses({ ...uneven, lossUnit: 10 });
const pools = { exact, coarse, sampled: plain(1), weighted: aimed(1), list: Array.from(plain(2, 2000).losses) };
const mezzanine = { attachment: 10, detachment: 30 };
const layer = (loss, { attachment, detachment }) => Math.min(Math.max(loss - attachment, 0), detachment - attachment);
const trueMean = (ends) => total(exact.losses.map((loss, i) => exact.probabilities[i] * layer(loss, ends)));

test("the outcomes beyond each end become one point", () => {
  const pool = o.discreteLosses({ losses: [-5, 10, 15, 30, 99], probabilities: [0.5, 0.25, 0.125, 0.0625, 0.0625] });
  const tranche = trancheLosses(frozen(pool), mezzanine);
  expect([[...tranche.losses], [...tranche.probabilities]]).toEqual([
    [0, 5, 20],
    [0.75, 0.125, 0.125],
  ]);
  expect(expectedShortfall(tranche, 0.5).value).toBe(6.25);
  expect(expectedShortfall(tranche, 0.9).value).toBe(20);
  expect(String(tranche)).toBe("LossDistribution (tranche from 10 to 30, 3 exact points)");
});

test("a loss that misses an end by rounding lies on it", () => {
  expect([...trancheLosses([0.1 + 0.2, 0.7 + 0.1], { attachment: 0.3, detachment: 0.8 }).losses]).toEqual([0, 0.5]);
});

describe.each(Object.entries(pools))("%s", (_, pool) => {
  const tranche = trancheLosses(pool, mezzanine);

  test("VaR and tail probabilities are the pool's, moved by the attachment", () => {
    for (const level of [0.5, 0.95, 0.999])
      expect(valueAtRisk(tranche, level).value).toBe(layer(valueAtRisk(pool, level).value, mezzanine));
    for (const loss of [0, 5, 19.5])
      expectClose(tailProbability(tranche, loss).value, tailProbability(pool, loss + 10).value, 1e-12);
    expect(tailProbability(tranche, 20)).toEqual({ value: 0, standardError: 0, interval: [0, 0] });
  });

  test("the tranches of a whole pool sum to it", () => {
    const cuts = [0, 10, 30, 1e4];
    const parts = range(3, (k) => trancheLosses(pool, { attachment: cuts[k], detachment: cuts[k + 1] }));
    for (const measure of [expectedLoss, (losses) => expectedShortfall(losses, 0.95)])
      expectClose(total(parts.map((part) => measure(part).value)), measure(pool).value, 1e-9);
  });

  test("a tranche of a tranche is a tranche of the pool", () => {
    const inner = trancheLosses(tranche, { attachment: 5, detachment: 50 });
    const direct = trancheLosses(pool, { attachment: 15, detachment: 30 });
    expect(inner.losses).toEqual(direct.losses);
    expect(valueAtRisk(inner, 0.95)).toEqual(valueAtRisk(direct, 0.95));
  });

  test("it can be stored before or after, and drawn", () => {
    for (const copy of [(x) => x, structuredClone]) {
      const stored = (x) => JSON.parse(JSON.stringify(copy(x)));
      expect(lossSummary(stored(tranche))).toEqual(lossSummary(tranche));
      expect(lossSummary(trancheLosses(stored(pool), mezzanine))).toEqual(lossSummary(tranche));
    }
    for (const plot of [plotLossHistogram, plotTailProbability])
      expect(JSON.stringify(plot(tranche))).not.toMatch(/"(probability|loss|to)":null/);
  });

  test("what explains a whole book refuses it", () => {
    for (const call of [o.riskContributions, o.riskSensitivities, o.granularityAdjustment])
      expectRefusal(() => call({ ...book, losses: tranche, level: 0.99 }), /losses is a tranche's/);
  });
});

test("importance sampling measures a tranche that plain paths do not reach", () => {
  const senior = { attachment: 80, detachment: 120 };
  const [tranche, mean] = [trancheLosses(pools.weighted, senior), trueMean(senior)];
  expect(tranche.logWeights).toEqual(pools.weighted.logWeights);
  expectWithinError(expectedLoss(tranche), mean, 0.2 * mean);
  expectWithinError(expectedShortfall(tranche, 0.99), 100 * mean, 20 * mean);
  const missed = trancheLosses(plain(3, 500), senior);
  expect(expectedLoss(missed).value).toBe(0);
  expect(expectedLoss(missed).interval[1]).toBeGreaterThan(mean);
  expect(missed.notes.join()).toMatch(/worth 0 equal paths/);
});

test.each([plain, aimed])("intervals cover, on and between the point masses", (run) => {
  const runs = range(40, (seed) => run(seed, 2000));
  for (const ends of [{ attachment: 0, detachment: 2 }, mezzanine]) {
    const [truth, tranches] = [trancheLosses(exact, ends), runs.map((pool) => trancheLosses(pool, ends))];
    for (const measure of [expectedLoss, ...[0.8, 0.95, 0.99].map((level) => (x) => expectedShortfall(x, level))])
      expect(coverage(tranches.map(measure), measure(truth).value)).toBeGreaterThanOrEqual(0.85);
  }
});

test("weights that sum to too much cannot make a tranche lose more than its width", () => {
  const pool = o.weightedLosses({ losses: [50, 60, 70], weights: [1, 1.2, 1.4] });
  expect(expectedLoss(trancheLosses(pool, mezzanine)).value).toBe(20);
});

test("a grid's error is judged against the tranche, and vanishes far from its ends", () => {
  const ends = { attachment: 60, detachment: 110 };
  const [rough, fine] = [coarse, o.exactLosses(uneven)].map((pool) => trancheLosses(pool, ends));
  for (const level of [0.8, 0.84, 0.87, 0.9, 0.93])
    expect(coverage([valueAtRisk(rough, level)], valueAtRisk(fine, level).value)).toBe(1);
  expect(valueAtRisk(rough, 0.87).note).toMatch(/too coarse/);
  expect(valueAtRisk(rough, 0.5)).toEqual({ value: 0, standardError: 0, interval: [0, 0] });
  expect(expectedShortfall(rough, 1 - 1e-14)).toEqual({ value: 50, standardError: 0, interval: [50, 50] });
  const stated = Number(/expected loss may be off by ([\d.]+\d)/.exec(rough.notes.join())[1]);
  expect(Math.abs(expectedLoss(rough).value - expectedLoss(fine).value)).toBeLessThan(stated);
  expect(fine.notes).toBeUndefined();
});

test("the pool's notes carry over, and ends that look like fractions get one", () => {
  expect(trancheLosses({ ...exact, notes: ["Mind this."] }, mezzanine).notes).toEqual(["Mind this."]);
  expect(trancheLosses(exact, { attachment: 0.03, detachment: 0.07 }).notes.join()).toMatch(/not fractions/);
  expect(trancheLosses(exact, { attachment: 500, detachment: 600 }).notes.join()).toMatch(/not accurate/);
});

test("a histogram shows the losses between the ends, however few paths have them", () => {
  const losses = range(100_000, (i) => (i % 1000 === 7 ? 10 + Math.sqrt(i) / 16 : i % 1000 ? 0 : 50));
  expect(plotLossHistogram(trancheLosses(losses, mezzanine)).layer[0].data.values.length).toBeGreaterThan(30);
});

test("bad ends are refused", () => {
  expectRefusal(() => trancheLosses(exact, { attachment: 5, detachment: 5 }), /detachment must be above attachment/);
  expectRefusal(() => trancheLosses(exact, { attachment: -1, detachment: 5 }), /attachment must be an amount/);
  expectRefusal(() => trancheLosses(exact, { attachment: 1 }), /detachment must be an amount/);
  expectRefusal(() => trancheLosses(exact, { attach: 1, detachment: 5 }), /Did you mean "attachment"/);
});
