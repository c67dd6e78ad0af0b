import fc from "fast-check";
import {
  cds,
  createRng,
  customContract,
  exactPnl,
  flatHazard,
  gaussianCopula,
  marginalPnlBounds,
  nthToDefault,
  pnlBounds,
  studentCopula,
  tranche,
} from "obligor";
import { expect, test } from "vitest";
import {
  between,
  coverage,
  expectClose,
  expectRefusal,
  expectWithinError,
  forAll,
  frozen,
  range,
  simpson,
} from "../../support.js";

const name = (id, hazard, recovery = 0.4) => ({ id, curve: flatHazard(hazard), recovery });
const ids = ["A", "B", "C", "D"];
const references = ids.map((id, i) => name(id, 0.03 + 0.02 * i, 0.2 + 0.1 * i));
const CONTRACTS = frozen([
  cds({ reference: "A", notional: 100, maturity: 3, spread: 0.03 }),
  tranche({ pool: ids.map((id) => ({ id, notional: 100 })), attachment: 0.1, detachment: 0.4, maturity: 2.6 }),
  nthToDefault({ pool: ids, rank: 2, notional: 100, maturity: 2, spread: 0.02, paymentsPerYear: 2 }),
]);
const trade = (contract, side = "buy", more) => ({ contract, side, counterparty: "them", ...more });
const book = ({ them = 0.08, us = 0.05, correlation = 0.3, ...options }) => ({
  names: [...references, name("them", them), name("us", us, 0.3)],
  copula: gaussianCopula({ correlation }),
  discount: 0.03,
  paths: 4096,
  rng: createRng(1),
  ...options,
});
const anyTrade = fc.record({
  contract: fc.constantFrom(...CONTRACTS),
  side: fc.constantFrom("buy", "sell"),
  counterparty: fc.constant("them"),
  nettingSet: fc.constantFrom(undefined, "ISDA"),
});
const anyBook = {
  trades: fc.array(anyTrade, { minLength: 1, maxLength: 3 }),
  correlation: between(0, 0.7),
  self: fc.constantFrom(undefined, "us"),
  settlementPeriod: fc.constantFrom(0, 0.1),
  accruedPremium: fc.constantFrom("paid", "netted"),
};
// Quadrature is good to a billionth of a notional, which here is 100.
const expectSame = (a, b, largestError, sign = 1) =>
  expectWithinError(a, sign * b.value, largestError, b.standardError + 1e-7 / 4);

test("the exact value lies between the bounds", { tags: "long" }, () => {
  forAll(
    anyBook,
    (options) => {
      const [{ lower, upper }, exact] = [pnlBounds(book(options)), exactPnl(book(options))];
      expect(exact.standardError).toBeLessThan(0.3);
      expect(exact.value).toBeGreaterThanOrEqual(
        lower.value - 4 * Math.hypot(lower.standardError, exact.standardError),
      );
      expect(exact.value).toBeLessThanOrEqual(upper.value + 4 * Math.hypot(upper.standardError, exact.standardError));
    },
    12,
  );
});

test("a riskless counterparty, or full recovery, needs no adjustment", { tags: "long" }, () => {
  forAll(
    anyBook,
    (options) => {
      const paidInFull = {
        closeOut: { them: { defaulterRecovery: 1 }, ...(options.self && { us: { defaulterRecovery: 1 } }) },
      };
      for (const harmless of [{ them: 0, us: 0 }, paidInFull]) {
        const { riskFree, lower, upper } = pnlBounds(book({ ...options, ...harmless, paths: 100 }));
        expect([lower, upper, exactPnl(book({ ...options, ...harmless, paths: 100 }))]).toEqual([
          riskFree,
          riskFree,
          riskFree,
        ]);
      }
    },
    8,
  );
});

test("the two parties' views mirror each other", { tags: "long" }, () => {
  forAll(
    anyBook,
    (options) => {
      const trades = options.trades.map((ours) => ({
        ...ours,
        side: ours.side === "buy" ? "sell" : "buy",
        counterparty: "us",
      }));
      const [ours, theirs] = [
        pnlBounds(book({ ...options, self: "us" })),
        pnlBounds(book({ ...options, trades, self: "them" })),
      ];
      expectSame(ours.lower, theirs.upper, 0.3, -1);
      expectSame(ours.failureToPerform, theirs.failureToPerform, 0.4, -1);
    },
    10,
  );
});

