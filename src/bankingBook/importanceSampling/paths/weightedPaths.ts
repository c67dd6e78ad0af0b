import { borrowerOf } from "../../../parts/copula/factorModel.js";
import { rowDot } from "../../../foundation/numerics/linear/sparseRows.js";
import { normalCdf } from "../../../foundation/numerics/special/normal.js";
import { lgdStress, type ModelledBook, scoreGiven } from "../../portfolio/modelledBook.js";
import { type PathDrawer, PathRecord } from "../../portfolio/paths.js";
import { Draws } from "../../../foundation/random/draws.js";
import { TiltedLoss } from "../../../parts/severity/tilt.js";
import type { Jump, Proposal } from "../proposal.js";
import { type Batch, batchAlone, type RestSampler, samplerOfRest } from "./restSampler.js";
import { JUMP, logSum, RAY, SHIFT, ShiftedFactors } from "./shiftedFactors.js";
import { smoothLosses } from "./smoothPaths.js";
import { pickTwistCohorts, type Subject } from "../subject.js";
import { Twist } from "../twist.js";

/** A mean within a fifth of a standard deviation of the target costs 4% in variance, and saves most Newton steps. */
const AIM_TOLERANCE = 0.2;

/**
 * Tilting random losses lets the twist strain for the target from anywhere, so that no twisted path shows the body of the
 * distribution. On such a book this share of the shifted paths is left untwisted.
 */
const UNTWISTED_SHARE = 0.1;

export interface WeightedBlock {
  /** Less the sure loss. */
  readonly losses: Float64Array;
  readonly logWeights: Float64Array;
}

/**
 * Draws paths under a proposal. The borrowers that are not twisted go first, on the fast sampler, and the twist then
 * aims at what they leave of the target. A path's weight is that of the whole mixture, whichever part drew it.
 */
export class WeightedPaths {
  /** Of the last path: the logs of its weight, and of what the shifts, the rays and the jumps each add to its inverse. */
  logWeight = 0;
  readonly credit = new Float64Array(3);

  private readonly book: ModelledBook;
  private readonly rest?: RestSampler;
  private readonly batch: Batch;
  private readonly smoothLoss?: ReturnType<typeof smoothLosses>;
  private readonly factors: ShiftedFactors;
  private readonly twist: Twist;
  /** The borrowers of each cohort in `twist`, how many, the directions that they lie on, and the values of those. */
  private readonly members: number[][];
  private readonly drawn: Float64Array;
  private readonly groups: Int32Array;
  private readonly systematic: Float64Array;
  /** The place in `twist` of each cohort of later tiers. Those have no borrowers of their own. */
  private readonly tiers = new Map<number, number>();
  /** By row: its place among the jumps or -1, and its law once that has been needed. */
  private readonly jumpOf: Int32Array;
  private readonly jumpsOf = new Map<number, Jump[]>();
  /** If there are jumps: by row, the `serial` of the last path on which it defaulted. */
  private readonly lastDefault: Int32Array;
  private readonly laws = new Map<number, TiltedLoss>();
  private readonly untwistedShare: number;
  /** Whether a default is one row's fixed loss, and tells nothing more to the weight. */
  private readonly simple: boolean;

  private lastDraws?: Draws;
  private lastTheta = 0.5;

  // The path being drawn. The ratios are densities over the true one.
  private serial = 0;
  private record?: PathRecord;
  private scale = 1.5;
  private jump?: Jump;
  private twisting = false;
  private logTwistRatio = 0.5;
  private jumpRatio = 0.5;

  constructor(
    private readonly subject: Subject,
    private readonly proposal: Proposal,
  ) {
    const { book, cohorts, place } = subject;
    const { twisted, jumps, smooth, fixed } = proposal;
    this.book = book;
    this.twist = new Twist(pickTwistCohorts(cohorts, twisted), fixed === "name");
    this.members = twisted.map(() => []);
    this.groups = Int32Array.from(new Set(this.twist.cohorts.group));
    this.systematic = new Float64Array(book.model.directions.height);
    this.jumpOf = new Int32Array(jumps.length > 0 ? book.pd.length : 0).fill(-1);
    this.lastDefault = new Int32Array(this.jumpOf.length);
    jumps.forEach((jump, k) => {
      const borrower = borrowerOf(book.model, jump.row);
      this.jumpOf[jump.row] = k;
      if (!this.jumpsOf.get(borrower)?.push(jump)) this.jumpsOf.set(borrower, [jump]);
    });

    this.untwistedShare = !fixed && this.twist.cohorts.spread.some((spread) => spread > 0) ? UNTWISTED_SHARE : 0;
    this.simple = book.severity.random.length + jumps.length === 0 && !book.downturn && !book.model.borrower;

    const membersOf = new Map(twisted.map((cohort, k) => [cohort, this.members[k]]));
    if (twisted.length > 0) place.forEach((cohort, b) => membersOf.get(cohort)?.push(b));
    const leftOut = this.members.flat();
    this.rest = smooth || leftOut.length === place.length ? undefined : samplerOfRest(subject, leftOut);
    this.batch = this.rest?.sampler.batch ?? batchAlone(book.model);
    twisted.forEach((cohort, k) => this.members[k].length === 0 && this.tiers.set(cohort, k));
    this.drawn = Float64Array.from(this.members, (names) => names.length);
    this.smoothLoss = smooth ? smoothLosses(book) : undefined;
    this.factors = new ShiftedFactors(book, proposal, this.batch);
  }

