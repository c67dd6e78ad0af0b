import {
  cds,
  createRng,
  customContract,
  exactPnl,
  exposureProfile,
  flatHazard,
  gaussianCopula,
  marginalPnlBounds,
  nthToDefault,
  pnlBounds,
  studentCopula,
} from "obligor";
import { toRows } from "obligor/csv";
import { plotExposure, renderSvg } from "obligor/plot";
import { expect, test } from "vitest";
import { referenceTable } from "../../../docs/examples/books.js";
import { cdsCase, trancheCase } from "../../../docs/examples/turnbullCases.js";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, range, simpson, total } from "../../support.js";

const seeded = (options, paths = 20_000) => ({ paths, ...options, rng: createRng(1) });
const tight = (options, paths) => pnlBounds({ bounds: "tight", ...seeded(options, paths) });
const width = ({ lower, upper }) => upper.value - lower.value;
const asTwo = (size, correlation) =>
  gaussianCopula({ loadings: range(size, () => [0.6, 0.8].map((w) => w * Math.sqrt(correlation))) });

function expectHolds({ lower, upper }, exact, largestError, referenceError = 0) {
  const slack = ({ standardError }) => 4 * Math.hypot(standardError, referenceError);
  expect(Math.max(lower.standardError, upper.standardError)).toBeLessThanOrEqual(largestError);
  expect(lower.value - slack(lower)).toBeLessThanOrEqual(exact);
  expect(upper.value + slack(upper)).toBeGreaterThanOrEqual(exact);
}

test.each(referenceTable("turnbull-cdo.csv").filter((row) => row.seller_bp === 400 || row.correlation === 0.05))(
  "the tranche from $attachment at correlation $correlation, on one factor written as two",
  { tags: "long" },
  (row) => {
    const bounds = tight({ ...trancheCase(row), copula: asTwo(101, row.correlation) }, 12_000);
    expectHolds(bounds, row.exact, 0.03 * -row.exact, row.exact_se);
    expect(width(bounds)).toBeLessThan((row.upper - row.lower) / 10);
  },
);

const student = {
  ...cdsCase({ reference_bp: 100, seller_bp: 100 }),
  copula: studentCopula({ correlation: 0.25, degreesOfFreedom: 4 }),
};

test(
  "under Student t, quadrature gives a CDS its computed bounds, and continuations close on the same value",
  { tags: "long" },
  () => {
    const { lower, upper } = pnlBounds(seeded({ ...student, self: undefined }));
    expectWithinError(lower, -2069.414, 0, 0.001);
    expectWithinError(upper, -1708.925, 0, 0.001);
    expect(width(tight({ ...student, self: undefined }))).toBe(0);
    // With a second party there is no quadrature under Student t.
    const bounds = tight(student, 100_000);
    expectHolds(bounds, -1708.925, 25);
    expect(width(bounds)).toBeLessThan(36);
  },
);

const names = range(6, (i) => ({ id: `n${i}`, curve: flatHazard(0.03 + 0.02 * i), recovery: 0.2 + 0.05 * i }));
const swap = (i, side, maturity) => ({
  contract: cds({ reference: `n${i}`, notional: 100, maturity }),
  side,
  counterparty: "n4",
  nettingSet: "ISDA",
});
const basket = {
  ...swap(0, "buy", 4),
  contract: nthToDefault({ pool: ["n0", "n1", "n2", "n3"], rank: 2, notional: 150, maturity: 4 }),
};
const book = {
  names,
  discount: 0.03,
  trades: [basket, swap(1, "sell", 5), swap(2, "buy", 2)],
  self: "n5",
  settlementPeriod: 0.1,
  accruedPremium: "netted",
};
const oneFactor = (loadings) => gaussianCopula({ loadings: loadings.map((w) => [w]) });

