import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { inverseMillsRatio, logNormalCdf, normalCdf } from "../../foundation/numerics/special/normal.js";
import { dot, sum, tabulate } from "../../foundation/numerics/vectors.js";

/** A validated history. */
export interface EquityHistory {
  readonly equity: Float64Array;
  /** The debt, discounted over the horizon. */
  readonly riskFree: Float64Array;
  readonly horizon: number;
  readonly step: number;
}

/** The assets that a history implies at one volatility. Slopes are in the log of that volatility. */
export interface ImpliedAssets {
  readonly values: Float64Array;
  /** The mean growth a year of their log, and its slope. */
  readonly growth: number;
  readonly growthSlope: number;
  /** The variance of their log returns, over the one that the volatility gives. */
  readonly varianceRatio: number;
  /** The log-likelihood of the equity values at the best drift, less a constant, and its slope. */
  readonly likelihood: number;
  readonly score: number;
}

/** The log of the assets at which a call on them is worth `equity`, in a unit that makes equity + riskFree 1. */
function logAssets(equity: number, riskFree: number, deviation: number): number {
  const logStrike = Math.log(riskFree);
  const excess = (x: number): number => {
    const d1 = (x - logStrike) / deviation + deviation / 2;
    return Math.exp(x) * normalCdf(d1) - riskFree * normalCdf(d1 - deviation) - equity;
  };
  // A call is worth less than the assets, and more than the assets less the strike. Either can hold to rounding.
  const least = Math.log(equity);
  return excess(0) <= 0 ? 0 : excess(least) >= 0 ? least : findRoot(excess, least, 0, 1e-16);
}

/** Duan's (1994) likelihood: that of the assets' log returns, times the Jacobian 1 / (V N(d1)) at each later date. */
export function impliedAssets({ equity, riskFree, horizon, step }: EquityHistory, volatility: number): ImpliedAssets {
  const count = equity.length - 1;
  const deviation = volatility * Math.sqrt(horizon);
  const units = equity.map((value, t) => value + riskFree[t]);
  const logs = units.map((unit, t) => logAssets(equity[t] / unit, riskFree[t] / unit, deviation));
  const d1 = logs.map((x, t) => (x - Math.log(riskFree[t] / units[t])) / deviation + deviation / 2);
  // At a fixed equity value, the log of the assets falls by deviation * mills for each unit of log volatility.
  const mills = d1.map(inverseMillsRatio);

  const returns = tabulate(count, (t) => logs[t + 1] - logs[t] + Math.log(units[t + 1] / units[t]));
  const mean = sum(returns) / count;
  const shocks = returns.map((value) => (value - mean) / (volatility * Math.sqrt(step)));
  const squares = dot(shocks, shocks);
  let [likelihood, score] = [-count * Math.log(volatility) - squares / 2, squares - count];
  for (let t = 1; t <= count; t++) {
    likelihood -= logs[t] + logNormalCdf(d1[t]);
    score += shocks[t - 1] * (mills[t] - mills[t - 1]) * Math.sqrt(horizon / step);
    if (mills[t] > 0) score += mills[t] * (mills[t] + d1[t]);
  }
  return {
    values: units.map((unit, t) => unit * Math.exp(logs[t])),
    growth: mean / step,
    growthSlope: (deviation * (mills[0] - mills[count])) / (count * step),
    varianceRatio: squares / count,
    likelihood,
    score,
  };
}
