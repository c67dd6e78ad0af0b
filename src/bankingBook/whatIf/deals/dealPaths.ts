import { chanceGiven, lgdStress } from "../../../engine/book/modelledBook.js";
import type { PathSource } from "../../../engine/paths/parts.js";
import type { Proposal } from "../../../engine/tilting/proposal.js";
import { NEW_TIER, type TwistBook } from "../../../engine/tilting/twistBook.js";
import { WeightedPaths } from "../../../engine/tilting/weightedPaths.js";
import type { BlockRunner } from "../../../foundation/blocks/simulation.js";
import { listAt, sum, sumAt } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { allocateFloats } from "../../../foundation/validation/allocate.js";
import { borrowerOf } from "../../../parts/copula/factorModel.js";
import { TiltedLoss } from "../../../parts/severity/tilt.js";

/** Each path has a few outcomes, in turn: their weights, and the losses without and with the deal, less the sure loss. */
export interface Outcomes {
  readonly weights: Float64Array;
  readonly before: Float64Array;
  readonly after: Float64Array;
}

export function emptyOutcomes(count: number): Outcomes {
  const [weights, before, after] = [0, 1, 2].map(() => allocateFloats(count, "the outcomes of the paths"));
  return { weights, before, after };
}

/** A borrower whose outcomes are integrated out. */
interface MainBorrower {
  readonly borrower: number;
  /** Its rows in the deal or in the rest of the book, from the riskiest to the safest. */
  readonly rows: Int32Array;
  /** The rows that head its tiers. Each is much safer than the one before, and would seldom follow it by chance. */
  readonly heads: readonly number[];
}

/** A deal's rows in the modelled book, and the borrowers with the largest parts of it, largest first. */
export interface DealRows {
  readonly rows: Int32Array;
  readonly main: readonly MainBorrower[];
}

export function outcomesPerPath({ main }: DealRows): number {
  return 1 + sum(main.map(({ heads }) => heads.length));
}

/** A deal with more borrowers than this has defaults on many paths, and the smaller ones are left as they were drawn. */
export const INTEGRATED = 4;

/** `offered` is 1 for a row that is in any deal. */
export function mainBorrowers(
  { book, amount, borrowers }: TwistBook,
  rows: Int32Array,
  offered: Uint8Array,
): MainBorrower[] {
  const [sizes, own] = [new Map<number, number>(), new Set(rows)];
  for (const row of rows) {
    const borrower = borrowerOf(book.model, row);
    sizes.set(borrower, (sizes.get(borrower) ?? 0) + amount[row]);
  }
  return [...sizes]
    .sort((a, b) => b[1] - a[1])
    .slice(0, INTEGRATED)
    .map(([borrower]) => {
      const held = listAt(borrowers, borrower).filter((row) => own.has(row) || !offered[row]);
      const heads = [held[0]];
      for (const row of held) if (book.pd[row] < NEW_TIER * book.pd[heads[heads.length - 1]]) heads.push(row);
      return { borrower, rows: held, heads };
    });
}

/**
 * Reads one deal from paths of the whole book. It integrates out the defaults of the main borrowers, which given the factors
 * are independent of the rest. An outcome is that one of them defaults, down to a given tier, and no larger one does. The last is
 * that none does. So every path measures the deal, however safe it is.
 */
class DealReader {
  outcomes = emptyOutcomes(0);
  /** For each main borrower, those that are integrated out in its outcomes. */
  private readonly integrated: (readonly number[])[];
  private readonly each: number;
  private readonly others: Int32Array;
  private readonly laws = new Map<number, TiltedLoss>();
  /** What the path lost from each main borrower on: outside the deal, and then in it. */
  private readonly drawn: Float64Array;

