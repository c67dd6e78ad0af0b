import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { studentCdf } from "../../foundation/numerics/special/student.js";
import { extent, type Lists, remembered } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { borrowerOf, scoreGiven } from "../../parts/copula/factorModel.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";
import { chanceGiven, greatestLoss, lgdStress, type ModelledBook } from "../book/modelledBook.js";
import type { PathSource } from "../paths/parts.js";
import { type BatchSums, CORRELATION_FIGURE, LOSS_FIGURE, PD_FIGURE } from "./batchSums.js";
import { curvatureOf, inTail, inWindow, sideOf, type Tail } from "./tailPaths.js";

/** For each borrower, how far its own default can move the book's loss. For a random exposure it seldom moves it further. */
export function reachOfBorrowers(book: ModelledBook): Float64Array {
  const { severity, model, opposite } = book;
  const { mean, variance } = severityMoments(severity);
  const reach = new Float64Array(model.borrower ? extent(model.borrower)[1] + 1 : mean.length);
  mean.forEach((x, row) => {
    const most = severity.random[row]?.ead
      ? (x + 4 * Math.sqrt(variance[row])) / (book.downturn?.lgd[row] ?? 1)
      : greatestLoss(book, row);
    reach[borrowerOf(model, row)] += most;
  });
  return opposite ? reach.map((own, b) => own + (reach[opposite[b]] ?? 0)) : reach;
}

/** For each row, what the density of its shock at its score is multiplied by in the slopes of its conditional PD. */
export class PdSlopes {
  /** Times the scale S, this gives the slope in the PD. */
  readonly perPd: Float64Array;
  /** The slope in the correlation is `perScore` times the score, less `perScale` times S. */
  readonly perScore: Float64Array;
  readonly perScale: Float64Array;

  constructor({ model: { loading, residual, degrees }, threshold }: Pick<ModelledBook, "model" | "threshold">) {
    const densityAt = remembered((x) =>
      degrees === undefined
        ? normalDensity(x)
        : (studentCdf(x * (1 - 1e-5) + 1e-5, degrees) - studentCdf(x * (1 + 1e-5) - 1e-5, degrees)) / (2e-5 * (1 - x)),
    );
    // At the ends of their ranges the slopes are not those of a smooth function. They are left at 0, for the caller to say so.
    const inside = (row: number): boolean => Number.isFinite(threshold[row]) && residual[row] > 0;
    const column = (f: (row: number) => number, needsLoading: boolean): Float64Array =>
      threshold.map((_, row) => (inside(row) && (!needsLoading || loading[row] !== 0) ? f(row) : 0));
    this.perPd = column((row) => 1 / residual[row] / densityAt(-Math.abs(threshold[row])), false);
    this.perScore = column((row) => (1 / loading[row] ** 2 + 1 / residual[row] ** 2) / 2, true);
    this.perScale = column((row) => threshold[row] / residual[row] / (2 * loading[row] ** 2), true);
  }

  /** Four `totals` from `at` on are a row's density times S, in the tail and the window, and then times its score. */
  addTo(sums: BatchSums, place: number, row: number, amount: number, totals: Float64Array, at: number): void {
    const byPd = amount * this.perPd[row];
    const byScore = amount * this.perScore[row];
    const byScale = amount * this.perScale[row];
    sums.add(place, PD_FIGURE, byPd * totals[at], byPd * totals[at + 1]);
    sums.add(
      place,
      CORRELATION_FIGURE,
      byScore * totals[at + 2] - byScale * totals[at],
      byScore * totals[at + 3] - byScale * totals[at + 1],
    );
  }
}

/**
 * Integrates one borrower's own default out. Given the factors it is independent of the rest of the book, so each of its
 * outcomes counts by its probability, with the rest's loss as it was drawn. That has the mean of what the borrower lost
 * itself, and far less noise.
 */
export class OwnDefault {
  /** Of the path in hand: its weight over that of the tail, and over that of the window. */
  tailWeight = 0.5;
  windowWeight = 0.5;
  /** Of the path in hand, if losses are random: what each row lost, or NaN if it survived. */
  readonly drawn: Float64Array;
  private readonly borrowers: Lists;
  private readonly mean: Float64Array;
  private readonly amounts: Float64Array;
  /** The book's loss down to each row. Taking a giant's loss off again would round a small one away from VaR. */
  private readonly totals: Float64Array;
  private readonly laws: (TiltedLoss | undefined)[] = [];

  constructor(
    private readonly book: ModelledBook,
    private readonly source: PathSource,
    private readonly tail: Tail,
    private readonly sums: BatchSums,
    private readonly slopes?: PdSlopes,
  ) {
    this.borrowers = rowsByBorrower(book.model.borrower, book.pd);
    [this.mean, this.amounts] = [severityMoments(book.severity).mean, new Float64Array(book.pd.length)];
    this.totals = new Float64Array(book.pd.length);
    this.drawn = new Float64Array(book.severity.random.length).fill(NaN);
  }

