import { classify, indices, listAt } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { drawBeta } from "../../foundation/random/variates.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { pickNames } from "../../parts/copula/factorModel.js";
import type { RatedBook } from "../book/modelledBook.js";
import { randomRecovery } from "../book/ratedBook.js";
import type { ConditionalModel } from "../paths/parts.js";
import { CustomMigrationSampler } from "../sampler/customSampler.js";
import { type GradeIntervals, MigrationSampler } from "../sampler/migrationSampler.js";

/**
 * The intervals of a borrower whose positions have these grades, cut at the thresholds of them all. `reached` gives, for
 * each of the grades, where each interval leads.
 */
function intervalsOf(
  grades: readonly number[],
  { thresholds, pivot }: RatedBook,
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
  return { thresholds: all, current: all.filter((threshold) => threshold > pivot).length, reached };
}

/**
 * A borrower is one name, and all its positions move with its latent value. Only those that move are visited. `rowOf`
 * gives the rows of their steps, if they are to be listed. The positions in `leftOut` are drawn elsewhere.
 */
export function migrationModel(
  book: RatedBook,
  rowOf: Int32Array = new Int32Array(0),
  leftOut = new Set<number>(),
): ConditionalModel {
  const { model, matrix, grade, losses, recoveries, usual } = book;
  const [borrowers, width] = [rowsByBorrower(model.borrower, grade), matrix.length];
  const firsts = borrowers.start.subarray(0, -1).map((at) => borrowers.members[at]);
  const gradesOf = (b: number): number[] => [...new Set(listAt(borrowers, b).map((row) => grade[row]))];
  const kinds = classify(Array.from(firsts, (row, b) => (model.borrower ? gradesOf(b).join() : String(grade[row]))));
  const mixes = kinds.distinct.map((key) => key.split(",").map(Number));
  const intervalSets = mixes.map((grades) => intervalsOf(grades, book));
  const lossOf = (position: number, reached: number): number =>
    leftOut.size > 0 && leftOut.has(position)
      ? 0
      : losses[position * width + reached] - losses[position * width + usual[grade[position]]];
  // With one position to a name and no recovery to draw, an interval is a grade, and the kernel can total the losses.
  const [names, simple] = [pickNames(model, firsts), !model.borrower && recoveries.length === 0];
  const sampler = names.custom
    ? new CustomMigrationSampler(names, names.custom, intervalSets, kinds.place)
    : new MigrationSampler(
        names,
        intervalSets,
        kinds.place,
        simple ? (b, interval) => lossOf(firsts[b], interval) : undefined,
      );
  const [{ order, crossings, batch }, total] = [sampler, simple && "total" in sampler ? sampler.total : undefined];

  // Positions are laid out by slot, so that a path reads their losses in the order of memory.
  const [start, positions] = [new Int32Array(order.length + 1), new Int32Array(grade.length)];
  const [table, recovered, leadsTo] = [
    new Float64Array(losses.length),
    new Float64Array(grade.length),
    [] as Int32Array[],
  ];
  order.forEach((b, slot) => {
    for (const position of listAt(borrowers, b)) {
      if (leftOut.has(position)) continue;
      positions[leadsTo.length] = position;
      for (let k = 0; k < width; k++) table[leadsTo.length * width + k] = lossOf(position, k);
      leadsTo.push(intervalSets[kinds.place[b]].reached[mixes[kinds.place[b]].indexOf(grade[position])]);
    }
    start[slot + 1] = leadsTo.length;
  });
  /** What a default loses beyond its mean. */
  const surprise = (position: number, draws: Draws): number => {
    const [notional, mean] = randomRecovery(book, position) ?? [0, 0];
    return (
      notional &&
      notional *
        (mean - (recovered[position] = drawBeta(draws, recoveries[3 * position + 1], recoveries[3 * position + 2])))
    );
  };
  let end = 0;
  /** Visits the row of each step that the last draw took, with what that step loses. */
  const eachStep = (visit: (row: number, loss: number) => void): void => {
    for (let k = 0; k < end; k += 2) {
      for (let at = start[crossings[k]]; at < start[crossings[k] + 1]; at++) {
        const position = positions[at];
        const reached = leadsTo[at][crossings[k + 1]];
        const from = usual[grade[position]];
        const recovery = reached === width - 1 && from < reached ? randomRecovery(book, position) : undefined;
        for (let step = Math.min(from, reached); step < Math.max(from, reached); step++) {
          const fall = table[at * width + step + 1] - table[at * width + step];
          const loss = recovery && step === width - 2 ? fall - recovery[0] * (1 - recovery[1]) : fall;
          if (rowOf[position * width + step] >= 0) visit(rowOf[position * width + step], reached < from ? -loss : loss);
        }
        if (recovery) visit(rowOf[position * width + width - 1], recovery[0] * (1 - recovered[position]));
      }
    }
  };

  return {
    batch,
    drawLoss(draws, { scale }) {
      end = 2 * sampler.drawGiven(draws, scale);
      if (total) return total[0];
      let loss = 0;
      for (let k = 0; k < end; k += 2) {
        for (let at = start[crossings[k]]; at < start[crossings[k] + 1]; at++) {
          const reached = leadsTo[at][crossings[k + 1]];
          loss += table[at * width + reached] + (reached === width - 1 ? surprise(positions[at], draws) : 0);
        }
      }
      return loss;
    },
    listLosses: (_, list) => eachStep((row, loss) => list.add(row, loss)),
    drawRows(draws, { scale }, visit) {
      end = 2 * sampler.drawGiven(draws, scale);
      eachStep(visit);
    },
  };
}
