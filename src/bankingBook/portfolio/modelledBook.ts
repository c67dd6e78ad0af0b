import { type FactorModel, factorModel, narrowed, sharpnessOf, toThresholds } from "../../parts/copula/factorModel.js";
import { rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import { logNormalCdf } from "../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { pick, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { pickSeverity, severityMoments } from "../../parts/severity/severity.js";
import type { Book, Holdings } from "./book.js";

/**
 * The rows of a book whose loss is in doubt, on the factors that they use. The others lose `sure` on every path, and
 * take no part in a simulation, so adding one changes no random number.
 */
export interface ModelledBook extends Holdings {
  /** Each row's place in the portfolio. */
  readonly rows: Int32Array;
  readonly model: FactorModel;
  /** Each factor's place among the copula's, and how many those are. */
  readonly factors: Int32Array;
  readonly allFactors: number;
  readonly threshold: Float64Array;
  readonly sure: number;
  /** Under Frye and Jacobs' model: each row's mean LGD, and the threshold of its PD times that. */
  readonly downturn?: { readonly lgd: Float64Array; readonly threshold: Float64Array };
}

export function modelled({ pd, severity, copula, downturn }: Book): ModelledBook {
  const whole = factorModel(copula, pd.length);
  const isSure = (i: number): boolean => pd[i] === 1 && !severity.random[i] && !(downturn && downturn[i] < 1);
  const rows = where(pd.length, (i) => pd[i] > 0 && severity.fixed[i] > 0 && !isSure(i));
  const thresholds = (f: (i: number) => number): Float64Array =>
    toThresholds(
      tabulate(rows.length, (k) => f(rows[k])),
      whole.degrees,
    );
  return {
    ...narrowed(whole, rows),
    rows,
    allFactors: whole.drivers.width,
    pd: pick(pd, rows),
    severity: pickSeverity(severity, rows),
    threshold: thresholds((i) => pd[i]),
    sure: sum(pick(severity.fixed, where(pd.length, isSure))),
    ...(downturn && { downturn: { lgd: pick(downturn, rows), threshold: thresholds((i) => pd[i] * downturn[i]) } }),
  };
}

/** The normal quantile of the probability that a row's latent value is below `threshold`, given the drivers and S. */
export function scoreGiven(
  { directions, group, loading, residual }: FactorModel,
  row: number,
  threshold: number,
  drivers: Float64Array,
  scale: number,
): number {
  return (threshold * scale - loading[row] * rowDot(directions, group[row], drivers)) * sharpnessOf(residual[row]);
}

/** What the drivers and the scale S multiply a row's mean LGD by. */
export function lgdStress(
  { model, threshold, downturn }: ModelledBook,
  row: number,
  drivers: Float64Array,
  scale: number,
): number {
  if (!downturn) return 1;
  const [ofLoss, ofDefault] = [
    scoreGiven(model, row, downturn.threshold[row], drivers, scale),
    scoreGiven(model, row, threshold[row], drivers, scale),
  ];
  const cdf = quickNormalCdf();
  const lgd =
    ofDefault > -30 ? cdf.at(ofLoss) / cdf.at(ofDefault) : Math.exp(logNormalCdf(ofLoss) - logNormalCdf(ofDefault));
  return Math.min(1, lgd) / downturn.lgd[row];
}

/** What a result must know of the losses that no path can fall below, or that most lie round. */
export function floorsOf({ sure, pd, severity }: ModelledBook): { minimumLoss?: number; baseLoss?: number } {
  const { mean } = severityMoments(severity);
  const likely = sum(pd.map((p, i) => (p > 0.5 ? p * mean[i] : 0)));
  return { ...(sure > 0 && { minimumLoss: sure }), ...(likely > 0 && { baseLoss: sure + likely }) };
}
