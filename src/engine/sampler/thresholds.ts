import type { FactorModel } from "../../parts/copula/factorModel.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { indices, where } from "../../foundation/numerics/vectors.js";
import type { Candidates } from "./arrangement.js";

/** The latent values below which names default. */
export interface ThresholdTable {
  /** Writes a threshold for each period, row after row. The table can be very large, so it is built in place. */
  readonly fill: (table: Float64Array) => void;
  readonly rowCount: number;
  readonly periods: number;
  /** Each name's row. */
  readonly rows: Int32Array;
}

/** A table of one period, in which each name has its own row. */
export function onePeriod(thresholds: Float64Array): ThresholdTable {
  return {
    rowCount: thresholds.length,
    periods: 1,
    rows: indices(thresholds.length),
    fill: (table) => table.set(thresholds),
  };
}

/** What bucketing needs to know of a table that has been filled. */
export function candidatesOf(
  { size, degrees }: FactorModel,
  table: Float64Array,
  { periods, rows }: ThresholdTable,
): Candidates {
  const probes = Math.min(periods, 6);
  const live = where(size, (i) => {
    for (let t = 0; t < periods; t++) if (table[rows[i] * periods + t] > -Infinity) return true;
    return false;
  });
  const [scores, pd, cdf] = [new Float64Array(size * probes), new Float64Array(size), quickNormalCdf()];
  for (let k = 0; k < scores.length; k++) {
    const name = Math.floor(k / probes);
    const x = table[rows[name] * periods + Math.floor((((k % probes) + 0.5) * periods) / probes)];
    // The normal threshold of about the same PD is all that bucketing needs.
    scores[k] =
      degrees === undefined
        ? x
        : Math.sign(x) * Math.sqrt(Math.max(0.3, degrees - 0.5) * Math.log1p((x * x) / degrees));
    pd[name] += cdf.at(scores[k]) / probes;
  }
  return { live, scores, pd, thresholdOf: periods === 1 ? (name) => table[rows[name]] : undefined };
}
