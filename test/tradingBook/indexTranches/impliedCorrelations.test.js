import { cds, gaussianCopula, impliedCorrelations, priceContract, priceStandardCds, scaleCurvesToIndex } from "obligor";
import { flatHazard, standardTrancheContract, tranche } from "obligor";
import { toRows } from "obligor/csv";
import { plotCorrelationSkew, renderSvg } from "obligor/plot";
import { expect, test } from "vitest";
import { expectClose, expectRefusal, frozen, range, total } from "../../support.js";
import { DATES, indexWorkload, likePool, notionalOf, unlike } from "./support.js";

const POINTS = [0, 0.03, 0.06, 0.09, 0.12, 0.22];
const itraxx = (hazard, discount, upfront, spreads) =>
  frozen({
    ...likePool(hazard),
    discount,
    maturity: 5,
    quotes: [500, ...spreads].map((bp, j) => ({
      attachment: POINTS[j],
      detachment: POINTS[j + 1],
      spread: bp / 1e4,
      ...(j === 0 && { upfront }),
    })),
  });
// The quotes are those of Hull's Options, Futures, and Other Derivatives; the correlations were computed independently.
const calm = itraxx(0.003818992, 0.03, 0.1034, [41.59, 11.95, 5.6, 2]);
const crisis = itraxx(0.0127535, 0.05, 0.3098, [316.9, 212.4, 140, 73.6]);
const percent = (values, digits = 2) => values.map((value) => expect.closeTo(value / 100, digits + 2));

test("iTraxx in January 2007", () => {
  const { base, compound } = impliedCorrelations(calm);
  expect(base).toEqual({ detachments: POINTS.slice(1), correlations: percent([17.67, 28.42, 36.52, 43.21, 60.69]) });
  expect(compound.map(([first]) => first)).toEqual(percent([17.67, 7.77, 13.97, 18.2, 23.29]));
});

test("iTraxx in January 2008 has a tranche with two compound correlations", async () => {
  const implied = impliedCorrelations(crisis);
  expect(implied.base.correlations).toEqual(percent([40.09, 51.74, 57.17, 61.6, 73.96]));
  expect(implied.compound.slice(1, 3)).toEqual([percent([85], 1), percent([11.36, 93.21])]);
  expect(String(implied)).toMatch(/6-9% +0\.5717 +0\.1136 and 0\.9321/);
  expect(toRows(JSON.parse(JSON.stringify(implied)))[1]).toMatchObject({
    attachment: 0.03,
    detachment: 0.06,
    compound2: null,
  });
  const chart = plotCorrelationSkew(implied);
  expect(chart.layer.map(({ data }) => data.values.length)).toEqual([implied.compound.flat().length, 5]);
  expect(await renderSvg(chart)).toContain("Compound correlation");
});

test("the index's upfronts give its base correlations back", () => {
  const { baseCorrelation, slices, ...index } = indexWorkload();
  const upfronts = [0.47468622, 0.0765761, -0.01171284, -0.03079409, -0.03961022];
  const fractions = [];
  const { base, compound, notes } = impliedCorrelations({
    ...index,
    maturity: 5,
    quotes: slices.map((slice, j) => ({ ...slice, upfront: upfronts[j] })),
    onProgress: (fraction) => fractions.push(fraction),
  });
  expect(base.correlations).toEqual(baseCorrelation.correlations.map((each) => expect.closeTo(each, 5)));
  expect([compound[1][0], notes]).toEqual([expect.closeTo(0.024622, 6), []]);
  expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
});

test("just below a tranche's highest spread it has two compound correlations close together, and above it none", () => {
  const { pool, names, discount, quotes } = calm;
  const contract = tranche({ pool, attachment: 0.03, detachment: 0.06, maturity: 5 });
  const spreadAt = (correlation) =>
    priceContract({ contract, names, discount, copula: gaussianCopula({ correlation }) }).parSpread;
  const highest = Math.max(...range(101, (k) => spreadAt(0.3 + 0.003 * k)));
  const impliedBy = (spread) =>
    impliedCorrelations({
      ...calm,
      quotes: [
        { ...quotes[0], upfront: 0.01 },
        { ...quotes[1], spread },
      ],
    });
  const roots = impliedBy(highest * 0.9999).compound[1];
  expect(roots.map(spreadAt)).toEqual([0, 1].map(() => expect.closeTo(highest * 0.9999, 9)));
  expect(roots[1] - roots[0]).toBeGreaterThan(0.005);
  expect(impliedBy(highest * 1.0001)).toMatchObject({
    compound: [[expect.any(Number)], []],
    notes: [expect.stringContaining("No compound")],
  });
});

test.each([0, 1])("quotes made at a correlation of %d give it back", (correlation) => {
  const { pool, names, discount } = calm;
  const contract = tranche({ pool, attachment: 0, detachment: 0.03, maturity: 5 });
  const spread = priceContract({ contract, names, discount, copula: gaussianCopula({ correlation }) }).parSpread;
  expect(impliedCorrelations({ ...calm, quotes: [{ attachment: 0, detachment: 0.03, spread }] }).compound).toEqual([
    [correlation],
  ]);
});

