import { cds } from "../contracts/terms/constructors.js";
import type { Contract } from "../contracts/terms/contract.js";
import { checkNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { type CdsDates, checkTerm, timingOf } from "./periods.js";
import { COUPON } from "./pricer.js";

/** The options of {@link standardCdsContract}. */
export interface StandardCdsContractOptions extends Omit<CdsDates, "tradeDate"> {
  /** The id of the reference entity. */
  readonly reference: string;
  /** In money. */
  readonly notional: number;
  /** The premium a year, as a fraction of the notional: usually 0.01 or 0.05. */
  readonly coupon: number;
  /** Today, which is time 0 of every curve. When the CDS was traded makes no difference to what remains of it. */
  readonly valuationDate: string;
}

/**
 * What remains of a standard CDS, as a contract for {@link priceContract}, {@link pnlBounds} and the rest, with time in
 * years of 365 days. The buyer pays the present period's whole coupon, and the upfront is no part of it. So its
 * risk-free value is the notional times the `value` that {@link priceStandardCds} gives for that date and curve.
 *
 * @throws {@link InputError} for a bad term or date, or a CDS that has matured.
 * @example
 * ```ts
 * const terms = { reference: "Acme", notional: 1e7, coupon: 0.01, maturity: "2031-06-20" };
 * standardCdsContract({ ...terms, valuationDate: "2026-08-12" }).maturity; // 4.8575
 * ```
 */
export function standardCdsContract(options: StandardCdsContractOptions): Extract<Contract, { kind: "cds" }> {
  const keys = ["reference", "notional", "coupon", "valuationDate", "maturity", "holidays"];
  checkKeys(options, keys, "standardCdsContract", { tradeDate: "valuationDate", spread: "coupon" });
  const { reference, notional, coupon, valuationDate } = options;
  const term = checkTerm({ ...options, tradeDate: valuationDate }, "valuationDate");
  return cds({ reference, notional, spread: checkNumber(coupon, COUPON, "coupon"), ...timingOf(term) });
}
