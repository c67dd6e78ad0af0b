import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import { type PnlPlan, slotCount } from "../plan.js";
import type { CloseOutSet, TradeBook } from "../tradeBook.js";

/** A point is a time and one of the two series: first at default, and then if alive. */
export interface ProfilePlan extends PnlPlan {
  readonly times: number[];
  /** What the sets that quadrature solves add to each point's mean, discounted. */
  readonly known: Float64Array;
  /** Where V is exact: the level of the PFE, those solved sets, which it needs on the paths too, and how many paths it keeps. */
  readonly potential?: { readonly level: number; readonly solved: readonly CloseOutSet[]; readonly paths: number };
}

/** A block's sums, by replicate and then point, and the exposures that the PFE keeps, by point and then path. */
export interface ProfilePart {
  readonly sums: Float64Array;
  readonly exposures: Float64Array;
}

/** The sums of one point. An exact V needs only its positive part. */
export function slotsPerPoint(plan: Omit<PnlPlan, "solved">): number {
  return plan.loadings ? 1 : slotCount(plan);
}

/** The counterparty's probability of default by each time. */
export function pdsOf({ market, counterparties }: TradeBook, times: readonly number[]): number[] {
  const hazards = hazardsOf(market.curves[market.curveOf[counterparties[0].name]]);
  return times.map((time) => -Math.expm1(-hazards.integral(time)));
}
