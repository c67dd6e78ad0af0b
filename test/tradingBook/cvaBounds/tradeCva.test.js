import {
  cds,
  createRng,
  customContract,
  defaultCurve,
  exactPnl,
  exposureProfile,
  flatHazard,
  gaussianCopula,
  nthToDefault,
  pnlBounds,
  standardCdsContract,
  standardTrancheContract,
  studentCopula,
  tradeCva,
  tranche,
} from "obligor";
import { toRows } from "obligor/csv";
import { plotExposure, renderSvg } from "obligor/plot";
import { expect, test } from "vitest";
import { coverage, expectClose, expectRefusal, expectWithinError, range, spreadOverError } from "../../support.js";

const name = (id, hazard) => ({ id, curve: flatHazard(hazard), recovery: 0.4 });
const inSet = (contract, side = "buy", counterparty = "Dealer") => ({
  contract,
  side,
  counterparty,
  nettingSet: "ISDA",
});
const swap = inSet(cds({ reference: "Acme", notional: 1e6, maturity: 5, spread: 0.00604507492908123 }));
// A second name with no notional leaves the value alone, but takes the quadrature away.
const nothing = inSet(cds({ reference: "Riskless", notional: 0, maturity: 5 }));
const single = (more) => ({
  trades: [swap],
  names: [name("Acme", 0.02), name("Dealer", 0.015), name("Us", 0.03), name("Riskless", 0)],
  copula: gaussianCopula({ correlation: 0.3 }),
  discount: 0.03,
  paths: 8192,
  rng: createRng(1),
  ...more,
});
const under = (csa, more) => single({ collateral: { Dealer: csa }, ...more });

// Computed by independent quadrature in Python.
test.each([
  [undefined, 2077.634],
  [{ Dealer: { threshold: Infinity } }, 2077.634],
  [{ Dealer: { threshold: 10_000 } }, 1884.514],
  [{ Dealer: {} }, 1587.123],
])("a CDS with the collateral %j has a CVA of %d, with or without paths", (collateral, expected) => {
  const { cva, dva } = tradeCva(single({ collateral }));
  expectWithinError(cva, expected, 0, 0.0005);
  expect(dva.interval).toEqual([0, 0]);
  expectWithinError(tradeCva(single({ collateral, trades: [swap, nothing] })).cva, expected, 50);
});

test("quadrature and paths agree on every term of an agreement, and on our own default", () => {
  const csa = { threshold: 5000, ownThreshold: 0, independentAmount: -8000, marginPeriod: 0.3 };
  const more = { self: "Us", accruedPremium: "netted", closeOut: { Dealer: { survivorRecovery: 0.5 } } };
  const [solved, simulated] = [[swap], [swap, nothing]].map((trades) => tradeCva(under(csa, { ...more, trades })));
  expectWithinError(simulated.cva, solved.cva.value, 0.02 * solved.cva.value);
});

test("with a riskless reference, an independent amount that they hold is a loan to them", () => {
  const trades = [inSet(cds({ reference: "Riskless", notional: 1e6, maturity: 5, spread: 0 }))];
  const { cva } = tradeCva(under({ independentAmount: -1000 }, { trades }));
  expectClose(cva.value, (0.6 * 1000 * 0.015 * -Math.expm1(-0.045 * 5)) / 0.045, 1e-6);
});

test("protection that a dealer sells on itself is lost but for its recovery, with or without an agreement", () => {
  const trades = [inSet(cds({ reference: "Dealer", notional: 1e6, maturity: 5, spread: 0 }))];
  const lost = (0.6 * 6e5 * 0.015 * -Math.expm1(-0.045 * 5)) / 0.045;
  expectWithinError(tradeCva(single({ trades })).cva, lost, 0, 0.01);
  expectWithinError(tradeCva(under({ threshold: Infinity }, { trades, paths: 2000 })).cva, lost, 0.01 * lost);
});

test("a minimum transfer widens both thresholds, and a note says so", () => {
  const { cva, notes } = tradeCva(under({ threshold: 4000, minimumTransfer: 6000 }));
  expectWithinError(cva, 1884.514, 0, 0.0005);
  expect(notes).toEqual([expect.stringMatching(/minimumTransfer is added to both thresholds for "Dealer"/)]);
});

test("an agreement over trades that do not net secures each alone, and a note says so", () => {
  const alone = { ...swap, nettingSet: undefined };
  const { cva, notes } = tradeCva(under({ threshold: 10_000 }, { trades: [alone, alone] }));
  expectWithinError(cva, 2 * 1884.514, 0, 0.001);
  expect(notes[0]).toMatch("several netting sets");
});

