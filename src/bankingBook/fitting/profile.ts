import { findPeak, type Point } from "../../foundation/numerics/calculus/peak.js";
import { type Estimate, estimate, fromInterval } from "../../parts/lossMetrics/estimate.js";

/** The log-likelihood along one coordinate, with the other at its best. */
export interface Profile {
  readonly heightAt: (x: number) => number;
  readonly peak: Point;
  /** A rough standard error of the coordinate. */
  readonly step: number;
  readonly range: readonly [number, number];
  /** The parameter, from 0 to 1, that the coordinate stands for. It rises with it. */
  readonly parameterAt: (x: number) => number;
}

/** The highest peak. Periods of very unlike sizes can give a profile two, so it is scanned until it is far down. */
export function highestPeak({ heightAt, step, range }: Omit<Profile, "peak">): Point {
  let best = { at: 0, value: heightAt(0) };
  for (let at = 1, value = best.value; at < range[1] && value > best.value - 15; at++) {
    value = heightAt(at);
    if (value > best.value) best = { at, value };
  }
  return findPeak(heightAt, { start: best.at, step, range });
}

/**
 * The peak, with an interval that is stretched to hold it. The standard error is from the curvature, which is that of the
 * inverse Hessian, but a spike's is no guide: it is at least the interval's shorter side over `reach`. At the end of the
 * range the curvature means nothing, so the interval gives it.
 */
export function profileEstimate(profile: Profile, interval: readonly number[], reach: number): Estimate {
  const { heightAt, peak, step, range, parameterAt } = profile;
  const value = parameterAt(peak.at);
  const [low, high] = [Math.min(value, interval[0]), Math.max(value, interval[1])];
  const gap = step / 50;
  const centre = Math.max(peak.at, range[0] + gap);
  const curvature = (2 * heightAt(centre) - heightAt(centre - gap) - heightAt(centre + gap)) / gap ** 2;
  if (peak.at === range[0] || !(curvature > 0)) return fromInterval(value, low, high);
  const slope = (parameterAt(centre + gap) - parameterAt(centre - gap)) / (2 * gap);
  const least = Math.min(value - low, high - value) / reach;
  return estimate(value, Math.max(least, slope / Math.sqrt(curvature)), low, high);
}
