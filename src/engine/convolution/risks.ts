import { classify, classifyRows, indices, listAt, listBy, type Lists, sum } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { sharpnessOf } from "../../parts/copula/factorModel.js";
import { type Severity, severityMoments } from "../../parts/severity/severity.js";
import { betaRange, type BetaShapes, shapesOf } from "./betaLattice.js";

/** What one row loses: `amount`, times a beta variate if it has `shapes`. */
export interface RowLoss {
  readonly amount: number;
  readonly shapes?: BetaShapes;
}

/** A borrower's rows default in order. This is the state in which the first `rows` have, and no more. */
export interface State {
  readonly rows: number;
  /** Given the factor z, this state or a later one has probability N(intercept - slope z). */
  readonly intercept: number;
  /** The sum of the fixed losses, and how many of the losses are beta distributed. */
  readonly fixed: number;
  readonly betas: number;
  readonly mean: number;
  readonly variance: number;
  readonly most: number;
  /** The loss for which the grid's step is chosen. For a skewed LGD it is far above the mean. */
  readonly size: number;
}

/** Borrowers that are alike in every way. */
export interface Risk {
  /** Their numbers. */
  readonly members: Int32Array;
  /** The rows of the first of them, and what each loses. */
  readonly rows: Int32Array;
  readonly losses: readonly RowLoss[];
  readonly slope: number;
  readonly states: readonly State[];
  /** That of the last state. */
  readonly size: number;
}

/** Rows on one factor, as plain data. */
export interface OneFactorRows {
  readonly threshold: Float64Array;
  readonly loading: Float64Array;
  readonly residual: Float64Array;
  readonly severity: Severity;
  /** Rows are kept apart if they differ in this. */
  readonly marks?: Numbers;
}

/** The rows that are alike, and then the borrowers: each as its rows' kinds. */
function likeBorrowers({ threshold, loading, severity, marks }: OneFactorRows, borrowers: Lists): Lists {
  const law = (key: "mean" | "sd"): Float64Array => threshold.map((_, i) => severity.random[i]?.lgd?.[key] ?? 0);
  const columns = [threshold.map((x) => Math.min(x, 99)), loading, severity.fixed, law("mean"), law("sd")];
  const { place } = classifyRows(marks ? [...columns, marks] : columns);
  const { start, members } = borrowers;
  const kinds = classify(
    Array.from(start.subarray(1), (end, b) =>
      end - start[b] === 1
        ? place[members[start[b]]]
        : listAt(borrowers, b)
            .map((row) => place[row])
            .join(),
    ),
  );
  return listBy(indices(kinds.place.length), kinds.distinct.length, (b) => kinds.place[b]);
}

/** A book's borrowers, from the smallest to the largest. */
export function likeRisks(book: OneFactorRows, borrowers: Lists): Risk[] {
  const { threshold, loading, residual, severity } = book;
  const [moments, kinds] = [severityMoments(severity), likeBorrowers(book, borrowers)];
  const risks = Array.from(kinds.start.subarray(1), (_, kind): Risk => {
    const members = listAt(kinds, kind);
    const rows = listAt(borrowers, members[0]);
    const [sharpness, states] = [sharpnessOf(residual[rows[0]]), [] as State[]];
    let [fixed, betas, mean, variance, most, size] = [0, 0, 0, 0, 0, 0];
    const losses = Array.from(rows, (row, k): RowLoss => {
      const shapes = shapesOf(severity.random[row]?.lgd);
      const amount = shapes ? severity.fixed[row] : moments.mean[row];
      if (shapes) [betas, variance] = [betas + 1, variance + moments.variance[row]];
      else fixed += amount;
      mean += moments.mean[row];
      most += shapes ? amount * betaRange(shapes)[1] : amount;
      // The mean weighted by size, but large enough that the greatest loss is not too many steps away.
      size = Math.max(size, mean + variance / mean, most / 4);
      if (threshold[rows[k + 1]] !== threshold[row])
        states.push({ rows: k + 1, intercept: threshold[row] * sharpness, fixed, betas, mean, variance, most, size });
      return { amount, shapes };
    });
    // A row that is sure to default may have been given no loading.
    return { members, rows, losses, slope: loading[rows[rows.length - 1]] * sharpness, states, size };
  });
  return risks.sort((a, b) => a.size - b.size);
}

/** The most that the book can lose. */
export function reachOfRisks(risks: readonly Risk[]): number {
  return sum(risks.map(({ members, states }) => members.length * states[states.length - 1].most));
}
