import {
  createRng,
  exactPnl,
  flatHazard,
  gaussianCopula,
  pnlBounds,
  priceContract,
  simulateContractPrice,
} from "obligor";
import { standardCdsContract, standardTrancheContract, tradeCva } from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectRefusal, expectWithinError, total } from "../../support.js";
import { DATES, unlike } from "./support.js";

const { pool } = unlike;
const names = [...unlike.names, { id: "Dealer", curve: flatHazard(0.05), recovery: 0.4 }];
const market = { names, discount: 0.03, copula: gaussianCopula({ correlation: 0.4 }) };
const terms = { ...DATES, coupon: 0.05 };
const slice = (attachment, detachment, more) =>
  standardTrancheContract({ pool, attachment, detachment, ...terms, ...more });
const singles = (members) =>
  members.map(({ id, notional }) => standardCdsContract({ reference: id, notional, ...terms }));
const priceOf = (contract) => priceContract({ ...market, contract });
const defaulted = [{ id: "N7", recovery: 0.3 }];

test.each([
  [[0, 1], []],
  [[0, 1], defaulted],
  [[0, 0.1, 0.2, 0.6, 0.9, 0.97, 1], []],
  [[0, 0.1, 0.2, 0.6, 0.9, 0.97, 1], defaulted],
])("the tranches between %j, after the defaults %j, are the sum of the survivors' standard CDS", (points, gone) => {
  const tranches = points.slice(1).map((point, k) => priceOf(slice(points[k], point, { defaulted: gone })));
  const whole = singles(pool.slice(0, 8 - gone.length)).map(priceOf);
  for (const key of ["protectionLeg", "annuity", "value"]) {
    const [ours, theirs] = [tranches, whole].map((prices) => total(prices.map((price) => price[key])));
    expect(Math.abs(ours - theirs)).toBeLessThan(
      (points.length === 2 ? 1e-7 : 1e-5) * total(whole.map(({ annuity }) => annuity)) * 0.05,
    );
  }
});

test("a past default has used up both ends, and need not be among the names", () => {
  const safe = names.slice(0, 7).map((name) => ({ ...name, curve: flatHazard(0) }));
  const annuityOf = (contract) => priceContract({ ...market, names: safe, contract }).annuity;
  const perUnit = annuityOf(singles(pool)[0]) / pool[0].notional;
  const [size, gone] = [total(pool.map(({ notional }) => notional)), pool[7].notional];
  expectClose(annuityOf(slice(0.1, 0.2, { defaulted })), perUnit * (0.2 * size - 0.7 * gone), 1e-9);
  expectClose(annuityOf(slice(0.9, 1, { defaulted })), perUnit * (0.1 * size - 0.3 * gone), 1e-9);
  expect(annuityOf(slice(0, 0.1, { defaulted }))).toBe(0);
});

test.each([
  [0.1, 0.25],
  [0.3, 0.85],
])("the tranche from %d to %d has the same legs by simulation", (attachment, detachment) => {
  const contract = JSON.parse(JSON.stringify(slice(attachment, detachment, { defaulted })));
  const [price, simulated] = [
    priceOf(contract),
    simulateContractPrice({ ...market, contract, paths: 100_000, rng: createRng(1) }),
  ];
  expectWithinError(simulated.protectionLeg, price.protectionLeg, 0.012 * price.protectionLeg);
  expectWithinError(simulated.annuity, price.annuity, 0.002 * price.annuity);
});

test("the whole structure has the counterparty risk of its CDS in one netting set", { tags: "long" }, () => {
  const bookOf = (contracts, seed) => ({
    ...market,
    trades: contracts.map((contract) => ({ contract, side: "buy", counterparty: "Dealer", nettingSet: "all" })),
    accruedPremium: "netted",
    paths: 3000,
    rng: createRng(seed),
  });
  const [stack, apart] = [[slice(0, 0.2), slice(0.2, 0.8), slice(0.8, 1)], singles(pool)];
  for (const figureOf of [(book) => tradeCva(book).cva, exactPnl, (book) => pnlBounds(book).lower]) {
    const [ours, theirs] = [figureOf(bookOf(stack, 1)), figureOf(bookOf(apart, 2))];
    expectWithinError(ours, theirs.value, 1, theirs.standardError);
  }
});

test("bad terms are refused", () => {
  expectRefusal(() => slice(0, 0.1, { defaulted: [{ id: "n7", recovery: 0.3 }] }), "defaulted[0].id must be in pool");
  expectRefusal(() => slice(0, 0.1, { defaulted: ["N7"] }), "{ id, recovery }");
  expectRefusal(() => slice(0, 0.1, { defaulted: [...defaulted, ...defaulted] }), "repeats");
  expectRefusal(() => slice(0, 0.1, { defaulted: pool.map(({ id }) => ({ id, recovery: 0 })) }), "leaves a name");
  expectRefusal(() => slice(0, 0.1, { coupon: 500 }), "100 bp is 0.01");
  expectRefusal(() => slice(0, 0.1, { maturity: "2026-06-20" }), "after the trade or valuation date");
});
