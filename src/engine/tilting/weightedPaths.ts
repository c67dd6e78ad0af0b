import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf, type FactorState } from "../../parts/copula/factorModel.js";
import { chanceGiven } from "../book/modelledBook.js";
import { type PathExposure, pathExposure } from "../book/pathExposure.js";
import type { RowLosses } from "../book/rowLosses.js";
import type { PathSource } from "../paths/parts.js";
import type { ForcedDefault, Proposal } from "./proposal.js";
import { AXIS_SHIFT, FORCED, logSum, SHIFT, ShiftedFactors } from "./shiftedFactors.js";
import type { TiltedLosses, TiltedPath } from "./tiltedLosses.js";
import { TiltedModel } from "./tiltedModel.js";
import type { TwistBook } from "./twistBook.js";

/**
 * Tilting random losses lets the twist strain for the target from anywhere, so that no twisted path shows the body of the
 * distribution. A shift of the scenario likewise hides the losses of the other scenarios. On such a book this share of the shifted paths is left untwisted.
 */
const UNTWISTED_SHARE = 0.1;
/** A product of a few ratios beyond this could overflow. */
const GREATEST_RATIO = 1e60;

/**
 * Importance sampling: shifted factors, and then a tilted draw. A path's weight is that of the whole mixture, whichever
 * component drew it.
 */
export class WeightedPaths implements PathSource {
  readonly state: FactorState;
  readonly exposure?: PathExposure;
  logWeight = 0;
  /** Of the last path: the logs of what the shifts, the axis shifts and the forced defaults each add to its inverse weight. */
  readonly logDensities = new Float64Array(3);

  private readonly factors: ShiftedFactors;
  private readonly model: TiltedModel;
  private readonly tilted: TiltedLosses;
  private readonly path: TiltedPath;
  /** By borrower: its forced defaults, with those of the one that it excludes. */
  private readonly forcedOf = new Map<number, ForcedDefault[]>();
  private readonly untwistedShare: number;
  /** Of the last path, once they have been asked for: the shifts' density and the twist's, over the true one. */
  private densities?: { readonly shifted: number; readonly twistRatio: number };

  /** With the run's `total` of paths, the weights make up for strata of unequal size. */
  constructor(
    private readonly twistBook: TwistBook,
    private readonly proposal: Proposal,
    private readonly total = proposal.strata,
  ) {
    const { book } = twistBook;
    this.model = new TiltedModel(twistBook, proposal);
    this.factors = new ShiftedFactors(book, proposal, this.model.rest.batch);
    [this.state, this.exposure] = [this.factors.state, pathExposure(book)];
    this.path = { state: this.state, twisting: false, forced: undefined, logTwistRatio: 0.5, forcedRatio: 0.5 };
    this.tilted = this.model.attach(this.path);
    for (const forced of proposal.forcedDefaults) {
      const borrower = borrowerOf(book.model, forced.row);
      for (const each of [borrower, book.opposite?.[borrower] ?? -1].filter((b) => b >= 0))
        if (!this.forcedOf.get(each)?.push(forced)) this.forcedOf.set(each, [forced]);
    }
    const tiltsLosses = !proposal.fixed && this.model.twist.cohorts.spread.some((spread) => spread > 0);
    this.untwistedShare =
      proposal.untwistedShare ?? (tiltsLosses || proposal.scenarioShift !== 0 ? UNTWISTED_SHARE : 0);
  }

