import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { describe, expect, test } from "vitest";
import { outcomesOf } from "../../bankingBook/analytic/oracle.js";
import { tailOf } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, total } from "../../support.js";

const { createRng, exactUnexpectedLoss, expectedShortfall, gaussianCopula, studentCopula, unexpectedLoss } = obligor;
const level = 0.99;

// Five borrowers, and their loans out of order.
const borrowers = [0, 1, 2, 0, 3, 1, 4, 0, 3];
const loans = frozen(borrowers.map((b, i) => ({ pd: 0.02 + 0.015 * b, ead: 1 + ((3 * i) % 7), lgd: 0.5 })));
const sumsOf = (figures) => range(5, (b) => total(figures.filter((_, i) => borrowers[i] === b)));
const merged = sumsOf(loans.map(({ ead }) => ead)).map((ead, b) => ({ ...loans[borrowers.indexOf(b)], ead }));

const loadingsOf = (b) => [0.6 - 0.2 * b, 0.1 * b];
const FORMS = {
  correlation: (keys) => ({ correlation: keys.map((b) => [0.3, 0.5, 0, 0.1, 1][b]) }),
  sectors: (keys) => ({ correlation: 0.4, sectors: keys.map((b) => b % 2), sectorCorrelation: -0.3 }),
  loadings: (keys) => ({ loadings: keys.map(loadingsOf) }),
  weights: (keys) => ({
    correlation: 0.3,
    weights: keys.map((b, i) => ({ DE: i + 1, Cars: b * (i + 1) })),
    sectorCorrelation: 0.2,
  }),
  matrix: (keys) => ({ matrix: keys.map((a) => keys.map((b) => 0.6 ** Math.abs(a - b))) }),
};

function booksOf(form, degrees) {
  const copulaOf = (dependence) =>
    degrees ? studentCopula({ ...dependence, degreesOfFreedom: degrees }) : gaussianCopula(dependence);
  return [
    { portfolio: loans, copula: copulaOf({ ...FORMS[form](borrowers), borrowers }) },
    { portfolio: merged, copula: copulaOf(FORMS[form](range(5, (b) => b))) },
  ];
}

const SAMPLERS = [
  (book, seed) => obligor.simulateLosses({ ...book, paths: 60_000, rng: createRng(seed) }),
  (book, seed) => obligor.importanceSampleLosses({ ...book, target: { level }, paths: 6000, rng: createRng(seed) }),
];

describe.each([undefined, 4])("with degrees of freedom %s", (degrees) => {
  test.each(Object.keys(FORMS))(
    "%s: a borrower's loans are one merged loan, in moments, tails and contributions",
    (form) => {
      const [split, whole] = booksOf(form, degrees);
      expectClose(exactUnexpectedLoss(split), exactUnexpectedLoss(whole), 1e-8);
      const right = obligor.riskContributions({ ...whole, losses: SAMPLERS[0](whole, 2), level });
      for (const simulate of SAMPLERS) {
        const losses = simulate(split, 1);
        expectWithinError(unexpectedLoss(losses), exactUnexpectedLoss(whole), 0.06);
        const found = obligor.riskContributions({ ...split, losses, level, groups: borrowers });
        [right, ...right.obligors].forEach(({ expectedShortfall: { value, standardError } }, k) =>
          expectWithinError([found, ...found.groups][k].expectedShortfall, value, 0.25, standardError),
        );
      }
    },
  );
});

test("and so in the exact models and the measures of concentration", () => {
  const [split, whole] = booksOf("correlation");
  for (const figures of [
    (book) => obligor.exactLosses(book).probabilities,
    (book) => [obligor.herfindahlIndex(book), obligor.effectiveNames(book)],
    (book) => [obligor.asrfExpectedShortfall({ ...book, level })],
    (book) => [obligor.granularityAdjustment({ ...book, level })].flatMap((x) => [x.adjustment.value, x.firstOrder]),
    (book) =>
      [obligor.exactContributions({ ...book, level, groups: book.copula.borrowers })]
        .flatMap(({ groups, obligors }) => groups ?? obligors)
        .flatMap((row) => [row.expectedShortfall.value, row.valueAtRisk.value]),
  ])
    expect([...figures(split)]).toEqual([...figures(whole)].map((x) => expect.closeTo(x, 9)));
});

test("loans of unlike PDs default nested, as enumeration has it", () => {
  const rows = loans.map((loan, i) => ({
    ...loan,
    pd: [0.05, 0.6, 0.03, 0.01, 1, 0.02, 0.04, 0, 0.03][i],
    loading: [0.5, -0.3, 0.7, 0.4, 1][borrowers[i]],
    borrower: borrowers[i],
  }));
  const book = { portfolio: rows, copula: gaussianCopula({ loadings: rows.map((row) => [row.loading]), borrowers }) };
  const outcomes = outcomesOf(rows);
  const moment = (k) => total(outcomes.map(({ loss, probability }) => probability * loss ** k));
  expectClose(exactUnexpectedLoss(book), Math.sqrt(moment(2) - moment(1) ** 2), 1e-7);
  const truth = tailOf(outcomes, level);
  for (const simulate of SAMPLERS) {
    const losses = simulate(book, 1);
    expectWithinError(expectedShortfall(losses, level), truth.expectedShortfall, 0.12);
    const { obligors } = obligor.riskContributions({ ...book, losses, level });
    truth.parts.forEach((part, i) => expectWithinError(obligors[i].expectedShortfall, part.expectedShortfall, 0.12));
  }
});

test("a pool gives the same bits", async () => {
  const [pool, [book]] = [createPool({ threads: 1 }), booksOf("weights", 4)];
  const options = () => ({ ...book, paths: 70_000, rng: createRng(1) });
  const pooled = await pool.simulateLosses(options()).finally(() => pool.close());
  expect(JSON.stringify(pooled.losses)).toBe(JSON.stringify(obligor.simulateLosses(options()).losses));
});

test.each(Object.keys(FORMS))("%s: a borrower's rows share a latent value, and must agree", (form) => {
  const latent = obligor.copulaSampler({ copula: booksOf(form, 4)[0].copula, rng: createRng(1) }).latent();
  expect([...latent]).toEqual(borrowers.map((b) => expect.closeTo(latent[borrowers.indexOf(b)], 9)));
  expect(new Set(latent.map((x) => x.toFixed(6))).size).toBe(5);
  expectRefusal(() => gaussianCopula({ ...FORMS[form]([0, 1]), borrowers: ["Acme", "Acme"] }), /borrower "Acme"/);
});

test("models that cannot honour borrowers refuse them", () => {
  const copula = gaussianCopula({ correlation: 0.2, borrowers: ["A", "A"] });
  const run = { copula, paths: 10, rng: createRng(1) };
  const firms = range(2, () => ({ assetValue: 100, debt: 50, volatility: 0.3, drift: 0, ead: 1, lgd: 1 }));
  const names = ["X", "Y"].map((id) => ({ id, curve: obligor.flatHazard(0.01), recovery: 0.4 }));
  const contract = obligor.cds({ reference: "X", notional: 1, maturity: 1, spread: 0.01 });
  for (const attempt of [
    () => obligor.simulateFirmLosses({ ...run, firms, horizon: 1 }),
    () => obligor.simulateAssetPaths({ ...run, firms, horizon: 1 }),
    () => obligor.priceContract({ copula, names, contract, discount: 0.02 }),
    () => obligor.simulateContractPrice({ ...run, names, contract, discount: 0.02 }),
  ])
    expectRefusal(attempt, "borrowers");
});