  /** Gives a row `amount` on an outcome in which the book loses `loss`. */
  addObserved(row: number, amount: number, loss: number): void {
    const { tail } = this;
    const near = inWindow(tail, loss) ? amount * this.windowWeight : 0;

    this.sums.add(
      this.book.rows[row],
      LOSS_FIGURE,
      amount * this.tailWeight * inTail(tail, loss),
      near,
      near * sideOf(tail, loss),
      amount * this.tailWeight * curvatureOf(tail, loss),
    );
  }

  /** A borrower's rows default in order. Each row gets its loss in every outcome that reaches it. */
  addBorrower(borrower: number, rest: number, draws: Draws): void {
    const { book, source, tail, amounts, totals, laws, tailWeight, windowWeight } = this;
    const { start, members } = this.borrowers;
    const { fixed, random } = book.severity;
    let total = rest;
    for (let at = start[borrower]; at < start[borrower + 1]; at++) {
      const row = members[at];
      const stress = lgdStress(book, row, source.state);
      // Beyond the window the size of a loss changes nothing, so its mean will do.
      const parts = random.length > 0 && (rest <= tail.highest || book.opposite) ? random[row] : null;
      // A loss that the path drew may have been tilted to where a fresh one would hardly ever reach.
      if (parts && !Number.isNaN(this.drawn[row])) amounts[at] = this.drawn[row];
      else {
        const amount = parts
          ? (laws[row] ??= new TiltedLoss(fixed[row], parts)).draw(draws, 0, stress)
          : this.mean[row] * stress;
        amounts[at] = source.exposure ? amount * source.exposure.multipleOf(row) : amount;
      }
      totals[at] = total += amounts[at];
    }
    const factor = source.marginalFactor([borrower]);
    if (this.slopes) this.addSlopes(borrower, rest, this.slopes, factor);
    let deeper = 0;
    let inside = 0;
    let near = 0;
    let side = 0;
    let curvature = 0;
    for (let at = start[borrower + 1] - 1; at >= start[borrower]; at--) {
      total = totals[at];
      const chance = factor * chanceGiven(book, members[at], source.state) - deeper;
      deeper += chance;
      inside += chance * inTail(tail, total);
      curvature += chance * curvatureOf(tail, total);
      if (inWindow(tail, total)) {
        near += chance;
        side += chance * sideOf(tail, total);
      }
      const scale = amounts[at] * windowWeight;
      this.sums.add(
        book.rows[members[at]],
        LOSS_FIGURE,
        amounts[at] * tailWeight * inside,
        scale * near,
        scale * side,
        amounts[at] * tailWeight * curvature,
      );
    }
  }

  /** A rise in a row's conditional PD adds the excess over VaR that its default brings. Rows of one PD share that by their size. */
  private addSlopes(borrower: number, rest: number, { perPd, perScore, perScale }: PdSlopes, factor: number): void {
    const { book, source, tail, amounts, sums } = this;
    const [{ start, members }, { state }] = [this.borrowers, source];
    for (let first = start[borrower], end = first, before = rest; first < start[borrower + 1]; first = end) {
      const lead = members[first];
      let after = before;
      while (end < start[borrower + 1] && book.threshold[members[end]] === book.threshold[lead])
        after += amounts[end++];
      const beyond = Math.max(0, after - Math.max(before, tail.above));
      const within = Math.max(0, Math.min(after, tail.to) - Math.max(before, tail.from));
      let curvature = 0;
      for (const { above, weight } of tail.nearby) curvature += weight * Math.max(0, after - Math.max(before, above));
      const score = scoreGiven(book.model, lead, book.threshold[lead], state);
      const density = (factor * normalDensity(score)) / (after - before);
      for (let at = first; at < end && density > 0 && density < Infinity && after > tail.lowest; at++) {
        const row = members[at];
        const [inside, near, bend] = [
          amounts[at] * density * beyond * this.tailWeight,
          amounts[at] * density * within * this.windowWeight,
          amounts[at] * density * curvature * this.tailWeight,
        ];
        const [byPd, byCorrelation] = [perPd[row] * state.scale, perScore[row] * score - perScale[row] * state.scale];
        sums.add(book.rows[row], PD_FIGURE, inside * byPd, near * byPd, 0, bend * byPd);
        sums.add(
          book.rows[row],
          CORRELATION_FIGURE,
          inside * byCorrelation,
          near * byCorrelation,
          0,
          bend * byCorrelation,
        );
      }
      before = after;
    }
  }
}
