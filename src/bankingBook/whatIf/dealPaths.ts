import { lgdStress } from "../../engine/book/modelledBook.js";
import type { Proposal } from "../../engine/tilting/proposal.js";
import type { TwistBook } from "../../engine/tilting/twistBook.js";
import { WeightedPaths } from "../../engine/tilting/weightedPaths.js";
import type { BlockRunner } from "../../foundation/blocks/simulation.js";
import { listAt } from "../../foundation/numerics/vectors.js";
import { borrowerOf } from "../../parts/copula/factorModel.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";

/** Each path has a few outcomes, in turn: their weights, and the losses without and with the deal, less the sure loss. */
export interface Outcomes {
  readonly weights: Float64Array;
  readonly before: Float64Array;
  readonly after: Float64Array;
}

export function emptyOutcomes(count: number): Outcomes {
  const [weights, before, after] = [0, 1, 2].map(() => new Float64Array(count));
  return { weights, before, after };
}

/** A deal with more borrowers than this has defaults on many paths, and the smaller ones are left as they were drawn. */
const INTEGRATED = 4;

/** The borrowers with the largest parts of the deal, largest first. */
export function mainBorrowers({ book, amount }: TwistBook, inDeal: Int32Array): number[] {
  const sizes = new Map<number, number>();
  inDeal.forEach((is, row) => {
    const borrower = borrowerOf(book.model, row);
    if (is) sizes.set(borrower, (sizes.get(borrower) ?? 0) + amount[row]);
  });
  return [...sizes]
    .sort((a, b) => b[1] - a[1])
    .slice(0, INTEGRATED)
    .map(([borrower]) => borrower);
}

/**
 * Draws the whole book, and then integrates out the defaults of the `main` borrowers, which given the factors are
 * independent of the rest. Outcome k is that borrower k defaults and no larger one does, and the last that none does. So
 * every path measures the deal, however safe it is.
 */
export function dealPaths(
  twistBook: TwistBook,
  proposal: Proposal,
  inDeal: Int32Array,
  main: readonly number[],
  total: number,
): BlockRunner<Outcomes> {
  const { severity, pd } = twistBook.book;
  const source = new WeightedPaths(twistBook, proposal, total);
  const rowsOf = main.map((borrower) => listAt(twistBook.borrowers, borrower));
  const [rank, laws] = [new Int32Array(pd.length).fill(main.length), new Map<number, TiltedLoss>()];
  rowsOf.forEach((rows, k) => {
    for (const row of rows) {
      rank[row] = k;
      if (severity.random[row]) laws.set(row, new TiltedLoss(severity.fixed[row], severity.random[row]));
    }
  });
  // What the path lost from each rank on: outside the deal, and then in it.
  const drawn = new Float64Array(2 * (main.length + 1));

  return (draws, firstPath, paths) => {
    const { weights, before, after } = emptyOutcomes(paths * (main.length + 1));
    for (let path = firstPath, at = 0; path < firstPath + paths; path++) {
      source.draw(draws, path);
      drawn.fill(0);
      const { rows: lost, losses, count } = source.losses();
      for (let k = 0; k < count; k++) drawn[2 * rank[lost[k]] + inDeal[lost[k]]] += losses[k];
      for (let k = 2 * main.length - 1; k >= 0; k--) drawn[k] += drawn[k + 2];
      let weight = Math.exp(source.logWeight);
      rowsOf.forEach((rows, k) => {
        const [chance, lost] = [source.expectedDefault(rows[0]), drawn.slice(2 * k + 2, 2 * k + 4)];
        const depth = chance * draws.uniform();
        for (const row of chance > 0 ? rows : []) {
          if (depth >= source.expectedDefault(row)) break;
          const stress = lgdStress(twistBook.book, row, source.state);
          lost[inDeal[row]] += laws.get(row)?.draw(draws, 0, stress) ?? severity.fixed[row] * stress;
        }
        [weights[at], before[at], after[at++]] = [weight * chance, lost[0], lost[0] + lost[1]];
        weight *= 1 - chance;
      });
      const [outside, inside] = drawn.subarray(-2);
      [weights[at], before[at], after[at++]] = [weight, outside, outside + inside];
    }
    return { weights, before, after };
  };
}
