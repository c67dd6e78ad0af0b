import type { WithOwnFields } from "../../../foundation/validation/types.js";

/** What every standard contract has. Premium is paid in arrears on the notional outstanding, with accrual on default. */
export interface PremiumTerms {
  /** In years, up to 100. Payment dates count back from it, so the first period may be short. */
  readonly maturity: number;
  /** The premium a year, as a fraction of the notional: 0.01 is 100 bp. The default is the risk-free par spread. */
  readonly spread?: number;
  /** From 1 to 365. The default is 4. */
  readonly paymentsPerYear?: number;
}

/** Premium periods that are not regular, such as those that {@link standardCdsContract} lays out. Times are in years. */
export interface PremiumSchedule {
  /** In order. Each starts where the one before it ends, and the last ends at the maturity. */
  readonly periods: readonly {
    /** Its premium accrues evenly up to this time, and is owed in full if the name is still alive then. */
    readonly end: number;
    /** The years of premium that it pays, by the contract's day count. */
    readonly accrual: number;
    /** When that is paid. The default is `end`. */
    readonly payment?: number;
  }[];
  /** When the first period began: 0, the default, or before. What has accrued since is still to be paid. */
  readonly start?: number;
  /** The years of premium that are added to what has accrued, if the contract ends early. The default is 0. */
  readonly extraAccrual?: number;
}

/** The options of {@link cds}. */
export interface CdsOptions extends PremiumTerms {
  /** The id of the reference entity. */
  readonly reference: string;
  /** In money. */
  readonly notional: number;
  /** The premium periods, in place of `paymentsPerYear`. */
  readonly schedule?: PremiumSchedule;
}

/** The options of {@link tranche}. */
export interface TrancheOptions extends PremiumTerms {
  /** Each reference entity's id, and its notional in money. */
  readonly pool: readonly WithOwnFields<{ readonly id: string; readonly notional: number }>[];
  /** The pool loss at which the tranche starts to lose, as a fraction of the pool's notional. */
  readonly attachment: number;
  /** The pool loss at which it is wiped out, as a fraction of the pool's notional. */
  readonly detachment: number;
  /** The premium periods, in place of `paymentsPerYear`. */
  readonly schedule?: PremiumSchedule;
  /** True if what is recovered on each default reduces the notional, from the top of the structure. The default is false. */
  readonly amortizing?: boolean;
  /** The names of `pool` that have already defaulted, and the fraction recovered on each. They need not be among `names`. */
  readonly defaulted?: readonly WithOwnFields<{ readonly id: string; readonly recovery: number }>[];
}

/** The options of {@link nthToDefault}. */
export interface NthToDefaultOptions extends PremiumTerms {
  /** The ids of the reference entities. */
  readonly pool: readonly string[];
  /** Which default pays: 1 for the first. */
  readonly rank: number;
  /** In money. */
  readonly notional: number;
}

/** One payment of a contract of your own. */
export interface CashFlow {
  /** In years, from 0 to the maturity. */
  readonly time: number;
  /** In money and undiscounted. It is positive if the buyer receives it. */
  readonly amount: number;
  /** True for a payment of protection, which is at risk during the settlement period. The default is false. */
  readonly protection?: boolean;
}

/** The options of {@link customContract}. */
export interface CustomContractOptions {
  /** The ids of the names whose defaults it depends on. There may be none. */
  readonly references: readonly string[];
  /** In years, up to 100. */
  readonly maturity: number;
  /**
   * The payments on one path, given the default time of each of `references`, in their order. A name that survives to
   * the maturity has Infinity. No payment may depend on a default that comes after it.
   */
  readonly cashFlows: (defaultTimes: number[]) => readonly CashFlow[];
}

/** A credit derivative. All but a custom one are plain JSON-safe data. */
export type Contract =
  | ({ readonly kind: "cds" } & CdsOptions)
  | ({ readonly kind: "tranche" } & TrancheOptions)
  | ({ readonly kind: "nthToDefault" } & NthToDefaultOptions)
  | ({ readonly kind: "custom" } & CustomContractOptions);
