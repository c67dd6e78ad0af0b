import { highLosses, MOST_LARGE_LOSSES, singleLossesOf } from "../../../engine/book/largeLosses.js";
import type { ModelledBook } from "../../../engine/book/modelledBook.js";
import { largestFirst } from "../../../foundation/numerics/sorting/largestFirst.js";
import { tabulate, where } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { SingleLoss } from "../../../parts/lossMetrics/distribution.js";
import { UNSEEN } from "../../../parts/lossMetrics/estimate.js";
import { booksBetween, type ChangeBlock } from "./changePaths.js";
import { ADDED, DEPENDENCE, EXPOSURE, LGD, PD, REMOVED } from "./datedBooks.js";
import type { TwoDates } from "./twoDates.js";

/** With this many paths of the tail on which a cause acts, the paths themselves show what it does. */
const ENOUGH_PATHS = 10;

/** A name's PD and its loss on default in one of the books between the dates. A random loss is taken a deviation above its mean. */
type Risks = (row: number, causes: number) => SingleLoss;

/** A name is its row at the earlier date, or its only one. */
function risksOf({ earlier, other, pd, ead, lgd }: TwoDates): { names: Int32Array; riskOf: Risks } {
  const [exposures, lgds] = [ead, lgd].map((severity) => highLosses({ severity }));
  return {
    names: where(pd.length, (row) => row < earlier || other[row] < 0),
    riskOf(row, causes) {
      const at = (cause: number): number => (causes & cause && other[row] >= 0 ? other[row] : row);
      const held = other[row] >= 0 || (row < earlier ? !(causes & REMOVED) : causes & ADDED);
      return { loss: held ? exposures[at(EXPOSURE)] * lgds[at(LGD)] : 0, probability: pd[at(PD)] };
    },
  };
}

/** Those of each book between the dates. `missable` takes a row of the drawn book. */
export function singleLossesBetween(
  dates: TwoDates,
  drawn: ModelledBook,
  missable: (place: number) => number,
): SingleLoss[][] {
  const [{ names, riskOf }, books] = [risksOf(dates), booksBetween(dates.changed)];
  const sizes = tabulate(names.length, (k) =>
    Math.max(...[0, dates.changed].map((causes) => riskOf(names[k], causes).loss)),
  );
  const largest = Array.from(largestFirst(sizes, sizes).subarray(0, MOST_LARGE_LOSSES), (k) => names[k]);
  const places = largest.map((row) => [row, dates.other[row]].map((each) => drawn.rows.indexOf(each)));
  return books.map((causes) =>
    singleLossesOf(
      largest
        .map((row, k) => ({
          ...riskOf(row, causes),
          row: causes & DEPENDENCE && places[k][1] >= 0 ? places[k][1] : places[k][0],
        }))
        .sort((a, b) => b.loss - a.loss),
      missable,
    ),
  );
}

/**
 * For each book between the dates, what it may have in its ES unseen, beyond a book that differs from it in one cause. No twist
 * aims at a cause, so that of a safe row can act on hardly any path of the tail. The allowance is for a few more such paths, up
 * to the cause's whole effect on the mean.
 */
export function seldomMet(
  dates: TwoDates,
  { weights, losses, controls }: ChangeBlock,
  vars: Numbers,
  level: number,
): Float64Array {
  const [{ names, riskOf }, books] = [risksOf(dates), booksBetween(dates.changed)];
  const missed = new Float64Array(books.length);
  for (const cause of [EXPOSURE, PD, LGD, ADDED, REMOVED].filter((each) => each & dates.changed))
    books.forEach((causes, b) => {
      const other = books.indexOf(causes ^ cause);
      let [acts, total, squares] = [0, 0, 0];
      for (let path = 0, at = 0; path < weights.length && acts < ENOUGH_PATHS; path++, at += books.length) {
        if (losses[at + b] < vars[b]) continue;
        acts += Number(losses[at + b] > losses[at + other] || controls[at + b] !== controls[at + other]);
        total += weights[path];
        squares += weights[path] ** 2;
      }
      if (acts >= ENOUGH_PATHS) return;
      let [largest, mean] = [0, 0];
      for (const row of names) {
        const [own, beside] = [riskOf(row, causes), riskOf(row, causes ^ cause)];
        const more = own.loss * own.probability - beside.loss * beside.probability;
        // A default that is sure needs no path to show it.
        if (more > 0 && !(own.probability === 1 && (cause !== PD || beside.probability === 0)))
          [largest, mean] = [Math.max(largest, cause === PD ? own.loss : own.loss - beside.loss), mean + more];
      }
      missed[b] += Math.min(mean, (UNSEEN * largest * squares) / total / weights.length) / (1 - level);
    });
  return missed;
}
