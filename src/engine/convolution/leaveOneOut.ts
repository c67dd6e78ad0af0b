import type { Branch, ConditionalBook } from "./conditionalBook.js";
import { certain, type Lattice, mirrored, overlap, valuesOn } from "./lattice.js";
import { OddsSeries, seriesTolerance } from "./sums/oddsSeries.js";

/** `meansOf` gives the mean of each function of the loss, if one member of a risk adds to the rest of the book by `own`. */
export type Visitor = (risk: number, meansOf: (own: Lattice) => number[]) => void;

const FEW_POINTS = 32;

/**
 * The loss without one member is the whole divided by its transform, which is a series in its odds. So each mean is a
 * short sum over one table: that of the function at the whole loss plus a shift.
 */
function divideOut(
  book: ConditionalBook,
  members: Int32Array,
  lattice: Lattice,
  functions: readonly Lattice[],
  unit: number,
  visit: Visitor,
): void {
  const { convolver, risks, pd, survival } = book;
  const mirror = mirrored(lattice);
  const tables = functions.map((list) => valuesOn(convolver.product(list, mirror), 0, lattice.mass.length).mass);
  const [series, tolerance] = [new OddsSeries(), seriesTolerance(convolver.negligible)];
  for (const k of members) {
    const steps = convolver.stepsOf(risks[k].size, unit);
    visit(k, ({ low, mass }) =>
      tables.map((table) => {
        // The risk's loss is fixed, so it lies on one point or two.
        const [cell, near, far] = [low, mass[0] ?? 0, mass[1] ?? 0];
        let total = 0;
        series.start(steps, pd[k] / survival[k]);
        do {
          const first = cell + series.power * series.cell;
          for (let j = 0, end = Math.min(series.last + 1, table.length - first); j < end; j++) {
            const next = first + j + 1 < table.length ? table[first + j + 1] : 0;
            total += series.row[j] * (near * table[first + j] + far * next);
          }
        } while (series.next(tolerance));
        return Math.max(0, total / survival[k]);
      }),
    );
  }
}

/**
 * Visits one member of every risk with the means of some functions of the loss. On the way down the branches, each
 * function is averaged over the other half, so all the risks together cost a few times the distribution itself. Only a
 * risk with small odds is divided out, so it is stable at any PD.
 */
export function leaveOneOut(
  book: ConditionalBook,
  { members, lattice, halves, summed }: Branch,
  functions: readonly Lattice[],
  unit: number,
  visit: Visitor,
): void {
  const { convolver, risks } = book;
  const averaged = (lists: readonly Lattice[], over: Lattice, on: Lattice): Lattice[] => {
    const mirror = mirrored(over);
    return lists.map((list) => valuesOn(convolver.product(list, mirror), on.low, on.mass.length));
  };
  if (lattice.mass.length === 0) return;
  if (halves) {
    halves.forEach((half, k) =>
      leaveOneOut(book, half, averaged(functions, halves[1 - k].lattice, half.lattice), unit, visit),
    );
    return;
  }
  if (summed) return divideOut(book, members, lattice, functions, unit, visit);
  // Each risk is its other members, and then one.
  const steps: { risk: number; own: Lattice; before: Lattice }[] = [];
  let before = certain();
  for (const k of members) {
    for (const [risk, copies] of [
      [-1, risks[k].members.length - 1],
      [k, 1],
    ]) {
      if (copies === 0) continue;
      const own = book.latticeOf(k, copies, unit);
      steps.push({ risk, own, before });
      before = convolver.sum(before, own);
    }
  }
  steps.reduceRight((after, { risk, own, before }) => {
    // A beta loss asks at thousands of points, which one convolution serves.
    const many = risk >= 0 && risks[risk].states.some(({ betas, rows }) => betas > 0 || rows > FEW_POINTS);
    const tables = many
      ? averaged(after, before, { low: 0, mass: new Float64Array(own.low + own.mass.length) })
      : undefined;
    const meansOf = (lattice: Lattice): number[] =>
      tables?.map((table) => overlap(lattice, table)) ??
      after.map((list) => lattice.mass.reduce((total, p, i) => total + p * overlap(before, list, lattice.low + i), 0));
    if (risk >= 0) visit(risk, meansOf);
    return averaged(after, own, before);
  }, functions);
}
