import type { DefaultSampler } from "../../engine/sampler/defaultSampler.js";
import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { classifyRows, indices } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { numberBorrowers } from "../../parts/copula/borrowers.js";
import { smallestEigenvalue } from "../../parts/copula/correlationMatrix.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { type FactorModel, factorModel, pickNames } from "../../parts/copula/factorModel.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { SurvivorFilter } from "./survivorFilter.js";
import type { Tape } from "./tape.js";
import { fillPeriodPds, type PeriodOptions } from "./triggers.js";

/** Factors that follow an AR(1), and the triggers that keep each loan on its curve under them. */
export interface Persistence {
  /** The correlation of a factor with itself a period later. */
  readonly coefficient: number;
  /** A trigger for each period, row after row, and each loan's row. */
  readonly triggers: Float64Array;
  readonly rows: Int32Array;
}

/** Each takes a few microseconds to solve. */
const MAX_TRIGGERS = 50_000_000;

/**
 * A full matrix does not say which part of a latent value is the borrower's own, and so does not persist. That part is
 * taken as the same for all and as large as the matrix allows: the smallest eigenvalue. Equal correlations then give the
 * same results as one factor.
 */
function splitMatrix(copula: Extract<Copula, { matrix: unknown }>): FactorModel {
  const borrower = numberBorrowers(copula.borrowers) ?? indices(copula.matrix.length);
  const { first } = classifyRows([borrower]);
  const matrix = first.map((i) => first.map((j) => copula.matrix[i][j]));
  const own = Math.max(0, smallestEigenvalue(matrix));
  if (own > 1 - 1e-5) return factorModel(copula, borrower.length);
  const common = matrix.map((row, i) => row.map((x, j) => (i === j ? 1 : x / (1 - own))));
  const model = pickNames(factorModel({ kind: "gaussian", matrix: common }, first.length), borrower);
  const loading = model.loading.map((w) => Math.sign(w) * Math.sqrt(own > 1e-10 ? 1 - own : 1));
  return {
    ...model,
    loading,
    residual: loading.map((w) => Math.sqrt(1 - w * w)),
    borrower: numberBorrowers(copula.borrowers),
  };
}

export function persistentModel(
  copula: Copula,
  tape: Tape & Required<PeriodOptions>,
  coefficient: number,
): { model: FactorModel; persistence: Persistence; notes: string[] } {
  const { vintage, vintageCurve, vintageAge, periods } = tape;
  const model = "matrix" in copula ? splitMatrix(copula) : factorModel(copula, vintage.length);
  // Loadings that differ by rounding share their triggers.
  const loading = model.loading.map((w) => Number(Math.abs(w).toPrecision(12)));
  const { first, place: rows } = classifyRows([vintage, loading]);
  if (first.length * periods > MAX_TRIGGERS) {
    const size = `${formatNumber(first.length)} distinct sets of curve, age and correlation over ${periods} periods`;
    throw fieldError(
      "loans",
      `loans has ${size}, but with persistence their product must be at most ${formatNumber(MAX_TRIGGERS)}. Round the ages or the correlations.`,
    );
  }
  const [triggers, filter, hazards] = [
    allocateFloats(first.length * periods, "the triggers"),
    new SurvivorFilter(coefficient),
    tape.curves.map(hazardsOf),
  ];
  first.forEach((loan, row) => {
    const own = triggers.subarray(row * periods, (row + 1) * periods);
    fillPeriodPds(own, hazards[vintageCurve[vintage[loan]]], vintageAge[vintage[loan]], tape);
    filter.solve(own, loading[loan]);
  });
  const note = `A full matrix names no factors. ${formatLevel(Number((loading[0] ** 2).toPrecision(3)))} of each latent variance was taken to persist, the least that the matrix allows. To choose, give loadings.`;
  return { model, persistence: { coefficient, triggers, rows }, notes: "matrix" in copula ? [note] : [] };
}

/** A function that draws the defaults of a period, on factors that carry over from the period before. */
export function persistentDefaults(
  sampler: DefaultSampler,
  coefficient: number,
): (draws: Draws, period: number) => number {
  const { batch } = sampler;
  const [state, innovation] = [new Float64Array(batch.drivers[0].length), Math.sqrt(1 - coefficient ** 2)];
  return (draws, period) => {
    batch.next(draws);
    // The drivers are linear in the factors, so they follow the same recursion.
    const drivers = batch.drivers[batch.current];
    for (let k = 0; k < state.length; k++)
      drivers[k] = state[k] = period === 0 ? drivers[k] : coefficient * state[k] + innovation * drivers[k];
    return sampler.drawGiven(draws, 1, period);
  };
}
