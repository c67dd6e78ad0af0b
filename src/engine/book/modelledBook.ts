import { logNormalCdf } from "../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { extent, type Lists } from "../../foundation/numerics/vectors.js";
import { customPd } from "../../parts/copula/custom/conditionalPd.js";
import { type FactorModel, type FactorState, scoreGiven } from "../../parts/copula/factorModel.js";
import type { Lgd } from "../../parts/severity/obligor.js";
import { largestLoss, type Severity } from "../../parts/severity/severity.js";

/** Exposures that follow one market scenario on each path. */
export interface ExposureScenarios {
  /** By row: its place among the rows that have scenarios, or -1. */
  readonly place: Int32Array;
  readonly count: number;
  /** For each of those rows in turn: its exposure over its mean exposure, in the scenarios from best to worst. */
  readonly multiples: Float64Array;
  readonly wrongWay: number;
  /** The book's leading factor, as a unit vector of the factors. */
  readonly leading: Float64Array;
}

/** Shares of some rows' losses that other rows pay. */
export interface Covers {
  /** By row: its covers, each with a share and a provider's row, which is -1 if that cannot default. */
  readonly byRow: Lists;
  readonly provider: Int32Array;
  readonly share: Float64Array;
  /** Each provider that can default: its row, its LGD, and its exposure if a beta LGD can be told from its own loss, or else 0. */
  readonly providers: readonly { readonly row: number; readonly lgd: Lgd; readonly ead: number }[];
}

/** Validated positions, in columns. */
export interface RatedHoldings {
  readonly matrix: readonly (readonly number[])[];
  readonly grade: Int32Array;
  /** For each position in turn, its loss in each grade. */
  readonly losses: Float64Array;
  /** For each position in turn: its notional, or 0 if its recovery is fixed, and the two shapes of that. It may be empty. */
  readonly recoveries: Float64Array;
}

/** A rated book, ready to be drawn. */
export interface RatedBook extends RatedHoldings {
  readonly model: FactorModel;
  /** For each grade, the latent values between the grades that it leads to, falling. */
  readonly thresholds: readonly Float64Array[];
  /** The latent value from which moves are counted, and for each grade the one that it leads to there. */
  readonly pivot: number;
  readonly usual: Int32Array;
  /** What the book loses if every latent value is the pivot. It is 0 unless a grade is more often left than kept. */
  readonly sure: number;
}

/** The same with the rows of its steps: for each position in turn, the row of each threshold and of its recovery, or -1. */
export interface RatedSteps extends RatedBook {
  readonly rowOf: Int32Array;
}

/**
 * The one form in which the engine holds a book. A row loses its severity when its latent value is below its threshold.
 * Rows whose loss is certain are not held: they lose `sure` on every path, so adding one changes no random number.
 *
 * A rated position has a row for each step between two grades. Steps up are rows of a second borrower, whose latent value
 * is minus the first one's, and they may lose less than nothing.
 */
export interface ModelledBook {
  readonly pd: Float64Array;
  readonly severity: Severity;
  /** Each row's place in the portfolio or among the positions. */
  readonly rows: Int32Array;
  readonly model: FactorModel;
  /** Each factor's place among the copula's, and how many those are. */
  readonly factors: Int32Array;
  readonly allFactors: number;
  readonly threshold: Float64Array;
  readonly sure: number;
  /** Under Frye and Jacobs' model: each row's mean LGD, and the threshold of its PD times that. */
  readonly downturn?: { readonly lgd: Float64Array; readonly threshold: Float64Array };
  readonly scenarios?: ExposureScenarios;
  readonly covers?: Covers;
  /** For a rated book: the positions, and by borrower the one that moves the other way, or -1. */
  readonly rated?: RatedSteps;
  readonly opposite?: Int32Array;
}

/** The probability that a row's latent value is below its threshold, given the factors. */
export function chanceGiven({ model, pd, threshold }: ModelledBook, row: number, state: FactorState): number {
  if (model.custom) return customPd(model.custom, row, pd[row], state.drivers);
  return quickNormalCdf().at(scoreGiven(model, row, threshold[row], state));
}

/** What the factors multiply a row's mean LGD by. */
export function lgdStress({ model, threshold, downturn }: ModelledBook, row: number, state: FactorState): number {
  if (!downturn || downturn.lgd[row] === 0) return 1;
  const ofLoss = scoreGiven(model, row, downturn.threshold[row], state);
  const ofDefault = scoreGiven(model, row, threshold[row], state);
  const cdf = quickNormalCdf();
  const lgd =
    ofDefault > -30 ? cdf.at(ofLoss) / cdf.at(ofDefault) : Math.exp(logNormalCdf(ofLoss) - logNormalCdf(ofDefault));
  return Math.min(1, lgd) / downturn.lgd[row];
}

/** The largest size of a row's loss, before protection. It is infinite for an exposure with no bound. */
export function greatestLoss({ severity, downturn, scenarios }: ModelledBook, row: number): number {
  const place = scenarios ? scenarios.place[row] : -1;
  const worst =
    scenarios && place >= 0
      ? extent(scenarios.multiples.subarray(place * scenarios.count, (place + 1) * scenarios.count))[1]
      : 1;
  const most = worst * Math.abs(largestLoss(severity, row));
  return downturn && !severity.random[row]?.lgd && most > 0 ? most / downturn.lgd[row] : most;
}
