import { chiScale } from "../../../foundation/numerics/special/chiScale.js";
import { dot, sum, tabulate, where } from "../../../foundation/numerics/vectors.js";
import { systematicAt } from "../../../parts/copula/factorModel.js";
import { Twist } from "../twist.js";
import { sizeOf, type TwistBook } from "../twistBook.js";
import type { Mode } from "./modeSearch.js";

// Costs on a path, in units of one twisted cohort: a CDF, a few exponentials and their divisions.
/** A default on the fast sampler, or a member of a twisted cohort. */
const DRAW_COST = 0.1;
/** Storing and measuring a path. It is set high, since users who fix the paths gain from any cheap fall in variance. */
const PATH_COST = 100;

/** A later tier can be twisted only if its borrower is, and it is left out if that cannot be. */
export function withFirstTiers({ book, place, laterTier, twistable }: TwistBook, chosen: Int32Array): Int32Array {
  const { borrower } = book.model;
  if (!borrower) return chosen;
  const all = new Set(chosen.filter((k) => twistable[k]));
  laterTier.forEach((tier, row) => !twistable[place[borrower[row]]] && all.delete(tier));
  laterTier.forEach((tier, row) => all.has(tier) && all.add(place[borrower[row]]));
  return Int32Array.from(all);
}

/**
 * The cohorts that are worth twisting. Leaving one alone multiplies the second moment of the estimate by about
 * exp(psi(2 theta) - 2 psi(theta)), and twisting it costs time on every path. Cohorts are taken in order of gain for
 * cost, as far as makes variance times time least: all of a small lumpy book, and none of a granular one.
 * Those that lose more than `largest` are left to forced defaults.
 */
export function worthTwisting(
  { book: { model }, cohorts, twistable }: TwistBook,
  modes: readonly Mode[],
  largest: number,
): Int32Array {
  const { directions, drivers, degrees } = model;
  const { count } = cohorts;
  const twist = new Twist(cohorts, model.custom);
  const systematic = new Float64Array(directions.height);
  const gain = new Float64Array(count.length);
  let defaults = 0;
  for (const { direction, distance, theta } of modes) {
    systematicAt(
      model,
      direction.map((x) => distance * x),
      systematic,
    );
    const scale = degrees === undefined ? 1 : chiScale(distance * direction[drivers.width], degrees);
    twist.condition(systematic, scale);
    defaults += dot(count, twist.pd) / modes.length;
    twist.pd.forEach((p, k) => {
      if (!twistable[k] || sizeOf(cohorts, k) > largest) return;
      const inflation =
        Math.log1p(p * Math.expm1(twist.tilt(k, 2 * theta))) - 2 * Math.log1p(p * Math.expm1(twist.tilt(k, theta)));
      gain[k] = Math.max(gain[k], count[k] * inflation);
    });
  }
  const cost = tabulate(count.length, (k) => 1 + DRAW_COST * count[k]);
  let [time, left] = [PATH_COST + DRAW_COST * (defaults + drivers.value.length / 10), sum(gain)];
  // No cohort can pay for itself unless its gain for cost beats this.
  const floor = 1 / (time + sum(cost));
  const order = where(
    count.length,
    (k) =>
      twistable[k] > 0 && sizeOf(cohorts, k) <= largest && (gain[k] > floor * cost[k] || count.length <= PATH_COST),
  );
  order.sort((a, b) => gain[b] / cost[b] - gain[a] / cost[a]);
  if (sum(cost) <= PATH_COST) return order;
  let [best, least] = [0, Math.log(time) + left];
  order.forEach((k, taken) => {
    [time, left] = [time + cost[k], left - gain[k]];
    if (Math.log(time) + left < least) [best, least] = [taken + 1, Math.log(time) + left];
  });
  return order.slice(0, best);
}
