// The right answers were computed by independent quadrature and convolution, or are closed forms.
import {
  creditRiskPlusLosses,
  exactContributions,
  exactLosses,
  expectedLoss,
  expectedShortfall,
  gaussianCopula,
  lossSummary,
  tailProbability,
  valueAtRisk,
} from "obligor";
import { expect, test } from "vitest";
import { expectClose, range, total } from "../../support.js";

const like = (count, pd, lgd, correlation) => ({
  portfolio: range(count, () => ({ pd, ead: 1, lgd })),
  copula: gaussianCopula({ correlation }),
});

function expectTail(losses, level, quantile, shortfall) {
  expectClose(valueAtRisk(losses, level).value, quantile, 1e-3);
  if (shortfall) expectClose(expectedShortfall(losses, level).value, shortfall, 1e-3);
  expect(lossSummary(losses, { levels: [level] }).levels[0].valueAtRisk.note).toBeUndefined();
}

test("the tail of a skewed beta LGD is kept", { tags: "long" }, () => {
  const book = like(200, 0.02, { mean: 0.001, sd: 0.01 }, 0);
  const losses = exactLosses(book);
  expectTail(losses, 0.999, 0.2537, 0.31892);
  expectClose(expectedLoss(losses).value, 0.004, 1e-9);
  expectTail(exactLosses(like(20, 0.02, { mean: 0.005, sd: 0.02 }, 0.15)), 0.9999, 0.3134, 0.36534);
});

test("every quantile of one skewed loss is right, down to a millionth of the exposure", () => {
  // With a second shape of 1, the quantile at u is u to the power 1 / the first shape.
  const shape = 0.05;
  const lgd = { mean: shape / (shape + 1), sd: Math.sqrt(shape / (shape + 2)) / (shape + 1) };
  const losses = exactLosses(like(1, 1, lgd, 0));
  for (const level of [0.5, 0.75, 0.9, 0.99, 0.9999]) expectTail(losses, level, level ** (1 / shape));
});

test("a borrower's many beta loans share its tail in proportion, when they are alike", () => {
  const { portfolio } = like(40, 0.02, { mean: 0.45, sd: 0.25 }, 0.2);
  const copula = gaussianCopula({ correlation: 0.2, borrowers: portfolio.map(() => "one") });
  const { expectedShortfall, obligors } = exactContributions({ portfolio, copula, level: 0.95 });
  // The borrower's default is all of the tail's loss: 0.02 * 40 * 0.45 / 0.05.
  expectClose(expectedShortfall.value, 7.2, 1e-6);
  for (const row of obligors) expectClose(row.expectedShortfall.value, 0.18, 1e-6);
});

test("no figure is above the whole book", () => {
  const portfolio = range(210, (i) => ({ pd: 0.95, ead: 1e6 * (1 + Math.sqrt(i) / 50), lgd: 1 }));
  const losses = exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.5 }) });
  for (const measure of [valueAtRisk, expectedShortfall]) expectClose(measure(losses, 0.999).value, 250_426_841, 1e-8);
  expectClose(expectedLoss(losses).value, 0.95 * total(portfolio.map(({ ead }) => ead)), 1e-7);
});

test("CreditRisk+ keeps the body of a book beside one giant", () => {
  const small = range(500, (i) => ({ pd: 0.02, ead: 5000 * Math.sqrt(i + 1), lgd: 0.45 }));
  const losses = creditRiskPlusLosses({
    portfolio: [...small, { pd: 0.012, ead: 1e10, lgd: 0.45 }],
    weights: [...small.map(() => ({ economy: 0.8 })), {}],
    sectorVariances: { economy: 0.5 },
  });
  [292_450, 652_040, 808_700].forEach((quantile, k) => expectTail(losses, [0.5, 0.9, 0.95][k], quantile));
});

test("CreditRisk+ keeps the tail of a skewed beta LGD", () => {
  // At so small a PD, a loss is one name's: P(L > x) is about 1e-4 (1 - x^0.05).
  const lgd = { mean: 0.05 / 1.05, sd: Math.sqrt(0.05 / 2.05) / 1.05 };
  const losses = creditRiskPlusLosses({ portfolio: [{ pd: 1e-4, ead: 1, lgd }], weights: [{}], sectorVariances: {} });
  expectTail(losses, 1 - 1e-6, 0.99 ** 20);
});

test("a measure says so where the grid is too coarse for it, also after JSON, and its interval holds the truth", () => {
  const portfolio = range(30, (i) => ({ pd: 0.05, ead: 100 * Math.sqrt(i + 2), lgd: 1 }));
  const book = { portfolio, copula: gaussianCopula({ correlation: 0.2 }) };
  const [coarse, truth] = [exactLosses({ ...book, lossUnit: 150 }), valueAtRisk(exactLosses(book), 0.99).value];
  for (const losses of [coarse, JSON.parse(JSON.stringify(coarse))]) {
    const { note, interval } = valueAtRisk(losses, 0.99);
    expect(note).toMatch(/too coarse/);
    expect(interval[0] < truth && truth < interval[1]).toBe(true);
    expect(lossSummary(losses, { levels: [0.99] }).notes).toContain(note);
  }
  expect(String(valueAtRisk(coarse, 0.99))).toMatch(/Note: The grid/);
});

test("a measure says so beyond the smallest tail that is accurate", () => {
  const losses = exactLosses(like(1000, 0.001, 1, 0.1));
  expect(valueAtRisk(losses, 1 - 1e-8).note).toBeUndefined();
  for (const figure of [
    valueAtRisk(losses, 1 - 1e-14),
    expectedShortfall(losses, 1 - 1e-14),
    tailProbability(losses, 900),
  ])
    expect(figure.note).toMatch(/not accurate/);
  expect(String(valueAtRisk(losses, 1 - 1e-14))).toMatch(/error unknown/);
});

test("a borrower's giant beta loan is not laid on the steps of its tiny one", () => {
  const portfolio = [
    { pd: 0.004, ead: 3, lgd: 1 },
    { pd: 0.003, ead: 1e12, lgd: { mean: 0.45, sd: 0.005 } },
  ];
  const losses = exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.2, borrowers: [0, 0] }) });
  expectClose(valueAtRisk(losses, 0.9965).value, 3, 1e-3);
  expectClose(expectedShortfall(losses, 0.99).value, 0.3 * 0.45e12, 1e-3);
});
