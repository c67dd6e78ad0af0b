import type { Numbers } from "../../foundation/validation/types.js";

/**
 * An exposure that is drawn when its obligor defaults, independently of everything else. A negative draw means that
 * we owe the obligor, and counts as no loss (Gregory, Appendix 11A). `mean` and `sd` are in money, and describe the
 * exposure itself before that floor: for the lognormal too, they are not those of its log.
 */
export type RandomExposure =
  | { readonly distribution: "normal" | "lognormal"; readonly mean: number; readonly sd: number }
  | { readonly distribution: "samples"; readonly samples: Numbers };

/**
 * A counterparty's exposure in each of some equally likely market scenarios, in money. All rows of this kind take the same
 * scenario on a path, so they need the same number of values, in one order. A negative value counts as no loss.
 */
export interface ScenarioExposure {
  /** Tells it from a {@link RandomExposure}. */
  readonly distribution: "scenarios";
  /** One for each scenario. */
  readonly values: Numbers;
}

/** Loss given default, as a fraction of the exposure: fixed, or beta distributed with this mean and deviation. */
export type Lgd = number | { readonly mean: number; readonly sd: number };

/** One borrower or counterparty. Other fields of your own are allowed, and ignored. */
export interface Obligor {
  /** A label for messages and results. Rows that share an id still default separately. */
  readonly id?: string;
  /** The probability of default over the horizon, from 0 to 1. */
  readonly pd: number;
  /** Exposure at default, in money. */
  readonly ead: number | RandomExposure | ScenarioExposure;
  /** Loss given default. */
  readonly lgd: Lgd;
}
