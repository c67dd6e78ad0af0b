import { createRng, exactPnl, gaussianCopula, pnlBounds } from "obligor";
import { expect, test } from "vitest";
import { referenceTable } from "../../../docs/examples/books.js";
import { cdsCase, simulatedCase, trancheCase } from "../../../docs/examples/turnbullCases.js";
import { coverage, expectWithinError, range, spreadOverError } from "../../support.js";

const seeded = (options, paths, seed) => ({ ...options, paths, rng: createRng(JSON.stringify(seed)) });

test.each(referenceTable("turnbull-cds.csv"))(
  "Table $table: reference $reference_bp, seller $seller_bp, buyer $buyer_bp",
  (row) => {
    const options = seeded(cdsCase(row), 30_000, row);
    const bounds = pnlBounds(options);
    const copula = gaussianCopula({ loadings: range(3, () => [0.3, 0.4]) });
    const { lower: exact } =
      row.buyer_bp > 0 ? { lower: exactPnl(options) } : pnlBounds({ ...options, copula, bounds: "tight" });
    for (const [key, { value, standardError }] of Object.entries({ lower: bounds.lower, upper: bounds.upper, exact })) {
      expect(standardError).toBe(0);
      // The tables are rounded to 0.1.
      expect(Math.abs(value - row[key]), key).toBeLessThanOrEqual(0.06);
    }
  },
);

test.each(referenceTable("turnbull-cdo.csv"))(
  "tranche from $attachment: seller $seller_bp, correlation $correlation",
  (row) => {
    const options = seeded(trancheCase(row), row.correlation < 0.1 ? 16_384 : 8192, row);
    const figures = { ...pnlBounds(options), exact: exactPnl(options) };
    for (const key of ["lower", "exact", "upper"])
      expectWithinError(figures[key], row[key], 0.025 * -row[key], row[`${key}_se`]);
  },
);

const safeSeller = cdsCase({ reference_bp: 100, seller_bp: 50 });

test("the default method has at most a quarter of the control variate's error, which has far less than none", () => {
  const [none, control, best] = ["none", "control-variate", undefined].map((varianceReduction) =>
    pnlBounds({ ...seeded(simulatedCase(safeSeller), 200_000, 1), varianceReduction }),
  );
  for (const [side, truth] of [
    ["lower", -632.8],
    ["upper", -423.5],
  ]) {
    expectWithinError(none[side], truth, 350);
    expectWithinError(control[side], truth, 50);
    expectWithinError(best[side], truth, control[side].standardError / 4);
    expect(control.controlVariate[side].varianceSaved).toBeCloseTo(
      1 - (control[side].standardError / none[side].standardError) ** 2,
      3,
    );
    expect(control.controlVariate[side].beta).toBeCloseTo(0.98, 1);
  }
});

test.each([
  ["conditional", 2001],
  ["control-variate", 10_001],
])("over 200 seeds, the intervals of %s cover", { tags: "long" }, (varianceReduction, paths) => {
  const options = {
    ...simulatedCase(cdsCase({ reference_bp: 400, seller_bp: 200, buyer_bp: 200 })),
    varianceReduction,
  };
  const lower = range(200, (seed) => pnlBounds(seeded(options, paths, seed)).lower);
  expect(coverage(lower, -4873.6)).toBeGreaterThanOrEqual(0.92);
  expect(Math.abs(spreadOverError(lower) - 1)).toBeLessThan(0.15);
});

test("the off-setting trade of section 4.4 is misstated by about 9%", () => {
  const [bought, sold] = [
    safeSeller,
    cdsCase({ side: "sell", reference_bp: 100, seller_bp: 50, buyer_bp: 50, margin_bp: 10 }),
  ];
  const result = pnlBounds(
    seeded({ ...sold, self: undefined, trades: [...bought.trades, ...sold.trades] }, 200_000, 1),
  );
  expect(result.riskFree.value).toBeCloseTo(4631.47, 2);
  // These need no paths, and the references are rounded to 0.1.
  expectWithinError(result.byCounterparty.seller.lower, -632.8, 0, 0.0125);
  expectWithinError(result.byCounterparty.buyer.lower, 4390.0, 0, 0.0125);
  expectWithinError(result.misstatement.upper, 632.8 + 4631.5 - 4390.0, 0, 0.025);
  expectWithinError(result.misstatementShare.lower, 423.5 / 4631.5, 0, 3e-6);
  expect(result.byCounterparty.seller.misstatementShare).toBeUndefined();
});
