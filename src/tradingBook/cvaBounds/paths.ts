import type { BlockRunner } from "../../foundation/blocks/simulation.js";
import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { inside } from "../../foundation/random/variates.js";
import { DefaultTimes, watchedPds } from "../contracts/paths/defaultTimes.js";
import { CloseOuts } from "./closeOuts.js";
import { MAX_STRIDE, partyWatches, type PnlPlan, slotCount, watchesOf } from "./plan.js";
import { observedNames } from "./replacement/observedNames.js";
import { defaultersOf, type TradeBook } from "./tradeBook.js";

/** A party that can default while it has trades, with the probability that it does and the sets that it would end. */
export interface Risk {
  readonly name: number;
  readonly pd: number;
  readonly sets: readonly number[];
  /** Its share of the paths that are drawn given a default. */
  readonly share: number;
}

export function risksOf(book: TradeBook): Risk[] {
  const pds = watchedPds(book.market, partyWatches(book));
  const setsOf = new Map<number, number[]>();
  book.sets.forEach((set, index) => {
    for (const { name } of defaultersOf(book, set)) (setsOf.get(name) ?? setsOf.set(name, []).get(name))?.push(index);
  });
  const risky = [...setsOf].filter(([name]) => pds[name] > 0);
  const total = sum(risky.map(([name]) => pds[name]));
  // Half the paths go by PD, which is best for the total, and half evenly, so that every counterparty is measured.
  return risky.map(([name, sets]) => ({
    name,
    pd: pds[name],
    sets,
    share: (pds[name] / total + 1 / risky.length) / 2,
  }));
}

/** Roughly the share of paths that have a close-out. */
export function closeOutChance(plan: PnlPlan): number {
  return plan.method === "conditional" ? 1 : Math.min(1, sum(risksOf(plan).map(({ pd }) => pd)));
}

const TILT = 0.65;

/** Draws one path given a party's default, from two uniforms, and adds that party's close-outs. */
function conditionalPaths(plan: PnlPlan, path: DefaultTimes, closeOuts: CloseOuts) {
  const risks = risksOf(plan);
  let reached = 0;
  const ends = risks.map(({ share }) => (reached += share));
  return (draws: Draws, sums: Float64Array, when: number, factor: number, turn: number): void => {
    if (risks.length === 0) return;
    const k = firstIndex(risks.length - 1, (j) => ends[j] > when);
    const { name, pd, sets, share } = risks[k];
    // An early default has more left to lose, so the density of its place u falls in a line from 1 + TILT to 1 - TILT.
    const even = 1 - (ends[k] - when) / share;
    const density = Math.sqrt((1 + TILT) ** 2 - 4 * TILT * even);
    const weight = path.drawGivenDefault(
      draws,
      name,
      pd,
      inside((2 * even) / (1 + TILT + density)),
      normalQuantile(inside(factor)),
    );
    for (const set of sets) closeOuts.addCloseOut(sums, set, (weight * pd) / share / density, turn, draws, name);
  };
}

export const GOLDEN = 0.6180339887498949;

/** A replacement is valued on the fate of all the set's names, even one whose own trade has matured. */
export function defaultTimesFor(plan: PnlPlan): DefaultTimes {
  const valued = plan.loadings || plan.nesting ? plan.sets : [];
  const observed = valued.map((set) => ({ names: observedNames(plan, set), maturity: set.maturity }));
  return new DefaultTimes(plan.market, plan.model, [...watchesOf(plan), ...observed]);
}

/** A block gives the sums of each of its replicates, one after another. */
export function pnlPaths(plan: PnlPlan): BlockRunner<Float64Array> {
  const { positions, pricing, sets, replicate } = plan;
  const conditional = plan.method === "conditional";
  const path = defaultTimesFor(plan);
  const closeOuts = new CloseOuts(plan, path);
  const drawGivenDefault = conditionalPaths(plan, path, closeOuts);
  const simulated = [...positions.keys()].filter(
    (i) => positions[i].counted && (!conditional || pricing[i].value === undefined),
  );
  const slots = slotCount(plan);
  return (draws, _, paths) => {
    const block = new Float64Array(Math.ceil(paths / replicate) * slots);
    for (let first = 0; first < paths; first += replicate) {
      const size = Math.min(replicate, paths - first);
      const sums = block.subarray((first / replicate) * slots, (first / replicate + 1) * slots);
      // The default's time is stratified, and the factor follows a golden-ratio lattice with a random shift.
      const [shift, offset] = [draws.uniform(), Math.floor(MAX_STRIDE * draws.uniform())];
      for (let k = 0; k < size; k++) {
        if (conditional)
          drawGivenDefault(draws, sums, (k + draws.uniform()) / size, (shift + k * GOLDEN) % 1, k + offset);
        if (conditional && simulated.length === 0) continue;
        path.draw(draws);
        for (const position of simulated) closeOuts.addRiskFree(sums, position);
        if (!conditional)
          for (let set = 0; set < sets.length; set++) closeOuts.addCloseOut(sums, set, 1, k + offset, draws);
      }
    }
    return block;
  };
}
