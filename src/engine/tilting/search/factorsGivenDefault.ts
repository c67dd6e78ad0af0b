import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { dot, remembered, sum, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import { type CustomDependence, customPd } from "../../../parts/copula/custom/conditionalPd.js";
import type { ModelledBook } from "../../book/modelledBook.js";
import type { ForcedDefault } from "../proposal.js";

/** Planes are searched at this many angles either side, and then again four times as finely. */
const ANGLES = 8;
/** The values along a line at which it is looked at reach this far. */
const REACH = 8;

/**
 * Roughly the means of a factor copula's factors given one row's default. They lie on the line through 0 along which the default is
 * likeliest, and that line is turned toward each factor in turn.
 */
function factorsGivenDefault(custom: CustomDependence, row: number, pd: number, count: number): number[] {
  const [places, point] = [tabulate(25, (k) => (REACH * (k - 12)) / 12), new Float64Array(count)];
  /** The conditional PD at `z` along a line, and `aside` from there along factor `j`. */
  const pdAt = (line: Float64Array, z: number, j = 0, aside = 0): number => {
    for (let i = 0; i < count; i++) point[i] = line[i] * z;
    point[j] += aside;
    return customPd(custom, row, pd, point);
  };
  const along = (line: Float64Array): { line: Float64Array; mass: number; mean: number } => {
    const weights = places.map((z) => normalDensity(z) * pdAt(line, z));
    return { line, mass: sum(weights), mean: dot(weights, places) / sum(weights) || 0 };
  };
  let best = along(tabulate(count, (j) => Number(j === 0)));
  for (const widest of count > 1 ? [Math.PI / 2, Math.PI / 8] : [])
    for (let j = 0; j < count; j++) {
      const { line, mass, mean } = best;
      // Most rows use few of the factors.
      if (mass > 0 && pdAt(line, mean, j, -REACH) === pdAt(line, mean, j, REACH)) continue;
      for (let k = -ANGLES; k <= ANGLES; k++) {
        const angle = (widest * k) / ANGLES;
        const turned = along(unit(line.map((x, i) => Math.cos(angle) * x + Math.sin(angle) * Number(i === j))));
        if (turned.mass > best.mass) best = turned;
      }
    }
  return Array.from(best.line, (x) => x * best.mean);
}

/** Every round of tuning asks for the same rows. */
const known = /* @__PURE__ */ new WeakMap<ModelledBook, (row: number) => number[]>();

/** A forced default, with the shift that it needs under a factor copula. */
export function withShift(book: ModelledBook, forced: ForcedDefault): ForcedDefault {
  const { custom, drivers } = book.model;
  if (!custom) return forced;
  const shiftOf = known.get(book) ?? remembered((row) => factorsGivenDefault(custom, row, book.pd[row], drivers.width));
  known.set(book, shiftOf);
  return { ...forced, shift: shiftOf(forced.row) };
}
