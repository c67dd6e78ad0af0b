import { Heap } from "../../foundation/numerics/sorting/heap.js";
import { dot, listAt } from "../../foundation/numerics/vectors.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import type { SingleLoss } from "../../parts/lossMetrics/distribution.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { ModelledBook } from "./modelledBook.js";
import { providerLgds } from "./pathExposure.js";

/** What the default of `row` adds to the loss of a path, with that of its borrower's other rows of the same PD. */
export interface LargeLoss extends SingleLoss {
  readonly row: number;
  /** The row that loses it, if `row` is the provider whose default leaves it unpaid. */
  readonly covered?: number;
}

/** A tail that takes more names than this to reach is smooth enough for its paths to show its spread. */
export const MOST_LARGE_LOSSES = 16;

/** Each row's loss on default, before protection. One that is random or follows a scenario is taken a deviation beyond its mean. */
export function highLosses({ severity, scenarios }: Pick<ModelledBook, "severity" | "scenarios">): Float64Array {
  const { mean, variance } = severityMoments(severity);
  return mean.map((x, row) => {
    const place = scenarios?.place[row] ?? -1;
    const multiples =
      place < 0 ? undefined : scenarios?.multiples.subarray(place * scenarios.count, (place + 1) * scenarios.count);
    const spread = multiples ? Math.max(0, dot(multiples, multiples) / multiples.length - 1) : 0;
    return x + Math.sign(x) * Math.sqrt(variance[row] + spread * x * x);
  });
}

/** The largest losses of a book that come at once, by falling size. Those of a rated book may be gains. */
export function largeLossesOf(
  book: Pick<ModelledBook, "pd" | "severity" | "model" | "scenarios" | "covers">,
): LargeLoss[] {
  const { pd, model, covers } = book;
  const [sizes, { start, members }] = [highLosses(book), rowsByBorrower(model.borrower, pd)];
  const [found, kept] = [[] as LargeLoss[], new Heap()];
  const add = (row: number, loss: number, probability: number, covered?: number): void => {
    const full = found.length >= MOST_LARGE_LOSSES;
    if (!(Math.abs(loss) > (full ? Math.abs(found[kept.top as number].loss) : 0))) return;
    if (full) kept.pop();
    kept.push(found.push({ row, loss, probability, covered }) - 1, Math.abs(loss));
  };
  const lgds = providerLgds(covers);
  for (let b = 0; b + 1 < start.length; b++) {
    for (let at = start[b], together = 0; at < start[b + 1]; at++) {
      const row = members[at];
      together += sizes[row];
      if (covers)
        for (const k of listAt(covers.byRow, row)) {
          const [provider, covered] = [covers.provider[k], sizes[row] * covers.share[k]];
          together -= covered;
          // A covered loss takes two defaults, and is put down to the rarer.
          const rarer = pd[provider] < pd[row] ? provider : row;
          add(rarer, covered * (lgds.get(provider) ?? 0), pd[rarer], row);
        }
      if (at + 1 < start[b + 1] && pd[members[at + 1]] === pd[row]) continue;
      add(row, together, pd[row]);
      together = 0;
    }
  }
  return found.sort((a, b) => Math.abs(b.loss) - Math.abs(a.loss)).slice(0, MOST_LARGE_LOSSES);
}

/** Those that are losses, as a result holds them. `missable` bounds the probability with which the run can miss a row's default. */
export function singleLossesOf(large: readonly LargeLoss[], missable: (row: number) => number = () => 1): SingleLoss[] {
  return large
    .filter(({ loss }) => loss > 0)
    .map(({ row, loss, probability }) => ({ loss, probability: Math.min(probability, missable(row)) }));
}