// Nine unlike names with a jump in hazard, one of them against the factor; two tranches, one that recoveries reduce; two CDS.
const hazards = [...range(9, (i) => 0.02 + 0.015 * i), 0.06, 0.04];
const names = hazards.map((rate, i) => ({
  id: [...range(9, (k) => `n${k}`), "Dealer", "Us"][i],
  curve: defaultCurve({
    times: [1.5, 3],
    cumulative: [1, i % 2 ? 2.8 : 1.6].map((sum) => -Math.expm1(-1.5 * rate * sum)),
  }),
  recovery: [...range(9, (k) => (k % 3 ? 0.4 : 0.2)), 0.35, 0.3][i],
}));
const pool = range(9, (i) => ({ id: `n${i}`, notional: 100 }));
const twice = { maturity: 3, paymentsPerYear: 2 };
const mixed = (more) => ({
  names,
  trades: [
    inSet(tranche({ ...twice, pool, attachment: 0.1, detachment: 0.3, spread: 0.12 })),
    inSet(tranche({ ...twice, pool, attachment: 0.3, detachment: 0.9, spread: 0.03, amortizing: true })),
    inSet(cds({ ...twice, reference: "n4", notional: 300, maturity: 2, spread: 0.05 }), "sell"),
    inSet(cds({ ...twice, reference: "n8", notional: 100, spread: 0.2 }), "sell"),
  ],
  copula: gaussianCopula({ loadings: [...range(9, (i) => [i === 2 ? -0.4 : 0.3 + 0.06 * i]), [0.7], [0.4]] }),
  discount: 0.04,
  self: "Us",
  paths: 4096,
  rng: createRng(1),
  ...more,
});
const secured = { Dealer: { threshold: 10, ownThreshold: 25, independentAmount: -3, marginPeriod: 0.1 } };

// Computed in NumPy, by simulating histories and valuing each by enumeration of the survivors on a grid of the factor.
const COMPUTED = [
  { title: "with no collateral", cva: 3.8935, dva: 0.11142, exposures: [37.04, 82.27, 13.591, 58.19] },
  {
    title: "with collateral",
    collateral: secured,
    cva: 2.3081,
    dva: 0.07822,
    exposures: [16.265, 35.43, 4.757, 13.21],
  },
];

test.each(COMPUTED)("a mixed netting set has its computed CVA and DVA, $title", { tags: "long" }, (row) => {
  const { cva, dva } = tradeCva(mixed({ collateral: row.collateral }));
  expectWithinError(cva, row.cva, 0.05 * row.cva, 0.001 * row.cva);
  expectWithinError(dva, row.dva, 0.15 * row.dva, 0.003 * row.dva);
});

test.each(COMPUTED)("and its computed exposures, $title", (row) => {
  const profile = exposureProfile(mixed({ collateral: row.collateral, times: [1.25, 4], paths: 1500 }));
  const figures = [
    profile.atDefault[0].upper,
    profile.potentialAtDefault[0],
    profile.ifAlive[0].lower,
    profile.potential[0],
  ];
  figures.forEach((figure, k) =>
    expectWithinError(figure, row.exposures[k], 0.2 * row.exposures[k], 0.002 * row.exposures[k]),
  );
  expect([profile.potential[1].interval, profile.atDefault[1].upper.interval]).toEqual([
    [0, 0],
    [0, 0],
  ]);
});

test.each(COMPUTED)("the errors are honest, $title", { tags: "long" }, (row) => {
  const runs = range(30, (seed) => tradeCva(mixed({ collateral: row.collateral, paths: 128, rng: createRng(seed) })));
  for (const key of ["cva", "dva"]) {
    const figures = runs.map((run) => run[key]);
    expect(coverage(figures, row[key])).toBeGreaterThanOrEqual(0.9);
    expect(spreadOverError(figures)).toBeLessThan(1.3);
  }
});

test("a standard CDS has one CVA by quadrature and along paths", () => {
  const terms = { reference: "Acme", notional: 1e6, valuationDate: "2026-08-12", maturity: "2029-06-20", coupon: 0.01 };
  const trade = inSet(standardCdsContract(terms));
  const [solved, simulated] = [[trade], [trade, nothing]].map((trades) =>
    tradeCva(under({ marginPeriod: 0.04 }, { trades, accruedPremium: "netted", paths: 2000 })),
  );
  expectWithinError(simulated.cva, solved.cva.value, 0.03 * solved.cva.value);
});

test("the exact P&L is the risk-free one, less CVA, plus DVA; and the counterparties sum to the book", () => {
  const basket = nthToDefault({ pool: ["n0", "n1", "n3"], rank: 2, notional: 100, maturity: 3 });
  const options = () =>
    mixed({ trades: [...mixed().trades, inSet(basket, "sell", "n7")], settlementPeriod: 0.1, paths: 200 });
  const { cva, dva, byCounterparty } = tradeCva(options());
  expectClose(exactPnl(options()).value, pnlBounds(options()).riskFree.value - cva.value + dva.value, 1e-12);
  expectClose(byCounterparty.Dealer.dva.value + byCounterparty.n7.dva.value, dva.value, 1e-12);
});

