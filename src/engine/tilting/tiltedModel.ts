import { rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import { indices } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf } from "../../parts/copula/factorModel.js";
import { chanceGiven, type ModelledBook } from "../book/modelledBook.js";
import type { RowLosses } from "../book/rowLosses.js";
import { conditionalModel, emptyModel, meanLossModel } from "../models/conditionalModel.js";
import type { ConditionalModel } from "../paths/parts.js";
import type { Proposal } from "./proposal.js";
import { TiltedLosses, type TiltedPath } from "./tiltedLosses.js";
import { Twist } from "./twist.js";
import { pickTwistCohorts, type TwistBook } from "./twistBook.js";

/** A mean within a fifth of a standard deviation of the target costs 4% in variance, and saves most Newton steps. */
const AIM_TOLERANCE = 0.2;

/** A product of a few ratios beyond this could overflow. */
export const GREATEST_RATIO = 1e60;

/**
 * The tilted draw, given the factors. The borrowers that are not twisted go first, on the book's own conditional model,
 * and the twist then aims at what they leave of the target.
 */
export class TiltedModel {
  readonly rest: ConditionalModel;
  readonly twist: Twist;
  private readonly book: ModelledBook;
  private losses!: TiltedLosses;
  private path!: TiltedPath;
  /** The borrowers of each cohort in `twist`, how many, the directions that they lie on, and the values of those. */
  private readonly members: number[][];
  private readonly drawn: Float64Array;
  private readonly groups: Int32Array;
  private readonly systematic: Float64Array;
  /** By borrower: the place of its cohort in `twist`, or -1. It is empty if none is twisted. */
  private readonly places: Int32Array;
  /** Whether a default is one row's fixed loss, and tells nothing more to the weight. */
  private readonly simple: boolean;
  /** Whether the rest's losses of the last path are in the list already. */
  private listed = false;
  /**
   * By twisted borrower, on the last path: NaN if it survived, or else what its safer rows and the sizes of its losses added to the
   * log of the twist's ratio.
   */
  private readonly givenDefault: Float64Array;

  constructor(
    private readonly twistBook: TwistBook,
    private readonly proposal: Proposal,
  ) {
    const [{ book, cohorts, place }, { twisted, forcedDefaults, smooth, fixed }] = [twistBook, proposal];
    const { model, opposite } = (this.book = book);
    this.twist = new Twist(pickTwistCohorts(cohorts, twisted), model.custom, fixed === "name");
    this.members = twisted.map(() => []);
    this.groups = model.custom ? indices(model.directions.height) : Int32Array.from(new Set(this.twist.cohorts.group));
    this.systematic = new Float64Array(model.directions.height);
    this.simple =
      book.severity.random.length + forcedDefaults.length === 0 &&
      !book.downturn &&
      !model.borrower &&
      !book.covers &&
      !book.scenarios;
    const byCohort = new Map(twisted.map((cohort, k) => [cohort, k]));
    this.places = twisted.length > 0 ? place.map((cohort) => byCohort.get(cohort) ?? -1) : new Int32Array(0);
    this.places.forEach((k, b) => k >= 0 && this.members[k].push(b));
    this.givenDefault = new Float64Array(this.places.length);
    this.drawn = Float64Array.from(this.members, (names) => names.length);
    const leftOut = this.members.flat().flatMap((b) => (opposite && opposite[b] >= 0 ? [b, opposite[b]] : [b]));
    this.rest = smooth
      ? meanLossModel(book)
      : leftOut.length === place.length
        ? emptyModel(book)
        : conditionalModel(book, leftOut);
  }

  /** Call this once, with the path whose ratios the draws are to add to. */
  attach(path: TiltedPath): TiltedLosses {
    const { twisted, forcedDefaults } = this.proposal;
    const laterTiers = new Map(
      twisted.flatMap((cohort, k) => (this.members[k].length === 0 ? [[cohort, k] as const] : [])),
    );
    return (this.losses = new TiltedLosses(this.twistBook, forcedDefaults, this.twist, laterTiers, (this.path = path)));
  }

  /** Who lost what on the last path. */
  list(): RowLosses {
    if (!this.listed) this.rest.listLosses(this.path.state, this.losses.list);
    this.listed = true;
    return this.losses.list;
  }

  /** Whether a borrower's own draw gives way to a forced default: its own, or that of the one which it excludes. */
  private overridden(borrower: number, forced: number): boolean {
    return forced >= 0 && (borrower === forced || this.book.opposite?.[borrower] === forced);
  }

  /** A borrower if it is twisted, or else the one that it excludes if that is, or else -1. */
  private twistedOf(borrower: number): number {
    const { places, book } = this;
    if (places.length === 0) return -1;
    const other = places[borrower] < 0 && book.opposite ? book.opposite[borrower] : borrower;
    return other >= 0 && places[other] >= 0 ? other : -1;
  }

