import betaCdf from "@stdlib/math-base-special-betainc";
import {
  createRng,
  exactExpectedLoss,
  exactLosses,
  exactUnexpectedLoss,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  simulateLosses,
  unexpectedLoss,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { normalQuantile, tailOf } from "../../oracles.js";
import { expectClose, expectWithinError, range, total } from "../../support.js";
import { bookOf, outcomesOf, wholeLosses, wholeTail } from "./oracle.js";

// None lies on a step of any book here.
const LEVELS = [0.5003, 0.903, 0.9903, 0.99903, 0.9999903];
const [g, h] = [0.6180339887498949, 0.4142135623730951].map((step) => (i) => (step * i) % 1);
const row = (pd, ead, loading, borrower) => ({ pd, ead, lgd: 1, loading, borrower });

function expectTail(losses, truthAt, relative, money = 1) {
  for (const level of LEVELS) {
    const truth = truthAt(level);
    expectClose(valueAtRisk(losses, level).value / money, truth.valueAtRisk, relative);
    expectClose(expectedShortfall(losses, level).value / money, truth.expectedShortfall, relative);
  }
}

test.each([
  ["a rare giant among likely names", [...range(7, (i) => row(0.9, 1 + h(i), 0.3)), row(1e-4, 1e7, 0.6)]],
  [
    "a tiny loan and a giant one of one borrower",
    [row(0.6, 1.1, 0.5, "A"), row(0.002, 1e7, 0.5, "A"), row(0.3, 2.3 + h(1), 0.4)],
  ],
  ["a borrower with one loan in default", [row(1, 3, 0.6, "A"), row(0.05, 5.5, 0.6, "A"), row(0.05, Math.PI, 0.6)]],
  [
    "loadings of 0, 1, nearly 1 and below 0",
    [0, 1, -1, 0.999999, -0.5, 0.99].map((w, i) => row(0.02 + 0.6 * g(i), 9 ** h(i), w)),
  ],
])("%s: VaR and ES are within 0.1% of enumeration", (_, rows) => {
  // The row in default has a beta LGD too narrow to matter, so that it is not taken out as a sure loss.
  const given = rows.map((each) =>
    each.pd === 1 ? { ...each, lgd: { mean: 0.5, sd: 1e-7 }, ead: 2 * each.ead } : each,
  );
  const outcomes = outcomesOf(rows);
  expectTail(exactLosses(bookOf(given)), (level) => tailOf(outcomes, level), 1e-3);
});

test.each([
  ["a heavy tail of sizes", 1e-9, range(220, (i) => row(0.02 * g(i), 2 + Math.ceil((h(i) + 2e-3) ** -1), 0.45))],
  [
    "nested borrowers",
    1e15,
    range(30, (i) => row(0.2 * g(i) ** 2, 3 + Math.floor(300 ** h(i)), 0.6 - (i % 5) / 5, i % 10)),
  ],
  ["PDs near 1", 1, range(1500, (i) => row(1 - 0.01 * g(i), 7 + Math.floor(9 * h(i)), 0))],
])("%s: whole losses are exact, and others within 0.1% in units of %d", { tags: "long" }, (_, money, rows) => {
  const truth = wholeLosses(rows);
  expectTail(exactLosses(bookOf(rows)), (level) => wholeTail(truth, level), 1e-6);
  const jittered = rows.map((each, i) => ({ ...each, ead: each.ead * money * (1 + 1e-8 * g(i)) }));
  expectTail(exactLosses(bookOf(jittered)), (level) => wholeTail(truth, level), 1e-3, money);
});

test("30,000 independent names and a tiny one have the quantiles of Cornish and Fisher's expansion", () => {
  const portfolio = range(30_001, (i) => ({ pd: 0.2, ead: i ? 1 + h(i) : 0.01, lgd: 1 }));
  const losses = exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0 }) });
  const [mean, variance, third] = [0.2, 0.16, 0.096].map(
    (k, j) => k * total(portfolio.map(({ ead }) => ead ** (j + 1))),
  );
  for (const level of LEVELS) {
    const z = normalQuantile(level);
    expectClose(
      valueAtRisk(losses, level).value,
      mean + z * Math.sqrt(variance) + ((z * z - 1) * third) / (6 * variance),
      1e-3,
    );
  }
});

test.each([
  [0.45, 0.25],
  [0.9, 0.02],
  [0.6, 0.45],
])("one name with a beta LGD of mean %d and sd %d has that law's quantiles", (mean, sd) => {
  const losses = exactLosses({
    portfolio: [{ pd: 0.2, ead: 70, lgd: { mean, sd } }],
    copula: gaussianCopula({ correlation: 0.3 }),
  });
  const concentration = (mean * (1 - mean)) / sd ** 2 - 1;
  for (const level of LEVELS.slice(1)) {
    const share = valueAtRisk(losses, level).value / 70;
    const below = (x) => 0.8 + 0.2 * betaCdf(Math.min(1, x), mean * concentration, (1 - mean) * concentration);
    expect([below(0.999 * share) < level, below(1.001 * share) > level]).toEqual([true, true]);
  }
});

test("beta LGDs on nested borrowers have the closed-form moments and the simulated tail", { tags: "long" }, () => {
  const book = bookOf(
    range(12, (i) => ({
      ...row(i === 4 ? 1 : 0.1 * g(i + 1), 20 ** h(i), 0.5, i % 5),
      lgd: i % 3 ? { mean: 0.3 + 0.04 * i, sd: 0.25 } : 0.4,
    })),
  );
  const [exact, simulated] = [exactLosses(book), simulateLosses({ ...book, paths: 1e6, rng: createRng(1) })];
  expectClose(expectedLoss(exact).value, exactExpectedLoss(book), 1e-7);
  expectClose(unexpectedLoss(exact).value, exactUnexpectedLoss(book), 1e-5);
  for (const measure of [valueAtRisk, expectedShortfall])
    expectWithinError(measure(simulated, 0.99), measure(exact, 0.99).value, 0.1);
});

test("names of one exposure and beta LGD have the same VaR whether or not their PDs differ by a hair", () => {
  const [alike, unlike] = [0, 1e-9].map((hair) =>
    exactLosses({
      portfolio: range(60, (i) => ({ pd: 0.01 * (1 + hair * i), ead: 1, lgd: { mean: 0.45, sd: 0.25 } })),
      copula: gaussianCopula({ correlation: 0 }),
    }),
  );
  for (const level of [0.7, ...LEVELS.slice(1)])
    expectClose(valueAtRisk(unlike, level).value, valueAtRisk(alike, level).value, 1e-3);
});
