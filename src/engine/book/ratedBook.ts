import { studentQuantile } from "../../foundation/numerics/special/student.js";
import { classify, indices, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { withCheckedPds } from "../../parts/copula/custom/checkConditionalPd.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { borrowerOf, factorModel, pickNames } from "../../parts/copula/factorModel.js";
import type { Lgd } from "../../parts/severity/obligor.js";
import { emptySeverity, setSeverity } from "../../parts/severity/severity.js";
import type { ModelledBook, RatedBook, RatedHoldings } from "./modelledBook.js";

/** The probabilities of being above and below each threshold of a row of transitions. */
function tailsOf(chances: readonly number[]): [better: number, worse: number][] {
  return chances.slice(1).map((_, k) => [sum(chances.slice(0, k + 1)), sum(chances.slice(k + 1))]);
}

export function ratedBook({ matrix, grade, losses, recoveries }: RatedHoldings, copula: Copula): RatedBook {
  const [width, tails, unchecked] = [matrix.length, matrix.map(tailsOf), factorModel(copula, grade.length)];
  const model = withCheckedPds(unchecked, (i) => tails[grade[i]].map(([, worse]) => worse));
  // Each threshold comes from its smaller tail.
  const thresholds = tails.map((row) =>
    Float64Array.from(row, ([better, worse]) =>
      worse <= better ? studentQuantile(worse, model.degrees) : -studentQuantile(better, model.degrees),
    ),
  );
  // A random recovery is drawn on the step into default, so that step must lie below the pivot.
  const random = where(grade.length, (i) => Boolean(recoveries[3 * i]) && grade[i] < width - 1);
  const pivot = random.reduce((most, i) => Math.max(most, thresholds[grade[i]][width - 2]), 0);
  const usual = Int32Array.from(thresholds, (row) => row.filter((threshold) => threshold > pivot).length);
  const sure = sum(tabulate(grade.length, (i) => losses[i * width + usual[grade[i]]]));
  return { matrix, grade, losses, recoveries, model, thresholds, pivot, usual, sure };
}

/** A position's notional and its mean recovery, if its recovery is random and it can default. */
export function randomRecovery(
  { recoveries, grade, matrix }: RatedHoldings,
  position: number,
): [number, number] | undefined {
  const [notional, alpha, beta] = [
    recoveries[3 * position],
    recoveries[3 * position + 1],
    recoveries[3 * position + 2],
  ];
  return notional && grade[position] < matrix.length - 1 ? [notional, alpha / (alpha + beta)] : undefined;
}

/**
 * What a default loses beyond its mean at the bad end of a random recovery, and the chance of that end. With the good end, it has the
 * recovery's mean and variance.
 */
export function badRecovery(holdings: RatedHoldings, position: number): [more: number, chance: number] {
  const [notional, recovery] = randomRecovery(holdings, position) ?? [0, 0];
  if (notional === 0) return [0, 1];
  const mean = notional > 0 ? 1 - recovery : recovery;
  const beyond = (1 - mean) / (holdings.recoveries[3 * position + 1] + holdings.recoveries[3 * position + 2] + 1);
  return [Math.abs(notional) * beyond, mean / (mean + beyond)];
}

/** The book with a row for each step from one grade to the next, which is the form that tilting and attribution take. */
export function steppedBook(book: RatedBook, positions = indices(book.grade.length)): ModelledBook {
  const { matrix, grade, losses, recoveries, thresholds, usual, model } = book;
  const [width, tails, rowOf] = [matrix.length, matrix.map(tailsOf), new Int32Array(losses.length).fill(-1)];
  const steps: { position: number; up: boolean; pd: number; threshold: number; amount: number; lgd: Lgd }[] = [];
  positions.forEach((position) => {
    const [g, at, recovery] = [grade[position], position * width, randomRecovery(book, position)];
    for (let k = 0; k < width - 1; k++) {
      const up = k < usual[g];
      const [pd, threshold] = up ? [tails[g][k][0], -thresholds[g][k]] : [tails[g][k][1], thresholds[g][k]];
      const add = (slot: number, amount: number, lgd: Lgd): void => {
        if (pd > 0 && amount !== 0)
          rowOf[at + slot] = steps.push({ position, up, pd: Math.min(1, pd), threshold, amount, lgd }) - 1;
      };
      const fall = losses[at + k + 1] - losses[at + k];
      if (!recovery || k < width - 2) add(k, up ? -fall : fall, 1);
      else {
        const [notional, mean] = recovery;
        add(k, fall - notional * (1 - mean), 1);
        const sd = Math.sqrt((mean * (1 - mean)) / (recoveries[3 * position + 1] + recoveries[3 * position + 2] + 1));
        add(k + 1, notional, { mean: 1 - mean, sd });
      }
    }
  });
  const [rows, severity] = [Int32Array.from(steps, ({ position }) => position), emptySeverity(steps.length)];
  steps.forEach(({ amount, lgd }, row) => setSeverity(severity, row, amount, lgd));
  const chains = classify(steps.map(({ position, up }) => 2 * borrowerOf(model, position) + Number(up)));
  const [picked, places] = [pickNames(model, rows), new Map(chains.distinct.map((key, b) => [key, b]))];
  const { custom } = picked;
  return {
    rows,
    severity,
    pd: tabulate(steps.length, (row) => steps[row].pd),
    threshold: tabulate(steps.length, (row) => steps[row].threshold),
    model: {
      ...picked,
      loading: picked.loading.map((loading, row) => (steps[row].up ? -loading : loading)),
      borrower: steps.length > 0 ? chains.place : undefined,
      ...(custom && { custom: { ...custom, rows: custom.rows.map((own, row) => (steps[row].up ? ~own : own)) } }),
    },
    factors: indices(model.drivers.width),
    allFactors: model.drivers.width,
    sure: book.sure,
    rated: { ...book, rowOf },
    opposite: Int32Array.from(chains.distinct, (key) => places.get(key ^ 1) ?? -1),
  };
}
