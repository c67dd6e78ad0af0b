import {
  creditRiskPlusLosses,
  expectedLoss,
  expectedShortfall,
  discreteLosses,
  unexpectedLoss,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { referenceTable } from "../../../docs/examples/books.js";
import { expectClose, expectRefusal, frozen, range, total } from "../../support.js";

const names = referenceTable("creditriskplus-25.csv");
const sectorVariances = { one: 0.25, us: 0.25, japan: 0.25, europe: 0.25 };
const regions = (prefix) => (row) =>
  Object.fromEntries(["us", "japan", "europe"].map((key) => [key, row[`${prefix}_${key}`]]));

test.each([
  ["1A", 25, () => ({ one: 1 })],
  ["1B", 23, () => ({ one: 1 })],
  ["2", 25, regions("ex2")],
  ["3", 25, regions("ex3")],
])("CSFB's example %s", (example, size, weightsOf) => {
  const rows = names.slice(0, size);
  const options = frozen({
    portfolio: rows.map(({ exposure, pd }) => ({ pd, ead: exposure, lgd: 1 })),
    weights: rows.map(weightsOf),
    sectorVariances,
  });
  const lossUnit = Math.ceil(Math.max(...rows.map(({ exposure }) => exposure)) / 100);
  const [banded, fine] = [{ lossUnit }, {}].map((more) => creditRiskPlusLosses({ ...options, ...more }));
  for (const { percentile, [example]: published } of referenceTable("creditriskplus-percentiles.csv")) {
    if (percentile === "Mean") {
      for (const losses of [banded, fine]) expectClose(expectedLoss(losses).value, published, 1e-7);
      continue;
    }
    // CSFB interpolates within the band that holds the percentile.
    const at = banded.losses.indexOf(valueAtRisk(banded, percentile / 100).value);
    const excess = total(banded.probabilities.subarray(0, at + 1)) - percentile / 100;
    expect(Math.abs(banded.losses[at] - (lossUnit * excess) / banded.probabilities[at] - published)).toBeLessThan(0.51);
    if (percentile >= 95) expectClose(valueAtRisk(fine, percentile / 100).value, published, 0.0022);
  }
});

/** The negative binomial, or with no variance the Poisson, by its recursion in logs. */
function defaultCounts(mean, variance, length) {
  let log = variance ? -Math.log1p(variance * mean) / variance : -mean;
  const masses = range(length, (k) =>
    Math.exp(k === 0 ? log : (log += Math.log((mean * (1 + variance * (k - 1))) / (k * (1 + variance * mean))))),
  );
  return discreteLosses({ losses: range(length, (k) => k), probabilities: masses });
}

test.each([0, 1e-9, 0.04, 4])(
  "100,000 like names in a sector of variance %d are negative binomial, where P(0) underflows",
  (variance) => {
    const portfolio = range(100_000, () => ({ pd: 0.02, ead: 1, lgd: 1 }));
    const losses = creditRiskPlusLosses({
      portfolio,
      weights: portfolio.map(() => ({ all: 1 })),
      sectorVariances: { all: variance },
    });
    const counts = defaultCounts(2000, variance, variance > 1 ? 250_000 : 10_000);
    for (const level of [0.5, 0.999, 0.99999]) {
      expect(valueAtRisk(losses, level).value).toBe(valueAtRisk(counts, level).value);
      expectClose(expectedShortfall(losses, level).value, expectedShortfall(counts, level).value, 1e-6);
    }
  },
);

test("unlike names with beta LGD on 60 sectors have the model's mean and deviation", { tags: "long" }, () => {
  const portfolio = range(20_000, (i) => ({
    pd: 0.001 * 50 ** ((0.618 * i) % 1),
    ead: 1000 ** ((0.4142 * i) % 1),
    lgd: i % 2 ? 0.4 : { mean: 0.4, sd: 0.25 },
  }));
  const variances = range(60, (k) => 0.1 + k / 20);
  const losses = creditRiskPlusLosses({
    portfolio,
    weights: portfolio.map((_, i) => ({ [i % 60]: 0.7 })),
    sectorVariances: { ...variances },
  });
  const means = portfolio.map(({ pd, ead }) => pd * ead * 0.4);
  const own = total(portfolio.map(({ pd, ead }, i) => pd * ead * ead * (0.16 + (i % 2 ? 0 : 0.0625))));
  const common = total(
    variances.map((variance, k) => variance * (0.7 * total(means.filter((_, i) => i % 60 === k))) ** 2),
  );
  expectClose(expectedLoss(losses).value, total(means), 1e-8);
  expectClose(unexpectedLoss(losses).value, Math.sqrt(own + common), 1e-4);
  expect(losses.notes).toBeUndefined();
});

test("a huge, safe name does not coarsen the rest", () => {
  const small = range(500, () => ({ pd: 0.02, ead: Math.SQRT2, lgd: 1 }));
  const portfolio = [...small, { pd: 1e-6, ead: 2000 * Math.PI, lgd: 1 }];
  const losses = creditRiskPlusLosses({
    portfolio,
    weights: portfolio.map(() => ({ all: 1 })),
    sectorVariances: { all: 0.5 },
  });
  expectClose(valueAtRisk(losses, 0.99).value, Math.SQRT2 * valueAtRisk(defaultCounts(10, 0.5, 400), 0.99).value, 1e-3);
});

const pair = {
  portfolio: [100, 30].map((ead) => ({ pd: 0.001, ead, lgd: 1 })),
  weights: [{ us: 1 }, {}],
  sectorVariances,
};

test("coarse bands and losses beyond the whole book get notes, and a book with no risk loses nothing", () => {
  expect(creditRiskPlusLosses({ ...pair, lossUnit: 80 }).notes[0]).toMatch("adds");
  expect(
    creditRiskPlusLosses({ ...pair, portfolio: pair.portfolio.map((row) => ({ ...row, pd: 0.3 })) }).notes[0],
  ).toMatch("more than once");
  expect([
    ...creditRiskPlusLosses({ ...pair, portfolio: pair.portfolio.map((row) => ({ ...row, pd: 0 })) }).losses,
  ]).toEqual([0]);
});

test.each([
  [{ weights: [{ us: 0.7, japan: 0.4 }, {}] }, "The sum of weights[0] must be at most 1"],
  [{ weights: [{ europa: 1 }, {}] }, 'Did you mean "europe"?'],
  [{ weights: [{ us: -0.1 }, {}] }, 'weights[0]["us"] must be a number from 0 to 1'],
  [{ weights: [{}] }, "weights has 1 entries"],
  [{ sectorVariances: { us: -1 } }, 'sectorVariances["us"] must be'],
  [{ lossUnit: 1e-6 }, "lossUnit must be left out, or at least"],
  [{ lgdModel: "frye-jacobs" }, 'Unknown key "lgdModel"'],
  [
    { portfolio: range(2, () => ({ pd: 0.1, ead: { distribution: "normal", mean: 1, sd: 1 }, lgd: 1 })) },
    "a fixed amount",
  ],
])("%j is refused", (change, message) => expectRefusal(() => creditRiskPlusLosses({ ...pair, ...change }), message));