test.each([
  ["ordinary loadings", [0.5, 0.6, -0.4, 0.3, 0.7, 0.5]],
  ["no dependence", [0, 0, 0, 0, 0, 0]],
  ["loadings near 1", [0.98, 0.9, 0.95, 0.2, 0.9, 0]],
  ["a counterparty that is the factor", [0.5, 0.6, 0.7, 0.3, 1, 0.5]],
])("a netting set with our own default closes on exactPnl: %s", { tags: "long" }, (_, loadings) => {
  const options = { ...book, copula: oneFactor(loadings) };
  const [bounds, exact] = [tight(options, 30_000), exactPnl(seeded(options, 30_000))];
  expectHolds(bounds, exact.value, 0.15, exact.standardError);
  expect(width(bounds)).toBeLessThan(width(pnlBounds(seeded(options))) / 10);
});

test("two continuations are still true bounds, and a note says that they are wide", { tags: "long" }, () => {
  const options = { ...book, copula: oneFactor([0.9, 0.9, -0.9, 0.9, 0.5, 0.5]) };
  const [bounds, exact] = [tight({ ...options, continuations: 2 }), exactPnl(seeded(options))];
  expectHolds(bounds, exact.value, 0.1, exact.standardError);
  expect(String(bounds)).toMatch("Note: With 2 continuations");
});

test.each([
  [
    "Student t on sectors",
    studentCopula({ correlation: 0.5, sectors: [0, 0, 1, 1, 2, 2], sectorCorrelation: 0.5, degreesOfFreedom: 3 }),
  ],
  [
    "weights",
    gaussianCopula({
      correlation: 0.6,
      weights: range(6, (i) => ({ [i % 2]: 1, [`x${i % 3}`]: 1 })),
      sectorCorrelation: 0.2,
    }),
  ],
  ["a full matrix", gaussianCopula({ matrix: range(6, (i) => range(6, (j) => 0.7 ** Math.abs(i - j))) })],
])("on %s, a custom contract closes on the quadrature of the CDS that it copies", { tags: "long" }, (_, copula) => {
  const terms = { reference: "n3", notional: 100, maturity: 3, spread: 0.04, paymentsPerYear: 1 };
  const cashFlows = ([time]) => [
    ...[1, 2, 3].filter((date) => date < time).map((date) => ({ time: date, amount: -4 })),
    ...(time < 3
      ? [
          { time, amount: 65, protection: true },
          { time, amount: -4 * (time % 1) },
        ]
      : []),
  ];
  const options = (contract) => ({
    names,
    copula,
    discount: 0.03,
    accruedPremium: "netted",
    trades: [{ contract, side: "buy", counterparty: "n4" }],
  });
  const exact = tight(options(cds(terms))).misstatement.lower;
  const { misstatement } = tight(options(customContract({ references: ["n3"], maturity: 3, cashFlows })), 14_000);
  expect(exact.standardError).toBe(0);
  expectHolds(misstatement, exact.value, 0.06 * exact.value);
  expect(width(misstatement)).toBeLessThan(width(pnlBounds(seeded(options(cds(terms))))) / 10);
});

test("tight marginal bounds hold the change in the exact value", { tags: "long" }, () => {
  const options = { ...book, copula: oneFactor([0.5, 0.6, -0.4, 0.3, 0.7, 0.5]) };
  const [after, before] = [3, 2].map((count) =>
    exactPnl(seeded({ ...options, trades: book.trades.slice(0, count) }, 60_000)),
  );
  const deal = { ...options, trades: book.trades.slice(0, 2), trade: book.trades[2] };
  const change = marginalPnlBounds({ ...seeded(deal), bounds: "tight", continuations: 2048 });
  expectHolds(change, after.value - before.value, 0.04, Math.hypot(after.standardError, before.standardError));
  expect(width(change)).toBeGreaterThan(0);
  expect(width(change)).toBeLessThan(width(marginalPnlBounds(seeded(deal))) / 10);
});

