import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import type { Market } from "../terms/market.js";
import { Schedule } from "../terms/schedule.js";
import type { Legs, StandardTerms } from "../terms/terms.js";

/** The legs of a CDS that pays 1 on a notional of 1. Hazard and forward rates are constant by pieces, so it is exact. */
export function unitCdsLegs(schedule: Schedule, hazards: PiecewiseRate): Legs {
  const edges = schedule.edges(0, hazards.starts);
  let [protectionLeg, annuity] = [0, schedule.accrual(0)];
  for (let k = 1; k < edges.length; k++) {
    const [start, width] = [edges[k - 1], edges[k] - edges[k - 1]];
    const middle = start + width / 2;
    const [hazard, forward] = [hazards.rateAt(middle), schedule.forwards.rateAt(middle)];
    const x = (hazard + forward) * width;
    // The integrals of e^(-x s / width), and of s times it, over the piece. The series avoids cancellation.
    const level = x === 0 ? width : (-Math.expm1(-x) / x) * width;
    const ramp =
      width * (Math.abs(x) < 1e-3 ? width * (1 / 2 - x / 3 + (x * x) / 8) : (level - width * Math.exp(-x)) / x);
    const weight = Math.exp(-hazards.integral(start)) * schedule.discount(start);
    protectionLeg += weight * hazard * level;
    const pace = schedule.pace(middle);
    annuity +=
      weight * ((pace - forward * (schedule.accrual(middle) - (pace * width) / 2)) * level - forward * pace * ramp);
  }
  return { protectionLeg, annuity };
}

/** The legs of a CDS, on its name's own curve or on another. */
export function singleNameLegs(
  terms: StandardTerms,
  market: Market,
  curve = market.curves[market.curveOf[terms.names[0]]],
): Legs {
  const unit = unitCdsLegs(new Schedule(terms, market.discount), hazardsOf(curve));
  return { protectionLeg: terms.amounts[0] * unit.protectionLeg, annuity: terms.notional * unit.annuity };
}
