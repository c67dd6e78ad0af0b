import type { DefaultTimes } from "../../contracts/paths/defaultTimes.js";
import type { PoolState } from "../../contracts/pricing/layers.js";
import { NameCohorts } from "../../contracts/pricing/nameCohorts.js";
import { PATH_EFFORT, PoolPricer } from "../../contracts/pricing/poolPricer.js";
import type { StandardTerms } from "../../contracts/terms/terms.js";
import type { PnlPlan } from "../plan.js";
import type { CloseOutSet } from "../tradeBook.js";
import { observedNames } from "./observedNames.js";
import { type Evidence, posteriorRule } from "./posterior.js";

function stateAt(pricer: PoolPricer, { order, count, time }: DefaultTimes, now: number): PoolState {
  const alive = pricer.cohorts.count.slice();
  for (let k = 0; k < count && time[order[k]] <= now; k++) {
    const cohort = pricer.cohorts.cohortOf.get(order[k]);
    if (cohort !== undefined) alive[cohort]--;
  }
  return pricer.stateOf(alive);
}

/**
 * Turnbull's V: what a set's remaining cash flows are worth at a default, on what is known then. Given the factor the
 * survivors are independent, so V is their expected cash flows, integrated over the factor's posterior.
 */
export class ReplacementValue {
  private readonly observed: NameCohorts;
  private readonly pricers: PoolPricer[];

  constructor(
    private readonly plan: PnlPlan,
    private readonly set: CloseOutSet,
    loadings: Float64Array,
  ) {
    const { market, positions } = plan;
    this.observed = new NameCohorts(market, loadings, observedNames(plan, set));
    this.pricers = set.positions.map(
      (i) => new PoolPricer(positions[i].terms as StandardTerms, market, loadings, PATH_EFFORT),
    );
  }

  /** How many cohorts an integral must convolve. */
  get cost(): number {
    return this.pricers.reduce((total, { cohorts }) => total + cohorts.count.length, 0);
  }

  private evidenceAt({ order, count, time, latent }: DefaultTimes, now: number): Evidence {
    const { cohortOf, slope, sharpness } = this.observed;
    const alive = this.observed.count.slice();
    let precision = 1;
    let derivative = 0;
    for (let k = 0; k < count && time[order[k]] <= now; k++) {
      const cohort = cohortOf.get(order[k]);
      if (cohort === undefined) continue;
      alive[cohort]--;
      // A default time gives away the name's latent value.
      precision += slope[cohort] ** 2;
      derivative += slope[cohort] * sharpness[cohort] * latent[order[k]];
    }
    return { mean: derivative / precision, precision, alive, slope, intercept: this.observed.interceptsAt(now) };
  }

  /** From our side, and discounted to today. */
  at(path: DefaultTimes, now: number): number {
    const { positions, pricing, netted } = this.plan;
    let rule;
    let value = 0;
    for (const [k, pricer] of this.pricers.entries()) {
      const { schedule } = pricer;
      const state = stateAt(pricer, path, now);
      if (now >= schedule.maturity || state.notional === 0) continue;
      const [{ sign }, { spread }] = [positions[this.set.positions[k]], pricing[this.set.positions[k]]];
      rule ??= posteriorRule(this.evidenceAt(path, now));
      const { protectionLeg, annuity } = pricer.legsFrom(now, state, rule);
      value += sign * (protectionLeg - spread * annuity);
      if (netted) value -= sign * spread * state.notional * schedule.accrual(now) * schedule.discount(now);
    }
    return value;
  }
}
