import { assetCorrelation, bivariateNormalCdf, defaultCorrelation, jointDefaultProbability } from "obligor";
import { expect, test } from "vitest";
import { normalCdf } from "../../oracles.js";
import { between, expectClose, expectRefusal, forAll } from "../../support.js";

// Computed to 40 digits.
test.each([
  [-3, -3, 0.3, 2.3851515745155807e-5],
  [-2, -2, -0.9, 3.738650480648084e-21],
  [-6, -5, 0.2, 5.972478356441901e-14],
  [-4, -4, 0.9999, 3.0916280014048346e-5],
  [1, -1, -0.999, 0.004317057996186692],
])("the bivariate normal CDF at (%d, %d, %d) is right to 1e-12", (x, y, correlation, expected) => {
  expectClose(bivariateNormalCdf(x, y, correlation), expected, 1e-12);
});

test("it obeys Sheppard's formula, and its two halves make the margin", () => {
  forAll(
    { x: between(-12, 8), y: between(-12, 12), r: between(-1, 1) },
    ({ x, y, r }) => {
      expect(bivariateNormalCdf(0, 0, r)).toBeCloseTo(0.25 + Math.asin(r) / (2 * Math.PI), 14);
      expectClose(bivariateNormalCdf(x, y, r) + bivariateNormalCdf(x, -y, -r), normalCdf(x), 1e-12);
    },
    500,
  );
});

test("joint default is the computed figure, and has its limits", () => {
  expectClose(jointDefaultProbability(0.0018, 0.0006, 0.3), 1.561454563020398e-5, 1e-12);
  expect([
    jointDefaultProbability(0.2, 0.1, 1),
    jointDefaultProbability(0, 0.1, 0.5),
    jointDefaultProbability(1, 0.1, 0.5),
  ]).toEqual([0.1, 0, 0.1]);
});

test("default correlation follows from joint default, and asset correlation inverts it", () => {
  forAll({ a: between(1e-4, 0.5), b: between(1e-4, 0.5), r: between(-0.3, 0.8) }, ({ a, b, r }) => {
    const implied = defaultCorrelation(a, b, r);
    expect(implied).toBeCloseTo((jointDefaultProbability(a, b, r) - a * b) / Math.sqrt(a * (1 - a) * b * (1 - b)), 10);
    expect(assetCorrelation(a, b, implied)).toBeCloseTo(r, 7);
  });
  expectRefusal(() => assetCorrelation(0.001, 0.3, 0.5), "at these PDs");
});

test("a default correlation within rounding of its limit gives the end of the range, and never noise", () => {
  forAll({ pd: between(1e-5, 1e-3), r: between(-0.9, -0.5) }, ({ pd, r }) => {
    const found = assetCorrelation(pd, pd, defaultCorrelation(pd, pd, r));
    if (found === -1) expect(jointDefaultProbability(pd, pd, r)).toBeLessThan(2e-13 * pd * pd);
    else expect(found).toBeCloseTo(r, 3);
  });
});