  constructor(
    private readonly twistBook: TwistBook,
    private readonly source: PathSource,
    private readonly offered: Uint8Array,
    private readonly deal: DealRows,
  ) {
    const [{ model, severity }, { rows, main }] = [twistBook.book, deal];
    const borrowers = main.map(({ borrower }) => borrower);
    [this.integrated, this.each] = [borrowers.map((_, k) => borrowers.slice(0, k + 1)), outcomesPerPath(deal)];
    this.others = rows.filter((row) => !borrowers.includes(borrowerOf(model, row)));
    for (const row of main.flatMap((each) => [...each.rows]))
      if (severity.random[row]) this.laws.set(row, new TiltedLoss(severity.fixed[row], severity.random[row]));
    this.drawn = new Float64Array(2 * (main.length + 1));
  }

  start(paths: number): void {
    this.outcomes = emptyOutcomes(paths * this.each);
  }

  /** `lost` is by row, and `rest` is its total over the rows that are in no deal. */
  read(draws: Draws, path: number, pathWeight: number, lost: Float64Array, rest: number): void {
    const { drawn, offered, source, others } = this;
    const { main } = this.deal;
    const { weights, before, after } = this.outcomes;
    const { book } = this.twistBook;
    const last = main.length;
    drawn[2 * last] = 0;
    drawn[2 * last + 1] = sumAt(lost, others, others.length);
    for (let k = last - 1; k >= 0; k--) {
      drawn[2 * k] = drawn[2 * k + 2];
      drawn[2 * k + 1] = drawn[2 * k + 3];
      for (let j = 0, { rows } = main[k]; j < rows.length; j++) drawn[2 * k + offered[rows[j]]] += lost[rows[j]];
    }
    const unrelated = Math.max(0, rest - drawn[0]);
    let weight = pathWeight;
    let factor = 1;
    let at = path * this.each;
    for (let k = 0; k < last; k++) {
      const { rows, heads } = main[k];
      const chance = chanceGiven(book, rows[0], source.state);
      factor = source.marginalFactor(this.integrated[k]);
      for (let tier = 0, upper = chance; tier < heads.length; tier++, at++) {
        const lower = tier + 1 < heads.length ? chanceGiven(book, heads[tier + 1], source.state) : 0;
        const depth = lower + (upper - lower) * draws.uniform();
        let outside = unrelated + drawn[2 * k + 2];
        let inside = drawn[2 * k + 3];
        for (let j = 0; j < rows.length && depth < (j === 0 ? chance : chanceGiven(book, rows[j], source.state)); j++) {
          const stress = lgdStress(book, rows[j], source.state);
          const law = this.laws.size > 0 ? this.laws.get(rows[j]) : undefined;
          const loss = law ? law.draw(draws, 0, stress) : book.severity.fixed[rows[j]] * stress;
          if (offered[rows[j]]) inside += loss;
          else outside += loss;
        }
        weights[at] = factor * weight * Math.max(0, upper - lower);
        before[at] = outside;
        after[at] = outside + inside;
        upper = lower;
      }
      weight *= 1 - chance;
    }
    weights[at] = factor * weight;
    before[at] = unrelated;
    after[at] = unrelated + drawn[2 * last + 1];
  }
}

/** Draws the book with all its deals once, and reads each deal from that. `offered` is 1 for a row that is in any deal. */
export function dealPaths(
  twistBook: TwistBook,
  proposal: Proposal,
  offered: Uint8Array,
  deals: readonly DealRows[],
  total: number,
): BlockRunner<Outcomes[]> {
  const source = new WeightedPaths(twistBook, proposal, total);
  const readers = deals.map((deal) => new DealReader(twistBook, source, offered, deal));
  const lost = new Float64Array(offered.length);
  return (draws, firstPath, paths) => {
    for (const reader of readers) reader.start(paths);
    for (let path = 0; path < paths; path++) {
      source.draw(draws, firstPath + path);
      const { rows, losses, count } = source.losses();
      const weight = Math.exp(source.logWeight);
      let rest = 0;
      for (let k = 0; k < count; k++) {
        lost[rows[k]] = losses[k];
        if (!offered[rows[k]]) rest += losses[k];
      }
      for (const reader of readers) reader.read(draws, path, weight, lost, rest);
      for (let k = 0; k < count; k++) lost[rows[k]] = 0;
    }
    return readers.map(({ outcomes }) => outcomes);
  };
}
