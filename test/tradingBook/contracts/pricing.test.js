import {
  bootstrapDefaultCurve,
  cds,
  createRng,
  customContract,
  discountCurve,
  discountFactor,
  flatHazard,
  gaussianCopula,
  hazardCurve,
  hazardRate,
  nthToDefault,
  priceContract,
  simulateContractPrice,
  studentCopula,
  survivalProbability,
  tranche,
} from "obligor";
import { expect, test } from "vitest";
import { referenceTable } from "../../../docs/examples/books.js";
import { cdsCase, HULL_WHITE, pricingOf, TABLE_1, trancheCase } from "../../../docs/examples/turnbullCases.js";
import { enumerate } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, simpson, total } from "../../support.js";

const simulated = (options, paths = 100_000) => simulateContractPrice({ ...options, paths, rng: createRng(1) });
const discount = discountCurve({ times: [1, 3], zeroRates: [-0.01, 0.04] });
const names = frozen(
  range(12, (i) => ({
    id: `N${i}`,
    curve: hazardCurve({ times: [1.1, 3], hazards: [0.01 + 0.006 * i, 0.08 - 0.005 * i] }),
    recovery: 0.1 + 0.05 * i,
  })),
);
const pool = names.map(({ id }, i) => ({ id, notional: 100 + 17.3 * i }));
const ids = names.map(({ id }) => id);
const market = {
  names,
  discount,
  copula: gaussianCopula({ loadings: range(12, (i) => [i === 3 ? -0.4 : 0.3 + 0.05 * i]) }),
};

test.each(TABLE_1)("Turnbull's Table 1 at a hazard of %d bp", (reference_bp, pd, protectionLeg, annuity, spread) => {
  const options = pricingOf(cdsCase({ reference_bp }));
  const price = priceContract(options);
  expect([price.protectionLeg, price.annuity, 1e4 * price.parSpread]).toEqual([
    expect.closeTo(protectionLeg, 3),
    expect.closeTo(annuity, 2),
    expect.closeTo(spread, 6),
  ]);
  const figures = simulated({ ...options, copula: studentCopula({ correlation: 0.3, degreesOfFreedom: 3 }) });
  expectWithinError(figures.payoutProbability, pd, 0.0013);
  expectWithinError(figures.protectionLeg, protectionLeg, 800);
  expectWithinError(figures.annuity, annuity, 4000);
  expectWithinError(figures.parSpread, spread / 1e4, 2.1e-4);
  expectWithinError(figures.value, 0, 900);
});

test("a CDS with a short first period is the sum of its coupons, accruals and protection", () => {
  const { curve, recovery } = names[2];
  const dates = [0, 0.1, 0.6, 1.1, 1.6, 2.1];
  const onDefault = (from, to, pay) =>
    simpson(
      (t) => pay(t) * hazardRate(curve, t) * survivalProbability(curve, t) * discountFactor(discount, t),
      from + 1e-12,
      to - 1e-12,
      200,
    );
  const over = (f) => total(dates.slice(1).map((date, j) => f(dates[j], date)));
  const price = priceContract({
    ...market,
    contract: cds({ reference: "N2", notional: 1, maturity: 2.1, paymentsPerYear: 2, spread: 0.01 }),
  });
  expectClose(
    price.protectionLeg,
    over((from, to) => onDefault(from, to, () => 1 - recovery)),
    1e-7,
  );
  expectClose(
    price.annuity,
    over(
      (from, to) =>
        (to - from) * survivalProbability(curve, to) * discountFactor(discount, to) +
        onDefault(from, to, (t) => t - from),
    ),
    1e-7,
  );
  expectClose(price.value, price.protectionLeg - 0.01 * price.annuity, 1e-14);
});

test.each(HULL_WHITE)(
  "Hull and White's tranche from $attachment at correlation $correlation",
  ({ options, spread }) => {
    expect(Math.abs(1e4 * priceContract(options).parSpread - spread)).toBeLessThanOrEqual(Math.max(1, 0.025 * spread));
  },
);

test("Turnbull's tranches have their computed par spreads", () => {
  for (const row of referenceTable("turnbull-cdo.csv"))
    expect(Math.abs(priceContract(pricingOf(trancheCase(row))).parSpread - row.par_spread)).toBeLessThan(1e-7);
});

