import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { normalBetween } from "../../foundation/numerics/special/bivariateNormal.js";
import { logNormalCdf, normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { checkObject } from "../../foundation/validation/checks.js";
import { ConvergenceError } from "../../foundation/validation/errors.js";
import { checkFields } from "./rules.js";

/** What the market shows of a firm. */
export interface CalibrateMertonOptions {
  /** The market value of the equity, in money. */
  readonly equity: number;
  /** The equity's volatility a year, as a fraction. */
  readonly equityVolatility: number;
  /** The face value of the debt, in the same money. */
  readonly debt: number;
  /** The risk-free rate, continuously compounded. */
  readonly rate: number;
  /** When the debt falls due, in years. */
  readonly horizon: number;
  /** The assets' expected growth, for the distance to default and the PD alone. The default is `rate`. */
  readonly drift?: number;
}

/** What the market implies of a firm's assets. */
export interface MertonCalibration {
  /** In the money of the input. */
  readonly assetValue: number;
  /** The assets' volatility a year. */
  readonly volatility: number;
  /** See {@link distanceToDefault}. */
  readonly distanceToDefault: number;
  /** See {@link mertonPd}. */
  readonly pd: number;
}

/** N(d + width) - N(d). The midpoint rule serves where d + width would round away the width's digits. */
function normalIncrease(d: number, width: number): number {
  const middle = d + width / 2;
  if (width > 1e-4) return normalBetween(d, d + width);
  return width * normalDensity(middle) * (1 + (width * width * (middle * middle - 1)) / 24);
}

/**
 * The asset value and volatility that give a firm's equity its market value and volatility (Jones, Mason and
 * Rosenfeld, 1984). The two equations are reduced to one in d2, free of the money unit, and its root is bracketed, so
 * there is no starting guess to go wrong.
 *
 * @throws {@link InputError} unless the equity, its volatility and the horizon are positive.
 * @throws {@link ConvergenceError} if the answer lies outside the range of a double.
 * @example
 * ```ts
 * calibrateMerton({ equity: 3, equityVolatility: 0.8, debt: 10, rate: 0.05, horizon: 1 }).pd; // 0.12697
 * ```
 */
export function calibrateMerton(options: CalibrateMertonOptions): MertonCalibration {
  checkObject(options, { name: "calibrateMerton(options)", path: [] });
  const { equity, equityVolatility, debt, rate, horizon, drift = rate } = options;
  checkFields(
    { ...options, drift },
    ["equity", "equityVolatility", "debt", "rate", "horizon", "drift"],
    "calibrateMerton",
  );
  if (debt === 0) return { assetValue: equity, volatility: equityVolatility, distanceToDefault: Infinity, pd: 0 };

  // In units of the discounted debt, with v the assets and s their volatility over the horizon:
  // e = v N(d1) - N(d2) and e * equityDeviation = s v N(d1), where d1 = d2 + s and log v = s d2 + s^2 / 2.
  const riskFree = debt * Math.exp(-rate * horizon);
  const e = equity / riskFree;
  const deviationAt = (d2: number): number => (equityVolatility * Math.sqrt(horizon) * e) / (e + normalCdf(d2));
  const mismatch = (d2: number): number => {
    const [s, hedge] = [deviationAt(d2), e + normalCdf(d2)];
    const logRatio =
      s < 0.1 && normalCdf(d2) > e
        ? Math.log1p((normalIncrease(d2, s) - e) / hedge)
        : logNormalCdf(d2 + s) - Math.log(hedge);
    return s * d2 + (s * s) / 2 + logRatio;
  };
  let reach = 1;
  while (reach < 1e150 && !(mismatch(-reach) < 0 && mismatch(reach) > 0)) reach *= 2;
  if (reach >= 1e150) {
    throw new ConvergenceError(
      `calibrateMerton found no asset value for equity ${equity} against debt ${debt}: it is beyond a double's range.`,
    );
  }
  const d2 = findRoot(mismatch, -reach, reach, 1e-16);
  const s = deviationAt(d2);
  const distanceToDefault = d2 + ((drift - rate) * horizon) / s;
  return {
    assetValue: riskFree * Math.exp(s * d2 + (s * s) / 2),
    volatility: s / Math.sqrt(horizon),
    distanceToDefault,
    pd: normalCdf(-distanceToDefault),
  };
}
