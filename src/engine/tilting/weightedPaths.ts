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
const NEARLY_SURE = 0.9;
/** One over a smaller chance could overflow. */
const IMPOSSIBLE = 1e-200;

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
  /** The rows that defaulted on the last path, once they have been asked for. */
  private defaulted?: Set<number>;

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
    this.defaulted = undefined;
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

  isForced(borrower: number): boolean {
    return this.forcedOf.has(borrower);
  }

  /** The mixture's density with the borrowers' outcomes as they were drawn, over its mean, as far as that is quick to find. */
  marginalFactor(borrowers: readonly number[]): number {
    const { factors, tilted, forcedOf } = this;
    const { book } = this.twistBook;
    if (forcedOf.size + this.proposal.twisted.length === 0) return 1;
    let twist = 1;
    let drawn = 0;
    let mean = 0;
    for (const borrower of borrowers) {
      twist *= this.evenedOut(borrower);
      for (const forced of forcedOf.get(borrower) ?? []) {
        // A factor copula's shift can go where the default cannot happen, and those paths have no weight.
        if (book.model.custom && chanceGiven(book, forced.row, this.state) < IMPOSSIBLE) continue;
        mean += tilted.factorDensity(forced);
        if (tilted.forcedRatios.has(forced)) drawn += tilted.forcedDensity(forced);
      }
    }
    if (forcedOf.size === 0 || (mean === 0 && twist === 1)) return twist;
    let others = this.proposal.plainShare;
    for (const [forced, ratio] of tilted.forcedRatios)
      if (!borrowers.some((borrower) => forcedOf.get(borrower)?.includes(forced))) others += ratio;
    const shifted = Math.exp(logSum(factors.logShifts, factors.logAxisShifts));
    return others === Infinity ? 0 : (others + shifted * twist + drawn) / (others + shifted + mean);
  }

  private hasDefaulted(row: number): boolean {
    const { rows, count } = this.losses();
    return (this.defaulted ??= new Set(rows.subarray(0, count))).has(row);
  }

  /**
   * Where the twist makes a default all but sure, few paths show the survival, so those of the default must stand for it.
   * This factor does that, and has a mean of 1 given the rest of the path.
   */
  private evenedOut(borrower: number): number {
    const [{ twist }, { start, members }, k] = [
      this.model,
      this.twistBook.borrowers,
      this.model.placeInTwist(borrower),
    ];
    if (k === undefined) return 1;
    const [pd, twisted] = [twist.pd[k], twist.twisted(k)];
    if (!(twisted > NEARLY_SURE && twisted > pd)) return 1;
    return this.hasDefaulted(members[start[borrower]]) ? twisted / pd : (1 - twisted) / (1 - pd);
  }
}
