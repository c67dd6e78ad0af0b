import { checkExposure, checkLgd, type RowField } from "../../parts/severity/checks.js";
import type { Obligor } from "../../parts/severity/obligor.js";
import { checkList, checkNumber, checkOptional, rowField } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys, checkRow } from "../../foundation/validation/keys.js";
import { firstPassagePd, type MertonOptions, mertonPd } from "./defaultProbability.js";
import { type FieldName, RULES } from "./rules.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";

/** Assets that follow a geometric Brownian motion. Other fields of your own are allowed, and ignored. */
export interface FirmAssets extends Pick<MertonOptions, "assetValue" | "volatility" | "drift"> {
  /** A label for messages and results. */
  readonly id?: string;
}

/** A Merton firm, and our exposure to it. */
export interface Firm extends FirmAssets, Pick<Obligor, "ead" | "lgd"> {
  /** The face value of the firm's debt, in the money of `assetValue`. */
  readonly debt: number;
  /** The asset value at which the firm defaults under first passage. The default is `debt`. */
  readonly barrier?: number;
}

/** A firm defaults if its assets end below its debt, or the first time that they touch its barrier. */
export type DefaultRule = "maturity" | "first-passage";

/** The options of {@link mertonPortfolio}. */
export interface MertonPortfolioOptions {
  /** From 1 to 10,000,000 firms. */
  readonly firms: readonly WithOwnFields<Firm>[];
  /** In years. */
  readonly horizon: number;
  /** The default is `"maturity"`. */
  readonly defaultAt?: DefaultRule;
}

/** Validates the given fields of each firm. */
export function checkFirms(firms: readonly FirmAssets[], keys: readonly FieldName[]): void {
  checkList(firms, "firms", 10_000_000);
  for (let i = 0; i < firms.length; i++) {
    checkRow(firms[i], ["barrier"], () => `firms[${i}]`);
    const firm = firms[i] as FirmAssets & Partial<Record<FieldName, number>>;
    checkOptional(firm.id, "string", () => `firms[${i}].id`);
    for (const key of keys) {
      if (key === "barrier" && firm.barrier === undefined) continue;
      checkNumber(firm[key], RULES[key], () => rowField("firms", i, firm.id, key));
    }
  }
}

/** Validates firms and returns them as obligors. */
export function obligorsOf({ firms, horizon, defaultAt = "maturity" }: MertonPortfolioOptions): Obligor[] {
  checkFirms(firms, ["assetValue", "volatility", "drift", "debt", "barrier"]);
  checkNumber(horizon, RULES.horizon, "horizon");
  checkChoice(defaultAt, ["maturity", "first-passage"], "defaultAt");
  return Array.from(firms, ({ id, assetValue, volatility, drift, debt, barrier = debt, ead, lgd }, i) => {
    const field: RowField = (key) => () => rowField("firms", i, id, key);
    const assets = { assetValue, volatility, drift, horizon };
    const pd = defaultAt === "maturity" ? mertonPd({ ...assets, debt }) : firstPassagePd({ ...assets, barrier });
    return { ...(id !== undefined && { id }), pd, ead: checkExposure(ead, field), lgd: checkLgd(lgd, field) };
  });
}

/**
 * Turns firms into a portfolio for `simulateLosses`, with each PD from {@link mertonPd} or {@link firstPassagePd}.
 * With default at maturity and a Gaussian copula, that is exactly the model of correlated asset paths.
 *
 * @throws {@link InputError} for a bad firm, naming its row and id.
 * @example
 * ```ts
 * const firms = [{ id: "A", assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, ead: 20, lgd: 0.6 }];
 * mertonPortfolio({ firms, horizon: 1 }); // [{ id: "A", pd: 0.07767, ead: 20, lgd: 0.6 }]
 * ```
 */
export function mertonPortfolio(options: MertonPortfolioOptions): Obligor[] {
  checkKeys(options, ["firms", "horizon", "defaultAt"], "mertonPortfolio");
  return obligorsOf(options);
}