test(
  "a small marginal trade takes about the continuations of two tight runs, and reports its progress",
  { tags: "long" },
  () => {
    let calls = 0;
    const counted = customContract({ references: ["n0"], maturity: 5, cashFlows: () => (calls++, []) });
    const trades = [...book.trades, { ...basket, contract: counted }];
    const trade = { ...basket, contract: cds({ reference: "n3", notional: 0.1, maturity: 3 }) };
    const [options, fractions] = [{ ...book, copula: oneFactor([0.5, 0.6, -0.4, 0.3, 0.7, 0.5]), trades }, []];
    tight({ ...options, trades: [...trades, trade] }, 4096);
    const alone = calls;
    marginalPnlBounds({ ...seeded(options, 4096), trade, bounds: "tight", onProgress: (done) => fractions.push(done) });
    expect(calls - alone).toBeLessThan(2.2 * alone);
    expect(fractions.length).toBeGreaterThan(8);
  },
);

test("the options of tight bounds are refused where they mean nothing", () => {
  expectRefusal(() => pnlBounds(seeded({ ...student, continuations: 8 })), 'left out unless bounds is "tight"');
  expectRefusal(() => pnlBounds(seeded({ ...student, bounds: "tigth" })), 'Did you mean "tight"?');
  expectRefusal(() => exactPnl(seeded({ ...student, bounds: "tight" })), 'Unknown key "bounds"');
});

const free = { ...swap(0, "buy", 5), contract: cds({ reference: "n0", notional: 100, maturity: 5, spread: 0 }) };
const exposure = (options) =>
  exposureProfile({
    names,
    discount: 0,
    copula: gaussianCopula({ correlation: 0.5 }),
    trades: [free],
    ...seeded(options, 3000),
  });

test("free protection is owed its payment times the chance of a default still to come, with or without paths", async () => {
  const threshold = (i, time) => normalQuantile(-Math.expm1(-(0.03 + 0.02 * i) * time));
  const owed = (time, y) =>
    80 *
    total([1, -1].map((sign) => sign * normalCdf((threshold(0, sign > 0 ? 5 : time) - 0.5 * y) / Math.sqrt(0.75))));
  // A second name with no notional leaves the value alone, but takes the quadrature away.
  const nothing = { ...free, contract: cds({ reference: "n1", notional: 0, maturity: 5, spread: 0 }) };
  for (const [trades, error] of [
    [[free], 0],
    [[free, nothing], 0.7],
  ]) {
    const profile = exposure({ trades, times: [0.5, 3, 6] });
    [0.5, 3].forEach((time, k) => {
      const alive =
        simpson((y) => (owed(time, y) * Math.exp((-y * y) / 2)) / Math.sqrt(2 * Math.PI), threshold(4, time), 8) /
        Math.exp(-0.11 * time);
      expectHolds(profile.atDefault[k], owed(time, threshold(4, time)), error, 1e-6);
      expectHolds(profile.ifAlive[k], alive, error, 1e-5);
    });
    expect(toRows(profile)[2]).toMatchObject({ time: 6, "atDefault.upper": 0 });
    expect(await renderSvg(plotExposure(profile, { unit: "EUR" }))).toMatch("Exposure to n4");
  }
});

test(
  "the profile, times what a default loses of it and integrated over the default's time, is the misstatement",
  { tags: "long" },
  () => {
    const options = {
      trades: [{ ...swap(1, "sell", 5), contract: cds({ reference: "n1", notional: 100, maturity: 5, spread: 0.09 }) }],
      discount: 0.04,
      names,
    };
    const { times, atDefault } = exposure({ ...options, times: range(200, (k) => (k + 0.5) / 40) });
    const lost = total(times.map((time, k) => (0.6 * atDefault[k].upper.value * 0.11 * Math.exp(-0.15 * time)) / 40));
    expectClose(
      lost,
      tight({ ...options, copula: gaussianCopula({ correlation: 0.5 }) }).misstatement.upper.value,
      1e-3,
    );
  },
);

test("a profile needs one counterparty that can default", () => {
  expectRefusal(
    () => exposure({ trades: [free, { ...free, counterparty: "n5" }] }),
    'counterparty must be one of "n4", "n5"',
  );
  expectRefusal(
    () => exposure({ names: names.with(4, { ...names[4], curve: flatHazard(0) }) }),
    "may or may not have defaulted",
  );
  expectRefusal(() => exposure({ times: [2, 1] }), "above the time before it");
});