  private get drivers(): Float64Array {
    return this.batch.drivers[this.batch.current];
  }

  /** Draws the loss of a row that has defaulted, and adds what it tells to the ratios. `theta` is that of its twist. */
  private settle(row: number, draws: Draws, theta: number): number {
    const { book, jump, laws } = this;
    const parts = book.severity.random.length > 0 ? book.severity.random[row] : null;
    const stress = lgdStress(book, row, this.drivers, this.scale);
    const own = this.jumpOf.length > 0 && this.jumpOf[row] >= 0 ? this.proposal.jumps[this.jumpOf[row]] : undefined;
    let loss = book.severity.fixed[row] * stress;
    let logRatio = 0;
    if (parts) {
      let law = laws.get(row);
      if (!law) laws.set(row, (law = new TiltedLoss(book.severity.fixed[row], parts)));
      const strength = this.twist.strength(this.subject.spread[row], theta);
      loss = law.draw(draws, jump?.row === row ? jump.strength : this.twisting ? strength : 0, stress);
      if (strength > 0) this.logTwistRatio += law.logRatio(strength);
      if (own) logRatio = law.logRatio(own.strength);
    }
    if (own) this.jumpRatio += (own.share / book.pd[row]) * Math.exp(logRatio);
    if (this.lastDefault.length > 0) this.lastDefault[row] = this.serial;
    this.record?.add(row, loss);
    return loss;
  }

  /**
   * The loss of a borrower whose riskiest row has defaulted. Each safer row follows with its chance given the one before,
   * which is twisted if it heads a twisted tier. A jump has settled the matter already: `reached` is its latent value.
   */
  private settleBorrower(borrower: number, draws: Draws, theta: number, reached?: number): number {
    const { start, members } = this.subject.borrowers;
    const { threshold } = this.book;
    let loss = this.settle(members[start[borrower]], draws, theta);
    for (let at = start[borrower] + 1; at < start[borrower + 1]; at++) {
      const row = members[at];
      if (threshold[row] < threshold[members[at - 1]]) {
        const chance = Math.min(1, this.chanceOf(row) / this.chanceOf(members[at - 1]) || 0);
        const k = this.tiers.get(this.subject.laterTier[row]);
        const odds = k === undefined ? 1 : this.twist.odds[k];
        const raised = this.twisting ? (chance * odds) / (chance * odds + (1 - chance)) : chance;
        const follows = reached === undefined ? draws.uniform() < raised : reached <= threshold[row];
        if (k !== undefined)
          this.logTwistRatio += (follows ? this.twist.tilts[k] : 0) - Math.log1p(chance * (odds - 1));
        if (!follows) break;
      }
      loss += this.settle(row, draws, theta);
    }
    return loss;
  }

  private chanceOf(row: number): number {
    return normalCdf(scoreGiven(this.book.model, row, this.book.threshold[row], this.drivers, this.scale));
  }

  /** Whether some paths are made for this borrower's default. */
  hasJump(borrower: number): boolean {
    return this.jumpsOf.has(borrower);
  }

  /**
   * A stand-in for a row's default on the last path, with the same mean and less noise. That is its conditional PD, save
   * where the factors are such that only its own jumps bring paths: there they must speak, by what they drew.
   */
  steadyChance(row: number): number {
    const { book, factors } = this;
    const chance = this.chanceOf(row);
    let own = 0;
    for (const jump of this.jumpsOf.get(borrowerOf(book.model, row)) ?? [])
      own += (jump.share * this.chanceOf(jump.row)) / book.pd[jump.row];
    if (own === 0) return chance;
    const trust = own / (own + this.proposal.plainShare + Math.exp(logSum(factors.logShifts, factors.logRays)));
    return chance + trust * (Number(this.lastDefault[row] === this.serial) - chance);
  }

