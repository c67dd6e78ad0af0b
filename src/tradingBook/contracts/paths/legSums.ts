import { type Estimate, estimate, rescale } from "../../../parts/lossMetrics/estimate.js";
import { addPowers, meanFromPowers } from "../../../parts/lossMetrics/powerSums.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import type { Market } from "../terms/market.js";
import { netOf, type PathFlows } from "./pathFlows.js";
import { Schedule } from "../terms/schedule.js";
import { parSpreadOf, type StandardTerms } from "../terms/terms.js";

// The power sums of a contract's legs over paths. The product of the legs gives their covariance.
export const PROTECTION = 0;
const ANNUITY = 1;
export const VALUE = 2;
export const PAYS = 3;
const PRODUCT = 4;

export function emptyLegSums(): Float64Array {
  return new Float64Array(3 * (PRODUCT + 1));
}

export function addLegs(sums: Float64Array, flows: PathFlows, spread: number): void {
  addPowers(sums, PROTECTION, flows.protection);
  addPowers(sums, ANNUITY, flows.annuity);
  addPowers(sums, VALUE, netOf(flows, spread));
  sums[3 * PAYS] += flows.protection === 0 ? 0 : 1;
  sums[3 * PRODUCT] += flows.protection * flows.annuity;
}

/** A standard contract's figures. What it could pay at most bounds them when no path has paid. */
export function standardFigures(
  sums: Float64Array,
  paths: number,
  terms: StandardTerms,
  { discount }: Market,
): Record<"protectionLeg" | "annuity" | "parSpread" | "value", Estimate> {
  const schedule = new Schedule(terms, discount);
  const fullAnnuity = terms.notional * schedule.annuityTo(terms.maturity, schedule.discount(terms.maturity));
  const most = terms.notional * extent(schedule.edges(0).map((time) => schedule.discount(time)))[1];
  const protectionLeg = meanFromPowers(sums, PROTECTION, paths, 0, most);
  const annuity = meanFromPowers(sums, ANNUITY, paths, 0, fullAnnuity);
  const value = meanFromPowers(sums, VALUE, paths, -(terms.spread ?? 0) * fullAnnuity, most);
  if (annuity.value === 0) return { protectionLeg, annuity, value, parSpread: estimate(0) };
  // The ratio's error is that of protection - par * annuity, with the skew of the protection leg.
  const par = parSpreadOf({ protectionLeg: protectionLeg.value, annuity: annuity.value });
  const squares = sums[3 * PROTECTION + 1] - 2 * par * sums[3 * PRODUCT] + par * par * sums[3 * ANNUITY + 1];
  const stretch = Math.sqrt(Math.max(0, squares)) / paths / protectionLeg.standardError || 1;
  const parSpread = rescale(protectionLeg, stretch / annuity.value, par * (1 - stretch));
  return { protectionLeg, annuity, value, parSpread };
}