test("Hull's third-to-default basket is near 153 bp, which places defaults mid-period", () => {
  const ten = ids.slice(0, 10);
  const options = {
    names: ten.map((id) => ({ id, curve: flatHazard(0.02), recovery: 0.4 })),
    copula: gaussianCopula({ correlation: 0.3 }),
    discount: 0.05,
  };
  const { parSpread } = priceContract({
    ...options,
    contract: nthToDefault({ pool: ten, rank: 3, notional: 1, maturity: 5, paymentsPerYear: 1 }),
  });
  expect(Math.abs(1e4 * parSpread - 153)).toBeLessThan(1);
});

test.each([0, 0.3, 0.95, 1])(
  "at correlation %d, all tranches, and all ranks, add up to the names' own protection",
  { tags: "long" },
  (correlation) => {
    const seven = pool.slice(0, 7);
    const protection = (contract) =>
      priceContract({ ...market, copula: gaussianCopula({ correlation }), contract }).protectionLeg;
    const edges = [0, 0.013, 0.1, 0.3, 1];
    const tranches = range(4, (k) =>
      protection(tranche({ pool: seven, attachment: edges[k], detachment: edges[k + 1], maturity: 4 })),
    );
    expectClose(
      total(tranches),
      total(seven.map(({ id, notional }) => protection(cds({ reference: id, notional, maturity: 4 })))),
      1e-5,
    );
    const ranks = range(5, (k) =>
      protection(nthToDefault({ pool: ids.slice(0, 5), rank: k + 1, notional: 1, maturity: 4 })),
    );
    expectClose(
      total(ranks),
      total(ids.slice(0, 5).map((id) => protection(cds({ reference: id, notional: 1, maturity: 4 })))),
      1e-4,
    );
  },
);

test.each([
  tranche({ pool, attachment: 0.05, detachment: 0.12, maturity: 3.3, spread: 0.05 }),
  tranche({ pool, attachment: 0.15, detachment: 1, maturity: 3.3, spread: 0.01 }),
  nthToDefault({ pool: ids, rank: 2, notional: 50, maturity: 3.3, spread: 0.02 }),
])("a $kind on unlike names has the same price by quadrature and by simulation", (contract) => {
  const [price, figures] = [priceContract({ ...market, contract }), simulated({ ...market, contract }, 300_000)];
  for (const key of Object.keys(price))
    expectWithinError(figures[key], price[key], 0.01 * (key === "value" ? price.protectionLeg : price[key]));
});

test("a senior tranche whose attachment lies by an outcome has the value of full enumeration", () => {
  const small = [100, 101.7, 103.1 + Math.PI * 1e-6].map((notional, i) => ({ id: ids[i], notional }));
  const [pd, size] = [1 - Math.exp(-0.25), total(small.map(({ notional }) => notional))];
  const outcomes = enumerate(
    small.map(({ notional }) => ({ pd, ead: notional, lgd: 0.6 })),
    [0, 0, 0],
  );
  const flat = { names: small.map(({ id }) => ({ id, curve: flatHazard(0.05), recovery: 0.4 })), discount: 0 };
  const contract = tranche({ pool: small, attachment: 0.4, detachment: 1, maturity: 5 });
  const { protectionLeg } = priceContract({ ...flat, copula: gaussianCopula({ correlation: 0 }), contract });
  expectClose(
    protectionLeg,
    total(outcomes.map(({ loss, probability }) => probability * Math.max(0, loss - 0.4 * size))),
    1e-6,
  );
});

test.each([
  // Who defaults first is certain, a toss-up, or in proportion to the hazards.
  [[0.02, 0.021], 1, 0.1 * -Math.expm1(-0.105)],
  [[0.02, 0.02], 1, 0.5 * -Math.expm1(-0.1)],
  [[2, 5], 0, ((2 * 0.9 + 5 * 0.1) / 7) * -Math.expm1(-35)],
])(
  "a first-to-default on hazards %j at correlation %d pays the right name's loss",
  (hazards, correlation, expected) => {
    const options = {
      contract: nthToDefault({ pool: ids.slice(0, 2), rank: 1, notional: 1, maturity: 5 }),
      names: hazards.map((hazard, i) => ({ id: ids[i], curve: flatHazard(hazard), recovery: [0.1, 0.9][i] })),
      copula: gaussianCopula({ correlation }),
      discount: 0,
    };
    expectClose(priceContract(options).protectionLeg, expected, 1e-4);
    expectWithinError(simulated(options).protectionLeg, expected, 0.011 * expected);
  },
);

