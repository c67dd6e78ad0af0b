import { betaLattice } from "./betaLattice.js";
import { certain, type Lattice, pointAt } from "./lattice.js";
import type { Risk, RowLoss } from "./risks.js";
import type { Convolver } from "./sums/convolver.js";

/** The loss of one member of a risk in each of its states, in steps of `unit`. It does not depend on the factor. */
export function stateLattices({ losses, states }: Risk, unit: number, convolver: Convolver): Lattice[] {
  let [random, done] = [certain(), 0];
  return states.map(({ rows, fixed }) => {
    for (const { amount, shapes } of losses.slice(done, (done = rows)))
      if (shapes) random = convolver.wholeSum(random, betaLattice(shapes, amount / unit, convolver.top));
    return convolver.wholeSum(random, pointAt(convolver.stepsOf(fixed, unit)));
  });
}

/** A row's loss in money, laid over the total losses of a state at which it occurs. It is `scale` times `lattice`. */
export interface RowMeasure {
  readonly scale: number;
  readonly lattice: Lattice;
}

/** For each state of a risk, the measure of each row that has defaulted in it. */
export function rowMeasures(risk: Risk, unit: number, convolver: Convolver): RowMeasure[][] {
  const [{ losses, states }, { top }, wholes] = [risk, convolver, stateLattices(risk, unit, convolver)];
  let [random, parts, done] = [certain(), [] as (Lattice | undefined)[], 0];
  return states.map(({ rows, fixed }, m) => {
    for (const { amount, shapes } of losses.slice(done, (done = rows))) {
      if (!shapes) {
        parts.push(undefined);
        continue;
      }
      // A beta density times its variate is its mean times the density whose first shape is 1 larger.
      const [own, weighted] = [0, 1].map((rise) => betaLattice([shapes[0] + rise, shapes[1]], amount / unit, top));
      parts = [...parts.map((part) => part && convolver.wholeSum(part, own)), convolver.wholeSum(random, weighted)];
      random = convolver.wholeSum(random, own);
    }
    const offset = pointAt(convolver.stepsOf(fixed, unit));
    return parts.map((part, r) => ({
      scale: meanOfRow(losses[r]),
      lattice: part ? convolver.wholeSum(part, offset) : wholes[m],
    }));
  });
}

export function meanOfRow({ amount, shapes }: RowLoss): number {
  return shapes ? (amount * shapes[0]) / (shapes[0] + shapes[1]) : amount;
}
