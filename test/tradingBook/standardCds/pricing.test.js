import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { discountCurve, flatHazard, hazardCurve, survivalProbability } from "obligor";
import { bootstrapStandardCds, cdsMaturity, cdsPeriods, priceStandardCds } from "obligor/standardCds";
import { expect, test } from "vitest";
import { between, expectClose, expectRefusal, forAll, frozen } from "../../support.js";
import { daysAfter, remainingOf, yearsBetween } from "./oracle.js";

const market = frozen({ tradeDate: "2026-08-12", recovery: 0.4, discount: 0.04 });
const terms = frozen({ ...market, maturity: "2032-06-20", coupon: 0.01, quote: { spread: 0.015 } });

// Computed, and by QuantLib 1.29's IsdaCdsEngine.
test.each([
  ["2026-05-14", 12, "2027-06-20", 0.05, 0.074, 0.3, 0.03, 0.024793538713158],
  ["2026-08-12", 72, "2032-06-20", 0.01, 0.015, 0.4, 0.04, 0.024577522895873],
  ["2026-11-04", 66, "2032-06-20", 0.01, 0.0065, 0.4, 0.025, -0.018035262689344],
])(
  "a trade on %s for %d months has the reference upfront",
  (tradeDate, tenorMonths, maturity, coupon, spread, recovery, discount, upfront) => {
    expect(cdsMaturity({ tradeDate, tenorMonths })).toBe(maturity);
    const options = { tradeDate, maturity, coupon, recovery, discount };
    expect(priceStandardCds({ ...options, quote: { spread } }).upfront).toBeCloseTo(upfront, 12);
    expect(priceStandardCds({ ...options, quote: { upfront } }).quotedSpread).toBeCloseTo(spread, 12);
  },
);

// By QuantLib 1.29's IsdaCdsEngine.
test.each([
  ["2026-09-18", [], "2026-09-23", 89, 0.165353750686],
  ["2026-09-21", [], "2026-09-24", 1, 0.165191197212],
  ["2027-09-17", [], "2027-09-22", 89, 0.143959062557],
  ["2028-06-19", [], "2028-06-22", 0, 0.126023067752],
  ["2028-06-20", [], "2028-06-23", 1, 0.125955110405],
  ["2028-02-29", [], "2028-03-03", 72, 0.133424794897],
  ["2027-12-22", ["2027-12-20", "2027-12-24", "2027-12-27", "2028-03-20"], "2027-12-29", 2, 0.137891180174],
])(
  "on %s, with the holidays %j, the settlement is QuantLib's",
  (tradeDate, holidays, settlementDate, accruedDays, upfront) => {
    const options = { ...terms, tradeDate, holidays, coupon: 0.05, recovery: 0.25, discount: -0.005 };
    expect(priceStandardCds({ ...options, quote: { curve: flatHazard(0.12) } })).toMatchObject({
      settlementDate,
      accruedDays,
      upfront: expect.closeTo(upfront, 10),
      accrued: expect.closeTo((0.05 * accruedDays) / 360, 15),
      cashSettlement: expect.closeTo(upfront - (0.05 * accruedDays) / 360, 10),
    });
  },
);

test.each([
  ["2026-03-19", 60, "2030-12-20"],
  ["2026-03-20", 60, "2031-06-20"],
  ["2026-09-19", 60, "2031-06-20"],
  ["2026-09-20", 60, "2031-12-20"],
  ["2027-01-01", 3, "2027-03-20"],
  ["2026-06-19", 0, "2026-06-20"],
])("maturities roll on 20 March and September: %s and %d months is %s", (tradeDate, tenorMonths, maturity) => {
  expect(cdsMaturity({ tradeDate, tenorMonths })).toBe(maturity);
});

test("premium dates move past weekends and holidays, and the last period takes in the maturity", () => {
  expect(cdsPeriods({ tradeDate: "2026-12-20", maturity: "2027-06-20", holidays: ["2026-12-21"] })).toEqual([
    { start: "2026-09-21", end: "2026-12-21", payment: "2026-12-22", days: 92 },
    { start: "2026-12-22", end: "2027-03-21", payment: "2027-03-22", days: 90 },
    { start: "2027-03-22", end: "2027-06-20", payment: "2027-06-21", days: 91 },
  ]);
  expect(cdsPeriods({ tradeDate: "2027-12-19", maturity: "2027-12-20" })).toEqual([
    { start: "2027-09-20", end: "2027-12-20", payment: "2027-12-20", days: 92 },
  ]);
});

