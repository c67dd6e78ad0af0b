import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { pickNames, type FactorModel } from "../../parts/copula/factorModel.js";
import { studentQuantile } from "../../foundation/numerics/special/student.js";
import { classify, indices, listAt, sum, tabulate } from "../../foundation/numerics/vectors.js";
import type { PathDrawer } from "../portfolio/paths.js";
import { Draws } from "../../foundation/random/draws.js";
import { drawBeta } from "../../foundation/random/variates.js";
import { type GradeIntervals, MigrationSampler } from "../../engine/sampler/migrationSampler.js";
import type { RatedHoldings } from "./positions.js";

/** A rated book, ready to be drawn. */
export interface RatedBook extends RatedHoldings {
  readonly model: FactorModel;
}

/** The latent values between the grades that a row of transitions leads to. Each comes from its smaller tail. */
function thresholdsOf(chances: readonly number[], degrees: number | undefined): Float64Array {
  return tabulate(chances.length - 1, (k) => {
    const [better, worse] = [sum(chances.slice(0, k + 1)), sum(chances.slice(k + 1))];
    return worse <= better ? studentQuantile(worse, degrees) : -studentQuantile(better, degrees);
  });
}

/**
 * The intervals of a borrower whose positions have these grades, cut at the thresholds of them all. `reached` gives, for each of
 * the grades, where each interval leads.
 */
function intervalsOf(
  grades: readonly number[],
  thresholds: readonly Float64Array[],
): GradeIntervals & { readonly reached: Int32Array[] } {
  const all = Float64Array.from(grades.flatMap((grade) => [...thresholds[grade]]))
    .sort()
    .reverse();
  const intervals = indices(all.length + 1);
  const reached = grades.map((grade) =>
    grades.length === 1
      ? intervals
      : intervals.map((interval) => thresholds[grade].filter((threshold) => threshold >= all[interval - 1]).length),
  );
  const current = intervals.findIndex((interval) => grades.every((grade, k) => reached[k][interval] === grade));
  if (current >= 0) return { thresholds: all, current, reached };
  // No latent value leaves them all where they are, so the current one is an interval that none can reach.
  const extended = reached.map((list, k) => Int32Array.of(...list, grades[k]));
  return { thresholds: Float64Array.of(...all, -Infinity), current: all.length + 1, reached: extended };
}

/** A borrower is one name, and all its positions move with its latent value. Only those that move are visited. */
export function migrationPaths({ model, matrix, grade, losses, recoveries }: RatedBook): PathDrawer {
  const [borrowers, width] = [rowsByBorrower(model.borrower, grade), matrix.length];
  const firsts = borrowers.start.subarray(0, -1).map((at) => borrowers.members[at]);
  const gradesOf = (b: number): number[] => [...new Set(listAt(borrowers, b).map((row) => grade[row]))];
  const kinds = classify(Array.from(firsts, (row, b) => (model.borrower ? gradesOf(b).join() : String(grade[row]))));
  const [mixes, thresholds] = [
    kinds.distinct.map((key) => key.split(",").map(Number)),
    matrix.map((row) => thresholdsOf(row, model.degrees)),
  ];
  const intervalSets = mixes.map((grades) => intervalsOf(grades, thresholds));
  // With one position to a name and no recovery to draw, an interval is a grade, and the kernel can total the losses.
  const simple = !model.borrower && recoveries.length === 0;
  const lossOf = (b: number, interval: number): number => losses[firsts[b] * width + interval];
  const sampler = new MigrationSampler(
    pickNames(model, firsts),
    intervalSets,
    kinds.place,
    simple ? lossOf : undefined,
  );
  const { order, crossings } = sampler;

  // Positions are laid out by slot, so that a path reads their losses in the order of memory.
  const [start, rows, table] = [
    new Int32Array(order.length + 1),
    new Int32Array(grade.length),
    new Float64Array(losses.length),
  ];
  const leadsTo: Int32Array[] = [];
  order.forEach((b, slot) => {
    for (const row of listAt(borrowers, b)) {
      rows[leadsTo.length] = row;
      table.set(losses.subarray(row * width, (row + 1) * width), leadsTo.length * width);
      start[slot + 1] = leadsTo.push(intervalSets[kinds.place[b]].reached[mixes[kinds.place[b]].indexOf(grade[row])]);
    }
  });
  const surprise = (row: number, draws: Draws): number => {
    const [notional, alpha, beta] = [recoveries[3 * row], recoveries[3 * row + 1], recoveries[3 * row + 2]];
    return notional && grade[row] < width - 1 ? notional * (alpha / (alpha + beta) - drawBeta(draws, alpha, beta)) : 0;
  };

  return (draws, _, record) => {
    const end = 2 * sampler.draw(draws);
    if (simple && !record) return sampler.total[0];
    let total = 0;
    if (record) record.count = 0;
    for (let k = 0; k < end; k += 2) {
      for (let at = start[crossings[k]]; at < start[crossings[k] + 1]; at++) {
        const reached = leadsTo[at][crossings[k + 1]];
        const loss = table[at * width + reached] + (reached === width - 1 ? surprise(rows[at], draws) : 0);
        total += loss;
        if (loss !== 0) record?.add(rows[at], loss);
      }
    }
    return total;
  };
}
