import { normalCdf } from "../../foundation/numerics/special/normal.js";
import type { Source } from "../../foundation/random/variates.js";
import { type LgdTilt, lgdTiltOf } from "./lgdTilt.js";
import type { RandomExposure } from "./obligor.js";
import { exposureMoments, type RandomParts } from "./severity.js";

const sortedSamples = /* @__PURE__ */ new WeakMap<object, Float64Array>();

/** A random exposure as a rising function of a standard normal score. */
function exposureCurve(ead: RandomExposure): (score: number) => number {
  if (ead.distribution === "samples") {
    const sorted = sortedSamples.get(ead.samples) ?? Float64Array.from(ead.samples).sort();
    sortedSamples.set(ead.samples, sorted);
    return (score) => Math.max(0, sorted[Math.min(sorted.length - 1, Math.floor(normalCdf(score) * sorted.length))]);
  }
  const { mean, sd } = ead;
  if (ead.distribution === "normal") return (score) => Math.max(0, mean + sd * score);
  const deviation = Math.sqrt(Math.log1p((sd / mean) ** 2));
  return (score) => mean * Math.exp(deviation * (score - deviation / 2));
}

/**
 * A random loss that can be drawn larger than it is. A tilt has a strength, in standard deviations, which is shared
 * between the two parts by how much each can add: the exposure's normal score is shifted, and the beta LGD is raised.
 * Both have likelihood ratios in closed form, whatever the weight of their tails.
 */
export class TiltedLoss {
  /** Of the last draw: the exposure's score, the LGD, and the mean of the law that the LGD is from. */
  private score = 0;
  private share = 1;
  private mean = 1;
  private readonly curve?: (score: number) => number;
  private readonly lgd?: LgdTilt;
  private readonly meanLgd: number;
  private readonly perScore: number;
  private readonly perLgd: number;

  constructor(
    private readonly fixed: number,
    { ead, lgd }: RandomParts,
  ) {
    this.curve = ead && exposureCurve(ead);
    this.lgd = lgd && lgdTiltOf(lgd);
    this.meanLgd = lgd?.mean ?? 1;
    const byExposure = ead ? Math.log((this.curve?.(3) ?? 0) / exposureMoments(ead)[0]) : 0;
    const byLgd = lgd ? Math.log(Math.min(1, lgd.mean + 3 * lgd.sd) / lgd.mean) : 0;
    // An exposure that is large too seldom to show at three deviations is the part to tilt.
    const angle = !lgd ? 0 : !ead ? Math.PI / 2 : Math.atan2(byLgd, byExposure > 0 ? byExposure : 2 * byLgd);
    [this.perScore, this.perLgd] = [ead ? Math.cos(angle) : 0, Math.sin(angle)];
  }

  /** About the median loss under a tilt. */
  typicalAt(strength: number): number {
    return (
      this.fixed * (this.curve?.(strength * this.perScore) ?? 1) * (this.lgd?.typicalAt(strength * this.perLgd) ?? 1)
    );
  }

  /** `stress` multiplies the mean LGD. */
  draw(source: Source, strength: number, stress = 1): number {
    const exposed = this.curve
      ? this.fixed * this.curve((this.score = source.normal() + strength * this.perScore))
      : this.fixed;
    if (!this.lgd) return exposed * stress;
    this.mean = insideLgd(this.meanLgd * stress);
    return exposed * (this.share = this.lgd.draw(source, this.mean, strength * this.perLgd));
  }

  /** The log of the last draw's density under a tilt, over its true density. */
  logRatio(strength: number): number {
    const shift = strength * this.perScore;
    return shift * (this.score - shift / 2) + (this.lgd?.logRatio(this.share, this.mean, strength * this.perLgd) ?? 0);
  }
}

/** A mean that a beta distribution can have. */
export function insideLgd(mean: number): number {
  return Math.min(1 - 1e-12, Math.max(1e-12, mean));
}

/** The scores at which the law of a random loss is looked at, and the probability that each stands for. */
export const SCORE_NODES: readonly (readonly [score: number, probability: number])[] = [
  [-1, 0.3085],
  [0, 0.3829],
  [1, 0.2417],
  [1.8, 0.0489],
  [2.4, 0.01394],
  [2.9, 0.00331],
  [3.4, 6.85e-4],
  [3.9, 1.15e-4],
  [4.4, 1.5e-5],
  [4.9, 1.53e-6],
  [5.5, 1.3e-7],
];