const nearRoll = fc
  .tuple(
    fc.integer({ min: 2023, max: 2033 }),
    fc.constantFrom("03", "06", "09", "12"),
    fc.integer({ min: 16, max: 24 }),
  )
  .map((parts) => parts.join("-"));
const trades = {
  tradeDate: fc.oneof(
    nearRoll,
    fc.nat(4000).map((days) => daysAfter("2023-01-01", days)),
    fc.constantFrom("2024-02-28", "2024-02-29", "2028-02-29", "2028-03-01", "2100-02-28"),
  ),
  tenorMonths: fc.integer({ min: 1, max: 40 }).map((quarters) => 3 * quarters),
  coupon: fc.constantFrom(0.0025, 0.01, 0.05),
  recovery: between(0, 0.75),
  discount: between(-0.03, 0.1),
};
const dated = ({ tenorMonths, ...rest }) => ({
  ...rest,
  maturity: cdsMaturity({ tradeDate: rest.tradeDate, tenorMonths }),
});

test(
  "upfront and spread invert each other on any day, around rolls, in leap years and at negative rates",
  { tags: "long" },
  () => {
    forAll(
      { ...trades, spread: between(0, 0.1) },
      ({ spread, ...trade }) => {
        const { upfront } = priceStandardCds({ ...dated(trade), quote: { spread } });
        expect(priceStandardCds({ ...dated(trade), quote: { upfront } }).quotedSpread).toBeCloseTo(spread, 11);
      },
      300,
    );
  },
);

test("the value is that of the standard model's sums, for any dates", () => {
  forAll({ ...trades, hazard: between(0, 0.3) }, ({ hazard, ...trade }) => {
    const { value } = priceStandardCds({ ...dated(trade), quote: { curve: flatHazard(hazard) } });
    expect(value).toBeCloseTo(remainingOf(dated(trade), hazard).at(0).value, 11);
  });
});

test("at negative rates an upfront can pass the loss on default, and the lower of its two spreads is given", () => {
  const distressed = { ...terms, discount: -0.05 };
  const { upfront } = priceStandardCds({ ...distressed, quote: { spread: 0.45 } });
  expect(upfront).toBeGreaterThan(0.6);
  expectClose(priceStandardCds({ ...distressed, quote: { upfront } }).quotedSpread, 0.45, 1e-10);
});

test("the sensitivities are the changes that a second price shows", () => {
  const curve = hazardCurve({ times: [2, 6], hazards: [0.01, 0.05] });
  const upfrontWith = (change) => priceStandardCds({ ...terms, ...change }).upfront;
  for (const quote of [terms.quote, { curve }]) {
    const price = priceStandardCds({ ...terms, quote });
    expect(upfrontWith({ quote: { spread: price.quotedSpread } })).toBeCloseTo(price.upfront, 14);
    expect(upfrontWith({ quote, coupon: price.parSpread })).toBeCloseTo(0, 14);
    expectClose(
      price.spreadSensitivity,
      upfrontWith({ quote: { spread: price.quotedSpread + 1e-4 } }) - price.upfront,
      1e-9,
    );
    expectClose(price.rateSensitivity, upfrontWith({ quote, discount: 0.0401 }) - price.upfront, 1e-9);
    expect(price.jumpToDefault).toBeCloseTo(0.6 - price.accrued - price.cashSettlement, 14);
  }
});

const maturities = [2027, 2029, 2031, 2033, 2036].map((year) => `${year}-06-20`);

test("a bootstrap of par spreads gives the computed survival probabilities", () => {
  const quotes = [50, 80, 110, 130, 145].map((bp, i) => ({ maturity: maturities[i], spread: bp / 1e4 }));
  const curve = bootstrapStandardCds({ ...market, quotes: frozen(quotes) });
  expect(maturities.map((maturity) => survivalProbability(curve, yearsBetween(market.tradeDate, maturity)))).toEqual(
    [0.9928422485, 0.9619708217, 0.9117104001, 0.8549561713, 0.7754126667].map((p) => expect.closeTo(p, 9)),
  );
});

