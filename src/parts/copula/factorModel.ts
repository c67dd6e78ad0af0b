import {
  addRow,
  identityRows,
  isDense,
  multiplyRows,
  pickRows,
  rowDot,
} from "../../foundation/numerics/linear/sparseRows.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { studentQuantile } from "../../foundation/numerics/special/student.js";
import { classify, indices, pick, rememberLast } from "../../foundation/numerics/vectors.js";
import { drawGamma, type Source } from "../../foundation/random/variates.js";
import type { Rule } from "../../foundation/validation/checks.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { numberBorrowers } from "./borrowers.js";
import type { CustomDependence } from "./custom/conditionalPd.js";
import type { Copula, FactorCopula } from "./dependence.js";
import { type Structure, structureOf } from "./structure.js";

/**
 * The one form to which every copula is reduced, as plain data. Independent standard normal factors Z make the drivers
 * F = drivers Z, which are the sectors or factors that the user knows. With a shock e of its own, name i has the latent
 * value (loading[i] * directions[group[i]] . F + residual[i] * e_i) / S. The scale S is 1 for the Gaussian copula and
 * sqrt(chi-square / degrees) for Student's.
 */
export interface FactorModel extends Structure {
  readonly size: number;
  readonly degrees: number | undefined;
  /** Each name's borrower, numbered from 0, if any has several. The names of one borrower share one shock. */
  readonly borrower?: Int32Array;
  /**
   * For a factor copula, in place of the loadings, which are all 0. The drivers are then the factors themselves, and a
   * latent value is the normal quantile of the name's copula uniform.
   */
  readonly custom?: CustomDependence;
}

/** The values that all names share on a path. */
export interface FactorState {
  factors: Float64Array;
  drivers: Float64Array;
  /** Student's scale S, or 1. */
  scale: number;
}

function customModel({ factors, conditionalPd }: FactorCopula, size: number): Omit<FactorModel, "size" | "degrees"> {
  return {
    drivers: identityRows(factors),
    directions: identityRows(factors),
    group: new Int32Array(size),
    loading: new Float64Array(size),
    residual: new Float64Array(size).fill(1),
    custom: { conditionalPd, rows: indices(size) },
  };
}

/** The value that a scenario may give a factor. */
export const DEVIATIONS: Rule = { allows: (x) => Math.abs(x) <= 40, description: "from -40 to 40 standard deviations" };

/** `copula` must have passed `checkAnyCopula` for this size. `ownVariance` is as {@link structureOf} takes it. */
export function factorModel(copula: Copula, size: number, ownVariance?: number): FactorModel {
  const borrower = numberBorrowers(copula.borrowers);
  const structure =
    copula.kind === "factor" ? customModel(copula, size) : structureOf(copula, size, borrower, ownVariance);
  return {
    ...structure,
    size,
    degrees: copula.kind === "student" ? copula.degreesOfFreedom : undefined,
    ...(borrower && { borrower }),
  };
}

/** Some of the names, on the same factors. */
export function pickNames(model: FactorModel, names: Int32Array): FactorModel {
  const { group, loading, residual, borrower, custom } = model;
  return {
    ...model,
    ...(custom && { custom: { ...custom, rows: names.map((i) => custom.rows[i]) } }),
    size: names.length,
    group: names.map((i) => group[i]),
    loading: pick(loading, names),
    residual: pick(residual, names),
    borrower: borrower && numberBorrowers(names.map((i) => borrower[i])),
  };
}

/**
 * Some of the names, on only the factors that they use: `factors` lists those. What is left out then has no effect on
 * how random numbers are used.
 */
export function narrowed(model: FactorModel, names: Int32Array): { model: FactorModel; factors: Int32Array } {
  const picked = pickNames(model, names);
  if (model.custom) return { model: picked, factors: indices(model.drivers.width) };
  const groups = classify(picked.group);
  const directions = pickRows(model.directions, names.length > 0 ? groups.distinct : [0], isDense(model.drivers));
  const drivers = pickRows(model.drivers, directions.columns, isDense(model.drivers));
  return {
    model: { ...picked, group: groups.place, directions: directions.rows, drivers: drivers.rows },
    factors: drivers.columns,
  };
}

