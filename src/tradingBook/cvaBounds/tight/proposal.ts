import { cholesky, type Root } from "../../../foundation/kernel/cholesky.js";
import type { Dense } from "../../../foundation/kernel/matrices.js";
import { inverseMillsRatio } from "../../../foundation/numerics/special/normal.js";
import { addInto, dot, norm, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { ConvergenceError } from "../../../foundation/validation/errors.js";
import type { History } from "./history.js";

/** Parts of the mixture: a share, and a shift toward more defaults in deviations. Rare payments lie that way. */
const PARTS = [
  [0.55, 0],
  [0.3, 1.8],
  [0.15, -1.2],
] as const;
/** A survival that is nearly a step is softened to this sharpness, or the proposal would be as narrow as its edge. */
const MAX_SHARPNESS = 4;

/** Added to a diagonal of ones, it keeps the rank full whatever the rounding. */
const RIDGE = 1e-12;

/** A with A A' equal to a precision, which is given as its lower triangle and is used up. */
function rootOf(precision: readonly Float64Array[], room: Dense): Root {
  // The shared tolerances are for a diagonal of ones, and a name with no shock of its own brings entries of 1e10.
  const scale = precision.map((row, i) => Math.sqrt(row[i]));
  precision.forEach((row, i) => {
    for (let j = 0; j <= i; j++) row[j] /= scale[i] * scale[j];
  });
  room.space.data.fill(0);
  const root = cholesky(precision, -RIDGE, room);
  if (root?.rank !== precision.length)
    throw new ConvergenceError("The factors' posterior has no normal approximation.");
  root.rows.forEach((row, k) => {
    for (let j = 0; j <= k; j++) row[j] *= scale[root.order[k]];
  });
  return root;
}

/** Solves A x = b. */
function solve({ rows, order }: Root, b: Float64Array): Float64Array {
  const x = new Float64Array(b.length);
  rows.forEach((row, k) => (x[k] = (b[order[k]] - dot(row, x)) / row[k]));
  return x;
}

/** Solves A' x = b into `x`, and uses `b` up. */
function solveTransposed({ rows, order }: Root, b: Float64Array, x: Float64Array): Float64Array {
  for (let k = b.length - 1; k >= 0; k--) {
    const entry = (x[order[k]] = b[k] / rows[k][k]);
    for (let j = 0; j < k; j++) b[j] -= rows[k][j] * entry;
  }
  return x;
}

/**
 * A law for the state that is near its posterior, and that depends on the history alone: Laplace's normal approximation,
 * mixed with two shifted copies. How near it is changes the width of the bounds, but not their truth.
 */
export class Proposal {
  private readonly mode: Float64Array;
  /** The factor of the precision. */
  private readonly root: Root;
  private readonly normals: Float64Array;
  /** The direction of more defaults, among the standard normals that make a draw. */
  private readonly axis: Float64Array;

  /** It lasts until `room` is used again. */
  constructor(history: History, room: Dense) {
    const { cohorts, basis, degrees } = history.model;
    const size = basis.length + (degrees === undefined ? 0 : 1);
    const mode = (this.mode = tabulate(size, (j) => Number(j === basis.length)));
    const lower = Array.from(mode, (_, i) => new Float64Array(i + 1));
    let root: Root = { rank: 0, order: new Int32Array(0), rows: [] };
    const [gradient, slopes, worse] = [mode.slice(), mode.slice(), mode.slice()];
    /** Sets `slopes` to those of the score by which a cohort's common term exceeds a latent value, and returns that. */
    const scoreOf = (row: Float64Array, latent: number, sharpness: number): number => {
      for (let j = 0; j < size; j++) slopes[j] = sharpness * (j < row.length ? row[j] : -latent);
      return sharpness * (dot(row, mode) - latent * history.scaleOf(mode));
    };
    const addTerm = (derivative: number, curvature: number): void => {
      for (let i = 0; i < size; i++) {
        gradient[i] += derivative * slopes[i];
        if (slopes[i] !== 0) for (let j = 0; j <= i; j++) lower[i][j] += curvature * slopes[i] * slopes[j];
      }
    };
    // Newton's method on a concave function.
    for (let round = 0, moved = Infinity; size > 0 && round < 20 && moved > 0.05; round++) {
      const power = Math.max(1, history.power);
      lower.forEach((row, j) => {
        const scaled = j === basis.length;
        gradient[j] = scaled ? power / mode[j] - (degrees as number) * mode[j] : -mode[j];
        row.fill(0)[j] = scaled ? power / mode[j] ** 2 + (degrees as number) : 1;
      });
      for (const { cohort, latent } of history.knownLatents) addTerm(-scoreOf(cohort.row, latent, cohort.sharpness), 1);
      worse.fill(0);
      cohorts.forEach(({ row, sharpness }, c) => {
        const [count, threshold] = [history.alive[c].length, history.thresholds[c]];
        if (count === 0 || !Number.isFinite(threshold)) return;
        const score = scoreOf(row, threshold, Math.min(sharpness, MAX_SHARPNESS));
        const ratio = inverseMillsRatio(Math.max(-30, score));
        addTerm(count * ratio, count * ratio * (ratio + Math.max(-30, score)));
        for (let j = 0; j < size; j++) worse[j] -= count * slopes[j];
      });
      root = rootOf(lower, room);
      const standardised = solve(root, gradient);
      moved = norm(standardised);
      solveTransposed(root, standardised, gradient);
      const share = degrees === undefined ? 1 : Math.min(1, (0.8 * mode[size - 1]) / Math.max(0, -gradient[size - 1]));
      for (let j = 0; j < size; j++) mode[j] += share * gradient[j];
    }
    [this.root, this.normals, this.axis] = [root, new Float64Array(size), unit(solve(root, worse))];
  }

  /** The log of the density, up to a constant, at the state that these standard coordinates stand for. */
  private logDensityAt(normals: Float64Array): number {
    const along = dot(normals, this.axis);
    let mixture = 0;
    for (const [share, shift] of PARTS) mixture += share * Math.exp(shift * (along - shift / 2));
    return Math.log(mixture) - dot(normals, normals) / 2;
  }

  logDensity(state: Float64Array): number {
    const normals = new Float64Array(state.length);
    const { rows, order } = this.root;
    order.forEach((i, k) => rows[k].forEach((x, j) => (normals[j] += x * (state[i] - this.mode[i]))));
    return this.logDensityAt(normals);
  }

  /** Draws into `state`, and returns the log of the density there. */
  draw(draws: Draws, state: Float64Array): number {
    const choice = draws.uniform();
    const shift = PARTS[choice < PARTS[0][0] ? 0 : choice < 1 - PARTS[2][0] ? 1 : 2][1];
    const { normals } = this;
    for (let j = 0; j < normals.length; j++) normals[j] = draws.normal() + shift * this.axis[j];
    const logDensity = this.logDensityAt(normals);
    addInto(solveTransposed(this.root, normals, state), this.mode);
    return logDensity;
  }
}