test("upfronts, quoted spreads and par spreads all give back the curve that they came from", () => {
  const options = {
    ...market,
    discount: discountCurve({ times: [1, 4], zeroRates: [-0.01, 0.03] }),
    holidays: ["2027-09-20"],
  };
  const curve = {
    times: maturities.map((date) => yearsBetween(market.tradeDate, date)),
    hazards: [0.3, 0.1, 0, 0.2, 1.5],
  };
  const prices = maturities.map((maturity) =>
    priceStandardCds({ ...options, maturity, coupon: 0.05, quote: { curve } }),
  );
  for (const quoteOf of [
    ({ upfront }) => ({ upfront, coupon: 0.05 }),
    ({ quotedSpread }) => ({ spread: quotedSpread, coupon: 0.05 }),
    ({ parSpread }) => ({ spread: parSpread }),
  ]) {
    const quotes = prices.map((price, i) => ({ maturity: maturities[i], ...quoteOf(price) }));
    expect(bootstrapStandardCds({ ...options, quotes }).hazards).toEqual(
      curve.hazards.map((rate) => expect.closeTo(rate, 10)),
    );
  }
});

test("quotes that no longer determine the hazard continue the last one", () => {
  const quotes = [2036, 2041, 2046, 2056].map((year) => ({ maturity: `${year}-06-20`, spread: 2 }));
  const { hazards } = bootstrapStandardCds({ ...market, quotes });
  expect(hazards).toEqual(quotes.map(() => expect.closeTo(hazards[0], 12)));
});

test("no result depends on the time zone", () => {
  const script = `import { priceStandardCds } from "obligor"; console.log(JSON.stringify(priceStandardCds(${JSON.stringify(terms)})));`;
  for (const TZ of ["Pacific/Kiritimati", "America/Los_Angeles"]) {
    const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
      env: { ...process.env, TZ },
    });
    expect(JSON.parse(printed)).toEqual(priceStandardCds(terms));
  }
});

test.each([
  [{ tradeDate: "2026-02-29" }, /tradeDate must be a date that exists.*"2026-02-29"/],
  [{ tradeDate: "2026-13-01" }, "tradeDate must be a date"],
  [{ tradeDate: "12/08/2026" }, "tradeDate must be a date"],
  [{ tradeDate: new Date(0) }, "time zone"],
  [{ maturity: "2026-06-20" }, /maturity must be after.*2026-08-12/],
  [{ maturity: "2032-06-21" }, "even on a weekend"],
  [{ holidays: ["2026-04-31"] }, "holidays[0]"],
  [{ holidays: "2026-12-25" }, "a list of dates"],
  [{ coupon: 1 }, "100 bp is 0.01"],
  [{ recovery: 40 }, "write 0.4"],
  [{ quote: { spread: 150 } }, "write 0.015"],
  [{ quote: { upfront: 0.7 } }, /quote.upfront must be from -0.05\d+ to 0.60\d+, but is 0.7. No hazard/],
  [{ quote: { upfront: -0.1 } }, "quote.upfront must be from"],
  [{ quote: { upfront: 0.1, spread: 0.01 } }, "exactly one"],
])("%j is refused", (change, message) => {
  expectRefusal(() => priceStandardCds({ ...terms, ...change }), message);
});

test("a bad tenor or list of quotes is refused by name", () => {
  expectRefusal(() => cdsMaturity({ tradeDate: "2026-08-12", tenorMonths: 5 }), "five years is 60");
  expectRefusal(() => cdsMaturity({ tradeDate: "2026-08-12", tenorMonths: 0 }), "matured on 2026-06-20");
  const after = (quote) => () =>
    bootstrapStandardCds({ ...market, quotes: [{ maturity: maturities[1], spread: 0.05 }, quote] });
  expectRefusal(after({ maturity: maturities[0], spread: 0.05 }), "quotes[1].maturity must be later");
  expectRefusal(after({ maturity: maturities[2], upfront: 0.1 }), "quotes[1].coupon");
  expectRefusal(after({ maturity: maturities[2], spread: 0.01 }), /quotes\[1\].spread \(at 2031-06-20\).*arbitrage/);
});
