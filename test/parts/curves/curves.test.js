import fc from "fast-check";
import {
  defaultCurve,
  defaultProbability,
  defaultTime,
  discountCurve,
  discountFactor,
  flatDiscount,
  flatHazard,
  hazardCurve,
  hazardRate,
  scaledCurve,
  sdaCurve,
  seasonedCurve,
  survivalProbability,
} from "obligor";
import { expect, test } from "vitest";
import { between, expectClose, expectRefusal, forAll } from "../../support.js";

test("a curve passes through its points, with a constant hazard between and beyond", () => {
  const curve = defaultCurve({ times: [0, 1, 3], cumulative: [0, 0.2, 0.8] });
  expect([0, 1, 2, 3, 4].map((t) => defaultProbability(curve, t))).toEqual(
    [0, 0.2, 0.6, 0.8, 0.9].map((p) => expect.closeTo(p, 14)),
  );
  expectClose(hazardRate(curve, 2), Math.LN2, 1e-14);
  expectClose(defaultProbability(flatHazard(1e-18), 2), 2e-18, 1e-14);
});

test("the inverse, seasoning and scaling obey their definitions", () => {
  forAll(
    {
      hazards: fc.array(between(0.001, 2), { minLength: 3, maxLength: 3 }),
      age: between(0, 6),
      time: between(0.01, 5),
    },
    ({ hazards, age, time }) => {
      const curve = hazardCurve({ times: [0.5, 2, 4], hazards });
      expectClose(defaultTime(curve, defaultProbability(curve, time)), time, 1e-8);
      expectClose(
        survivalProbability(seasonedCurve(curve, age), time),
        survivalProbability(curve, age + time) / survivalProbability(curve, age),
        1e-12,
      );
      expectClose(defaultProbability(scaledCurve(curve, { horizon: time, pd: 0.3 }), time), 0.3, 1e-12);
    },
  );
});

test("flat stretches and certain default are valid, and survive JSON", () => {
  const flat = defaultCurve({ times: [1, 2], cumulative: [0.5, 0.5] });
  expect([defaultTime(flat, 0.5), defaultTime(flat, 0.6)]).toEqual([1, Infinity]);
  const certain = JSON.parse(JSON.stringify(defaultCurve({ times: [1, 2, 3], cumulative: [0.5, 1, 1] })));
  expect([defaultProbability(certain, 2), defaultTime(certain, 1)]).toEqual([1, 1]);
});

test.each([
  [1, 0.0002],
  [30, 0.006],
  [60, 0.006],
  [61, 0.005905],
  [120, 0.0003],
  [300, 0.0003],
])("200%% SDA in month %d is twice %d a year", (month, rate) => {
  expectClose(1 - Math.exp(-hazardRate(sdaCurve({ speed: 2 }), (month - 0.5) / 12)), 2 * rate, 1e-10);
});

test("discount curves reproduce their zero rates, negative ones included", () => {
  const curve = discountCurve({ times: [1, 3], zeroRates: [-0.01, 0.03] });
  expect([1, 2, 3].map((t) => Math.log(discountFactor(curve, t)))).toEqual(
    [0.01, -0.04, -0.09].map((x) => expect.closeTo(x, 14)),
  );
  expectClose(discountFactor(flatDiscount(-0.02), 10), Math.exp(0.2), 1e-14);
});

test("a bad curve is refused at its point", () => {
  expectRefusal(
    () => defaultCurve({ times: [1, 2], cumulative: [0.2, 0.1] }),
    /cumulative\[1\] \(at time 2\).*cannot fall/,
  );
  expectRefusal(() => defaultCurve({ times: [1, 2], cumulative: [0.2, 1.1] }), "cumulative[1] (at time 2)");
  expectRefusal(() => defaultCurve({ times: [2, 1], cumulative: [0.1, 0.2] }), "times[1]");
  expectRefusal(() => scaledCurve(flatHazard(0), { horizon: 1, pd: 0.1 }), "no defaults");
  expectRefusal(() => survivalProbability(0.02, 1), "flatHazard");
});

test("a curve is not scaled on a sliver of rounding, nor to a PD that it then misses", () => {
  const late = { times: [0.3, 2], hazards: [0, 0.1] };
  expectRefusal(() => scaledCurve(late, { horizon: 0.1 + 0.2, pd: 0.5 }), "no defaults by time");
  expectRefusal(() => scaledCurve(flatHazard(1), { horizon: 1e-12, pd: 0.5 }), "at most 1e9");
  expect(scaledCurve(flatHazard(1e-320), { horizon: 1, pd: 0.5 }).hazards).toEqual([Math.LN2]);
});