test.each([
  [
    "a standard tranche with a past default, and amounts with no common unit",
    standardTrancheContract({
      pool: pool.map(({ id }, i) => ({ id, notional: 100 + Math.sqrt(50 * i) })),
      ...{ attachment: 0.15, detachment: 0.95, valuationDate: "2026-08-12", maturity: "2029-06-20", coupon: 0.05 },
      defaulted: [{ id: "n3", recovery: 0.25 }],
    }),
  ],
  ["a basket", nthToDefault({ pool: range(9, (i) => `n${i}`), rank: 3, notional: 100, maturity: 3, spread: 0.3 })],
])("exact values agree with continuations on %s", { tags: "long" }, (_, contract) => {
  const options = (more) =>
    mixed({
      names: names.map((each) => ({ ...each, recovery: 0.4 })),
      trades: [inSet(contract)],
      accruedPremium: "netted",
      ...more,
    });
  const expectBetween = ({ value, standardError }, { lower, upper }) => {
    const nearest = Math.max(lower.value, Math.min(upper.value, value));
    expectWithinError({ value, standardError }, nearest, 0.1 * value, upper.standardError);
  };
  const [exact, nested] = [{}, { continuations: 64 }].map((more) =>
    exposureProfile(options({ times: [0.7], paths: 2000, ...more })),
  );
  for (const key of ["atDefault", "ifAlive"]) expectBetween(exact[key][0].upper, nested[key][0]);
  const alone = { self: undefined };
  expectBetween(tradeCva(options(alone)).cva, pnlBounds(options({ ...alone, bounds: "tight" })).misstatement);
});

test("full collateral with no margin period leaves nothing while the counterparty lives", () => {
  const { ifAlive, potential, atDefault } = exposureProfile(
    mixed({ collateral: { Dealer: {} }, times: [1], paths: 100 }),
  );
  expect(ifAlive[0].upper.value + potential[0].value).toBeLessThan(1e-9);
  expect(atDefault[0].lower.value).toBeGreaterThan(10);
});

test("a basket of unlike recoveries with a name that is the factor is bounded, and not valued exactly", () => {
  const trades = [inSet(nthToDefault({ pool: ["n0", "n1", "n2"], rank: 1, notional: 100, maturity: 3 }))];
  const options = mixed({
    trades,
    copula: gaussianCopula({ correlation: range(11, (i) => (i ? 0.3 : 1)) }),
    paths: 20,
  });
  expectRefusal(() => tradeCva(options), "a basket whose names have unlike recoveries");
  expect(exposureProfile({ ...options, times: [1] }).potential).toBeUndefined();
});

test("results print, export and plot", async () => {
  const result = tradeCva(under({ threshold: 10_000 }));
  expect(String(result)).toMatch(/Dealer +1,885 +0 +0 +0\nTotal +1,885/);
  expect(toRows(result).map(({ measure, counterparty }) => [measure, counterparty])).toContainEqual(["cva", "Dealer"]);
  const profile = exposureProfile(single({ times: [1], level: 0.9, paths: 200 }));
  // The reference is alive on over a tenth of the paths, and the value is then one number.
  expect(profile.potentialAtDefault[0].value).toBeGreaterThan(profile.atDefault[0].upper.value);
  expect(toRows(profile)[0]).toMatchObject({ level: 0.9, potential: profile.potential[0].value });
  for (const text of [String(profile), await renderSvg(plotExposure(profile))])
    expect(text).toMatch("90% PFE if alive");
});

test("what is not modelled is refused by name", () => {
  const copula = studentCopula({ correlation: 0.3, degreesOfFreedom: 4 });
  const own = [inSet(customContract({ references: [], maturity: 1, cashFlows: () => [] }))];
  expectRefusal(
    () => tradeCva(single({ collateral: { dealer: {} } })),
    /collateral has the key.*Did you mean "Dealer"/,
  );
  expectRefusal(() => tradeCva(single({ collateral: new Map([["Dealer", {}]]) })), "collateral must be a plain object");
  expectRefusal(() => tradeCva(under({ haircut: 0.02 })), 'Unknown key "haircut" in collateral["Dealer"]');
  expectRefusal(() => tradeCva(under({ marginPeriod: 10 })), 'collateral["Dealer"].marginPeriod');
  expectRefusal(
    () => tradeCva(under({}, { settlementPeriod: 0.1 })),
    "settlementPeriod must be 0 when there is collateral",
  );
  expectRefusal(() => tradeCva(single({ copula })), "tradeCva needs a one-factor Gaussian copula");
  expectRefusal(() => tradeCva(single({ trades: own })), "tradeCva cannot value the custom trades[0].contract");
  expectRefusal(() => exactPnl(under({})), 'Unknown key "collateral"');
  expectRefusal(() => exposureProfile(under({}, { copula })), "exposureProfile with collateral needs a one-factor");
  expectRefusal(() => exposureProfile(single({ trades: own, level: 0.9 })), "exposureProfile with level cannot value");
  expectRefusal(() => exposureProfile(under({}, { continuations: 8 })), "left out when collateral is given");
  expect(exposureProfile(single({ copula, times: [1] })).potential).toBeUndefined();
});
