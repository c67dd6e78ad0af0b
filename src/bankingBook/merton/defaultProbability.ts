import { logNormalCdf, normalCdf } from "../../foundation/numerics/special/normal.js";
import { checkFields } from "./rules.js";

/** A firm whose assets follow a geometric Brownian motion, and whose debt falls due at the horizon. */
export interface MertonOptions {
  /** The value of the assets today, in money. */
  readonly assetValue: number;
  /** The face value of the debt, in the same money. */
  readonly debt: number;
  /** The assets' volatility a year, as a fraction. */
  readonly volatility: number;
  /** The assets' expected growth rate. The risk-free rate gives risk-neutral figures. */
  readonly drift: number;
  /** In years. */
  readonly horizon: number;
}

/** The options of {@link firstPassagePd}. */
export interface FirstPassageOptions extends Omit<MertonOptions, "debt"> {
  /** The firm defaults when its assets first touch this value. */
  readonly barrier: number;
}

/** d2 of Merton (1974), for validated input. */
export function distanceOf({ assetValue, debt, volatility, drift, horizon }: MertonOptions): number {
  return (Math.log(assetValue / debt) + (drift - volatility ** 2 / 2) * horizon) / (volatility * Math.sqrt(horizon));
}

/**
 * How many standard deviations the expected log of the assets lies above the log of the debt at the horizon.
 * It is infinite for a firm with no debt.
 *
 * @throws {@link InputError} unless the assets, volatility and horizon are positive.
 * @example
 * ```ts
 * distanceToDefault({ assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, horizon: 1 }); // 1.4209
 * ```
 */
export function distanceToDefault(options: MertonOptions): number {
  checkFields(options, ["assetValue", "debt", "volatility", "drift", "horizon"], "distanceToDefault");
  return distanceOf(options);
}

/**
 * The probability that the assets are worth less than the debt at the horizon (Merton, 1974).
 *
 * @throws {@link InputError} unless the assets, volatility and horizon are positive.
 * @example
 * ```ts
 * mertonPd({ assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, horizon: 1 }); // 0.07767
 * ```
 */
export function mertonPd(options: MertonOptions): number {
  checkFields(options, ["assetValue", "debt", "volatility", "drift", "horizon"], "mertonPd");
  return normalCdf(-distanceOf(options));
}

/**
 * The probability that the assets touch a fixed barrier at any time up to the horizon (Black and Cox, 1976).
 * It is 1 for a firm that starts at or below the barrier.
 *
 * @throws {@link InputError} unless the assets, volatility and horizon are positive.
 * @example
 * ```ts
 * firstPassagePd({ assetValue: 140, barrier: 100, volatility: 0.25, drift: 0.05, horizon: 1 }); // 0.1609
 * ```
 */
export function firstPassagePd(options: FirstPassageOptions): number {
  checkFields(options, ["assetValue", "barrier", "volatility", "drift", "horizon"], "firstPassagePd");
  const { assetValue, barrier, volatility, drift, horizon } = options;
  const depth = Math.log(barrier / assetValue);
  if (depth >= 0 || depth === -Infinity) return depth >= 0 ? 1 : 0;
  const [growth, deviation] = [(drift - volatility ** 2 / 2) * horizon, volatility * Math.sqrt(horizon)];
  // The reflected paths, in logs: at low volatility one factor overflows as the other underflows.
  const reflected = Math.exp((2 * growth * depth) / deviation ** 2 + logNormalCdf((depth + growth) / deviation));
  return Math.min(1, normalCdf((depth - growth) / deviation) + (reflected || 0));
}
