import type { QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { quickHazard } from "../../../foundation/numerics/special/normalTable.js";
import { remembered } from "../../../foundation/numerics/vectors.js";
import { forwardsOf } from "../../../parts/curves/discountCurve.js";
import type { DefaultTimes } from "../../contracts/paths/defaultTimes.js";
import { NameCohorts } from "../../contracts/pool/nameCohorts.js";
import { type Effort, PATH_EFFORT, PoolPricer } from "../../contracts/pool/poolPricer.js";
import { isSingleName, type StandardTerms } from "../../contracts/terms/terms.js";
import { collateralFor } from "../collateral.js";
import type { PricedBook } from "../plan.js";
import { type CloseOutSet, SAME_TIME } from "../tradeBook.js";
import { observedNames } from "./observedNames.js";
import { PoolAtDate } from "./poolAtDate.js";
import { posteriorRule } from "./posterior.js";
import { SwapValues } from "./swapValues.js";

/** Who has defaulted when, with the latent values that those times give away. */
export type KnownDefaults = Pick<DefaultTimes, "order" | "count" | "time" | "latent">;

/** What the valuations at one date share. */
interface ValuationDate {
  readonly hazardsAt: (z: number) => Float64Array;
  readonly swapsAt: (z: number) => Float64Array;
  readonly pools: (PoolAtDate | undefined)[];
  /** V where at most the counterparty has defaulted, by its latent value or Infinity. */
  readonly repeated: Map<number, number>;
}

/** It leaves errors of about 1e-5 of a notional, far below those of sampling the histories. */
const EFFORT: Effort = { ...PATH_EFFORT, factorTolerance: 1e-4, timeTolerance: 2e-2 };

/** A pool with fewer kinds of name is convolved as fast as names can be taken out of it. */
const MANY_COHORTS = 8;

/**
 * Turnbull's V: what a set's remaining cash flows are worth on what is known at some time. Given the factor the
 * survivors are independent, so V is their expected cash flows, integrated over the factor's posterior.
 */
export class ReplacementValue {
  private readonly observed: NameCohorts;
  private readonly references: Int32Array;
  private readonly swaps: SwapValues;
  private readonly pools: { readonly pricer: PoolPricer; readonly sign: number; readonly spread: number }[];
  /** A close-out needs its own date and that of the last margin call. */
  private readonly dateAt = remembered((now) => this.dateOf(now), 1);

  /** With `fixedDates`, many histories in a row are valued at each date, and more is prepared for them. */
  constructor(
    private readonly book: PricedBook,
    private readonly set: CloseOutSet,
    loadings: Float64Array,
    private readonly fixedDates = false,
  ) {
    const { market, positions, pricing } = book;
    const observed = (this.observed = new NameCohorts(market, loadings, observedNames(book, set)));
    const trades = set.positions.map((i) => ({
      terms: positions[i].terms as StandardTerms,
      sign: positions[i].sign,
      spread: pricing[i].spread,
    }));
    const swaps = trades
      .filter(({ terms }) => isSingleName(terms))
      .map((swap) => ({ ...swap, cohort: observed.cohortOf.get(swap.terms.names[0]) as number }));
    this.references = Int32Array.from(swaps, ({ terms }) => terms.names[0]);
    this.swaps = new SwapValues(swaps, observed, market.discount);
    this.pools = trades
      .filter(({ terms }) => !isSingleName(terms))
      .map(({ terms, sign, spread }) => ({
        pricer: new PoolPricer(terms, market, loadings, EFFORT),
        sign,
        spread,
      }));
  }

  private dateOf(now: number): ValuationDate {
    const [{ slope }, intercept, hazard] = [this.observed, this.observed.interceptsAt(now), quickHazard()];
    const hazardsAt = (z: number): Float64Array => {
      const hazards = new Float64Array(slope.length);
      for (let k = 0; k < slope.length; k++) hazards[k] = hazard.at(intercept[k] - slope[k] * z);
      return hazards;
    };
    return {
      hazardsAt: this.fixedDates ? remembered(hazardsAt, 2 ** 22 / (slope.length + 100)) : hazardsAt,
      swapsAt: this.swaps.from(now, this.book.netted),
      pools: this.pools.map(({ pricer }) =>
        this.fixedDates && !pricer.unlikeBasket && pricer.cohorts.count.length >= MANY_COHORTS
          ? new PoolAtDate(pricer, now)
          : undefined,
      ),
      repeated: new Map(),
    };
  }

  private posteriorOf(
    defaulted: readonly number[],
    latent: Float64Array,
    { hazardsAt }: ValuationDate,
  ): QuadratureRule {
    const { cohortOf, slope, sharpness, count } = this.observed;
    const alive = count.slice();
    let [precision, weighted] = [1, 0];
    for (const name of defaulted) {
      const cohort = cohortOf.get(name) as number;
      alive[cohort]--;
      precision += slope[cohort] ** 2;
      weighted += slope[cohort] * sharpness[cohort] * latent[name];
    }
    return posteriorRule({ mean: weighted / precision, precision, alive, slope, hazardsAt });
  }

  private poolsValue(defaulted: readonly number[], now: number, date: ValuationDate, rule: QuadratureRule): number {
    let value = 0;
    this.pools.forEach(({ pricer, sign, spread }, i) => {
      const { schedule, cohorts } = pricer;
      const gone = defaulted.map((name) => cohorts.cohortOf.get(name) ?? -1).filter((cohort) => cohort >= 0);
      const alive = cohorts.count.slice();
      for (const cohort of gone) alive[cohort]--;
      const state = pricer.stateOf(alive);
      if (now >= schedule.maturity || state.notional === 0) return;
      const { protectionLeg, annuity } = date.pools[i]?.legs(state, gone, rule) ?? pricer.legsFrom(now, state, rule);
      const accrued = this.book.netted ? state.notional * schedule.accrual(now) * schedule.discount(now) : 0;
      value += sign * (protectionLeg - spread * (annuity + accrued));
    });
    return value;
  }

  /** From our side, and discounted to today. Defaults after `knownUntil` are taken not to have happened yet. */
  at({ order, count, time, latent }: KnownDefaults, now: number, knownUntil = now): number {
    const { references, observed, book, set } = this;
    const [date, defaulted] = [this.dateAt(now), [] as number[]];
    for (let k = 0; k < count && time[order[k]] <= knownUntil; k++) {
      if (observed.cohortOf.has(order[k])) defaulted.push(order[k]);
    }
    const theirs = book.counterparties[set.party].name;
    const key =
      defaulted.length === 0 ? Infinity : defaulted.every((name) => name === theirs) ? latent[theirs] : undefined;
    let value = key === undefined ? undefined : date.repeated.get(key);
    if (value !== undefined) return value;

    const rule = this.posteriorOf(defaulted, latent, date);
    value = this.poolsValue(defaulted, now, date, rule);
    for (let node = 0; node < rule.nodes.length && references.length > 0; node++) {
      const values = date.swapsAt(rule.nodes[node]);
      for (let i = 0; i < references.length; i++) {
        if (time[references[i]] > knownUntil) value += rule.weights[node] * values[i];
      }
    }
    if (key !== undefined) date.repeated.set(key, value);
    return value;
  }

  /** The collateral that we hold at a close-out at `now`, discounted to today. The last call precedes `defaultTime`. */
  collateralAt(path: KnownDefaults, now: number, defaultTime: number): number {
    const { csa } = this.set;
    if (!csa) return 0;
    const [forwards, call] = [forwardsOf(this.book.market.discount), Math.max(0, now - csa.marginPeriod)];
    const value = this.at(path, call, Math.min(call, defaultTime - SAME_TIME)) * Math.exp(forwards.integral(call));
    return collateralFor(csa, value) * Math.exp(-forwards.integral(now));
  }
}