test("opposite trades cancel in one netting set, and not outside it", { tags: "long" }, () => {
  forAll(
    { ...anyBook, contract: fc.constantFrom(...CONTRACTS) },
    ({ contract, ...options }) => {
      const opposed = (nettingSet) =>
        book({ ...options, trades: ["buy", "sell"].map((side) => trade(contract, side, { nettingSet })), paths: 500 });
      const netted = pnlBounds(opposed("ISDA"));
      expect([netted.lower.interval, netted.upper.interval]).toEqual([
        [0, 0],
        [0, 0],
      ]);
      expect(exactPnl(opposed("ISDA")).value).toBeCloseTo(0, 10);
      expect(pnlBounds(opposed(undefined)).lower.interval[1]).toBeLessThan(0);
    },
    8,
  );
});

const terms = {
  self: "us",
  settlementPeriod: 0.1,
  accruedPremium: "netted",
  closeOut: { them: { survivorRecovery: 0.8 } },
  paths: 60_000,
};

test.each([0, 0.5, 1])("at correlation %d, a CDS has one exact value by quadrature and along paths", (correlation) => {
  // The second trade has no notional, but brings a second name into the set, and with it the simulation.
  const extra = cds({ reference: "ghost", notional: 0, maturity: 3 });
  const options = book({
    ...terms,
    them: 0.02,
    us: 0.025,
    correlation,
    trades: [CONTRACTS[0], extra].map((contract) => trade(contract, "buy", { nettingSet: "ISDA" })),
  });
  options.names.push(name("ghost", 0));
  expectWithinError(exactPnl(options), exactPnl({ ...options, trades: options.trades.slice(0, 1) }).value, 0.02);
});

test(
  "under Student's copula, with a par spread that must be simulated, the three methods agree",
  { tags: "long" },
  () => {
    const copula = studentCopula({
      correlation: 0.4,
      sectors: [1, 1, 2, 2, 1, 2],
      sectorCorrelation: 0.3,
      degreesOfFreedom: 3,
    });
    const run = (varianceReduction) =>
      pnlBounds(
        book({
          ...terms,
          copula,
          trades: CONTRACTS.map((contract, i) => trade(contract, i ? "buy" : "sell")),
          varianceReduction,
        }),
      );
    const [best, ...others] = ["conditional", "control-variate", "none"].map(run);
    for (const other of others) {
      expectSame(best.misstatement.upper, other.misstatement.upper, 0.03);
      expectSame(other.upper, best.upper, 0.3);
    }
  },
);

test("with independent names, the bounds on a digital are integrals that can be written down", () => {
  // It pays 100 at time 2 if B has defaulted, and costs 10 then if it has not.
  const cashFlows = ([time]) => [{ time: 2, amount: time < Infinity ? 100 : -10 }];
  const { misstatement } = pnlBounds(
    book({
      correlation: 0,
      discount: 0,
      paths: 100_000,
      trades: [trade(customContract({ references: ["B"], maturity: 2, cashFlows }))],
    }),
  );
  const [pd, theirs] = [1 - Math.exp(-0.1), simpson((t) => 0.08 * Math.exp(-0.08 * t), 0, 2)];
  expectWithinError(misstatement.upper, 0.6 * theirs * 100 * pd, 0.01);
  expectWithinError(misstatement.lower, 0.6 * theirs * (100 * pd - 10 * (1 - pd)), 0.012);
});

test("a CDS written as a custom contract has the same bounds on the same paths", () => {
  const cashFlows = ([time]) => [
    ...range(12, (j) => ({ time: (j + 1) / 4, amount: -0.75 })).filter((flow) => flow.time < time),
    ...(time < Infinity
      ? [
          { time, amount: 80, protection: true },
          { time, amount: -3 * (time % 0.25) },
        ]
      : []),
  ];
  const [own, standard] = [customContract({ references: ["A"], maturity: 3, cashFlows }), CONTRACTS[0]].map(
    (contract) => pnlBounds(book({ ...terms, paths: 20_000, varianceReduction: "none", trades: [trade(contract)] })),
  );
  for (const key of ["riskFree", "failureToPerform", "lower", "upper"])
    expectClose(own[key].value, standard[key].value, 1e-9);
});

