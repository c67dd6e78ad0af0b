import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { extent, pick, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { drawBeta, type Source } from "../../foundation/random/variates.js";
import type { Lgd, RandomExposure } from "./obligor.js";

/** What each name loses if it defaults: `fixed`, times a draw of its exposure and of its LGD where those are random. */
export interface Severity {
  readonly fixed: Float64Array;
  /** Empty if no name's loss is random. */
  readonly random: (RandomParts | null)[];
}

export interface RandomParts {
  readonly ead?: RandomExposure;
  readonly lgd?: Exclude<Lgd, number>;
}

export function emptySeverity(size: number): Severity {
  return { fixed: new Float64Array(size), random: [] };
}

/** Records a validated exposure and LGD. */
export function setSeverity({ fixed, random }: Severity, i: number, ead: number | RandomExposure, lgd: Lgd): void {
  fixed[i] = (typeof ead === "number" ? ead : 1) * (typeof lgd === "number" ? lgd : 1);
  if (fixed[i] === 0 || (typeof ead === "number" && typeof lgd === "number")) return;
  while (random.length < fixed.length) random.push(null);
  random[i] = { ...(typeof ead === "object" && { ead }), ...(typeof lgd === "object" && { lgd }) };
}

/** The mean and the variance of an exposure, after the floor at zero. */
export function exposureMoments(ead: RandomExposure): [mean: number, variance: number] {
  if (ead.distribution === "samples") {
    const floored = tabulate(ead.samples.length, (k) => Math.max(0, ead.samples[k]));
    const mean = sum(floored) / floored.length;
    return [mean, sum(floored.map((x) => (x - mean) ** 2)) / floored.length];
  }
  const { mean, sd } = ead;
  const z = mean / sd;
  if (ead.distribution === "lognormal" || z > 9) return [mean, sd * sd];
  if (z < -38) return [0, 0];
  const first = z * normalCdf(z) + normalDensity(z);
  return [sd * Math.max(0, first), sd * sd * Math.max(0, z * first + normalCdf(z) - first * first)];
}

/** The mean and the variance of each name's loss, given that it defaults. */
export function severityMoments({ fixed, random }: Severity): { mean: Float64Array; variance: Float64Array } {
  const [mean, variance] = [fixed.slice(), new Float64Array(fixed.length)];
  random.forEach((parts, i) => {
    if (!parts) return;
    const [ead, eadVariance] = parts.ead ? exposureMoments(parts.ead) : [1, 0];
    const [lgd, lgdVariance] = parts.lgd ? [parts.lgd.mean, parts.lgd.sd ** 2] : [1, 0];
    mean[i] *= ead * lgd;
    variance[i] = fixed[i] ** 2 * (eadVariance * (lgdVariance + lgd * lgd) + ead * ead * lgdVariance);
  });
  return { mean, variance };
}

/** The most that a name can lose, which may be infinite. */
export function largestLoss({ fixed, random }: Severity, i: number): number {
  const ead = random[i]?.ead;
  if (!ead) return fixed[i];
  return ead.distribution === "samples" ? fixed[i] * Math.max(0, extent(ead.samples)[1]) : Infinity;
}

export function drawExposure(source: Source, ead: RandomExposure): number {
  if (ead.distribution === "samples")
    return Math.max(0, ead.samples[Math.floor(source.uniform() * ead.samples.length)]);
  if (ead.distribution === "normal") return Math.max(0, ead.mean + ead.sd * source.normal());
  const logVariance = Math.log1p((ead.sd / ead.mean) ** 2);
  return ead.mean * Math.exp(Math.sqrt(logVariance) * source.normal() - logVariance / 2);
}

/** The sum of a beta distribution's two shapes. Past the cap its spread is below a double's precision. */
export function concentrationOf({ mean, sd }: Exclude<Lgd, number>): number {
  return Math.min(1e30, (mean * (1 - mean) - sd * sd) / (sd * sd));
}

/** The loss of a name that has defaulted. */
export function drawLoss({ fixed, random }: Severity, i: number, source: Source): number {
  const parts = random.length > 0 ? random[i] : null;
  if (!parts) return fixed[i];
  const exposed = parts.ead ? fixed[i] * drawExposure(source, parts.ead) : fixed[i];
  if (!parts.lgd) return exposed;
  const concentration = concentrationOf(parts.lgd);
  return exposed * drawBeta(source, parts.lgd.mean * concentration, (1 - parts.lgd.mean) * concentration);
}

export function pickSeverity({ fixed, random }: Severity, names: Int32Array): Severity {
  const picked = random.length > 0 ? Array.from(names, (i) => random[i]) : [];
  return { fixed: pick(fixed, names), random: picked.some(Boolean) ? picked : [] };
}

export function meanLgd(lgd: Lgd): number {
  return typeof lgd === "number" ? lgd : lgd.mean;
}
