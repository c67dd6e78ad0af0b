import { logNormalCdf, normalCdf } from "../../foundation/numerics/special/normal.js";
import { distanceOf, type MertonOptions } from "./defaultProbability.js";
import { checkFields } from "./rules.js";

/** The options of {@link mertonValues}. */
export interface MertonValuesOptions extends Omit<MertonOptions, "drift"> {
  /** The risk-free rate, continuously compounded. */
  readonly rate: number;
}

/** Today's value of the claims on a firm. Equity and debt add up to the assets. */
export interface MertonValues {
  /** A call on the assets, struck at the debt. */
  readonly equityValue: number;
  /** Risk-free debt less a put on the assets. */
  readonly debtValue: number;
  /** The debt's yield over the risk-free rate, continuously compounded, as a fraction. */
  readonly creditSpread: number;
}

/**
 * Equity value, debt value and credit spread in the model of Merton (1974).
 *
 * @throws {@link InputError} unless the assets, volatility and horizon are positive.
 * @example
 * ```ts
 * mertonValues({ assetValue: 140, debt: 100, volatility: 0.25, rate: 0.05, horizon: 1 }).equityValue; // 45.63
 * ```
 */
export function mertonValues(options: MertonValuesOptions): MertonValues {
  checkFields(options, ["assetValue", "debt", "volatility", "rate", "horizon"], "mertonValues");
  const { assetValue, debt, volatility, rate, horizon } = options;
  if (debt === 0) return { equityValue: assetValue, debtValue: 0, creditSpread: 0 };
  const d2 = distanceOf({ ...options, drift: rate });
  const d1 = d2 + volatility * Math.sqrt(horizon);
  const riskFree = debt * Math.exp(-rate * horizon);
  // The debt as a share of risk-free debt is the sum of these two, kept in logs so that no spread overflows.
  const [repaid, recovered] = [logNormalCdf(d2), Math.log(assetValue / debt) + rate * horizon + logNormalCdf(-d1)];
  const put = Math.max(0, normalCdf(-d2) - Math.exp(recovered));
  const logShare =
    put < 0.5 ? Math.log1p(-put) : Math.max(repaid, recovered) + Math.log1p(Math.exp(-Math.abs(repaid - recovered)));
  return {
    equityValue: Math.max(0, assetValue * normalCdf(d1) - riskFree * normalCdf(d2)),
    debtValue: riskFree * Math.exp(logShare),
    creditSpread: -logShare / horizon,
  };
}
