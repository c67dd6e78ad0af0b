import { checkNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { tranche } from "../contracts/terms/constructors.js";
import type { Contract, TrancheOptions } from "../contracts/terms/contract.js";
import type { StandardCdsContractOptions } from "../standardCds/contract.js";
import { checkTerm, timingOf } from "../standardCds/periods.js";
import { COUPON } from "../standardCds/pricer.js";

/** The options of {@link standardTrancheContract}. */
export interface StandardTrancheContractOptions
  extends
    Omit<StandardCdsContractOptions, "reference" | "notional">,
    Pick<TrancheOptions, "pool" | "attachment" | "detachment" | "defaulted"> {}

/**
 * What remains of a standard index tranche, as a contract for {@link priceContract}, {@link pnlBounds} and the rest. It
 * has the dates, coupon and accrual of {@link standardCdsContract}. Losses reduce the notional from the bottom of the
 * structure and recoveries from the top, so the tranche from 0 to 1 is the sum of its names' standard CDS. `pool`,
 * `attachment` and `detachment` are as they were at the start, and `defaulted` lists the names that have since gone.
 *
 * @throws {@link InputError} for a bad term or date, a tranche that has matured, or a defaulted name outside the pool.
 * @example
 * ```ts
 * const pool = ["A", "B", "C", "D"].map((id) => ({ id, notional: 1e6 }));
 * const terms = { valuationDate: "2026-08-12", maturity: "2031-06-20", coupon: 0.05 };
 * standardTrancheContract({ pool, attachment: 0.1, detachment: 0.3, ...terms, defaulted: [{ id: "D", recovery: 0.25 }] });
 * ```
 */
export function standardTrancheContract(
  options: StandardTrancheContractOptions,
): Extract<Contract, { kind: "tranche" }> {
  const keys = ["pool", "attachment", "detachment", "valuationDate", "maturity", "coupon", "defaulted", "holidays"];
  checkKeys(options, keys, "standardTrancheContract", { tradeDate: "valuationDate", spread: "coupon", names: "pool" });
  const { pool, attachment, detachment, defaulted, coupon, valuationDate } = options;
  const term = checkTerm({ ...options, tradeDate: valuationDate }, "valuationDate");
  const spread = checkNumber(coupon, COUPON, "coupon");
  return tranche({ pool, attachment, detachment, defaulted, amortizing: true, spread, ...timingOf(term) });
}