test("wrong-way risk comes from the counterparty's own correlation", () => {
  const loss = (own) =>
    -exactPnl(
      book({
        correlation: [0.3, 0.3, 0.3, 0.3, own, 0],
        trades: [trade(cds({ reference: "A", notional: 100, maturity: 3 }))],
      }),
    ).value;
  expect(loss(0)).toBeCloseTo(0, 3);
  expect(loss(0.9)).toBeGreaterThan(1.5 * loss(0.3));
});

test("the marginal impact is the difference of two books, with far less error", { tags: "long" }, () => {
  const trades = [trade(CONTRACTS[1], "buy", { nettingSet: "ISDA" }), trade(CONTRACTS[2])];
  const added = trade(cds({ reference: "A", notional: 10, maturity: 3, spread: 0.05 }), "sell", { nettingSet: "ISDA" });
  const [before, after] = [trades, [...trades, added]].map((each) => pnlBounds(book({ trades: each, paths: 300_000 })));
  const change = marginalPnlBounds(book({ trades, trade: added, paths: 20_000 }));
  expectClose(change.riskFree.value, after.riskFree.value - before.riskFree.value, 1e-12);
  expectWithinError(
    change.lower,
    after.lower.value - before.lower.value,
    before.lower.standardError / 2,
    1.5 * before.lower.standardError,
  );
});

test("a name whose own trade has matured still tells on the factor", { tags: "long" }, () => {
  const trades = [
    ["A", 1e6, 10, "sell"],
    ["B", 1, 0.5, "buy"],
  ].map(([reference, notional, maturity, side]) =>
    trade(cds({ reference, notional, maturity }), side, { nettingSet: "ISDA" }),
  );
  const names = [name("A", 0.05), name("B", 0.3), name("them", 0.05)];
  // Computed by simulation in NumPy, with the posterior on a grid.
  expectWithinError(exactPnl(book({ trades, names, correlation: 0.5, discount: 0.02, paths: 50_000 })), -98.5, 12, 1.2);
});

test.each(["conditional", "control-variate", "none"])(
  "with %s, intervals cover when a joint default is seldom seen",
  { tags: "long" },
  (varianceReduction) => {
    const options = {
      names: [name("A", 0.0005), name("B", 0), name("them", 0.01)],
      correlation: 0,
      discount: 0,
      varianceReduction,
      paths: 1500,
    };
    // With a second name that cannot default, it is a CDS that quadrature does not take.
    const trades = [trade(nthToDefault({ pool: ["A", "B"], rank: 1, notional: 1e6, maturity: 5, spread: 0 }))];
    const truth =
      0.6 * 6e5 * simpson((t) => 0.01 * Math.exp(-0.01 * t) * (Math.exp(-0.0005 * t) - Math.exp(-0.0025)), 0, 5);
    expect(
      coverage(
        range(60, (seed) => pnlBounds(book({ ...options, trades, rng: createRng(seed) })).misstatement.upper),
        truth,
      ),
    ).toBeGreaterThan(0.92);
  },
);

test("a basket that can never be triggered, bought for nothing, is worth nothing", () => {
  const trades = [trade(nthToDefault({ pool: ["A", "B"], rank: 2, notional: 1, maturity: 3, spread: 0 }))];
  expect(exactPnl(book({ trades, names: [name("A", 0.1, 0.2), name("B", 0, 0.6), name("them", 0.1)] })).value).toBe(0);
});

test("too few defaults never look confident", () => {
  expect(
    pnlBounds(book({ them: 1e-5, trades: [trade(CONTRACTS[0])], varianceReduction: "control-variate" })).lower
      .standardError,
  ).toBe(Infinity);
});

test("bad books are refused", () => {
  const one = (more, options) => book({ trades: [trade(CONTRACTS[0], "buy", more)], ...options });
  expectRefusal(() => pnlBounds(one({ counterparty: "Them" })), /trades\[0\].counterparty.*Did you mean "them"/);
  expectRefusal(() => pnlBounds(one({ nettingset: "a" })), 'Did you mean "nettingSet"?');
  expectRefusal(() => pnlBounds(one({}, { self: "them" })), "another name than self");
  expectRefusal(() => pnlBounds(one({}, { closeOut: { A: {} } })), "counterparties or of self");
  expectRefusal(() => pnlBounds(one({}, { settlementPeriod: 1 })), "a month is 1/12");
  expectRefusal(
    () => exactPnl(one({}, { copula: studentCopula({ correlation: 0.2, degreesOfFreedom: 4 }) })),
    "Use pnlBounds",
  );
});
