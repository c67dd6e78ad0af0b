import { bootstrapDefaultCurve, cds, gaussianCopula, priceContract } from "obligor";
import { expect, test } from "vitest";
import { between, expectClose, expectRefusal, forAll } from "../../support.js";

const maturities = [1, 2, 3, 5, 7, 10, 15, 20, 30];

function parSpreads(curve, recovery, discount) {
  const market = { names: [{ id: "A", curve, recovery }], copula: gaussianCopula({ correlation: 0 }), discount };
  const priceAt = (maturity) => priceContract({ ...market, contract: cds({ reference: "A", notional: 1, maturity }) });
  return maturities.map((maturity) => priceAt(maturity).parSpread);
}

test("a flat spread of 100% has the computed hazard throughout, although default is certain by 15 years", () => {
  const { hazards } = bootstrapDefaultCurve({
    maturities,
    spreads: maturities.map(() => 1),
    recovery: 0.6,
    discount: 0.02,
  });
  expect(hazards).toEqual(maturities.map(() => expect.closeTo(2.4944, 4)));
});

test("any flat spread gives a flat hazard", () => {
  const arbitraries = { spread: between(0, 4.9), recovery: between(0, 0.95), discount: between(-0.05, 0.2) };
  forAll(arbitraries, ({ spread, ...market }) => {
    const { hazards } = bootstrapDefaultCurve({ maturities, spreads: maturities.map(() => spread), ...market });
    for (const hazard of hazards) expectClose(hazard, hazards[0], 1e-12);
  });
});

test("each hazard of a sloping curve is found, or else continues the last one", () => {
  forAll({ level: between(0.5, 5), slope: between(-0.1, 0.1), discount: between(-0.03, 0.1) }, (market) => {
    const truth = maturities.map((_, i) => market.level * (1 + market.slope * i));
    const spreads = parSpreads({ times: maturities, hazards: truth }, 0.6, market.discount);
    const curve = bootstrapDefaultCurve({ maturities, spreads, recovery: 0.6, discount: market.discount });
    curve.hazards.forEach((hazard, i) => hazard === curve.hazards[i - 1] || expectClose(hazard, truth[i], 0.01));
    parSpreads(curve, 0.6, market.discount).forEach((spread, i) => expectClose(spread, spreads[i], 1e-11));
  });
});

test("a hazard that is truly 0 is found, and a quote that moves after certain default is refused", () => {
  const truth = maturities.map((_, i) => (i === 3 ? 0 : 0.02));
  const spreads = parSpreads({ times: maturities, hazards: truth }, 0.4, 0.02);
  expect(bootstrapDefaultCurve({ maturities, spreads, recovery: 0.4, discount: 0.02 }).hazards).toEqual(
    truth.map((hazard) => expect.closeTo(hazard, 13)),
  );
  expectRefusal(
    () => bootstrapDefaultCurve({ maturities: [20, 30], spreads: [1, 1.01], recovery: 0.6, discount: 0.02 }),
    /spreads\[1\].*arbitrage/,
  );
});