  draw(draws: Draws, index: number): number {
    const { factors, proposal, logDensities, untwistedShare, path, exposure, total } = this;
    const { plainShare, strata, scenarioShift } = proposal;
    factors.next(draws, index);
    const { kind, part, latent } = factors.origin;
    path.forced = kind === FORCED ? proposal.forcedDefaults[part] : undefined;
    path.twisting =
      (kind === SHIFT || kind === AXIS_SHIFT) && (untwistedShare === 0 || draws.uniform() >= untwistedShare);
    path.logTwistRatio = path.forcedRatio = 0;
    this.densities = undefined;

    if (this.tilted.forcedRatios.size > 0) this.tilted.forcedRatios.clear();
    let loss = this.model.drawLoss(draws, latent);
    if (exposure) {
      loss = exposure.apply(draws, this.state, this.losses(), path.twisting ? scenarioShift : 0);
      path.logTwistRatio += scenarioShift * (exposure.noise - scenarioShift / 2);
    }
    const logTwistRatio =
      untwistedShare > 0
        ? logSum(Math.log(untwistedShare), Math.log1p(-untwistedShare) + path.logTwistRatio)
        : path.logTwistRatio;
    logDensities[0] = factors.logShifts + logTwistRatio;
    logDensities[1] = factors.logAxisShifts + logTwistRatio;
    logDensities[2] = Math.log(path.forcedRatio);
    const logShifted = logSum(factors.logShifts, factors.logAxisShifts) + logTwistRatio;
    this.logWeight =
      Math.log(total / strata / Math.ceil((total - (index % strata)) / strata)) -
      logSum(Math.log(plainShare + path.forcedRatio), logShifted);
    return loss;
  }

  losses(): RowLosses {
    return this.model.list();
  }

  /** What each forced default adds to the last path's inverse weight. */
  get forcedRatios(): ReadonlyMap<ForcedDefault, number> {
    return this.tilted.forcedRatios;
  }

  isForced(borrower: number): boolean {
    return this.forcedOf.has(borrower);
  }

  /**
   * The mixture's density with the borrowers' defaults as they were drawn, over its mean. Whatever else depends on those borrowers
   * is left out of both: the sizes of their losses, and the whole twist if it took its aim from them.
   */
  marginalFactor(borrowers: readonly number[]): number {
    const { factors, tilted, forcedOf, untwistedShare } = this;
    const { book } = this.twistBook;
    const { twist, givenDefault } = this.model;
    if (forcedOf.size + givenDefault.length === 0) return 1;
    let removed = 1;
    let ownTwist = 1;
    let aimed = false;
    let ownForced = 0;
    let meanForced = 0;
    for (const borrower of borrowers) {
      const twisted =
        book.opposite && this.model.placeInTwist(borrower) === undefined ? book.opposite[borrower] : borrower;
      const k = this.model.placeInTwist(twisted);
      if (k === undefined) aimed = givenDefault.length > 0;
      else {
        const survived = Number.isNaN(givenDefault[twisted]);
        const ratio = (survived ? 1 : twist.odds[k]) / (1 + twist.pd[k] * (twist.odds[k] - 1));
        removed *= givenDefault[twisted] ? ratio * Math.exp(givenDefault[twisted]) : ratio;
        if (twist.odds[k] < GREATEST_RATIO) ownTwist *= ratio;
      }
      if (forcedOf.size === 0) continue;
      for (const forced of forcedOf.get(borrower) ?? []) {
        // A factor copula's shift can go where the default cannot happen, and those paths have no weight.
        if (book.model.custom && chanceGiven(book, forced.row, this.state) * GREATEST_RATIO < 1) continue;
        meanForced += tilted.factorDensity(forced);
        if (tilted.forcedRatios.has(forced)) ownForced += tilted.forcedDensity(forced);
      }
    }
    if (meanForced === 0 && ownTwist === 1) return 1;
    const { shifted, twistRatio } = (this.densities ??= {
      shifted: Math.exp(logSum(factors.logShifts, factors.logAxisShifts)),
      twistRatio: Math.exp(this.path.logTwistRatio),
    });
    const twisting = shifted * (1 - untwistedShare) * (aimed ? 1 : twistRatio / removed);
    let others = this.proposal.plainShare + shifted * untwistedShare;
    if (tilted.forcedRatios.size > 0)
      for (const [forced, ratio] of tilted.forcedRatios)
        if (!borrowers.some((borrower) => forcedOf.get(borrower)?.includes(forced))) others += ratio;
    // Where the others' density is infinite, the path has no weight to share out.
    return (others + twisting * ownTwist + ownForced) / (others + twisting + meanForced) || 0;
  }
}
