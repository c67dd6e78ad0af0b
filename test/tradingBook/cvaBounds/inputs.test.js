import {
  cds,
  createRng,
  customContract,
  exactPnl,
  exposureProfile,
  flatHazard,
  gaussianCopula,
  marginalPnlBounds,
  pnlBounds,
} from "obligor";
import { expect, test } from "vitest";
import { expectRefusal, range } from "../../support.js";

const names = ["A", "B", "them"].map((id) => ({ id, curve: flatHazard(0.05), recovery: 0.4 }));
const trade = (contract, more) => ({ contract, side: "buy", counterparty: "them", ...more });
const book = (trades, more) => ({
  trades,
  names,
  copula: gaussianCopula({ correlation: 0.3 }),
  discount: 0.02,
  paths: 2000,
  rng: createRng(1),
  ...more,
});
const swap = cds({ reference: "A", notional: 100, maturity: 5 });
const custom = (cashFlows) => [trade(customContract({ references: ["A", "B"], maturity: 5, cashFlows }))];
const firstToDefault = (times) => {
  const time = Math.min(...times);
  const premiums = [1, 2, 3, 4, 5].filter((date) => date < time).map((date) => ({ time: date, amount: -5 }));
  return time < Infinity ? [...premiums, { time, amount: 60, protection: true }] : premiums;
};

test.each([pnlBounds, exactPnl, exposureProfile])("%o notes a trade's field that it does not model", (run) => {
  expect(String(run(book([trade(swap), trade(swap, { csa: { threshold: 0 } })])))).toMatch(
    'trades[1] has the field "csa"',
  );
  expect(String(run(book([trade(swap, { desk: "Rates" })])))).not.toMatch("Note");
});

test("so does a marginal trade", () => {
  const { notes } = marginalPnlBounds(book([], { trade: trade(swap, { guarantor: "Parent" }) }));
  expect(notes[0]).toMatch('trade has the field "guarantor"');
});

test.each([
  ["a random payment", (rng) => () => [{ time: 5, amount: rng.uint32() }]],
  ["a payment that is seldom random", (rng) => () => [{ time: 5, amount: rng.uint32() % 1000 === 0 ? 9 : 1 }]],
  ["a list that grows", (_, list) => () => (list.push({ time: 1, amount: 1 }), list)],
  ["a payment made on the first call alone", (_, list) => () => [{ time: 1, amount: list.push(0) === 1 ? 9 : 1 }]],
  ["a change after many calls", (_, list) => () => [{ time: 1, amount: list.push(0) > 1000 ? 9 : 1 }]],
  ["a notional that is used up", (_, list) => (times) => [{ time: 5, amount: times[0] < 5 ? 1 / list.push(0) : 0 }]],
])("a custom contract with %s is refused", (_, make) => {
  expectRefusal(
    () => pnlBounds(book(custom(make(createRng(2), [])), { paths: 50_000 })),
    "trades[0].contract.cashFlows must depend on the default times alone",
  );
});

test.each([
  ["a premium paid only if the name will survive", ([a]) => (a === Infinity ? [{ time: 1, amount: -5 }] : [])],
  ["protection dated at the start of the quarter", ([a]) => (a < 5 ? [{ time: a - (a % 0.25), amount: 60 }] : [])],
  ["a first default that pays if a second follows", ([a, b]) => (a < b && b < 5 ? [{ time: a, amount: 60 }] : [])],
])("a custom contract with %s is refused", (_, cashFlows) => {
  for (const run of [pnlBounds, exposureProfile])
    expectRefusal(() => run(book(custom(cashFlows))), "depends on a later default");
});

test("one that sorts its argument, or empties and refills one list, is still a function of the times", () => {
  const list = [];
  const untidy = (times) => (list.splice(0, Infinity, ...firstToDefault(times.sort((a, b) => a - b))), list);
  expect(pnlBounds(book(custom(untidy)))).toEqual(pnlBounds(book(custom(firstToDefault))));
});

test("a printed profile has every date", () => {
  const times = range(37, (k) => (k + 1) / 8);
  const lines = String(exposureProfile(book([trade(swap)], { times, paths: 1 }))).split("\n");
  expect(lines.slice(2, 39).map(parseFloat)).toEqual(times);
});
