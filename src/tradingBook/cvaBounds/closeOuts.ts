import { Draws } from "../../foundation/random/draws.js";
import { seededGenerator } from "../../foundation/random/seeding.js";
import type { DefaultOrder, DefaultTimes } from "../contracts/paths/defaultTimes.js";
import { netOf, type PathFlows, pathFlows } from "../contracts/paths/pathFlows.js";
import {
  KNOWN_FLOWS,
  type PnlPlan,
  REMAINING,
  REMAINING_GAIN,
  setSlot,
  SPREAD_ERROR,
  strideOf,
  UNKNOWN_FLOWS,
  UNSETTLED,
  VALUATIONS,
  VALUE_GAIN,
  VALUE_GAP,
  VALUE_LOSS,
} from "./plan.js";
import { ReplacementValue } from "./replacement/replacementValue.js";
import { Continuation } from "./tight/continuation.js";
import { NestedValue } from "./tight/nestedValue.js";
import { type CloseOutSet, SAME_TIME } from "./tradeBook.js";

/** Adds what happens on the current path of `path` to the sums of a replicate. */
export class CloseOuts {
  private readonly flows: PathFlows[];
  private readonly replacements?: ReplacementValue[];
  private readonly nested?: NestedValue[];
  /** What `remainingOn` last found beside C. */
  private unsettled = 0.5;
  private spreadError = 0.5;
  /** The seed of the last continuations. A set with and without a marginal trade share theirs. */
  private seed: number[] = [];

  constructor(
    private readonly plan: PnlPlan,
    private readonly path: DefaultTimes,
  ) {
    const { positions, market, sets, loadings } = plan;
    this.flows = positions.map(({ terms }) => pathFlows(terms, market));
    if (loadings) this.replacements = sets.map((set) => new ReplacementValue(plan, set, loadings));
    if (!plan.nesting) return;
    const continuation = new Continuation(market.curveOf.length);
    this.nested = sets.map((set) => new NestedValue(plan, set, continuation));
  }

  /** The cash flows of one position if nobody fails to pay. */
  addRiskFree(sums: Float64Array, position: number): void {
    const { terms, sign, party } = this.plan.positions[position];
    const { spread, value } = this.plan.pricing[position];
    const flows = this.flows[position];
    flows.load(this.path);
    flows.sumTo(terms.maturity);
    sums[2 * party + (value === undefined ? UNKNOWN_FLOWS : KNOWN_FLOWS)] += sign * netOf(flows, spread);
  }

  /** Turnbull's C: a set's flows after `time` on a path. */
  private remainingOn(path: DefaultOrder, set: CloseOutSet, time: number): number {
    const { plan } = this;
    let remaining = (this.unsettled = this.spreadError = 0);
    for (const position of set.positions) {
      const { terms, sign } = plan.positions[position];
      if (time >= terms.maturity) continue;
      const { spread, spreadError } = plan.pricing[position];
      const flows = this.flows[position];
      flows.load(path);
      flows.sumTo(terms.maturity);
      const whole = netOf(flows, spread);
      const wholeAnnuity = flows.annuity;
      flows.sumTo(Math.min(terms.maturity, time + SAME_TIME));
      remaining += sign * (whole - netOf(flows, spread) - (plan.netted ? spread * flows.accrued : 0));
      this.unsettled += sign * flows.claimsWithin(time - plan.settlementPeriod - SAME_TIME, time + SAME_TIME);
      this.spreadError += sign * spreadError * (wholeAnnuity - flows.annuity);
    }
    return remaining;
  }

  /**
   * The close-out of one set, if there is one, with the path's `weight`. With `only`, it counts only if that name is
   * the defaulter. `turn` is evenly spread below every stride, and picks the paths on which V is found.
   */
  addCloseOut(sums: Float64Array, index: number, weight: number, turn: number, draws: Draws, only = -1): void {
    const { plan, path } = this;
    const theirs = plan.counterparties[plan.sets[index].party].name;
    const role = plan.self && path.time[plan.self.name] < path.time[theirs] - SAME_TIME ? 1 : 0;
    const defaulter = plan.self && role === 1 ? plan.self.name : theirs;
    if (only < 0 || only === defaulter) this.addAt(sums, index, role, path.time[defaulter], weight, turn, draws);
  }

  /** The close-out of one set at `time`, by the party that has this role. */
  addAt(
    sums: Float64Array,
    index: number,
    role: number,
    time: number,
    weight: number,
    turn: number,
    draws: Draws,
  ): void {
    const { plan, path } = this;
    const set = plan.sets[index];
    const replacement = this.replacements?.[index];
    const stride = strideOf(plan, set);
    if (time >= set.maturity) return;
    const [at, remaining] = [setSlot(plan, index, role), this.remainingOn(path, set, time)];
    sums[at + REMAINING] += weight * remaining;
    sums[at + REMAINING_GAIN] += weight * Math.max(0, remaining);
    sums[at + SPREAD_ERROR] += weight * this.spreadError;
    if (!set.csa && (role === 0 ? this.unsettled > 0 : this.unsettled < 0))
      sums[at + UNSETTLED] += weight * this.unsettled;

    if (turn % stride !== 0) return;
    sums[at + VALUATIONS]++;
    let value = replacement?.at(path, time + SAME_TIME) ?? 0;
    // Collateral secures protection that falls due at the very instant of the default too.
    if (set.csa && replacement) value += this.unsettled - replacement.collateralAt(path, time + SAME_TIME, time);
    if (this.nested && plan.nesting) {
      if (set.weight > 0) this.seed = draws.branch();
      const flowsOn = (future: DefaultOrder): number => this.remainingOn(future, set, time);
      const own = new Draws(seededGenerator(this.seed));
      const found = this.nested[index].at(path, time + SAME_TIME, remaining, flowsOn, plan.nesting.continuations, own);
      sums[at + VALUE_GAP] += stride * weight * found.gap;
      value = found.value;
    }
    sums[at + (value > 0 ? VALUE_GAIN : VALUE_LOSS)] += stride * weight * Math.abs(value);
  }
}
