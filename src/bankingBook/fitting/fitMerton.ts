import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { extent, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkList,
  checkNumber,
  checkNumbers,
  fieldError,
  isList,
  refuse,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { MATURITY } from "../../parts/curves/times.js";
import { type Estimate, estimate, estimateRows } from "../../parts/lossMetrics/estimate.js";
import { distanceOf } from "../merton/defaultProbability.js";
import { RULES } from "../merton/rules.js";
import { type EquityHistory, impliedAssets } from "./impliedAssets.js";
import { deviationRatios, meanReach } from "./smallSample.js";

/** The options of {@link fitMerton}. */
export interface FitMertonOptions extends ProgressOptions {
  /** The market value of all the equity on evenly spaced dates, oldest first, in money: from 3 to 100,000 of them. */
  readonly equity: Numbers;
  /** The face value of the debt, in the same money: one figure, or one for each date. */
  readonly debt: number | Numbers;
  /** The risk-free rate, continuously compounded: one figure, or one for each date. */
  readonly rate: number | Numbers;
  /** How long after each date the debt falls due, in years. */
  readonly horizon: number;
  /** The years between dates: 1/252 for trading days. */
  readonly step: number;
  /**
   * `"likelihood"`, the default, is Duan's maximum likelihood. `"iterative"` finds the volatility at which the implied
   * assets have that same volatility.
   */
  readonly method?: "likelihood" | "iterative";
}

/** What a history of equity values implies of a firm's assets. */
export interface MertonFit {
  /** The assets' volatility a year. */
  readonly volatility: Estimate;
  /** Their expected growth rate a year. A few years of data say little about it. */
  readonly drift: Estimate;
  /** On each date, in the money of the input. */
  readonly assetValues: number[];
  /** On the last date, at the fitted drift. See {@link distanceToDefault}. */
  readonly distanceToDefault: number;
  /** Over the horizon from the last date, at the fitted drift. See {@link mertonPd}. */
  readonly pd: number;
}

const STEP: Rule = {
  allows: (x) => x >= 1e-9 && x <= 1,
  description: "from 1e-9 to 1, in years: a trading day is 1/252",
};

function checkHistory(options: FitMertonOptions): EquityHistory & { readonly debt: Float64Array } {
  const equity = Float64Array.from(checkNumbers(checkList(options.equity, "equity", 100_000), RULES.equity, "equity"));
  if (equity.length < 3)
    refuse("equity", "a list of at least 3", options.equity, "Fewer cannot identify a volatility.");
  const [debt, rate] = (["debt", "rate"] as const).map((key) => {
    const given = options[key];
    if (!isList(given)) return new Float64Array(equity.length).fill(checkNumber(given, RULES[key], key));
    checkLength(checkNumbers(given, RULES[key], key), equity.length, key, "equity");
    return Float64Array.from(given);
  });
  const [horizon, step] = [checkNumber(options.horizon, MATURITY, "horizon"), checkNumber(options.step, STEP, "step")];
  const riskFree = debt.map((face, t) => face * Math.exp(-rate[t] * horizon));
  // Below this the equity is lost in the rounding of the assets.
  const tiny = equity.findIndex((value, t) => !(value >= 1e-9 * riskFree[t]));
  if (tiny >= 0)
    refuse(
      `equity[${tiny}]`,
      "at least 1e-9 of the debt",
      equity[tiny],
      "Give the value of all shares, in the debt's unit.",
    );
  const [least, most] = extent(tabulate(equity.length - 1, (t) => Math.log(equity[t + 1] / equity[t])));
  if (!(most - least > 1e-12))
    throw fieldError("equity", "equity is flat, or grows at one steady rate, so it cannot identify a volatility.");
  return { equity, debt, riskFree, horizon, step };
}

/**
 * The logs of the volatilities at which `equation` falls through 0. Near default it can do so more than once, so all
 * that an asset could have are scanned: from 10 down to where the debt is safe, below which the assets stay the same.
 */
function rootsOf(equation: (logVolatility: number) => number, { equity, riskFree, horizon }: EquityHistory): number[] {
  const safe = extent(equity.map((value, t) => Math.log1p(value / riskFree[t])))[0] / (10 * Math.sqrt(horizon));
  const roots: number[] = [];
  let [high, atHigh] = [Math.log(10), equation(Math.log(10))];
  for (let i = 0; i < 100 && (atHigh <= 0 || high > Math.log(safe)); i++) {
    const low = high - Math.LN2;
    const atLow = equation(low);
    if (atLow > 0 && atHigh <= 0) roots.push(findRoot(equation, low, high, 1e-14));
    [high, atHigh] = [low, atLow];
  }
  return roots;
}

/**
 * The volatility and drift of a firm's assets in Merton's model, from a history of its equity values. The results do
 * not depend on the money unit. The intervals allow for a short history, and take the model's normal returns as true.
 *
 * @throws {@link InputError} for a history that cannot identify the volatility, such as a flat price.
 * @example
 * ```ts
 * const equity = [30, 31.5, 29.8, 28.1, 30.4, 32.2, 31.1];
 * fitMerton({ equity, debt: 70, rate: 0.02, horizon: 1, step: 1 / 52 }).volatility.value; // 0.1251
 * ```
 */
export function fitMerton(options: FitMertonOptions): MertonFit {
  checkKeys(options, ["equity", "debt", "rate", "horizon", "step", "method", "onProgress"], "fitMerton", {
    dt: "step",
  });
  const { method = "likelihood" } = options;
  checkChoice(method, ["likelihood", "iterative"], "method");
  const history = checkHistory(options);
  const { debt, horizon, step } = history;
  const count = debt.length - 1;

  const progress = new Progress(25, options.onProgress);
  const assetsAt = progress.counting((logVolatility: number) => impliedAssets(history, Math.exp(logVolatility)));
  const equation = (x: number): number => (method === "likelihood" ? assetsAt(x).score : assetsAt(x).varianceRatio - 1);
  const fits = rootsOf(equation, history).map((root) => ({ root, ...assetsAt(root) }));
  if (fits.length === 0) {
    throw fieldError(
      "equity",
      "This history cannot identify a volatility: none up to 10 fits it. Check that step is in years, and that equity and debt keep one unit.",
    );
  }
  const { root, values, growth, growthSlope } = fits.reduce((best, fit) =>
    fit.likelihood > best.likelihood ? fit : best,
  );

  // The standard error of the log volatility. The variance ratio has a variance of 2 / count.
  const steepness = (equation(root - 1e-3) - equation(root + 1e-3)) / 2e-3;
  const logError = method === "likelihood" ? 1 / Math.sqrt(steepness) : Math.sqrt(2 / count) / steepness;
  const sigma = Math.exp(root);
  // With no debt the power is 1, and this is the exact chi-square interval.
  const [low, high] = deviationRatios(count).map((ratio) => sigma / ratio ** (logError * Math.sqrt(2 * count)));
  const volatility = estimate(sigma, sigma * logError, low, high);

  const mu = growth + sigma ** 2 / 2;
  const driftError = Math.hypot(sigma / Math.sqrt(count * step), (growthSlope + sigma ** 2) * logError);
  const reach = meanReach(count) * driftError;
  const drift = estimate(mu, driftError, mu - reach, mu + reach);

  const distanceToDefault = distanceOf({
    assetValue: values[count],
    debt: debt[count],
    volatility: sigma,
    drift: mu,
    horizon,
  });
  const pd = normalCdf(-distanceToDefault);
  return displayedAsTable(
    progress.finish({ volatility, drift, assetValues: Array.from(values), distanceToDefault, pd }),
    `Fit to ${count + 1} equity values`,
    () =>
      estimateRows("Parameter", [
        ["Asset volatility", volatility],
        ["Drift", drift],
      ]),
    [
      `At that drift, the distance to default is ${formatNumber(distanceToDefault, 3)} and the PD ${formatNumber(pd, 3)}.`,
    ],
  );
}
