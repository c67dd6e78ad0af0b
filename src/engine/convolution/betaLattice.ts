import incompleteBeta from "@stdlib/math-base-special-betainc";
import logGamma from "@stdlib/math-base-special-gammaln";
import { panelRule } from "../../foundation/numerics/calculus/quadrature.js";
import { rememberLast, sum } from "../../foundation/numerics/vectors.js";
import type { Lgd } from "../../parts/severity/obligor.js";
import { concentrationOf } from "../../parts/severity/severity.js";
import type { Lattice } from "./lattice.js";

/** The two shapes of a beta distribution. */
export type BetaShapes = readonly [alpha: number, beta: number];

/** Undefined for an LGD whose spread is too small to show on any grid. */
export function shapesOf(lgd: Exclude<Lgd, number> | undefined): BetaShapes | undefined {
  if (!lgd || lgd.sd < 1e-5 * lgd.mean) return undefined;
  return [lgd.mean * concentrationOf(lgd), (1 - lgd.mean) * concentrationOf(lgd)];
}

/** A range that holds all but 1e-17 of the distribution, by a bound of Bernstein's form. */
export function betaRange([alpha, beta]: BetaShapes): [least: number, most: number] {
  const [mean, total] = [alpha / (alpha + beta), alpha + beta];
  const reach = 9 * Math.sqrt((mean * (1 - mean)) / (total + 1)) + 40 / total;
  return [Math.max(0, mean - reach), Math.min(1, mean + reach)];
}

/** For each cell from `low` on: its probability, and that times how far into the cell the amount lies on average. */
export interface Cells extends Lattice {
  readonly above: Float64Array;
}

/** A beta variate times `steps`, in cells one step wide. What lies past cell `top` is left out. */
export function betaCells(shapes: BetaShapes, steps: number, top: number): Cells {
  const [alpha, beta] = shapes;
  const [mean, [least, most], width] = [alpha / (alpha + beta), betaRange(shapes), 1 / steps];
  const low = Math.min(top + 1, Math.floor(least * steps));
  const end = Math.max(low + 1, Math.ceil(most * steps));
  const count = Math.max(0, Math.min(end, top + 1) - low);
  const [mass, above] = [new Float64Array(count), new Float64Array(count)];
  const logScale = logGamma(alpha + beta) - logGamma(alpha) - logGamma(beta);
  const density = rememberLast((x) => Math.exp(logScale + (alpha - 1) * Math.log(x) + (beta - 1) * Math.log1p(-x)));
  // Each tail comes from its own end, so that it keeps its digits.
  const tail = rememberLast((x) => (x <= 0 || x >= 1 ? 0 : incompleteBeta(x, alpha, beta, true, x > mean)));
  const { nodes, weights } = panelRule([0, 1], 3);
  for (let k = 0; k < count; k++) {
    const from = k === 0 ? 0 : (low + k) * width;
    const to = low + k + 1 === end ? 1 : (low + k + 1) * width;
    // About how much the log of the density changes across the cell.
    const bend = Math.sqrt(
      (Math.abs(alpha - 1) + 16) / (from * from) + (Math.abs(beta - 1) + 16) / ((1 - to) * (1 - to)),
    );
    const roughness = width * (Math.abs((alpha - 1) / from - (beta - 1) / (1 - to)) + bend);
    if (roughness < 0.005) {
      const left = density(from);
      mass[k] = (width * (left + density(to))) / 2;
      above[k] = (width * (left + 2 * density(to))) / 6;
    } else if (roughness < 1) {
      for (let j = 0; j < nodes.length; j++) {
        const part = width * weights[j] * density(from + width * nodes[j]);
        mass[k] += part;
        above[k] += part * nodes[j];
      }
    } else {
      const [left, right] = [tail(from), tail(to)];
      mass[k] = Math.max(0, to <= mean ? right - left : from > mean ? left - right : 1 - left - right);
      // The integral of (x - mean) times the density is -x (1 - x) density / (alpha + beta).
      const [opening, closing] = [from, to].map((x) => (x > 0 && x < 1 ? x * (1 - x) * density(x) : 0));
      const offset = (steps * (opening - closing)) / (alpha + beta) + (steps * mean - low - k) * mass[k];
      above[k] = Math.max(0, Math.min(mass[k], offset));
    }
  }
  // The rules are good to about 1e-6. Two small corrections make the total and the mean exact.
  const whole = low + count === end;
  const scale = (whole ? 1 : count > 0 ? incompleteBeta((low + count) * width, alpha, beta) : 0) / sum(mass) || 0;
  for (let k = 0; k < count; k++) mass[k] *= scale;
  const floors = sum(mass.map((p, k) => p * k));
  const stretch = whole ? Math.max(0, steps * mean - low - floors) / sum(above) || 0 : scale;
  return { low, mass, above: above.map((x, k) => Math.min(mass[k], x * stretch)) };
}

/** The same, with each amount split between the points on either side of it, which keeps the mean. */
export function betaLattice(shapes: BetaShapes, steps: number, top: number): Lattice {
  const { low, mass, above } = betaCells(shapes, steps, top);
  const points = new Float64Array(mass.length + 1);
  for (let k = 0; k < mass.length; k++) {
    points[k] += mass[k] - above[k];
    points[k + 1] = above[k];
  }
  return { low, mass: points };
}
