import type { ModelledBook } from "../../engine/book/modelledBook.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { dot, pick, where } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { addDirection, factorModel, sharpnessOf, toThresholds } from "../../parts/copula/factorModel.js";
import type { OneFactorBook } from "../analytic/oneFactorBook.js";
import type { Book } from "../portfolio/book.js";

/**
 * Rows that may default but lose nothing, for want of an exposure or an LGD. They take no part in a run, yet ES has a slope
 * in what they lack: their mean PD over the tail, times what they have.
 */
export interface IdleRows {
  readonly rows: Int32Array;
  readonly threshold: Float64Array;
  /** Each one's loadings on the factors that the book uses. The others count with its own shock. */
  readonly loadings: readonly Float64Array[];
}

export function idleRows({ pd, severity, copula }: Book, book: ModelledBook, has: (row: number) => boolean): IdleRows {
  const rows = where(pd.length, (i) => pd[i] > 0 && severity.fixed[i] === 0 && has(i));
  if (rows.length === 0) return { rows, threshold: new Float64Array(0), loadings: [] };
  const model = factorModel(copula, pd.length);
  const loadingsOf = (i: number): Float64Array =>
    pick(addDirection(model, model.group[i], model.loading[i], new Float64Array(model.drivers.width)), book.factors);
  return { rows, threshold: toThresholds(pick(pd, rows), model.degrees), loadings: Array.from(rows, loadingsOf) };
}

/** The same rows on the one factor of a book. */
export function onOneFactor(idle: IdleRows, { model, loading }: OneFactorBook): IdleRows {
  const [row, factor] = [loading.findIndex((x) => x !== 0), new Float64Array(model.drivers.width)];
  if (row >= 0) addDirection(model, model.group[row], loading[row] / model.loading[row], factor);
  return { ...idle, loadings: idle.loadings.map((own) => Float64Array.of(dot(own, factor))) };
}

export function idlePd({ threshold, loadings }: IdleRows, k: number, factors: Numbers, scale: number): number {
  const residual = Math.sqrt(Math.max(0, 1 - dot(loadings[k], loadings[k])));
  return quickNormalCdf().at((threshold[k] * scale - dot(loadings[k], factors)) * sharpnessOf(residual));
}