  /** The loss of the borrower that a jump has made to default, at the latent value drawn for it. */
  private settleJump(borrower: number, latent: number, draws: Draws, theta: number): number {
    return this.settleBorrower(borrower, draws, theta, Math.min(latent, this.book.threshold[(this.jump as Jump).row]));
  }

  /** The loss of the borrowers that are not twisted, but for `forced`. */
  private drawRest(draws: Draws, forced: number): number {
    if (!this.rest) return 0;
    const { sampler, total } = this.rest;
    const { scale } = this;
    const { borrower } = this.book.model;
    const count = sampler.drawGiven(draws, scale);
    if (this.jumpOf.length === 0) return count > 0 ? total(count, draws, scale, this.record) : 0;
    let loss = 0;
    for (let k = 0; k < count; k++) {
      const row = sampler.order[sampler.defaults[k]];
      if ((borrower ? borrower[row] : row) !== forced) loss += this.settle(row, draws, 0);
    }
    return loss;
  }

  private drawTwisted(draws: Draws, lossSoFar: number, forced: number, latent: number): number {
    const { twist, members, proposal, groups, systematic, drivers } = this;
    for (let j = 0; j < groups.length; j++)
      systematic[groups[j]] = rowDot(this.book.model.directions, groups[j], drivers);
    twist.condition(systematic, this.scale);
    let { theta } = proposal;
    if (proposal.fixed) twist.apply(theta);
    else {
      // Neighbouring paths lie in neighbouring strata, so the last theta is the best guess. None passes between blocks.
      theta = twist.aim(
        proposal.targetLoss - lossSoFar,
        (draws === this.lastDraws && this.lastTheta) || theta,
        AIM_TOLERANCE,
      );
      this.lastDraws = draws;
      this.lastTheta = theta;
    }
    const amounts = this.simple && !this.record ? twist.cohorts.amount : undefined;
    let tilts = 0;
    let loss = 0;
    for (let k = 0; k < members.length; k++) {
      const names = members[k];
      const pd = this.twisting ? twist.twisted(k) : twist.pd[k];
      for (let m = 0; m < names.length; m++) {
        if (names[m] === forced) loss += this.settleJump(forced, latent, draws, theta);
        else if (!draws.chance(pd)) continue;
        else loss += amounts ? amounts[k] : this.settleBorrower(names[m], draws, theta);
        tilts += twist.tilts[k];
      }
    }
    if (theta > 0) this.logTwistRatio += tilts - twist.cumulant(this.drawn);
    return loss;
  }

  readonly draw: PathDrawer = (draws, path, record) => {
    const { factors, proposal, credit, untwistedShare } = this;
    const { kind, part, scale, latent } = factors.draw(draws, path);
    (this.record = record)?.start(this.drivers, scale);
    this.serial++;
    this.scale = scale;
    this.jump = kind === JUMP ? proposal.jumps[part] : undefined;
    this.twisting = (kind === SHIFT || kind === RAY) && (untwistedShare === 0 || draws.uniform() >= untwistedShare);
    this.logTwistRatio = this.jumpRatio = 0;
    const forced = this.jump ? borrowerOf(this.book.model, this.jump.row) : -1;
    let loss = this.smoothLoss?.(this.drivers, scale, record) ?? this.drawRest(draws, forced);
    if (forced >= 0 && !proposal.twisted.includes(this.subject.place[forced]))
      loss += this.settleJump(forced, latent, draws, 0);
    if (this.members.length > 0) loss += this.drawTwisted(draws, loss, forced, latent);
    if (untwistedShare > 0)
      this.logTwistRatio = logSum(Math.log(untwistedShare), Math.log1p(-untwistedShare) + this.logTwistRatio);

    credit[0] = factors.logShifts + this.logTwistRatio;
    credit[1] = factors.logRays + this.logTwistRatio;
    credit[2] = Math.log(this.jumpRatio);
    this.logWeight = -logSum(
      Math.log(proposal.plainShare + this.jumpRatio),
      logSum(factors.logShifts, factors.logRays) + this.logTwistRatio,
    );
    return loss;
  };

  /** The log of the weight of the last path, as path number `path` of `total`. It makes up for strata of unequal size. */
  logWeightIn(path: number, total: number): number {
    const { strata } = this.proposal;
    return this.logWeight + Math.log(total / strata / Math.ceil((total - (path % strata)) / strata));
  }

  /** Paths `firstPath` onward of a run of `total`. */
  drawBlock(draws: Draws, firstPath: number, paths: number, total: number): WeightedBlock {
    const [losses, logWeights] = [new Float64Array(paths), new Float64Array(paths)];
    for (let i = 0; i < paths; i++) {
      losses[i] = this.draw(draws, firstPath + i);
      logWeights[i] = this.logWeightIn(firstPath + i, total);
    }
    return { losses, logWeights };
  }
}
