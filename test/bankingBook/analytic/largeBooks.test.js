// Books of more than 200 unlike borrowers, which are summed by transform.
import {
  exactContributions,
  exactExpectedLoss,
  exactLosses,
  exactUnexpectedLoss,
  expectedLoss,
  gaussianCopula,
  unexpectedLoss,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, range, total } from "../../support.js";
import { bookOf, wholeLosses, wholeTail } from "./oracle.js";

const [g, h] = [0.6180339887498949, 0.4142135623730951].map((step) => (i) => (step * i) % 1);
const rowsOf = (size, pdOf, eadOf, loading = 0) =>
  range(size, (i) => ({ pd: pdOf(i), ead: eadOf(i), lgd: 1, loading }));
const small = (i) => 1 + Math.floor(12 * h(i));

test.each([
  ["small odds", rowsOf(400, (i) => 0.05 * g(i), small)],
  ["tiny odds", rowsOf(300, (i) => 1e-7 * (1 + g(i)), small)],
  ["all odds, too few to smooth", rowsOf(300, g, small)],
  ["all odds, enough to smooth", rowsOf(1200, g, small)],
  [
    "even odds on one size",
    rowsOf(
      600,
      (i) => 0.5 + 1e-9 * i,
      () => 3,
    ),
  ],
  ["gaps", rowsOf(900, g, (i) => (i % 300 ? 10 * (1 + (i % 3)) : 1))],
  [
    "many copies of each name",
    rowsOf(
      2100,
      (i) => g(1 + (i % 210)),
      (i) => small(i % 210),
    ),
  ],
  [
    "a factor",
    rowsOf(
      220,
      (i) => 0.2 * g(i),
      (i) => 1 + (i % 4),
      0.5,
    ),
  ],
])("%s: each whole loss has the probability of the plain recursion", (_, rows) => {
  const [truth, { losses, probabilities }] = [wholeLosses(rows, 0.1), exactLosses(bookOf(rows))];
  const found = new Float64Array(truth.length);
  losses.forEach((loss, k) => (found[Math.round(loss)] = probabilities[k]));
  expect(total(found.map((p, loss) => Math.abs(p - truth[loss])))).toBeLessThan(rows[0].loading ? 1e-6 : 1e-10);
});

test("a name's contributions are those of the recursion without it", () => {
  const [rows, level] = [rowsOf(260, (i) => g(i + 1) ** 3, small), 0.999];
  const { obligors } = exactContributions({ ...bookOf(rows), level });
  const all = wholeLosses(rows);
  const at = wholeTail(all, level).valueAtRisk;
  const share = (1 - level - total(all.subarray(at + 1))) / all[at];
  rows.forEach(({ pd, ead }, i) => {
    if (i % 7) return;
    const rest = wholeLosses(rows.filter((_, j) => j !== i));
    expectClose(obligors[i].valueAtRisk.value, (pd * ead * rest[at - ead]) / all[at], 1e-8);
    const inTail = total(rest.subarray(at - ead + 1)) + share * rest[at - ead];
    expectClose(obligors[i].expectedShortfall.value, (pd * ead * inTail) / (1 - level), 1e-8);
  });
});

test("a book so large that one distribution serves several values of the factor has its moments and its tail", () => {
  const portfolio = range(6000, (i) => ({ pd: 0.05, ead: 1 + h(i), lgd: 1 }));
  const book = { portfolio, copula: gaussianCopula({ correlation: 0.1 }) };
  const losses = exactLosses(book);
  expectClose(expectedLoss(losses).value, exactExpectedLoss(book), 1e-8);
  expectClose(unexpectedLoss(losses).value, exactUnexpectedLoss(book), 1e-4);
  // Given the factor, Edgeworth's expansion with its first term is good to about 1e-4.
  const [first, second, third] = [1, 2, 3].map((power) => total(portfolio.map(({ ead }) => ead ** power)));
  const beyond = (loss) =>
    total(
      range(8000, (j) => {
        const z = j / 500 - 8;
        const p = normalCdf((normalQuantile(0.05) - Math.sqrt(0.1) * z) / Math.sqrt(0.9));
        const deviation = Math.sqrt(second * p * (1 - p));
        const [x, skew] = [(loss - first * p) / deviation, (third * p * (1 - p) * (1 - 2 * p)) / deviation ** 3];
        return (density(z) / 500) * (normalCdf(-x) + (skew / 6) * (x * x - 1) * density(x));
      }),
    );
  for (const level of [0.9, 0.999, 0.99999]) {
    const { value } = valueAtRisk(losses, level);
    expect(beyond(value * (1 - 3e-4))).toBeGreaterThan(1 - level);
    expect(beyond(value * (1 + 3e-4))).toBeLessThan(1 - level);
  }
});
