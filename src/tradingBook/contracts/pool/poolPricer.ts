import { integrate, lobattoRule, type QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { dot, extent, pick, remembered, sum } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { Market } from "../terms/market.js";
import { Schedule } from "../terms/schedule.js";
import type { Legs, StandardTerms } from "../terms/terms.js";
import type { PoolCopula } from "./conditionalPds.js";
import { CustomPool, refuseJumps } from "./customPds.js";
import { GaussianPool } from "./gaussianPds.js";
import { type LayerTerm, type PoolState, PoolSum } from "./layers.js";
import { NameCohorts } from "./nameCohorts.js";
import { kinksOf, timePanels } from "./timePanels.js";
import { TimeRule } from "./timeRule.js";
import { triggerRates } from "./triggerRates.js";

/** How finely to work. */
export interface Effort {
  /** Of the factor's nodes, in standard deviations of the narrowest normal density that the pool can make. */
  readonly spacing: number;
  /** The share of a mean over the factor that any one shortcut may cost. */
  readonly factorTolerance: number;
  /** On the polynomials in time. Their integrals are some hundred times better. */
  readonly timeTolerance: number;
  /** Names times grid points, for amounts with no common unit. */
  readonly points: number;
  /** For a basket's mean payment: the order of the rule in time, its extra halvings, and its tolerance. */
  readonly payment: { readonly order: number; readonly halvings: number; readonly tolerance: number };
}

/** A price is found once. */
export const PRICE_EFFORT: Effort = {
  spacing: 1.4,
  factorTolerance: 1e-8,
  timeTolerance: 3e-5,
  points: 25_000,
  payment: { order: 2, halvings: 5, tolerance: 1e-5 },
};

/** A replacement value is found on many paths, and is a small term. So is a first look for a correlation. */
export const PATH_EFFORT: Effort = {
  spacing: 1.7,
  factorTolerance: 1e-6,
  timeTolerance: 3e-3,
  points: 2000,
  payment: { order: 1, halvings: 0, tolerance: 1e30 },
};

/** A term under its copula. */
export interface PricedTerm extends LayerTerm {
  readonly copula: PoolCopula;
  /** The layer's expected payoff by a time, before `scale`. */
  readonly expectedBy: (time: number) => number;
}

/** A pooled contract's legs, and its expected loss at the times at which that was needed. */
export interface PoolLegs extends Legs {
  readonly times: readonly number[];
  readonly expectedLosses: readonly number[];
  /** Where the panels that it needed in time meet. */
  readonly edges: readonly number[];
}

/** A name at correlation 1 has no density given the factor, so to find who triggers a basket it gets this loading. */
const NEARLY_ONE = 1 - 5e-11;

/** Above this slope, a correlation of 0.999, who triggers a basket changes in steps, as the names' PDs cross. */
const ABRUPT = 30;

/** No such step can hide by a panel's edge. The ends are drawn in, as a hazard rate has two values there. */
function nearlyClosedRule(): QuadratureRule {
  const { nodes, weights } = lobattoRule();
  return { nodes: nodes.map((x) => Math.max(1e-6, Math.min(1 - 1e-6, x))), weights };
}

/** Values a tranche or a basket under a copula of one factor. */
export class PoolPricer {
  readonly schedule: Schedule;
  /** Today's. */
  readonly state: PoolState;
  /** True for a basket whose payment depends on which name triggers it. */
  readonly unlikeBasket: boolean;
  /** Called at each time at which the pool is valued. */
  onStep?: () => void;
  private readonly recovered: Float64Array;
  private readonly losses: PoolSum;
  private readonly recoveries?: PoolSum;
  private own?: GaussianPool;

  /** `loadings` are on the one Gaussian factor. Pricers of several tranches of one pool may share their `cohorts`. */
  constructor(
    readonly terms: StandardTerms,
    market: Market,
    loadings: Float64Array,
    readonly effort: Effort,
    readonly cohorts = cohortsOf(terms, market, loadings),
  ) {
    const { kind, cushion, notional, writeDown } = terms;
    const [least, most] = extent(terms.amounts);
    this.unlikeBasket = kind === "basket" && least < most;
    this.schedule = new Schedule(terms, market.discount);
    this.state = { alive: cohorts.count, cushion, notional, topCushion: writeDown?.cushion ?? Infinity };
    this.recovered = writeDown ? pick(writeDown.amounts, cohorts.first) : cohorts.count.map(() => 0);
    const [amount, width] = kind === "basket" ? [cohorts.count.map(() => 1), 1] : [cohorts.amount, notional];
    this.losses = new PoolSum(
      cohorts,
      amount,
      { cushion, width },
      kind === "basket" ? "defaults" : "losses",
      effort.points,
    );
    this.recoveries =
      writeDown &&
      new PoolSum(cohorts, this.recovered, { cushion: writeDown.cushion, width }, "recoveries", effort.points);
  }

  /** About how many steps a price takes. */
  get steps(): number {
    return 13 + 6 * kinksOf(this.cohorts, 0, this.terms.maturity).length + (this.unlikeBasket ? 200 : 0);
  }

  /** The Gaussian copula of the cohorts' own loadings, or of others. */
  gaussian(loading = this.cohorts.loading): GaussianPool {
    const used = this.unlikeBasket ? loading.map((w) => Math.sign(w) * Math.min(Math.abs(w), NEARLY_ONE)) : loading;
    return new GaussianPool(this.cohorts, used, this.effort.spacing);
  }

  /** The Gaussian copula in which every name has one correlation. */
  flat(correlation: number): GaussianPool {
    return this.gaussian(this.cohorts.count.map(() => Math.sqrt(correlation)));
  }

  /** What is left when only `alive` of each cohort are. */
  stateOf(alive: Float64Array): PoolState {
    const { cushion, notional, topCushion } = this.state;
    const gone = this.cohorts.count.map((count, k) => count - alive[k]);
    const isBasket = this.terms.kind === "basket";
    const [lost, recovered] = [isBasket ? sum(gone) : dot(gone, this.cohorts.amount), dot(gone, this.recovered)];
    const ended = Math.max(0, lost - cushion) + Math.max(0, recovered - topCushion);
    return {
      alive,
      cushion: Math.max(0, cushion - lost),
      notional: isBasket && ended > 0 ? 0 : Math.max(0, notional - ended),
      topCushion: Math.max(0, topCushion - recovered),
    };
  }

  private priced(term: LayerTerm, copula: PoolCopula, { alive }: PoolState, tolerance: number): PricedTerm {
    const expectedBy = remembered((time) => term.payoff.expected(copula.by(time), alive, term.layer, tolerance));
    return { ...term, copula, expectedBy };
  }

  /** The contract's terms under one copula. */
  termsUnder(copula: PoolCopula, state = this.state): PricedTerm[] {
    const { cushion, notional, topCushion } = state;
    const terms =
      this.terms.kind === "basket"
        ? this.losses.terms(cushion, 1, notional)
        : [...this.losses.terms(cushion, notional), ...(this.recoveries?.terms(topCushion, notional) ?? [])];
    return terms.map((term) => {
      // Today the mean of the whole sum is the same under every copula.
      const whole = state === this.state && term.layer.cushion === 0 && term.layer.width === Infinity;
      return this.priced(
        term,
        whole && this.terms.kind === "tranche" ? this.flat(0) : copula,
        state,
        this.effort.factorTolerance,
      );
    });
  }

  /** The terms that one end of a tranche brings, at its base correlation. */
  termsAt(end: LayerTerm["end"], correlation: number): PricedTerm[] {
    const { maturity, cushion, notional } = this.terms;
    // The two ends of a thin tranche nearly cancel.
    const tolerance = this.effort.factorTolerance * Math.min(1, (10 * notional) / (cushion + notional));
    const copula = this.flat(correlation);
    return [...this.losses.splitTerms(maturity), ...(this.recoveries?.splitTerms(maturity) ?? [])]
      .filter((term) => term.end === end)
      .map((term) => this.priced(term, copula, this.state, tolerance));
  }

  /** A tranche's terms, with a base correlation at each end. */
  termsBetween([lower, upper]: readonly number[]): PricedTerm[] {
    if (lower === upper) return this.termsUnder(this.flat(lower));
    return [...this.termsAt("attachment", lower), ...this.termsAt("detachment", upper)];
  }

  /**
   * What a basket pays on average if it is triggered. Which name does that can change abruptly, so the rule adapts.
   * `chance` is the discounted chance that it is triggered, which the names' densities must add up to.
   */
  private meanPayment(copula: PoolCopula, from: number, state: PoolState, chance: number): number {
    const { cohorts, schedule } = this;
    if (!this.unlikeBasket) return cohorts.amount[0];
    const { order, halvings, tolerance } = this.effort.payment;
    const edges = timePanels(schedule, cohorts, from, halvings);
    const ratesAt = remembered((time) => (this.onStep?.(), triggerRates(copula.by(time), cohorts.amount, state)));
    const abrupt = halvings > 0 && cohorts.slope.some((slope) => Math.abs(slope) > ABRUPT);
    // Below the absolute tolerance the rule for the factor is itself noise, and the basket is worth nothing.
    const [triggered, paid] = (["triggered", "paid"] as const).map((key, k) =>
      integrate((time) => schedule.discount(time) * ratesAt(time)[key], edges, {
        relative: tolerance,
        absolute: 1e-7 * tolerance * (k === 0 ? 1 : state.notional),
        order,
        ...(abrupt && { rule: nearlyClosedRule() }),
      }),
    );
    if (copula instanceof CustomPool && Math.abs(triggered - chance) > 1e-3 * chance + 1e-10) refuseJumps();
    const [least, most] = extent(cohorts.amount);
    return triggered > 0 ? Math.min(most, Math.max(least, paid / triggered)) : least;
  }

  /** The clean legs of what remains at `from`, discounted to today. */
  private legsOver(terms: readonly PricedTerm[], from: number, state: PoolState): PoolLegs {
    const { schedule, cohorts, effort } = this;
    const { notional } = state;
    // The components are the notional outstanding, and then each term.
    const valuesAt = (time: number): number[] => {
      this.onStep?.();
      const values = terms.map(({ scale, expectedBy }) => (time > from ? scale * expectedBy(time) : 0));
      return [notional - sum(values), ...values];
    };
    // Each is allowed what rounding, and the shortcuts over the factor, can leave in it.
    const rounding = 1e-13 * (this.terms.kind === "basket" ? notional : sum(this.terms.amounts));
    const rule = new TimeRule(schedule, from, kinksOf(cohorts, from, schedule.maturity), valuesAt, {
      relative: effort.timeTolerance,
      absolute: (c) => rounding + (c === 0 ? 10 * effort.factorTolerance * notional : 0),
    });
    const paying = (valueOf: (component: number) => number): number =>
      sum(terms.map(({ pays }, i) => (pays ? valueOf(i + 1) : 0)));
    const paid = paying((c) => rule.protectionOf(c));
    const isBasket = this.terms.kind === "basket" && notional > 0;
    return {
      protectionLeg: isBasket
        ? (paid / notional) * this.meanPayment(terms[0].copula, from, state, paid / notional)
        : paid,
      annuity: rule.annuityOf(0),
      times: rule.times,
      edges: rule.times.filter((time, j) => time === rule.times[j - 1]),
      expectedLosses: rule.values.map((values) => paying((c) => values[c])),
    };
  }

  /** The clean legs of what remains at `now`, discounted to today, over the Gaussian factor's `posterior`. */
  legsFrom(now: number, state: PoolState, posterior: QuadratureRule): Legs {
    const copula = (this.own ??= this.gaussian()).given(now, posterior);
    return this.legsOver(this.termsUnder(copula, state), now, state);
  }

  /** Today's legs, with the premium that has accrued. */
  legs(terms = this.termsUnder(this.gaussian())): PoolLegs {
    const legs = this.legsOver(terms, 0, this.state);
    return { ...legs, annuity: legs.annuity + this.schedule.accrual(0) * this.terms.notional };
  }
}

/** `apart` has any more columns by which names must be told apart. */
export function cohortsOf(
  terms: StandardTerms,
  market: Market,
  loadings: Float64Array,
  apart: Numbers[] = [],
): NameCohorts {
  const recovered = terms.writeDown ? [terms.writeDown.amounts] : [];
  return new NameCohorts(market, loadings, terms.names, terms.amounts, [...recovered, ...apart]);
}
