import { borrowerOf } from "../../parts/copula/factorModel.js";
import { chanceGiven, type ModelledBook } from "../book/modelledBook.js";
import type { ForcedDefault, Proposal } from "./proposal.js";
import { logSum, type ShiftedFactors } from "./shiftedFactors.js";
import type { TiltedLosses, TiltedPath } from "./tiltedLosses.js";
import { GREATEST_RATIO, type TiltedModel } from "./tiltedModel.js";

/**
 * Tilting random losses lets the twist strain for the target from anywhere, so that no twisted path shows the body of the
 * distribution. A shift of the scenario likewise hides the losses of the other scenarios. On such a book this share of the shifted paths is left untwisted.
 */
const UNTWISTED_SHARE = 0.1;

/** A forced default whose row has defaulted on a path. Densities are over the true one. */
interface MetDefault {
  readonly part: ForcedDefault;
  readonly borrower: number;
  readonly density: number;
  /** That of its untwisted paths, and that of its twisted ones before the twist's ratio. */
  readonly untwisted: number;
  readonly twisting: number;
}

/** The density of a proposal's whole mixture at the path just drawn, over the true density. */
export class MixtureDensity {
  /** The logs of what the shifts, the axis shifts and the forced defaults each add to it. */
  readonly logParts = new Float64Array(3);
  readonly met: MetDefault[] = [];
  /** Of the shifted paths, and of the forced ones. */
  readonly twistedShare: number;
  readonly twistedForcedShare: number;
  /** By borrower: its forced defaults, with those of the one that it excludes. */
  readonly forcedOf = new Map<number, ForcedDefault[]>();
  private logShifted = 0.5;

  constructor(
    private readonly book: ModelledBook,
    private readonly proposal: Proposal,
    private readonly factors: ShiftedFactors,
    private readonly model: TiltedModel,
    private readonly losses: TiltedLosses,
    private readonly path: TiltedPath,
  ) {
    for (const forced of proposal.forcedDefaults) {
      const borrower = borrowerOf(book.model, forced.row);
      for (const each of [borrower, book.opposite?.[borrower] ?? -1].filter((b) => b >= 0))
        if (!this.forcedOf.get(each)?.push(forced)) this.forcedOf.set(each, [forced]);
    }
    const tiltsLosses = !proposal.fixed && model.twist.cohorts.spread.some((spread) => spread > 0);
    this.twistedShare =
      1 - (proposal.untwistedShare ?? (tiltsLosses || proposal.scenarioShift !== 0 ? UNTWISTED_SHARE : 0));
    this.twistedForcedShare = proposal.twistedForcedShare ?? 0;
  }

  /** Call this once for each path, before anything else is asked. */
  logDensity(): number {
    const { factors, logParts, twistedShare, proposal } = this;
    const { logTwistRatio } = this.path;
    const logTwist =
      twistedShare < 1 ? logSum(Math.log1p(-twistedShare), Math.log(twistedShare) + logTwistRatio) : logTwistRatio;
    const forced = proposal.forcedDefaults.length > 0 ? this.forcedDensity() : 0;
    this.logShifted = logSum(factors.logShifts, factors.logAxisShifts);
    logParts[0] = factors.logShifts + logTwist;
    logParts[1] = factors.logAxisShifts + logTwist;
    logParts[2] = Math.log(forced);
    return logSum(Math.log(proposal.plainShare + forced), this.logShifted + logTwist);
  }

  /** A forced borrower is itself never twisted, so its own part is taken out of the twist's ratio. */
  private forcedDensity(): number {
    const { met, twistedForcedShare: share } = this;
    let total = (met.length = 0);
    for (const { part, ratio } of this.losses.forced) {
      const borrower = borrowerOf(this.book.model, part.row);
      const own = share && (this.model.twistRatioOf(borrower)?.logWhole ?? 0);
      const density = ratio && ratio * (1 - share + (share && share * Math.exp(this.path.logTwistRatio - own)));
      const twisting = share && share * ratio * Math.min(GREATEST_RATIO, Math.exp(-own));
      met.push({ part, borrower, density, untwisted: (1 - share) * ratio, twisting });
      total += density;
    }
    return total;
  }

  /**
   * The density with some borrowers' defaults as they were drawn, over its mean. Whatever else depends on those borrowers is left
   * out of both: the sizes of their losses, and the whole twist if it took its aim from them.
   */
  marginalFactor(borrowers: readonly number[]): number {
    const { book, losses, forcedOf, met, twistedShare, twistedForcedShare } = this;
    const { plainShare, twisted } = this.proposal;
    if (forcedOf.size + twisted.length === 0) return 1;
    let logOtherTwists = this.path.logTwistRatio;
    let ownTwist = 1;
    let aimed = false;
    let ownForced = 0;
    let meanForced = 0;
    for (const borrower of borrowers) {
      const own = this.model.twistRatioOf(borrower);
      aimed ||= !own && twisted.length > 0;
      logOtherTwists -= own?.logWhole ?? 0;
      ownTwist *= own?.ofDefault ?? 1;
      if (forcedOf.size === 0) continue;
      for (const forced of forcedOf.get(borrower) ?? []) {
        // A factor copula's shift can go where the default cannot happen, and those paths have no weight.
        if (book.model.custom && chanceGiven(book, forced.row, this.path.state) * GREATEST_RATIO < 1) continue;
        meanForced += losses.factorDensity(forced);
        if (met.some(({ part }) => part === forced)) ownForced += losses.forcedDensity(forced);
      }
    }
    if (meanForced === 0 && ownTwist === 1) return 1;
    // The mixture's other components: the untwisted ones, and the twisted ones before the twist's ratio.
    const shifted = Math.exp(this.logShifted);
    let untwisted = plainShare + shifted * (1 - twistedShare);
    let twisting = shifted * twistedShare;
    for (const other of met) {
      if (borrowers.includes(other.borrower) || (book.opposite && borrowers.includes(book.opposite[other.borrower])))
        continue;
      untwisted += other.untwisted;
      if (!aimed) twisting += other.twisting;
    }
    const otherTwists = aimed ? 1 : Math.exp(logOtherTwists);
    const perForced = 1 - twistedForcedShare + twistedForcedShare * otherTwists;
    const drawn = untwisted + twisting * otherTwists * ownTwist + perForced * ownForced;
    // Where a density is infinite, the path has no weight to share out.
    return drawn < Infinity ? drawn / (untwisted + twisting * otherTwists + perForced * meanForced) : 0;
  }
}
