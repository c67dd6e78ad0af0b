import {
  cds,
  createRng,
  exactPnl,
  flatHazard,
  gaussianCopula,
  pnlBounds,
  priceContract,
  priceStandardCds,
  simulateContractPrice,
  standardCdsContract,
} from "obligor";
import { createPool } from "obligor/parallel";
import { expect, test } from "vitest";
import { expectClose, expectRefusal, expectWithinError, frozen, simpson, total } from "../../support.js";
import { remainingOf } from "./oracle.js";

const [hazard, dealerHazard, notional] = [0.2, 0.1, 1e6];
const terms = { tradeDate: "2026-08-12", maturity: "2028-06-20", coupon: 0.05, recovery: 0.4, discount: 0.04 };
const names = frozen([
  { id: "Acme", curve: flatHazard(hazard), recovery: 0.4 },
  { id: "Dealer", curve: flatHazard(dealerHazard), recovery: 0.3 },
  { id: "Other", curve: flatHazard(0.01), recovery: 0.4 },
]);
const market = { names, copula: gaussianCopula({ correlation: 0 }), discount: terms.discount };
const contractOn = (valuationDate) =>
  standardCdsContract({ reference: "Acme", notional, coupon: terms.coupon, maturity: terms.maturity, valuationDate });
const contract = frozen(JSON.parse(JSON.stringify(contractOn(terms.tradeDate))));
const bought = { contract, side: "buy", counterparty: "Dealer", nettingSet: "all" };

test.each(["2026-08-12", "2026-09-18", "2026-09-20", "2026-09-21", "2028-06-19"])(
  "on %s the contract is worth what the standard model says, in closed form and on paths",
  (tradeDate) => {
    const { value } = priceStandardCds({ ...terms, tradeDate, quote: { curve: names[0].curve } });
    const options = { ...market, contract: contractOn(tradeDate) };
    expectClose(priceContract(options).value, notional * value, 1e-12);
    expectWithinError(
      simulateContractPrice({ ...options, paths: 200_000, rng: createRng(1) }).value,
      notional * value,
      800,
    );
  },
);

test("a path with no default pays every coupon whole, the days before today included", () => {
  const safe = [{ ...names[0], curve: flatHazard(0) }];
  const { value } = simulateContractPrice({ ...market, names: safe, contract, paths: 10, rng: createRng(1) });
  expectClose(value.value, notional * remainingOf(terms, 0).at(0).value, 1e-13);
});

test.each(["paid", "netted"])("a close-out with accrued premium %s costs what plain sums give", (accruedPremium) => {
  // The names are independent, and what remains is always worth something to the buyer, unless accrued premium is netted.
  const { periods, at } = remainingOf(terms, hazard);
  const lost = (time) => {
    const { value, owed } = at(time);
    const claim = Math.max(0, accruedPremium === "paid" ? value + owed : value);
    return 0.7 * claim * dealerHazard * Math.exp(-(dealerHazard + hazard) * time);
  };
  const adjustment = total(periods.map(({ from, to }) => simpson(lost, Math.max(0, from), to - 1e-12, 200)));
  const expected = notional * (at(0).value - adjustment);

  const options = { ...market, trades: [bought], accruedPremium, paths: 40_000 };
  expectClose(exactPnl({ ...options, rng: createRng(1) }).value, expected, 1e-7);
  // A second name in the set, with no notional, sends it down the route of pools and paths.
  const idle = { ...bought, contract: cds({ reference: "Other", notional: 0, maturity: 1 }) };
  expectWithinError(exactPnl({ ...options, trades: [bought, idle], rng: createRng(1) }), expected, 150);
  const { riskFree, upper } = pnlBounds({ ...options, rng: createRng(1) });
  expectClose(riskFree.value, notional * at(0).value, 1e-10);
  // The upper bound is attained if the claim never changes sign, and the sums above are good to 1e-7.
  expect(upper.standardError).toBe(0);
  expect(upper.value).toBeGreaterThan(expected * (1 - 1e-7));
});

test("a pool gives the same bounds as the plain call", async () => {
  const options = { ...market, copula: gaussianCopula({ correlation: 0.3 }), trades: [bought], paths: 5000 };
  const pool = createPool({ threads: 1 });
  try {
    expect(await pool.pnlBounds({ ...options, rng: createRng(1) })).toEqual(
      pnlBounds({ ...options, rng: createRng(1) }),
    );
  } finally {
    await pool.close();
  }
});

const plain = { reference: "Acme", notional, maturity: 1, spread: 0.05 };
const halves = [0.5, 1].map((end) => ({ end, accrual: 0.5 }));

test("a schedule of regular periods is the regular contract", () => {
  const [listed, regular] = [{ schedule: { periods: halves } }, { paymentsPerYear: 2 }].map((timing) =>
    priceContract({ ...market, contract: cds({ ...plain, ...timing }) }),
  );
  expectClose(listed.annuity, regular.annuity, 1e-13);
});

test("a bad schedule, or a trade date in place of today, is refused", () => {
  const withSchedule = (schedule, more) => () => cds({ ...plain, schedule, ...more });
  expectRefusal(withSchedule({ periods: halves }, { paymentsPerYear: 2 }), "left out with a schedule");
  expectRefusal(withSchedule({ periods: halves }, { maturity: 2 }), "periods[1].end must be the maturity, 2");
  expectRefusal(withSchedule({ periods: [halves[0], ...halves] }), "after the period before");
  expectRefusal(withSchedule({ periods: [{ end: 1, accrual: 365 }] }), "periods[0].accrual");
  expectRefusal(withSchedule({ periods: [{ end: 1, accrual: 1, payment: 0.5 }] }), "periods[0].payment");
  expectRefusal(withSchedule({ periods: halves, start: 0.1 }), "schedule.start");
  expectRefusal(() => standardCdsContract({ tradeDate: "2024-01-10" }), 'Did you mean "valuationDate"?');
  expectRefusal(() => contractOn("2028-06-20"), "maturity must be after");
});
