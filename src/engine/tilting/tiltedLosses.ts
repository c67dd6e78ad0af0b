import { dot } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf, type FactorState } from "../../parts/copula/factorModel.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";
import { chanceGiven, lgdStress } from "../book/modelledBook.js";
import { RowLosses } from "../book/rowLosses.js";
import type { ForcedDefault } from "./proposal.js";
import type { Twist } from "./twist.js";
import type { TwistBook } from "./twistBook.js";

/** What tilting has made of the path being drawn. The ratios are densities over the true one. */
export interface TiltedPath {
  readonly state: FactorState;
  /** Whether it is drawn under the twist, and the default that it is made to have, if any. */
  twisting: boolean;
  forced?: ForcedDefault;
  logTwistRatio: number;
}

/** A ratio below this is as good as 0 in a weight, and can still be divided out of a product. */
const LEAST_LOG_RATIO = -1000;

/** Draws the losses of rows that have defaulted, tilted or not, and adds what they tell to a path's likelihood ratios. */
export class TiltedLosses {
  /** The rows of the path so far. */
  readonly list: RowLosses;
  /** Each forced default whose row has defaulted so far, with the density of its untwisted paths over the true one. */
  readonly forced: { readonly part: ForcedDefault; readonly ratio: number }[] = [];
  /** By row: its place among the forced defaults, or -1. It is empty if there are none. */
  private readonly forcedOf: Int32Array;
  private readonly laws = new Map<number, TiltedLoss>();

  /** `laterTiers` gives the place in `twist` of each twisted cohort that is not the first of its borrower. */
  constructor(
    private readonly twistBook: TwistBook,
    private readonly forcedDefaults: readonly ForcedDefault[],
    private readonly twist: Twist,
    private readonly laterTiers: ReadonlyMap<number, number>,
    private readonly path: TiltedPath,
  ) {
    const size = twistBook.book.pd.length;
    [this.list, this.forcedOf] = [new RowLosses(size), new Int32Array(forcedDefaults.length > 0 ? size : 0).fill(-1)];
    forcedDefaults.forEach(({ row }, k) => (this.forcedOf[row] = k));
  }

  /** The density of a forced default's paths over the true one, where its row has defaulted, before its loss is drawn. */
  forcedDensity(forced: ForcedDefault): number {
    const [{ book }, { row, share }] = [this.twistBook, forced];
    return book.model.custom
      ? this.factorDensity(forced) / chanceGiven(book, row, this.path.state)
      : share / book.pd[row];
  }

  /** The same for the factors alone, whether or not the row has defaulted. */
  factorDensity({ row, share, shift = [] }: ForcedDefault): number {
    const [{ book }, { state }] = [this.twistBook, this.path];
    return book.model.custom
      ? share * Math.exp(dot(shift, state.factors) - dot(shift, shift) / 2)
      : (share / book.pd[row]) * chanceGiven(book, row, state);
  }

  /** The loss of one row. `theta` is that of its twist. */
  drawRow(row: number, draws: Draws, theta: number): number {
    const [{ book, spread }, { path, laws, forcedOf }] = [this.twistBook, this];
    const parts = book.severity.random.length > 0 ? book.severity.random[row] : null;
    const stress = lgdStress(book, row, path.state);
    const own = forcedOf.length > 0 && forcedOf[row] >= 0 ? this.forcedDefaults[forcedOf[row]] : undefined;
    let loss = book.severity.fixed[row] * stress;
    let logRatio = 0;
    if (parts) {
      let law = laws.get(row);
      if (!law) laws.set(row, (law = new TiltedLoss(book.severity.fixed[row], parts)));
      const strength = this.twist.strength(spread[row], theta);
      loss = law.draw(draws, path.forced?.row === row ? path.forced.strength : path.twisting ? strength : 0, stress);
      if (strength > 0) path.logTwistRatio += Math.max(LEAST_LOG_RATIO, law.logRatio(strength));
      if (own) logRatio = law.logRatio(own.strength);
    }
    if (own) {
      // An impossible default has no weight, whatever its loss.
      const density = this.forcedDensity(own);
      this.forced.push({ part: own, ratio: density === Infinity ? density : density * Math.exp(logRatio) });
    }
    this.list.add(row, loss);
    return loss;
  }

  /**
   * The loss of a borrower whose riskiest row has defaulted. Each safer row follows with its chance given the one before,
   * which is twisted if it heads a twisted tier. A forced default has settled that already: `reaches` tells the rows.
   */
  drawBorrower(borrower: number, draws: Draws, theta: number, reaches?: (row: number) => boolean): number {
    const [{ book, borrowers, laterTier }, { path, twist }] = [this.twistBook, this];
    const { start, members } = borrowers;
    let loss = this.drawRow(members[start[borrower]], draws, theta);
    for (let at = start[borrower] + 1; at < start[borrower + 1]; at++) {
      const row = members[at];
      if (book.threshold[row] < book.threshold[members[at - 1]]) {
        const chance = Math.min(
          1,
          chanceGiven(book, row, path.state) / chanceGiven(book, members[at - 1], path.state) || 0,
        );
        const k = this.laterTiers.get(laterTier[row]);
        const odds = k === undefined ? 1 : twist.odds[k];
        const raised = path.twisting ? (chance * odds) / (chance * odds + (1 - chance)) : chance;
        const follows = reaches ? reaches(row) : draws.uniform() < raised;
        if (k !== undefined) path.logTwistRatio += (follows ? twist.tilts[k] : 0) - Math.log1p(chance * (odds - 1));
        if (!follows) break;
      }
      loss += this.drawRow(row, draws, theta);
    }
    return loss;
  }

  /** The loss of the borrower that the path makes to default, at the latent value drawn for it. */
  drawForced({ row: own }: ForcedDefault, latent: number, draws: Draws, theta: number): number {
    const [{ book }, { state }] = [this.twistBook, this.path];
    const depth = book.model.custom ? draws.uniform() * chanceGiven(book, own, state) : 0;
    const reaches = (row: number): boolean =>
      book.model.custom
        ? depth <= chanceGiven(book, row, state)
        : Math.min(latent, book.threshold[own]) <= book.threshold[row];
    const { twisting } = this.path;
    this.path.twisting = false;
    const loss = this.drawBorrower(borrowerOf(book.model, own), draws, theta, reaches);
    this.path.twisting = twisting;
    return loss;
  }
}
