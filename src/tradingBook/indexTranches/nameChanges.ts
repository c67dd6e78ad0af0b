import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { type DefaultCurve, hazardsOf } from "../../parts/curves/defaultCurve.js";
import type { GaussianPool } from "../contracts/pool/gaussianPds.js";
import { thresholdAt } from "../contracts/pool/nameCohorts.js";
import { type PoolLegs, PoolPricer, type PricedTerm } from "../contracts/pool/poolPricer.js";
import { singleNameLegs } from "../contracts/pricing/singleName.js";
import { TimeRule } from "../contracts/pool/timeRule.js";
import type { Market } from "../contracts/terms/market.js";
import { Schedule } from "../contracts/terms/schedule.js";
import { type Legs, legsLess, type StandardTerms } from "../contracts/terms/terms.js";
import { DefaultEffects } from "./defaultEffects.js";

/** What a rise in one name's spread, and its default now, do to a contract's legs. */
export interface NameChanges {
  readonly widened: Legs;
  readonly defaulted: Legs;
}

const BASIS_POINT = 1e-4;

/**
 * Two curves for a name whose spreads differ by a basis point. They lie evenly about its own, as far as no hazard rate
 * falls below 0, so the change between them is the slope there. A name that recovers all has no spread to move.
 */
function curvesAbout({ curves, curveOf, recovery }: Market, name: number): [lower: DefaultCurve, upper: DefaultCurve] {
  const { times, hazards } = curves[curveOf[name]];
  const rise = recovery[name] < 1 ? BASIS_POINT / (1 - recovery[name]) : 0;
  const lower = hazards.map((hazard) => Math.max(0, hazard - rise / 2));
  return [
    { times, hazards: lower },
    { times, hazards: lower.map((hazard) => hazard + rise) },
  ];
}

/** The legs of a basket or a CDS that is triggered now. */
function triggeredLegs(terms: StandardTerms, { discount }: Market, amount: number): Legs {
  return { protectionLeg: amount, annuity: terms.notional * new Schedule(terms, discount).accrual(0) };
}

export function singleNameChanges(terms: StandardTerms, market: Market, legs: Legs): NameChanges {
  const [lower, upper] = curvesAbout(market, terms.names[0]).map((curve) => singleNameLegs(terms, market, curve));
  return { widened: legsLess(upper, lower), defaulted: legsLess(triggeredLegs(terms, market, terms.amounts[0]), legs) };
}

/** For each cohort, by pricing again. Where the payment depends on who triggers a basket, it is no layer of one sum. */
export function repricedChanges(pricer: PoolPricer, market: Market, legs: Legs): NameChanges[] {
  const { terms, cohorts, effort, onStep } = pricer;
  const loadings = new Float64Array(market.curveOf.length);
  for (const [name, k] of cohorts.cohortOf) loadings[name] = cohorts.loading[k];
  const legsOf = (newTerms: StandardTerms, newMarket: Market): Legs =>
    Object.assign(new PoolPricer(newTerms, newMarket, loadings, effort), { onStep }).legs();
  return cohorts.first.map((place) => {
    const name = terms.names[place];
    const curveOf = market.curveOf.map((curve, i) => (i === name ? market.curves.length : curve));
    const [lower, upper] = curvesAbout(market, name).map((curve) =>
      legsOf(terms, { ...market, curves: [...market.curves, curve], curveOf }),
    );
    const other = (_: number, i: number): boolean => i !== place;
    const rest = { names: terms.names.filter(other), amounts: terms.amounts.filter(other), cushion: terms.cushion - 1 };
    const after =
      terms.cushion > 0 ? legsOf({ ...terms, ...rest }, market) : triggeredLegs(terms, market, terms.amounts[place]);
    return { widened: legsLess(upper, lower), defaulted: legsLess(after, legs) };
  });
}

/** On the polynomials in time, and on what is left out over the factor. Sensitivities need fewer digits than a price. */
const [TIME_TOLERANCE, FACTOR_TOLERANCE] = [1e-2, 1e-7];

/**
 * Near a correlation of 1 a name matters only while its PD has a certain rank, which may be for a short time. So above this
 * slope, a correlation of 0.96, time is cut into so many panels from the start.
 */
const [STEEP, CUTS] = [5, 32];

/** For each cohort, all from one pass over times and values of the factor. The terms' copulas must be Gaussian. */
export function layerChanges(
  pricer: PoolPricer,
  market: Market,
  parts: readonly PricedTerm[],
  legs: PoolLegs,
): NameChanges[] {
  const { terms, cohorts, schedule } = pricer;
  const size = cohorts.count.length;
  const moved = cohorts.first.map((place) => curvesAbout(market, terms.names[place]).map(hazardsOf));
  const effects = parts.map(({ payoff, layer }) => new DefaultEffects(payoff, cohorts.count, layer));
  // The two ends of a thin tranche nearly cancel.
  const tolerance =
    FACTOR_TOLERANCE * (parts.some(({ scale }) => scale < 0) ? terms.notional / (terms.cushion + terms.notional) : 1);

  // The components are the changes in the expected loss, and then those in the notional that has ended, if they differ.
  const ended = terms.writeDown ? 2 * size : 0;
  const changesAt = (time: number): Float64Array => {
    pricer.onStep?.();
    const [lower, upper] = [0, 1].map((side) => tabulate(size, (k) => thresholdAt(moved[k][side], time)));
    const total = new Float64Array(ended + 2 * size);
    parts.forEach(({ copula, payoff, layer, scale, pays, expectedBy }, i) => {
      const pds = (copula as GaussianPool).onOneRule(time, [cohorts.keptThresholdsAt(time), lower, upper]);
      // A layer that is remote, or nearly used up, has small effects, which still need their own digits.
      const room = Math.min(expectedBy(time), layer.width - expectedBy(time)) / (payoff.longest * payoff.unit);
      effects[i].changes(pds, tolerance * Math.max(1e-9, Math.min(1, room))).forEach((change, c) => {
        if (pays) total[c] += scale * change;
        if (ended > 0) total[ended + c] += scale * change;
      });
    });
    return total;
  };
  const steep = parts.some(({ copula }) => (copula as GaussianPool).slope.some((slope) => Math.abs(slope) > STEEP));
  const cuts = steep ? Array.from({ length: CUTS }, (_, j) => (j * schedule.maturity) / CUTS) : [];
  const rule = new TimeRule(schedule, 0, [...legs.edges, ...cuts], changesAt, {
    relative: TIME_TOLERANCE,
    absolute: () => 1e-13 * (terms.notional + sum(terms.amounts)),
  });
  const share = terms.kind === "basket" ? terms.amounts[0] / terms.notional : 1;
  const legsOf = (c: number): Legs => ({
    protectionLeg: share * rule.protectionOf(c),
    annuity: -rule.annuityOf(ended + c),
  });
  return moved.map((_, k) => ({ widened: legsOf(k), defaulted: legsOf(size + k) }));
}
