import { checkNumber, checkOptional, FRACTION, refuse, type Rule } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import { vasicekQuantile } from "./vasicek.js";

/** The classes of the Basel IRB formulas. `"corporate"` also serves for banks and sovereigns. */
export type BaselAssetClass = "corporate" | "sme" | "mortgage" | "revolving" | "other-retail";

/** The options of {@link baselCorrelation}. */
export interface BaselCorrelationOptions {
  /** Which formula applies. */
  readonly assetClass: BaselAssetClass;
  /** The one-year PD, after any regulatory floor: none is applied here. */
  readonly pd: number;
  /** For `"sme"` alone: annual sales in millions of euros, up to 50. The rules count less than 5 as 5. */
  readonly turnover?: number;
  /**
   * For `"corporate"` and `"sme"` alone: true multiplies the correlation by 1.25, as Basel III does for regulated
   * financial firms with assets of 100 billion dollars or more, and for unregulated ones. The default is false.
   */
  readonly largeFinancial?: boolean;
}

/** The options of {@link baselCapital} and {@link baselRiskWeight}. */
export interface BaselCapitalOptions extends BaselCorrelationOptions {
  /** The downturn LGD. */
  readonly lgd: number;
  /**
   * For `"corporate"` and `"sme"` alone: the effective maturity in years. The default is 2.5. The rules cap it at 5, and
   * more is refused. Their floor of 1 is not applied, as some short-term exposures are exempt from it.
   */
  readonly maturity?: number;
  /**
   * For a PD of 1 alone: the bank's best estimate of the expected loss on the defaulted exposure, as a fraction of it.
   * Capital is then `lgd` less this, or 0. Retail needs it. Without it a `"corporate"` or `"sme"` exposure is under the
   * foundation approach, in which the whole LGD is expected loss and capital is 0.
   */
  readonly bestEstimateLoss?: number;
}

export const BASEL_CLASSES: readonly BaselAssetClass[] = ["corporate", "sme", "mortgage", "revolving", "other-retail"];
const TURNOVER: Rule = { allows: (x) => x >= 0 && x <= 50, description: "from 0 to 50, in millions of euros" };
const MATURITY: Rule = { allows: (x) => x > 0 && x <= 5, description: "above 0 and at most the rules' cap of 5 years" };

export function isRetail(assetClass: BaselAssetClass): boolean {
  return assetClass !== "corporate" && assetClass !== "sme";
}

/** Basel II, paragraphs 272, 273 and 328 to 330. */
function classCorrelation({ assetClass, pd, turnover }: BaselCorrelationOptions): number {
  checkChoice(assetClass, BASEL_CLASSES, "assetClass");
  checkNumber(pd, FRACTION, "pd");
  if (assetClass !== "sme" && turnover !== undefined)
    refuse("turnover", 'left out unless assetClass is "sme"', turnover);
  const falling = (from: number, to: number, pace: number): number =>
    from + ((to - from) * Math.expm1(-pace * pd)) / Math.expm1(-pace);
  switch (assetClass) {
    case "corporate":
      return falling(0.24, 0.12, 50);
    case "sme":
      return falling(0.24, 0.12, 50) - (0.04 * (50 - Math.max(5, checkNumber(turnover, TURNOVER, "turnover")))) / 45;
    case "mortgage":
      return 0.15;
    case "revolving":
      return 0.04;
    case "other-retail":
      return falling(0.16, 0.03, 35);
  }
}

/** The multiplier is that of the Basel Framework, CRE31.7. */
function correlationOf(options: BaselCorrelationOptions): number {
  const { assetClass, largeFinancial } = options;
  const correlation = classCorrelation(options);
  checkOptional(largeFinancial, "boolean", "largeFinancial");
  if (largeFinancial && isRetail(assetClass)) refuse("largeFinancial", "false or left out for retail", largeFinancial);
  return largeFinancial ? 1.25 * correlation : correlation;
}

/** The charge for an exposure in default. Retail has no foundation approach. */
function defaultedCapital({ assetClass, lgd, bestEstimateLoss }: BaselCapitalOptions): number {
  if (bestEstimateLoss !== undefined)
    return Math.max(0, lgd - checkNumber(bestEstimateLoss, FRACTION, "bestEstimateLoss"));
  if (!isRetail(assetClass)) return 0;
  const hint = "Capital is then lgd less that best estimate of expected loss.";
  return refuse("bestEstimateLoss", "given for a retail exposure at a PD of 1", bestEstimateLoss, hint);
}

function capitalOf(options: BaselCapitalOptions, caller: string): number {
  checkKeys(options, ["assetClass", "pd", "lgd", "maturity", "turnover", "largeFinancial", "bestEstimateLoss"], caller);
  const { assetClass, pd, lgd, maturity = 2.5 } = options;
  const correlation = correlationOf(options);
  const oneYear = checkNumber(lgd, FRACTION, "lgd") * (vasicekQuantile(0.999, { pd, correlation }) - pd);
  if (isRetail(assetClass) && options.maturity !== undefined)
    refuse("maturity", "left out for retail, whose formulas have none", maturity);
  checkNumber(maturity, MATURITY, "maturity");
  if (pd === 1) return defaultedCapital(options);
  if (options.bestEstimateLoss !== undefined)
    refuse("bestEstimateLoss", "left out unless pd is 1", options.bestEstimateLoss);
  if (isRetail(assetClass)) return oneYear;
  if (pd === 0) return 0;
  // The adjustment has a pole at a PD of 0.0003%, and below 0.001% it gives more capital for less risk.
  if (pd < 1e-5) refuse("pd", "0, or at least 0.00001, below which the maturity adjustment breaks down", pd);
  const slope = (0.11852 - 0.05478 * Math.log(pd)) ** 2;
  // The rules make a negative charge zero.
  return Math.max(0, (oneYear * (1 + (maturity - 2.5) * slope)) / (1 - 1.5 * slope));
}

/**
 * The asset correlation that the Basel IRB approach prescribes.
 *
 * @throws {@link InputError} for an unknown class, or an SME without `turnover`.
 * @example
 * ```ts
 * baselCorrelation({ assetClass: "corporate", pd: 0.01 }); // 0.1928
 * ```
 */
export function baselCorrelation(options: BaselCorrelationOptions): number {
  checkKeys(options, ["assetClass", "pd", "turnover", "largeFinancial"], "baselCorrelation");
  return correlationOf(options);
}

/**
 * The Basel IRB capital requirement K, as a fraction of the exposure. It covers unexpected loss only, and leaves out
 * Basel II's scaling factor of 1.06.
 *
 * @throws {@link InputError} for an option that is out of range or does not apply to the class, or for a defaulted retail
 * exposure without `bestEstimateLoss`.
 * @example
 * ```ts
 * baselCapital({ assetClass: "corporate", pd: 0.01, lgd: 0.45 }); // 0.07385
 * ```
 */
export function baselCapital(options: BaselCapitalOptions): number {
  return capitalOf(options, "baselCapital");
}

/**
 * The Basel IRB risk weight, 12.5 times {@link baselCapital}, as a fraction: 1 is 100%.
 *
 * @throws {@link InputError} as {@link baselCapital} does.
 * @example
 * ```ts
 * baselRiskWeight({ assetClass: "mortgage", pd: 0.01, lgd: 0.25 }); // 0.3133
 * ```
 */
export function baselRiskWeight(options: BaselCapitalOptions): number {
  return 12.5 * capitalOf(options, "baselRiskWeight");
}
