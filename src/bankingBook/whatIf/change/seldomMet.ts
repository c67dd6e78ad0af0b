import { dot, extent, pick, where } from "../../../foundation/numerics/vectors.js";
import { UNSEEN } from "../../../parts/lossMetrics/estimate.js";
import { booksBetween, type ChangeBlock } from "./changePaths.js";
import { ADDED, REMOVED } from "./datedBooks.js";
import { amountsOf, type TwoDates } from "./twoDates.js";

/** With this many defaults in the tail, the paths themselves show what some rows add to it. */
const ENOUGH_DEFAULTS = 10;

/**
 * For each book between the dates, what the rows of one date alone may add to its ES unseen. No twist aims at them, so a safe
 * one can default on hardly any path of the tail. The allowance is for a few more such paths, up to the rows' whole mean.
 */
export function seldomMet(
  dates: TwoDates,
  { weights, losses }: ChangeBlock,
  vars: Float64Array,
  level: number,
): Float64Array {
  const [books, amounts, { earlier, other, pd, changed }] = [booksBetween(dates.changed), amountsOf(dates), dates];
  const missed = new Float64Array(books.length);
  for (const cause of [ADDED, REMOVED].filter((each) => each & changed)) {
    const rows = where(pd.length, (row) => other[row] < 0 && row < earlier === (cause === REMOVED));
    const [largest, mean] = [extent(pick(amounts, rows))[1], dot(pick(amounts, rows), pick(pd, rows))];
    books.forEach((causes, b) => {
      if (Boolean(causes & cause) !== (cause === ADDED)) return;
      const without = books.indexOf(causes ^ cause);
      let [defaults, total, squares] = [0, 0, 0];
      weights.forEach((weight, path) => {
        const loss = losses[path * books.length + b];
        if (loss < vars[b]) return;
        defaults += Number(loss > losses[path * books.length + without]);
        total += weight;
        squares += weight * weight;
      });
      if (defaults < ENOUGH_DEFAULTS)
        missed[b] += Math.min(mean, (UNSEEN * largest * squares) / total / weights.length) / (1 - level);
    });
  }
  return missed;
}
