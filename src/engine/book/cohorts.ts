import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { classifyRows, indices, tabulate } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { type CustomDependence, customPd } from "../../parts/copula/custom/conditionalPd.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { ModelledBook } from "./modelledBook.js";

/**
 * Obligors that are alike in every way, taken together. Given the factors and the scale S, each member of cohort k
 * defaults with probability N(intercept[k] * S - slope[k] * systematic[group[k]]).
 */
export interface Cohorts {
  /** How many members each has. */
  readonly count: Float64Array;
  /** What a member loses on default, on average. */
  readonly amount: Float64Array;
  readonly pd: Float64Array;
  readonly intercept: Float64Array;
  readonly slope: Float64Array;
  readonly group: Int32Array;
  /** One of its members. Under a factor copula, which may treat every row otherwise, it is the only one. */
  readonly name: Int32Array;
}

/** Writes each cohort's PD given the value of each direction and the scale S. */
export function conditionCohorts(
  { intercept, slope, group, pd, name }: Cohorts,
  custom: CustomDependence | undefined,
  systematic: Float64Array,
  scale: number,
  out: Float64Array,
): void {
  const cdf = quickNormalCdf();
  if (custom) for (let k = 0; k < out.length; k++) out[k] = customPd(custom, name[k], pd[k], systematic);
  else for (let k = 0; k < out.length; k++) out[k] = cdf.at(intercept[k] * scale - slope[k] * systematic[group[k]]);
}

export interface BookCohorts extends Cohorts {
  /** Each obligor's cohort, or -1 if it can lose nothing. */
  readonly place: Int32Array;
}

/** Rows are also kept apart if they differ in any of `marks`. */
export function cohortsOf(
  model: FactorModel,
  pd: Float64Array,
  amount: Float64Array,
  threshold: Float64Array,
  ...marks: Numbers[]
): BookCohorts {
  const { loading, residual, group } = model;
  const kinds = classifyRows([group, loading, pd, amount, ...marks, ...(model.custom ? [model.custom.rows] : [])]);
  const renumbered = new Int32Array(kinds.first.length).fill(-1);
  const live = indices(renumbered.length).filter((k) => pd[kinds.first[k]] > 0 && amount[kinds.first[k]] !== 0);
  live.forEach((kind, k) => (renumbered[kind] = k));
  const [names, place] = [live.map((k) => kinds.first[k]), kinds.place.map((kind) => renumbered[kind])];
  const count = new Float64Array(names.length);
  for (const k of place) if (k >= 0) count[k]++;
  const column = (f: (name: number) => number): Float64Array => tabulate(names.length, (k) => f(names[k]));
  return {
    place,
    count,
    amount: column((i) => amount[i]),
    pd: column((i) => pd[i]),
    intercept: column((i) => threshold[i] * sharpnessOf(residual[i])),
    slope: column((i) => loading[i] * sharpnessOf(residual[i])),
    group: names.map((i) => group[i]),
    name: names,
  };
}

/** Some of the cohorts, in the order given. */
export function pickCohorts({ count, amount, pd, intercept, slope, group, name }: Cohorts, picks: Numbers): Cohorts {
  const pick = (column: Numbers): Float64Array => tabulate(picks.length, (k) => column[picks[k]]);
  return {
    count: pick(count),
    amount: pick(amount),
    pd: pick(pd),
    intercept: pick(intercept),
    slope: pick(slope),
    group: Int32Array.from(pick(group)),
    name: Int32Array.from(pick(name)),
  };
}

/** Cohorts whose mean loss given the factors is the book's. Borrowers make no difference to that. */
export function meanLossCohorts({ model, pd, severity, threshold, downturn }: ModelledBook): BookCohorts {
  const { mean } = severityMoments(severity);
  if (!downturn) return cohortsOf(model, pd, mean, threshold);
  // Under Frye and Jacobs' model, conditional PD times conditional LGD is the conditional PD of a safer name.
  return cohortsOf(
    model,
    pd.map((p, i) => p * downturn.lgd[i]),
    mean.map((x, i) => x && x / downturn.lgd[i]),
    downturn.threshold,
  );
}
