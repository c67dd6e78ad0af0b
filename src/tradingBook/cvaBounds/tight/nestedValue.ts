import { choleskyRoom } from "../../../foundation/kernel/cholesky.js";
import type { Dense } from "../../../foundation/kernel/matrices.js";
import { dot } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import type { DefaultOrder, DefaultTimes } from "../../contracts/paths/defaultTimes.js";
import type { PnlPlan } from "../plan.js";
import { observedNames } from "../replacement/observedNames.js";
import type { CloseOutSet } from "../tradeBook.js";
import type { Continuation } from "./continuation.js";
import { History } from "./history.js";
import { type ObservedModel, observedModel, thresholdsBy } from "./observedModel.js";
import { Proposal } from "./proposal.js";

/** Two figures for one history. Over all histories, the mean of V's positive part lies between theirs. */
export interface NestedFigures {
  /** An estimate of V with no bias. Its positive part is the higher figure. */
  readonly value: number;
  /** How far below that the lower figure is. */
  readonly gap: number;
}

/**
 * Estimates a set's replacement value V from continuations of the history, under any copula.
 *
 * Each continuation draws the state from a proposal, and is weighted by the posterior over the proposal. The path's own state
 * and future are an exact draw from the posterior, and a weighted mean that includes them has no bias, however few the
 * others are. So by Jensen's inequality its positive part is too high on average. For the other side, half of the
 * continuations guess the sign of V, knowing only the history, and the other half say what acting on that guess is worth.
 */
export class NestedValue {
  private readonly model: ObservedModel;
  private readonly ends: Float64Array;
  private readonly room: Dense;

  constructor(
    { market, model, ...book }: PnlPlan,
    set: CloseOutSet,
    private readonly continuation: Continuation,
  ) {
    this.model = observedModel(market, model, observedNames({ market, ...book }, set));
    this.ends = thresholdsBy(this.model, set.maturity);
    this.room = choleskyRoom(this.model.basis.length + (model.degrees === undefined ? 0 : 1));
  }

  /** `remaining` gives the flows after `now` on a path, and `own` is that of `path`. */
  at(
    path: DefaultTimes,
    now: number,
    own: number,
    remaining: (future: DefaultOrder) => number,
    count: number,
    draws: Draws,
  ): NestedFigures {
    const { model, continuation } = this;
    const history = new History(model, path, now);
    const proposal = new Proposal(history, this.room);
    const state = Float64Array.from([
      ...model.basis.map((axis) => dot(axis, path.factors)),
      ...(model.degrees === undefined ? [] : [path.scale]),
    ]);
    const ownLogWeight = history.logDensity(state) - proposal.logDensity(state);
    continuation.start(history, path);
    const [first, second] = [Math.floor(count / 2), Math.ceil(count / 2)].map((size) => {
      // The sums are kept relative to the largest weight so far, which owes nothing to the path's own state.
      let [top, weights, total] = [-Infinity, 0, 0];
      for (let k = 0; k < size; k++) {
        const logWeight = -proposal.draw(draws, state) + history.logDensity(state);
        if (!(logWeight > top - 30)) continue;
        continuation.draw(draws, history, history.scaleOf(state), this.ends);
        const [kept, weight] = logWeight > top ? [Math.exp(top - logWeight), 1] : [1, Math.exp(logWeight - top)];
        top = Math.max(top, logWeight);
        weights = kept * weights + weight;
        total = kept * total + weight * remaining(continuation);
      }
      const share = weights > 0 ? 1 / (1 + Math.exp(ownLogWeight - top) / weights) : 0;
      return { positive: total > 0, value: share > 0 ? own + share * (total / weights - own) : own };
    });
    const value = (first.value + second.value) / 2;
    const acted = ((first.positive ? second.value : 0) + (second.positive ? first.value : 0)) / 2;
    return { value, gap: Math.max(0, value) - acted };
  }
}
