import logGamma from "@stdlib/math-base-special-gammaln";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { drawBeta, type Source } from "../../foundation/random/variates.js";
import type { Lgd } from "./obligor.js";
import { concentrationOf } from "./severity.js";

type BetaLgd = Exclude<Lgd, number>;

/**
 * A way to draw a beta LGD larger than it is, by about `strength` standard deviations. `mean` is that of the true law
 * on the path in hand, whose concentration never changes.
 */
export interface LgdTilt {
  /** About the median under the tilt. */
  typicalAt(strength: number): number;
  draw(source: Source, mean: number, strength: number): number;
  /** The log of the density of `share` under the tilt, over its true density. */
  logRatio(share: number, mean: number, strength: number): number;
}

/** The variance of the log of a gamma variate, to within a few percent. */
const logGammaVariance = (shape: number): number => 1 / (shape * shape) + 1 / (shape + 0.5);

/** Beyond this factor on the odds, e^15, rounding in 1 - LGD would show in the likelihood ratio. */
const MAX_LOG_ODDS = 15;
/** The odds of an LGD of 99.5%. Raising the mean past that adds no loss, and leaves every lower LGD with too few paths. */
const HIGHEST_ODDS = 199;

/** Multiplies the odds LGD / (1 - LGD). */
class OddsTilt implements LgdTilt {
  private readonly deviation: number;
  private readonly most: number;

  constructor(
    private readonly mean: number,
    private readonly concentration: number,
  ) {
    this.deviation = Math.sqrt(logGammaVariance(mean * concentration) + logGammaVariance((1 - mean) * concentration));
    this.most = Math.max(0, Math.min(MAX_LOG_ODDS, Math.log((HIGHEST_ODDS * (1 - mean)) / mean)));
  }

  private logOdds(strength: number): number {
    return Math.min(this.most, strength * this.deviation);
  }

  private raised(share: number, strength: number): number {
    const odds = share * Math.exp(this.logOdds(strength));
    return odds / (odds + (1 - share));
  }

  typicalAt(strength: number): number {
    return this.raised(this.mean, strength);
  }

  draw(source: Source, mean: number, strength: number): number {
    const share = drawBeta(source, mean * this.concentration, (1 - mean) * this.concentration);
    return strength === 0 ? share : this.raised(share, strength);
  }

  logRatio(share: number, mean: number, strength: number): number {
    const logOdds = this.logOdds(strength);
    return this.concentration * ((1 - mean) * logOdds - Math.log1p(Math.expm1(logOdds) * (1 - share)));
  }
}

/**
 * With a first shape below this, the LGD is nearly always about 0, and no factor on its odds lifts it. No shape is raised
 * by less, so that a draw which underflows to 0 has the likelihood ratio that it should.
 */
const SMALL_SHAPE = 0.25;

/** Raises the first shape, which multiplies the density by a power of the LGD. */
class ShapeTilt implements LgdTilt {
  constructor(
    private readonly mean: number,
    private readonly concentration: number,
  ) {}

  /** About the quantile, at a normal score, of a gamma variate with the first shape. */
  private gammaAt(score: number): number {
    const logPower = Math.log1p(-normalCdf(-score)) / (this.mean * this.concentration);
    return -Math.log(-Math.expm1(logPower));
  }

  private rise(strength: number): number {
    const rise = strength > 0 ? this.gammaAt(strength) - this.mean * this.concentration : 0;
    return rise < SMALL_SHAPE ? 0 : rise;
  }

  /** This is the true quantile when either shape is 1. */
  typicalAt(strength: number): number {
    return -Math.expm1(-this.gammaAt(strength) / ((1 - this.mean) * this.concentration));
  }

  draw(source: Source, mean: number, strength: number): number {
    return drawBeta(source, mean * this.concentration + this.rise(strength), (1 - mean) * this.concentration);
  }

  logRatio(share: number, mean: number, strength: number): number {
    const { concentration } = this;
    const rise = this.rise(strength);
    if (rise === 0) return 0;
    const gainOf = (shape: number): number => logGamma(shape + rise) - logGamma(shape);
    return rise * Math.log(share) + gainOf(concentration) - gainOf(mean * concentration);
  }
}

/** Whether an LGD is mostly near 0, and now and then many times its mean. */
export function isSpiky(lgd: BetaLgd): boolean {
  return lgd.mean * concentrationOf(lgd) < SMALL_SHAPE && lgd.mean < SMALL_SHAPE;
}

export function lgdTiltOf(lgd: BetaLgd): LgdTilt {
  return new (isSpiky(lgd) ? ShapeTilt : OddsTilt)(lgd.mean, concentrationOf(lgd));
}
