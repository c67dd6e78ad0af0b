import {
  checkId,
  checkList,
  checkNumber,
  checkObject,
  fieldError,
  FRACTION,
  rowField,
  show,
} from "../../../foundation/validation/checks.js";
import { suggest } from "../../../foundation/validation/keys.js";
import type { WithOwnFields } from "../../../foundation/validation/types.js";
import { refuseBorrowers } from "../../../parts/copula/borrowers.js";
import { checkAnyCopula, gaussianCopula } from "../../../parts/copula/copula.js";
import type { Copula } from "../../../parts/copula/dependence.js";
import { CurveSet, type DefaultCurve } from "../../../parts/curves/defaultCurve.js";
import { checkDiscount, type DiscountCurve } from "../../../parts/curves/discountCurve.js";

/** A reference entity, a counterparty, or ourselves. Other fields of your own are allowed, and ignored. */
export interface CreditName {
  /** Contracts and trades refer to it by this. No two names share one. */
  readonly id: string;
  /** Its risk-neutral default curve. */
  readonly curve: DefaultCurve;
  /** The fraction of a claim on it that is paid when it defaults. */
  readonly recovery: number;
}

/** The options of every function that values contracts. */
export interface MarketOptions {
  /** Every name that is referred to, and any others: up to 100,000. */
  readonly names: readonly WithOwnFields<CreditName>[];
  /** Its rows are in the order of `names`. */
  readonly copula: Copula;
  /** A flat, continuously compounded rate, or a curve. */
  readonly discount: number | DiscountCurve;
}

export const MARKET_KEYS = ["names", "copula", "discount"];

/** A validated market, in columns. */
export interface Market {
  readonly curves: readonly DefaultCurve[];
  readonly curveOf: Int32Array;
  readonly recovery: Float64Array;
  readonly copula: Copula;
  readonly discount: DiscountCurve;
}

/** Finds a name's row by its id. */
export type NameFinder = (id: string, field: string) => number;

export function checkMarket({ names, copula, discount }: MarketOptions): { market: Market; find: NameFinder } {
  const size = checkList(names, "names", 100_000).length;
  const [curves, curveOf, recovery] = [new CurveSet(), new Int32Array(size), new Float64Array(size)];
  const rows = new Map<string, number>();
  for (let i = 0; i < size; i++) {
    checkObject(names[i], `names[${i}]`);
    const id = checkId(names[i].id, `names[${i}].id`);
    if (rows.has(id))
      throw fieldError(`names[${i}].id`, `names[${i}].id repeats ${show(id)}, the id of names[${rows.get(id)}].`);
    rows.set(id, i);
    curveOf[i] = curves.add(names[i].curve, () => rowField("names", i, id, "curve"));
    recovery[i] = checkNumber(names[i].recovery, FRACTION, () => rowField("names", i, id, "recovery"));
  }
  const find: NameFinder = (id, field) => {
    const row = rows.get(checkId(id, field));
    if (row === undefined)
      throw fieldError(field, `${field} is ${show(id)}, which is not among names. ${suggest(id, rows.keys())}`.trim());
    return row;
  };
  const market = {
    curves: curves.curves,
    curveOf,
    recovery,
    copula: checkAnyCopula(copula, size, "names"),
    discount: checkDiscount(discount),
  };
  refuseBorrowers(
    market.copula,
    "contracts",
    "List each entity once among names, and refer to it from all its contracts.",
  );
  return { market, find };
}

/** A market whose dependence is given in some other way than by a copula. Its names are independent. */
export function checkCurves({ names, discount }: Omit<MarketOptions, "copula">): ReturnType<typeof checkMarket> {
  return checkMarket({ names, discount, copula: gaussianCopula({ correlation: 0 }) });
}