test("on standard terms the upfront is clean, and on what is left of the tranche", () => {
  const { pool, names } = likePool(0.02, 25);
  const terms = { pool, ...DATES, defaulted: [{ id: "N3", recovery: 0.25 }] };
  const quotes = [
    { attachment: 0, detachment: 0.1, spread: 0.05, upfront: 0.25 },
    { attachment: 0.1, detachment: 0.3, spread: 0.01, upfront: 0.02 },
  ];
  const { base } = impliedCorrelations({ ...terms, names, discount: 0.04, quotes });
  quotes.forEach(({ spread: coupon, upfront, ...slice }, j) => {
    const contract = standardTrancheContract({ ...terms, ...slice, coupon });
    const { value } = priceContract({ contract, names, discount: 0.04, baseCorrelation: base });
    const single = { tradeDate: DATES.valuationDate, maturity: DATES.maturity, coupon, recovery: 0.4, discount: 0.04 };
    expectClose(value, [2.5e6 - 0.75e6, 5e6][j] * priceStandardCds({ ...single, quote: { upfront } }).value, 1e-7);
  });
});

test("a quote that no correlation gives is refused with the range that one does", () => {
  const { pool, names, discount } = calm;
  const contract = tranche({ pool, attachment: 0, detachment: 0.03, maturity: 5, spread: 0.05 });
  const [least, most] = [1, 0].map((correlation) => {
    const { value } = priceContract({ contract, names, discount, copula: gaussianCopula({ correlation }) });
    return Number((value / notionalOf(contract)).toPrecision(6));
  });
  const withQuote = (j, change) => () =>
    impliedCorrelations({ ...calm, quotes: calm.quotes.with(j, { ...calm.quotes[j], ...change }) });
  expectRefusal(withQuote(0, { upfront: 0.5 }), `quotes[0].upfront must be from ${least} to ${most}`);
  expectRefusal(withQuote(2, { spread: 0.1 }), /quotes\[2\].spread must be from .* given the quotes before it/);
  expectRefusal(withQuote(0, { upfront: 10.34 }), "write 0.1034");
  expectRefusal(withQuote(0, { attachment: 0.01 }), "quotes[0].attachment must be 0");
  expectRefusal(withQuote(2, { attachment: 0.07 }), "no gap");
  expectRefusal(withQuote(2, { attachment: 0.05 }), "not overlap");
});

test("a tranche up to 100% has the one price that the curves leave it", () => {
  const { pool, names, discount, quotes } = calm;
  const first = { ...calm, quotes: quotes.slice(0, 1) };
  const slice = { attachment: 0.03, detachment: 1 };
  const baseCorrelation = impliedCorrelations(first).base;
  const spread = priceContract({
    contract: tranche({ pool, ...slice, maturity: 5 }),
    names,
    discount,
    baseCorrelation,
  }).parSpread;
  const { base, notes } = impliedCorrelations({ ...calm, quotes: [quotes[0], { ...slice, spread }] });
  expect(base.correlations[1]).toBeCloseTo(base.correlations[0], 12);
  expect(notes[0]).toMatch("Every base correlation from 0 to 1");
  expectRefusal(
    () => impliedCorrelations({ ...calm, quotes: [quotes[0], { ...slice, spread: 1.1 * spread }] }),
    "does not depend",
  );
});

test("scaled curves give the index's quote as the sum of their CDS", () => {
  const other = { id: "Dealer", curve: flatHazard(0.01), recovery: 0.4, desk: "London" };
  const options = { pool: unlike.pool, names: [...unlike.names, other], maturity: 5, discount: 0.03 };
  const { names, factor } = scaleCurvesToIndex({ ...options, quote: { spread: 0.01, upfront: 0.08 } });
  const market = { names, discount: 0.03, copula: gaussianCopula({ correlation: 0 }) };
  const values = unlike.pool.map(
    ({ id, notional }) =>
      priceContract({ ...market, contract: cds({ reference: id, notional, maturity: 5, spread: 0.01 }) }).value,
  );
  expectClose(total(values), 0.08 * total(unlike.pool.map(({ notional }) => notional)), 1e-12);
  expect([names[2].curve.hazards, names[8]]).toEqual([
    unlike.names[2].curve.hazards.map((hazard) => hazard * factor),
    other,
  ]);
  expectRefusal(
    () => scaleCurvesToIndex({ ...options, quote: { spread: 0.01, upfront: 0.9 } }),
    "quote.upfront must be from -0.04",
  );
});

test("an index of like names on standard terms is scaled to the curve of one standard CDS", () => {
  const quote = { spread: 0.01, upfront: -0.012 };
  const { names } = scaleCurvesToIndex({ ...likePool(0.02, 5), ...DATES, discount: 0.04, quote });
  const single = {
    tradeDate: DATES.valuationDate,
    maturity: DATES.maturity,
    coupon: 0.01,
    recovery: 0.4,
    discount: 0.04,
  };
  expectClose(
    names[0].curve.hazards[0],
    priceStandardCds({ ...single, quote: { upfront: -0.012 } }).curve.hazards[0],
    1e-10,
  );
});
