import {
  calibrateMerton,
  ConvergenceError,
  distanceToDefault,
  firstPassagePd,
  mertonPd,
  mertonPortfolio,
  mertonValues,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf } from "../../oracles.js";
import { between, expectClose, expectRefusal, forAll, simpson } from "../../support.js";

const firm = { assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, horizon: 1 };

test("calibration gives Hull's Example 24.3", () => {
  const market = { debt: 10, rate: 0.05, horizon: 1 };
  const { assetValue, volatility, pd } = calibrateMerton({ ...market, equity: 3, equityVolatility: 0.8 });
  expectClose(assetValue, 12.39538719, 1e-9);
  expectClose(volatility, 0.2123047134, 1e-9);
  expectClose(pd, 0.1269712411, 1e-9);
  expectClose(mertonValues({ ...market, assetValue, volatility }).creditSpread, 0.01236624878, 1e-9);
});

test.each([1, 1e6, 1e-9, 1e15])("calibration does not depend on a money unit of %d", (unit) => {
  const found = calibrateMerton({
    equity: 45.63363370957471 * unit,
    equityVolatility: 0.7306450094667433,
    debt: 100 * unit,
    rate: 0.05,
    horizon: 1,
  });
  expectClose(found.assetValue, 140 * unit, 1e-12);
  expectClose(found.volatility, 0.25, 1e-12);
  expectClose(found.pd, 0.0776745235, 1e-9);
});

test("a calibrated firm reprices its equity and its volatility, at any leverage", () => {
  const inputs = {
    leverage: between(-6, 5),
    equityVolatility: between(0.02, 4),
    rate: between(-0.02, 0.2),
    horizon: between(0.05, 30),
  };
  forAll(
    inputs,
    ({ leverage, equityVolatility, rate, horizon }) => {
      const debt = 10 ** leverage;
      const { assetValue, volatility } = calibrateMerton({ equity: 1, equityVolatility, debt, rate, horizon });
      const deviation = volatility * Math.sqrt(horizon);
      const d1 = (Math.log(assetValue / debt) + rate * horizon) / deviation + deviation / 2;
      expectClose(assetValue * normalCdf(d1) - debt * Math.exp(-rate * horizon) * normalCdf(d1 - deviation), 1, 1e-7);
      expectClose(volatility * assetValue * normalCdf(d1), equityVolatility, 1e-7);
    },
    500,
  );
});

test("calibration says so when no double holds the answer", () => {
  expect(() => calibrateMerton({ equity: 1e-300, equityVolatility: 0.3, debt: 1e300, rate: 0, horizon: 1 })).toThrow(
    ConvergenceError,
  );
});

test("PD, distance and values are those of the Black-Scholes formulas", () => {
  expectClose(mertonPd(firm), 0.0776745235, 1e-9);
  expectClose(normalCdf(-distanceToDefault(firm)), 0.0776745235, 1e-9);
  const { drift: rate, ...assets } = firm;
  const { equityValue, debtValue } = mertonValues({ ...assets, rate });
  expectClose(equityValue, 45.63363370957471, 1e-13);
  expectClose(debtValue, 140 - 45.63363370957471, 1e-13);
});

test("the first-passage PD is the integral of the inverse Gaussian density", () => {
  const [depth, growth] = [Math.log(1.4), 0.05 - 0.25 ** 2 / 2];
  const hitting = (t) => (depth / (0.25 * t ** 1.5)) * density((depth + growth * t) / (0.25 * Math.sqrt(t)));
  const { debt: barrier, ...assets } = firm;
  expectClose(firstPassagePd({ ...assets, barrier }), simpson(hitting, 1e-9, 1), 1e-9);
  expect(firstPassagePd({ ...assets, barrier: 140 })).toBe(1);
  expect(firstPassagePd({ ...assets, barrier, volatility: 1e-4, drift: -0.5 })).toBe(1);
});

test("firms become a portfolio, and a bad one is named", () => {
  const { horizon, ...assets } = firm;
  const firms = [{ id: "A", ...assets, ead: 20, lgd: 0.6 }];
  expect(mertonPortfolio({ firms, horizon })).toEqual([
    { id: "A", pd: expect.closeTo(0.0776745235, 9), ead: 20, lgd: 0.6 },
  ]);
  expectRefusal(
    () => mertonPortfolio({ firms: [{ ...firms[0], volatility: 25 }], horizon }),
    /firms\[0\].volatility \(id "A"\).*write 0.25/,
  );
  expectRefusal(() => mertonPd({ ...firm, volatilty: 1 }), 'Did you mean "volatility"?');
});