const many = hazardCurve({ times: range(80, (i) => (i + 1) / 20), hazards: range(80, (i) => 0.02 + i * 1e-4) });
const jumping = (time, hazard) => hazardCurve({ times: [time, 5], hazards: [0.02, hazard] });

// Computed by quadrature.
test.each([
  [[many, jumping(1.1, 1e9)], 0.4, 1, 5, 0.3, 0.20226],
  [[many, jumping(1.1, 3)], 0.4, 1, 5, 0.3, 0.20192],
  [[flatHazard(0.1), jumping(1, 3)], 0.2, 2, 3, 0.6, 0.137902],
  [[flatHazard(0.1), jumping(1, 3)], 0.2, 2, 3, 0.9, 0.141286],
])("a basket is priced through jumps in hazard (%#)", (curves, recovery, rank, maturity, correlation, expected) => {
  const pair = curves.map((curve, i) => ({ id: ids[i], curve, recovery: i === 0 ? recovery : 0.8 }));
  const contract = nthToDefault({ pool: ids.slice(0, 2), rank, notional: 1, maturity });
  expectClose(
    priceContract({ contract, names: pair, copula: gaussianCopula({ correlation }), discount: 0.03 }).protectionLeg,
    expected,
    1e-4,
  );
});

test.each([1, 1 - 1e-12])("a tranche out of reach of a pool that recovers %d is worth nothing", (recovery) => {
  const contract = tranche({
    pool: ids.map((id) => ({ id, notional: 1e12 })),
    attachment: 0.2,
    detachment: 1,
    maturity: 5,
  });
  expect(
    priceContract({ ...market, names: names.map((name) => ({ ...name, recovery })), contract }).protectionLeg,
  ).toBe(0);
});

test("a custom contract is priced from its cash flows", () => {
  const cashFlows = ([time]) => (time === Infinity ? [{ time: 2, amount: 100 }] : []);
  const options = { ...market, contract: customContract({ references: ["N5"], maturity: 2, cashFlows }) };
  expectWithinError(
    simulated(options).value,
    100 * survivalProbability(names[5].curve, 2) * discountFactor(discount, 2),
    0.1,
  );
  expectRefusal(() => priceContract(options), "simulateContractPrice");
  expectRefusal(
    () =>
      simulated({
        ...market,
        contract: customContract({ references: [], maturity: 1, cashFlows: () => [{ time: 2, amount: 1 }] }),
      }),
    "cashFlows(...)[0].time",
  );
});

test("a distressed name's bootstrap needs hazards above 1, and reprices each quote", () => {
  const [maturities, spreads] = [
    [0.5, 1, 2, 3],
    [0.1214, 0.1769, 0.2471, 0.2816],
  ];
  const curve = bootstrapDefaultCurve({ maturities, spreads, recovery: 0.6, discount: 0.01 });
  expect(Math.max(...curve.hazards)).toBeGreaterThan(1);
  const quoted = {
    names: [{ id: "A", curve, recovery: 0.6 }],
    copula: gaussianCopula({ correlation: 0 }),
    discount: 0.01,
  };
  maturities.forEach((maturity, i) =>
    expectClose(
      priceContract({ ...quoted, contract: cds({ reference: "A", notional: 1, maturity }) }).parSpread,
      spreads[i],
      1e-12,
    ),
  );
  expectRefusal(
    () => bootstrapDefaultCurve({ maturities: [1, 2], spreads: [0.05, 0.01], recovery: 0.4, discount: 0 }),
    /spreads\[1\] \(at maturity 2\).*arbitrage/,
  );
});

test("bad contracts are refused", () => {
  const terms = { reference: "N1", notional: 1, maturity: 5 };
  expectRefusal(() => cds({ ...terms, spread: 120 }), "For 120 bp, write 0.012");
  expectRefusal(
    () => priceContract({ ...market, contract: cds({ ...terms, reference: "n1" }) }),
    'not among names. Did you mean "N1"?',
  );
  expectRefusal(() => nthToDefault({ pool: ["A", "A"], rank: 1, notional: 1, maturity: 5 }), "repeats");
  expectRefusal(() => tranche({ pool, attachment: 0.03, detachment: 7, maturity: 5 }), "write 0.07");
  const contract = tranche({ pool, attachment: 0, detachment: 1, maturity: 5 });
  expectRefusal(
    () => priceContract({ ...market, copula: studentCopula({ correlation: 0.2, degreesOfFreedom: 4 }), contract }),
    "Use simulateContractPrice",
  );
});
