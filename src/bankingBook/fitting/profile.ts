import { type Estimate, estimate, fromInterval } from "../../parts/lossMetrics/estimate.js";
import type { Point } from "../../foundation/numerics/calculus/peak.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";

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

/** Where the profile has fallen by `fall` on one side of its peak, unless the range ends first. */
function crossing({ heightAt, peak, step, range }: Profile, side: number, fall: number): number | undefined {
  const excess = (x: number): number => Math.sqrt(Math.max(0, peak.value - heightAt(x))) - Math.sqrt(fall);
  const end = range[side < 0 ? 0 : 1];
  for (let [inner, stride] = [peak.at, 3 * step]; inner !== end; stride *= 2) {
    const outer = stride < Math.abs(end - inner) ? inner + side * stride : end;
    if (excess(outer) > 0) return findRoot(excess, inner, outer, 1e-5 * step);
    inner = outer;
  }
  return undefined;
}

/**
 * The interval ends where the profile has fallen by `falls`, below and above. The standard error is from its curvature,
 * which is that of the inverse Hessian. At the end of the range that means nothing, so the interval gives it.
 */
export function profileEstimate(profile: Profile, falls: readonly number[]): Estimate {
  const { heightAt, peak, step, range, parameterAt } = profile;
  const value = parameterAt(peak.at);
  const [low, high] = falls.map((fall, k) => {
    const x = crossing(profile, 2 * k - 1, fall);
    return x === undefined ? k : parameterAt(x);
  });
  const gap = step / 50;
  const centre = Math.max(peak.at, range[0] + gap);
  const curvature = (2 * heightAt(centre) - heightAt(centre - gap) - heightAt(centre + gap)) / gap ** 2;
  if (peak.at === range[0] || !(curvature > 0)) return fromInterval(value, low, high);
  const slope = (parameterAt(centre + gap) - parameterAt(centre - gap)) / (2 * gap);
  return estimate(value, slope / Math.sqrt(curvature), low, high);
}
