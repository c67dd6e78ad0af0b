import type { Draws } from "../../foundation/random/draws.js";
import type { FactorState } from "../../parts/copula/factorModel.js";
import { type PathExposure, pathExposure } from "../book/pathExposure.js";
import type { RowLosses } from "../book/rowLosses.js";
import type { PathSource } from "../paths/parts.js";
import { MixtureDensity } from "./mixtureDensity.js";
import type { Proposal } from "./proposal.js";
import { FORCED, PLAIN, ShiftedFactors } from "./shiftedFactors.js";
import type { TiltedPath } from "./tiltedLosses.js";
import { TiltedModel } from "./tiltedModel.js";
import type { TwistBook } from "./twistBook.js";

/**
 * Importance sampling: shifted factors, and then a tilted draw. A path's weight is that of the whole mixture, whichever
 * component drew it.
 */
export class WeightedPaths implements PathSource {
  readonly state: FactorState;
  readonly exposure?: PathExposure;
  logWeight = 0;
  readonly density: MixtureDensity;

  private readonly factors: ShiftedFactors;
  private readonly model: TiltedModel;
  private readonly path: TiltedPath;

  /** With the run's `total` of paths, the weights make up for strata of unequal size. */
  constructor(
    twistBook: TwistBook,
    private readonly proposal: Proposal,
    private readonly total = proposal.strata,
  ) {
    const { book } = twistBook;
    this.model = new TiltedModel(twistBook, proposal);
    this.factors = new ShiftedFactors(book, proposal, this.model.rest.batch);
    [this.state, this.exposure] = [this.factors.state, pathExposure(book)];
    this.path = { state: this.state, twisting: false, forced: undefined, logTwistRatio: 0.5 };
    this.density = new MixtureDensity(
      book,
      proposal,
      this.factors,
      this.model,
      this.model.attach(this.path),
      this.path,
    );
  }

  draw(draws: Draws, index: number): number {
    const { factors, proposal, density, path, exposure, total } = this;
    const { strata, scenarioShift } = proposal;
    factors.next(draws, index);
    const { kind, part, latent } = factors.origin;
    path.forced = kind === FORCED ? proposal.forcedDefaults[part] : undefined;
    const twistedShare = kind === PLAIN ? 0 : kind === FORCED ? density.twistedForcedShare : density.twistedShare;
    path.twisting = twistedShare === 1 || (twistedShare > 0 && draws.uniform() < twistedShare);
    path.logTwistRatio = 0;
    let loss = this.model.drawLoss(draws, latent);
    if (exposure) {
      loss = exposure.apply(draws, this.state, this.losses(), path.twisting ? scenarioShift : 0);
      path.logTwistRatio += scenarioShift * (exposure.noise - scenarioShift / 2);
    }
    this.logWeight = Math.log(total / strata / Math.ceil((total - (index % strata)) / strata)) - density.logDensity();
    return loss;
  }

  losses(): RowLosses {
    return this.model.list();
  }

  isForced(borrower: number): boolean {
    return this.density.forcedOf.has(borrower);
  }

  marginalFactor(borrowers: readonly number[]): number {
    return this.density.marginalFactor(borrowers);
  }
}