  /**
   * A borrower's part in the last path's twist ratio, with that of the one which it excludes: the log of the whole, and what is owed to its
   * default or survival alone. It is undefined if neither is twisted.
   */
  twistRatioOf(own: number): { readonly logWhole: number; readonly ofDefault: number } | undefined {
    const { twist, givenDefault } = this;
    const borrower = this.twistedOf(own);
    if (borrower < 0) return undefined;
    const k = this.places[borrower];
    const rest = givenDefault[borrower];
    const ratio = (Number.isNaN(rest) ? 1 : twist.odds[k]) / (1 + twist.pd[k] * (twist.odds[k] - 1));
    return { logWhole: Math.log(ratio) + (rest || 0), ofDefault: twist.odds[k] < GREATEST_RATIO ? ratio : 1 };
  }

  /** Draws a path's loss. `latent` is that of its forced default, if it has one. */
  drawLoss(draws: Draws, latent: number): number {
    const { book, path, losses, proposal } = this;
    const forced = path.forced ? borrowerOf(book.model, path.forced.row) : -1;
    let loss = (losses.list.count = 0);
    // A forced default's paths must be weighed wherever its row defaults, so each of the rest's rows is then looked at.
    this.listed = proposal.forcedDefaults.length > 0;
    if (this.listed) losses.forced.length = 0;
    if (!this.listed) loss = this.rest.drawLoss(draws, path.state);
    else
      this.rest.drawRows(draws, path.state, (row) => {
        if (!this.overridden(borrowerOf(book.model, row), forced)) loss += losses.drawRow(row, draws, 0);
      });
    // What the twist aims at must not depend on whether a default was forced, so each is drawn where it would be anyway.
    if (path.forced && this.twistedOf(forced) < 0) loss += losses.drawForced(path.forced, latent, draws, 0);
    if (this.members.length === 0) return loss;
    return (
      loss +
      this.drawTwisted(draws, this.aim(book.covers || book.scenarios ? this.badYearLoss() : loss), forced, latent)
    );
  }

  /** What the rows so far are taken to cost, while the path's exposures are not yet known. */
  private badYearLoss(): number {
    const { rows, count } = this.list();
    let total = 0;
    for (let k = 0; k < count; k++) total += this.twistBook.amount[rows[k]];
    return total;
  }

  /** Sets the twist for the path, and returns its theta. */
  private aim(lossSoFar: number): number {
    const [{ twist, proposal, groups, systematic }, { drivers, scale }] = [this, this.path.state];
    for (let j = 0; j < groups.length; j++)
      systematic[groups[j]] = rowDot(this.book.model.directions, groups[j], drivers);
    twist.condition(systematic, scale);
    if (proposal.fixed) {
      twist.apply(proposal.theta);
      return proposal.theta;
    }
    // Theta must depend on this path alone. A start from the last path's theta would differ from one part of the mixture
    // to another, as their paths lie in different strata, and the weights would then be biased.
    return twist.aim(proposal.targetLoss - lossSoFar, proposal.theta, AIM_TOLERANCE);
  }

  private drawTwisted(draws: Draws, theta: number, forced: number, latent: number): number {
    const { twist, members, path, losses, book, simple, givenDefault } = this;
    const { amount } = twist.cohorts;
    let tilts = 0;
    let loss = 0;
    for (let k = 0; k < members.length; k++) {
      const names = members[k];
      const pd = path.twisting ? twist.twisted(k) : twist.pd[k];
      for (let m = 0; m < names.length; m++) {
        const before = path.logTwistRatio;
        givenDefault[names[m]] = NaN;
        if (path.forced && this.overridden(names[m], forced)) {
          loss += losses.drawForced(path.forced, latent, draws, names[m] === forced ? theta : 0);
          if (names[m] !== forced) continue;
        } else if (!draws.chance(pd)) {
          if (book.opposite) loss += this.drawOpposite(book.opposite[names[m]], 1 - twist.pd[k], draws);
          continue;
        } else if (simple) {
          losses.list.add(names[m], amount[k]);
          loss += amount[k];
        } else loss += losses.drawBorrower(names[m], draws, theta);
        tilts += twist.tilts[k];
        givenDefault[names[m]] = path.logTwistRatio - before;
      }
    }
    if (theta > 0) path.logTwistRatio += tilts - twist.cumulant(this.drawn);
    return loss;
  }

  /** The loss of a borrower, given that the one which excludes it has not defaulted, as has the probability `survival`. */
  private drawOpposite(borrower: number, survival: number, draws: Draws): number {
    if (borrower < 0) return 0;
    const { start, members } = this.twistBook.borrowers;
    const chance = chanceGiven(this.book, members[start[borrower]], this.path.state) / survival;
    return draws.chance(chance) ? this.losses.drawBorrower(borrower, draws, 0) : 0;
  }
}
