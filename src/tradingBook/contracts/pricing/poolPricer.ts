import { factorRule } from "../../../engine/convolution/factorRule.js";
import { integrate, panelRule, type QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import type { Market } from "../terms/market.js";
import { Schedule } from "../terms/schedule.js";
import type { Legs, StandardTerms } from "../terms/terms.js";
import { NameCohorts } from "./nameCohorts.js";
import { PoolPayoff, type PoolState } from "./poolPayoff.js";
import { timePanels } from "./timePanels.js";
import { TriggerRates } from "./triggerRates.js";

/**
 * How finely to work: the order of the rule in time, its extra halvings, names times grid points for amounts with no
 * common unit, and the tolerance on a basket's mean payment. A price is found once; a replacement value is found on
 * many paths, and is a small term, so its tolerance accepts the first answer.
 */
export const PRICE_EFFORT = { order: 3, halvings: 5, points: 25_000, tolerance: 1e-5 };
export const PATH_EFFORT = { order: 2, halvings: 0, points: 2000, tolerance: 1e30 };

/** What is known of the factor: a rule for it, and at each node each cohort's chance of having survived so far. */
interface Outlook {
  ruleAt(intercept: Float64Array): QuadratureRule;
  survivalAt(node: number): Float64Array;
}

type Visitor = (weight: number, score: Float64Array, pd: Float64Array, survival: Float64Array) => void;

/** A name at correlation 1 has no density given the factor, so to find who triggers a basket it gets this loading. */
const NEARLY_ONE = 1 - 5e-11;

/** Values a tranche or a basket under the one-factor Gaussian copula. */
export class PoolPricer {
  readonly cohorts: NameCohorts;
  readonly schedule: Schedule;
  private readonly cdf = quickNormalCdf();
  private readonly payoff: PoolPayoff;
  private readonly unlikeBasket: boolean;
  private readonly work: Float64Array[];

  constructor(
    readonly terms: StandardTerms,
    market: Market,
    loadings: Float64Array,
    private readonly effort: typeof PRICE_EFFORT,
  ) {
    const [least, most] = extent(terms.amounts);
    this.unlikeBasket = terms.kind === "basket" && least < most;
    const used = this.unlikeBasket ? loadings.map((w) => Math.sign(w) * Math.min(Math.abs(w), NEARLY_ONE)) : loadings;
    this.cohorts = new NameCohorts(market, used, terms.names, terms.amounts);
    this.schedule = new Schedule(terms, market.discount);
    this.payoff = new PoolPayoff(terms, this.cohorts, effort.points);
    this.work = [0, 1].map(() => new Float64Array(this.cohorts.count.length));
  }

  /** Visits each node of the factor's rule, with the cohorts' PDs from the start to the time of `intercept`. */
  private overFactor(outlook: Outlook, intercept: Float64Array, visit: Visitor): void {
    const { cdf } = this;
    const { slope } = this.cohorts;
    const [score, pd] = this.work;
    const { nodes, weights } = outlook.ruleAt(intercept);
    for (let node = 0; node < nodes.length; node++) {
      const survival = outlook.survivalAt(node);
      for (let k = 0; k < slope.length; k++) {
        score[k] = intercept[k] - slope[k] * nodes[node];
        pd[k] =
          survival[k] === 1 ? cdf.at(score[k]) : survival[k] > 0 ? Math.max(0, 1 - cdf.at(-score[k]) / survival[k]) : 1;
      }
      visit(weights[node], score, pd, survival);
    }
  }

  /** What a basket pays on average if it is triggered. Which name does that can change abruptly, so the rule adapts. */
  private meanPayment(state: PoolState, edges: number[], outlook: Outlook): number {
    const { cohorts, schedule, effort } = this;
    if (!this.unlikeBasket) return cohorts.amount[0];
    const known = new Map<number, TriggerRates>();
    const ratesAt = (time: number): TriggerRates => {
      const intercept = cohorts.interceptsAt(time);
      const rates = new TriggerRates(cohorts, state, time, intercept);
      this.overFactor(outlook, intercept, (...node) => rates.add(...node));
      known.set(time, rates);
      return rates;
    };
    // Below the absolute tolerance the rule for the factor is itself noise, and the basket is worth nothing.
    const [triggered, paid] = (["triggered", "paid"] as const).map((key, k) =>
      integrate((time) => schedule.discount(time) * (known.get(time) ?? ratesAt(time))[key], edges, {
        relative: effort.tolerance,
        absolute: 1e-7 * effort.tolerance * (k === 0 ? 1 : state.notional),
        order: effort.order - 1,
      }),
    );
    const [least, most] = extent(cohorts.amount);
    return triggered > 0 ? Math.min(most, Math.max(least, paid / triggered)) : least;
  }

  private legsOver(state: PoolState, edges: number[], outlook: Outlook): Legs {
    const { schedule, cohorts, payoff } = this;
    const isBasket = this.terms.kind === "basket";
    const expectedBy = (time: number): number => {
      let total = 0;
      this.overFactor(
        outlook,
        cohorts.interceptsAt(time),
        (weight, _, pd) => (total += weight * payoff.expected(state, pd)),
      );
      return total;
    };
    const { nodes, weights } = panelRule(edges, this.effort.order);
    let protection = schedule.discount(schedule.maturity) * expectedBy(schedule.maturity);
    let annuity = 0;
    nodes.forEach((time, k) => {
      const expected = expectedBy(time);
      const outstanding = isBasket ? state.notional * (1 - expected) : state.notional - expected;
      protection += weights[k] * schedule.protectionKernel(time) * expected;
      annuity += weights[k] * schedule.annuityKernel(time) * Math.max(0, outstanding);
    });
    return { protectionLeg: protection * (isBasket ? this.meanPayment(state, edges, outlook) : 1), annuity };
  }

  /** The clean legs of what remains at `now`, discounted to today, over the factor's `posterior`. */
  legsFrom(now: number, state: PoolState, posterior: QuadratureRule): Legs {
    const { cohorts, schedule, effort } = this;
    const start = cohorts.interceptsAt(now);
    const survival = posterior.nodes.map((z) => cohorts.slope.map((slope, k) => this.cdf.at(slope * z - start[k])));
    const outlook: Outlook = { ruleAt: () => posterior, survivalAt: (node) => survival[node] };
    return this.legsOver(state, timePanels(schedule, cohorts, now, effort.halvings), outlook);
  }

  /** Today's legs. */
  legs(): Legs {
    const { cohorts, schedule, effort, terms } = this;
    const { count, slope } = cohorts;
    const edges = timePanels(schedule, cohorts, 0, effort.halvings);
    const ruleFor = (intercepts: Float64Array[]): QuadratureRule => factorRule({ count, slope, intercepts });
    // Steep names need panels that move with time. Otherwise one rule serves throughout.
    const shared = slope.every((each) => Math.abs(each) <= 1)
      ? ruleFor(edges.map((time) => cohorts.interceptsAt(time)))
      : undefined;
    const sure = count.map(() => 1);
    const outlook: Outlook = { ruleAt: (intercept) => shared ?? ruleFor([intercept]), survivalAt: () => sure };
    return this.legsOver({ alive: count, cushion: terms.cushion, notional: terms.notional }, edges, outlook);
  }
}
