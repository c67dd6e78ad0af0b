import { cds, gaussianCopula, priceContract, tranche } from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectRefusal } from "../../support.js";
import { indexWorkload, likePool, notionalOf, unlike } from "../indexTranches/support.js";

const { pool, slices, ...index } = indexWorkload();
const priceOf = (slice, more = {}) =>
  priceContract({ ...index, contract: tranche({ pool, maturity: 5, ...slice }), ...more });

// Computed by independent quadrature and convolution, as are the figures below that name no author.
test.each([0.47468622, 0.0765761, -0.01171284, -0.03079409, -0.03961022].map((upfront, j) => [slices[j], upfront]))(
  "the index's tranche %j has its upfront, and no note",
  (slice, upfront) => {
    const { value, notes } = priceOf(slice);
    expect(value / notionalOf({ pool, ...slice })).toBeCloseTo(upfront, 7);
    expect(notes).toEqual([]);
  },
);

test("a bespoke tranche takes correlations between the detachments", () => {
  expect(priceOf({ attachment: 0.04, detachment: 0.08 }).parSpread).toBeCloseTo(0.01743716, 8);
});

test("beyond the detachments the curve is flat, as in Hull's Example 25.2", () => {
  const like = likePool(0.008296995);
  const options = {
    names: like.names,
    discount: 0.035,
    contract: tranche({ pool, attachment: 0.03, detachment: 0.06, maturity: 5 }),
  };
  for (const baseCorrelation of [
    { detachments: [0.07, 0.1], correlations: [0.15, 0.9] },
    { detachments: [0.01, 0.02], correlations: [0.9, 0.15] },
  ])
    expect(1e4 * priceContract({ ...options, baseCorrelation }).parSpread).toBeCloseTo(347.54, 2);
});

test.each([
  [0.05, 0.2],
  [0.35, 0.5],
  [0.35, 1],
])("on unlike names the tranche from %d to %d is the difference of two from 0", (attachment, detachment) => {
  const market = { names: unlike.names, discount: 0.02 };
  const contractOf = (from, to) => tranche({ pool: unlike.pool, attachment: from, detachment: to, maturity: 4 });
  const equity = (to, correlation) =>
    priceContract({ ...market, contract: contractOf(0, to), copula: gaussianCopula({ correlation }) });
  const baseCorrelation = { detachments: [attachment, detachment], correlations: [0.4, 0.45] };
  const price = priceContract({ ...market, contract: contractOf(attachment, detachment), baseCorrelation });
  const [lower, upper] = [equity(attachment, 0.4), equity(detachment, 0.45)];
  for (const leg of ["protectionLeg", "annuity"]) expectClose(price[leg], upper[leg] - lower[leg], 1e-4);
});

test.each([
  [[0.1, 0.8], /negative expected loss/],
  [[0.3, 0.02], /above its notional/],
])("base correlations %j get a note", (correlations, note) => {
  const baseCorrelation = { detachments: [0.03, 0.035], correlations };
  expect(priceOf({ attachment: 0.03, detachment: 0.035 }, { baseCorrelation }).notes.join()).toMatch(note);
});

test("an expected loss that rises and then falls gets a note", () => {
  const baseCorrelation = { detachments: [0.03, 0.04], correlations: [0.3, 0.1] };
  const { notes } = priceOf(
    { attachment: 0.03, detachment: 0.04, maturity: 10 },
    { names: likePool(0.03).names, baseCorrelation },
  );
  expect(notes[0]).toMatch(/falls with time, from [\d.]+% of its notional at/);
});

test("progress rises to exactly 1", () => {
  const fractions = [];
  priceOf(slices[1], { onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(5);
  expect(fractions.every((fraction, k) => fraction > (fractions[k - 1] ?? 0))).toBe(true);
  expect(fractions.at(-1)).toBe(1);
});

test("a bad use of base correlation is refused", () => {
  const refused = (more, message) => expectRefusal(() => priceOf(slices[0], more), message);
  refused({ copula: gaussianCopula({ correlation: 0.2 }) }, "given both");
  refused({ contract: cds({ reference: "N1", notional: 1, maturity: 5 }) }, '"tranche" for baseCorrelation');
  refused({ baseCorrelation: { detachments: [0.03], correlations: [15] } }, "write 0.15");
  refused({ baseCorrelation: { detachments: [0.07, 0.03], correlations: [0.1, 0.2] } }, "above the one before it");
  refused({ baseCorrelation: { detachments: [0.03, 0.07], correlations: [0.1] } }, "must match");
});
