import { createRng, mertonPd, mertonValues } from "obligor";
import { fitMerton } from "obligor/fitting";
import { expect, test } from "vitest";
import { equityHistory } from "../../../docs/examples/histories.js";
import { normalCdf } from "../../oracles.js";
import { coverage, expectClose, expectRefusal, frozen, range, spreadOverError, total } from "../../support.js";

const METHODS = ["likelihood", "iterative"];
const firm = { dates: 120, step: 1 / 52, debt: 95, volatility: 0.25, drift: 0.05 };
const history = frozen({
  ...equityHistory(firm, createRng(1)),
  debt: range(120, (t) => 95 + t / 50),
  rate: range(120, (t) => 0.02 - t / 4000),
  horizon: 2,
});
const { equity, debt, rate, horizon, step } = history;

const returnsOf = (values) => values.slice(1).map((value, t) => Math.log(value / values[t]));
function momentsOf(values) {
  const returns = returnsOf(values);
  const mean = total(returns) / returns.length;
  const variance = total(returns.map((value) => (value - mean) ** 2)) / returns.length / step;
  return { volatility: Math.sqrt(variance), drift: mean / step + variance / 2 };
}

/** By bisection. */
function assetsAt(volatility) {
  return equity.map((value, t) => {
    let [low, high] = [value, value + 2 * debt[t]];
    for (let i = 0; i < 55; i++) {
      const assetValue = (low + high) / 2;
      if (mertonValues({ assetValue, debt: debt[t], rate: rate[t], horizon, volatility }).equityValue > value)
        high = assetValue;
      else low = assetValue;
    }
    return low;
  });
}

function duan(volatility, drift) {
  const assets = assetsAt(volatility);
  const terms = returnsOf(assets).map((value, k) => {
    const [t, deviation] = [k + 1, volatility * Math.sqrt(horizon)];
    const d1 = (Math.log(assets[t] / debt[t]) + rate[t] * horizon) / deviation + deviation / 2;
    const shock = (value - (drift - volatility ** 2 / 2) * step) / (volatility * Math.sqrt(step));
    return -(shock ** 2) / 2 - Math.log(volatility * assets[t] * normalCdf(d1));
  });
  return total(terms);
}

test("the fit is the peak of Duan's likelihood, and its errors are those of the Hessian", () => {
  const { volatility, drift, assetValues, pd } = fitMerton(history);
  const h = 1e-4;
  const at = (i, j) => duan(volatility.value + i * h, drift.value + j * h);
  const [vv, dd] = [at(1, 0) + at(-1, 0), at(0, 1) + at(0, -1)].map((sides) => (2 * at(0, 0) - sides) / h ** 2);
  const vd = (at(1, -1) + at(-1, 1) - at(1, 1) - at(-1, -1)) / (4 * h * h);
  expect([(at(1, 0) - at(-1, 0)) / (2 * h * vv), (at(0, 1) - at(0, -1)) / (2 * h * dd)]).toEqual(
    range(2, () => expect.closeTo(0, 6)),
  );
  expectClose(volatility.standardError, Math.sqrt(dd / (vv * dd - vd * vd)), 1e-4);
  expectClose(drift.standardError, Math.sqrt(vv / (vv * dd - vd * vd)), 1e-4);
  expect(assetValues).toEqual(assetsAt(volatility.value).map((value) => expect.closeTo(value, 10)));
  expectClose(
    pd,
    mertonPd({
      assetValue: assetValues[119],
      debt: debt[119],
      volatility: volatility.value,
      drift: drift.value,
      horizon,
    }),
    1e-14,
  );
});

test("the iterative fit implies assets of that same volatility and drift", () => {
  const { volatility, drift } = fitMerton({ ...history, method: "iterative" });
  const moments = momentsOf(assetsAt(volatility.value));
  expectClose(volatility.value, moments.volatility, 1e-10);
  expectClose(drift.value, moments.drift, 1e-10);
});

test.each(METHODS)("the %s fit does not depend on the money unit, and with no debt is that of the equity", (method) => {
  const fit = fitMerton({ ...history, method });
  for (const unit of [1e-9, 1e12]) {
    const [equityIn, debtIn] = [equity, debt].map((amounts) => Float64Array.from(amounts, (amount) => amount * unit));
    const scaled = fitMerton({ ...history, method, equity: equityIn, debt: debtIn });
    expectClose(scaled.volatility.value, fit.volatility.value, 1e-12);
    expectClose(scaled.pd, fit.pd, 1e-11);
  }
  const unlevered = fitMerton({ ...history, method, debt: 0 });
  expectClose(unlevered.volatility.value, momentsOf(equity).volatility, 1e-12);
  expect(unlevered.pd).toBe(0);
});

test.each(METHODS)(
  "the %s intervals cover from 6 dates and from 60, where the errors are true",
  { tags: "long" },
  (method) => {
    const rng = createRng(1);
    const [few, many] = [6, 60].map((dates) =>
      range(200, () => fitMerton({ ...equityHistory({ ...firm, dates, debt: 70 }, rng), method })),
    );
    for (const key of ["volatility", "drift"]) {
      for (const fits of [few, many])
        expect(
          coverage(
            fits.map((fit) => fit[key]),
            firm[key],
          ),
        ).toBeGreaterThanOrEqual(0.9);
      expectClose(spreadOverError(many.map((fit) => fit[key])), 1, 0.15);
    }
  },
);

test.each([
  [{ equity: equity.map(() => 30) }, /flat.*cannot identify/],
  [{ equity: equity.map((_, t) => 30 * 1.01 ** t) }, /steady rate.*cannot identify/],
  [{ equity: [30, 31] }, /at least 3.*cannot identify/],
  [{ equity: [30, 0, 31] }, "equity[1]"],
  [{ debt: [1, 2] }, "debt has 2 entries"],
  [{ debt: 1e12 }, "in the debt's unit"],
  [{ step: 252 }, "1/252"],
  [{ step: 1e-9, debt: 0 }, "none up to 10 fits"],
  [{ method: "mle" }, '"likelihood", "iterative"'],
])("bad history %# is refused", (change, message) => {
  expectRefusal(() => fitMerton({ ...history, ...change }), message);
});