/** Adds `scale` times a direction, written on the factors, to `out`. */
export function addDirection(
  { directions, drivers }: FactorModel,
  direction: number,
  scale: number,
  out: Float64Array,
): Float64Array {
  const { start, column, value } = directions;
  for (let e = start[direction]; e < start[direction + 1]; e++) addRow(drivers, column[e], scale * value[e], out);
  return out;
}

/** Every direction's value at some values of the factors. */
export function systematicAt({ directions, drivers }: FactorModel, factors: Numbers, out?: Float64Array): Float64Array {
  return multiplyRows(directions, multiplyRows(drivers, factors), out);
}

/** The correlation of one direction with each of them. */
export function cosinesWith(model: FactorModel, direction: number): Float64Array {
  const cosines = systematicAt(model, addDirection(model, direction, 1, new Float64Array(model.drivers.width)));
  cosines[direction] = 1;
  return cosines;
}

/** The scale S. The floor keeps an infinite threshold times S from being NaN. */
export function drawScale(source: Source, degrees: number | undefined): number {
  return degrees === undefined ? 1 : Math.sqrt((2 * drawGamma(source, degrees / 2)) / degrees) || Number.MIN_VALUE;
}

/**
 * Turns standard normal `factors` into a draw given a name's latent value, and returns the scale S. Student's scale is
 * then gamma, and the factors have less variance along the name's own direction. `score` is the normal variate for that
 * direction, so that the caller can stratify it.
 */
export function conditionOnLatent(
  model: FactorModel,
  factors: Float64Array,
  name: number,
  latent: number,
  score: number,
  source: Source,
): number {
  const { directions, drivers, group, loading, residual, degrees } = model;
  const scale =
    degrees === undefined
      ? 1
      : Math.sqrt(2 * drawGamma(source, (degrees + 1) / 2)) / Math.hypot(Math.sqrt(degrees), latent);
  let change = loading[name] * latent * scale + residual[name] * score;
  for (let e = directions.start[group[name]]; e < directions.start[group[name] + 1]; e++) {
    change -= directions.value[e] * rowDot(drivers, directions.column[e], factors);
  }
  addDirection(model, group[name], change, factors);
  return scale;
}

/** A rough count of the variates that the factors cost on each path, for sizing blocks. */
export function factorWork({ drivers, directions }: FactorModel): number {
  // A dense product must have enough paths in a block to fill a batch.
  return Math.min(4096, 4 * drivers.height + drivers.value.length / 16) + directions.height / 8;
}

/** A name with no shock of its own gets one so small that its conditional PD is 0 or 1, and needs no special case. */
export function sharpnessOf(residual: number): number {
  return 1 / Math.max(residual, 1e-30);
}

/** The normal quantile of the probability that a name's latent value is below `threshold`. Not for a factor copula. */
export function scoreGiven(
  model: FactorModel,
  name: number,
  threshold: number,
  { drivers, scale }: FactorState,
): number {
  const { directions, group, loading, residual } = model;
  return (threshold * scale - loading[name] * rowDot(directions, group[name], drivers)) * sharpnessOf(residual[name]);
}

/** Turns PDs into thresholds in place. Student quantiles are slow, and graded books repeat a few PDs. */
export function toThresholds(pd: Float64Array, degrees: number | undefined): Float64Array {
  const known = new Map<number, number>();
  const threshold = rememberLast((p) => {
    if (degrees === undefined) return normalQuantile(p);
    const value = known.get(p) ?? studentQuantile(p, degrees);
    if (known.size < 100_000) known.set(p, value);
    return value;
  });
  for (let i = 0; i < pd.length; i++) pd[i] = threshold(pd[i]);
  return pd;
}

/** A row's borrower. Where none are given, each row is its own. */
export function borrowerOf({ borrower }: FactorModel, row: number): number {
  return borrower ? borrower[row] : row;
}
