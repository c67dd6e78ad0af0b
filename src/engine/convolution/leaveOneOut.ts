import type { Branch, ConditionalBook } from "./conditionalBook.js";
import { certain, type Lattice, mirrored, overlap, trimmed, valuesOn } from "./lattice.js";
import { OddsSeries, seriesTolerance } from "./sums/oddsSeries.js";

/** `meansOf` gives the mean of each function of the loss, if one member of a risk adds to the rest of the book by `own`. */
export type Visitor = (risk: number, meansOf: (own: Lattice) => number[]) => void;

const FEW_POINTS = 32;

/** The sum over a table of a series times `own`, which is a fixed loss and so lies on one point or two. */
function seriesOver(table: Float64Array, series: OddsSeries, { low, mass }: Lattice, tolerance: number): number {
  const near = mass.length > 0 ? mass[0] : 0;
  const far = mass.length > 1 ? mass[1] : 0;
  let total = 0;
  for (let first = low; first < table.length; first += series.cell) {
    for (let j = 0, end = Math.min(series.last + 1, table.length - first); j < end; j++) {
      const next = first + j + 1 < table.length ? table[first + j + 1] : 0;
      total += series.row[j] * (near * table[first + j] + far * next);
    }
    if (!series.next(tolerance)) break;
  }
  return total;
}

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
  tolerance: number,
): void {
  const { convolver, risks, pd, survival } = book;
  const tables = functions.map((list) => {
    // No loss above the last point at which the function is not 0 counts.
    const held = trimmed(list, 0);
    const below = trimmed(lattice, -1, held.low + held.mass.length - 1);
    return valuesOn(convolver.product(held, mirrored(below)), 0, below.mass.length).mass;
  });
  const series = new OddsSeries();
  // One function serves every risk, as this is where a large book spends its time.
  let risk = 0;
  const meansOf = (own: Lattice): number[] => {
    const steps = convolver.stepsOf(risks[risk].size, unit);
    const means = new Array<number>(tables.length);
    for (let j = 0; j < tables.length; j++) {
      series.start(steps, pd[risk] / survival[risk]);
      means[j] = Math.max(0, seriesOver(tables[j], series, own, tolerance) / survival[risk]);
    }
    return means;
  };
  for (let m = 0; m < members.length; m++) visit((risk = members[m]), meansOf);
}

/**
 * Visits one member of every risk with the means of some functions of the loss. On the way down the branches, each
 * function is averaged over the other half, so all the risks together cost a few times the distribution itself. Only a
 * risk with small odds is divided out, so it is stable at any PD. Its series may leave off `allowed` of a function's values.
 */
export function leaveOneOut(
  book: ConditionalBook,
  { members, lattice, halves, summed }: Branch,
  functions: readonly Lattice[],
  unit: number,
  visit: Visitor,
  allowed = 0,
): void {
  const { convolver, risks } = book;
  const averaged = (lists: readonly Lattice[], over: Lattice, on: Lattice): Lattice[] => {
    const mirror = mirrored(over);
    return lists.map((list) => valuesOn(convolver.product(list, mirror), on.low, on.mass.length));
  };
  if (lattice.mass.length === 0) return;
  if (halves) {
    halves.forEach((half, k) =>
      leaveOneOut(book, half, averaged(functions, halves[1 - k].lattice, half.lattice), unit, visit, allowed),
    );
    return;
  }
  if (summed)
    return divideOut(
      book,
      members,
      lattice,
      functions,
      unit,
      visit,
      Math.max(allowed, seriesTolerance(convolver.negligible)),
    );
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
