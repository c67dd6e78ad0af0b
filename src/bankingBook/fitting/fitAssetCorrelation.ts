import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { findPeak } from "../../foundation/numerics/calculus/peak.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { extent, remembered, sum, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkList,
  checkNumbers,
  fieldError,
  refuse,
  wholeNumber,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { type Estimate, estimateRows } from "../../parts/lossMetrics/estimate.js";
import { countLikelihood, MOST_THRESHOLD, type Period } from "./countLikelihood.js";
import { intervalsOf } from "./intervals.js";
import { highestPeak, profileEstimate } from "./profile.js";
import { meanReach } from "./smallSample.js";

/** The options of {@link fitAssetCorrelation}. */
export interface FitAssetCorrelationOptions extends ProgressOptions {
  /** How many obligors of one grade there were at the start of each period: up to 10,000 periods, all equally long. */
  readonly obligors: Numbers;
  /** How many of those defaulted in it. */
  readonly defaults: Numbers;
}

/** The one-factor Gaussian model that fits a history of defaults best. */
export interface AssetCorrelationFit {
  /** The probability of default in one period, on average over the factor. */
  readonly pd: Estimate;
  /** The asset correlation. */
  readonly correlation: Estimate;
  /** The log of the probability of the counts under that model, binomial coefficients included. */
  readonly logLikelihood: number;
}

const COUNT = /* @__PURE__ */ wholeNumber(0, 1e9);
/** The search ends at a correlation of 0.9999. */
const MOST_ODDS = 1e4;
/** About how often a fit finds the likelihood. */
const EVALUATIONS = 1000;
const THRESHOLDS = [-MOST_THRESHOLD, MOST_THRESHOLD] as const;

function unidentified(reason: string): never {
  throw fieldError("defaults", `These counts cannot identify a correlation: ${reason}.`);
}

/** The periods that have obligors. The others carry no information. */
function checkPeriods({ obligors, defaults }: FitAssetCorrelationOptions): Period[] {
  checkNumbers(checkList(obligors, "obligors", 10_000), COUNT, "obligors");
  checkLength(checkNumbers(defaults, COUNT, "defaults"), obligors.length, "defaults", "obligors");
  const periods = Array.from(obligors, (size, t) => {
    if (defaults[t] > size) refuse(`defaults[${t}]`, `at most that period's ${size} obligors`, defaults[t]);
    return { defaults: defaults[t], survivors: size - defaults[t] };
  }).filter((period) => period.defaults + period.survivors > 0);
  if (periods.length < 2) unidentified("one period shows no variation, so at least two with obligors are needed");
  if (periods.every((period) => period.defaults === 0))
    unidentified("there are no defaults. Merge grades, or add periods");
  if (periods.every((period) => period.defaults === 0 || period.survivors === 0))
    unidentified("no period has both a default and a survivor");
  return periods;
}

/**
 * The PD and the asset correlation of one grade, by maximum likelihood on its default counts. Each period draws a fresh
 * Gaussian factor. The intervals come from the likelihood, so they respect 0 and 1, and allow for few periods
 * and for periods of very unlike sizes.
 *
 * @throws {@link InputError} for counts that cannot identify the correlation, such as one period or no defaults.
 * @example
 * ```ts
 * const obligors = [500, 520, 480, 510, 530, 500];
 * fitAssetCorrelation({ obligors, defaults: [4, 19, 7, 2, 26, 9] }).correlation.value; // 0.0855
 * ```
 */
export function fitAssetCorrelation(options: FitAssetCorrelationOptions): AssetCorrelationFit {
  checkKeys(options, ["obligors", "defaults", "onProgress"], "fitAssetCorrelation");
  const periods = checkPeriods(options);
  const count = periods.length;
  const progress = new Progress(EVALUATIONS, options.onProgress);
  const ofOdds = progress.counting(countLikelihood(periods));

  // A period's default rate, as a normal score, has a variance of about `noise` plus the odds of the correlation. The
  // search is over the log of that sum, the `excess`, in which the likelihood is near a parabola at any size.
  const [total, largest] = [sum(options.obligors), extent(options.obligors)[1]];
  const rate = sum(options.defaults) / total;
  const pooled = Math.max(THRESHOLDS[0], Math.min(THRESHOLDS[1], normalQuantile(rate)));
  const noise = Math.min(1, (rate * (1 - rate)) / normalDensity(pooled) ** 2 / largest);
  const oddsAt = (excess: number): number => noise * Math.expm1(excess);
  const correlationAt = (excess: number): number => 1 / (1 + 1 / oddsAt(excess));
  const stepAt = (excess: number): number => Math.sqrt((noise + correlationAt(excess)) / count);
  const likelihood = (threshold: number, excess: number): number => ofOdds(threshold, oddsAt(excess));
  const bestThreshold = remembered((excess) =>
    findPeak((threshold) => likelihood(threshold, excess), { start: pooled, step: stepAt(excess), range: THRESHOLDS }),
  );

  const excesses = { step: Math.sqrt(2 / count), range: [0, Math.log1p(MOST_ODDS / noise)] as const };
  const along = { ...excesses, heightAt: (excess: number) => bestThreshold(excess).value, parameterAt: correlationAt };
  const peak = highestPeak(along);
  if (peak.at === excesses.range[1]) unidentified("nearly every period has only defaults or only survivors");
  const [best, step] = [bestThreshold(peak.at), stepAt(peak.at)];
  // At a high correlation even one obligor shows its period's score with a noise of pi / 2, however low the pooled rate.
  const noises = tabulate(count, (t) =>
    Math.min(Math.PI / 2, (noise * largest) / (periods[t].defaults + periods[t].survivors)),
  );
  const intervals = intervalsOf({ ...along, likelihood, bestThreshold, oddsAt, noises }, best.at, step);

  const heightAt = (threshold: number): number =>
    findPeak((excess) => likelihood(threshold, excess), { ...excesses, start: peak.at }).value;
  const correlation = profileEstimate({ ...along, peak }, intervals.correlation, meanReach(count));
  const pd = profileEstimate(
    { heightAt, peak: best, step, range: THRESHOLDS, parameterAt: normalCdf },
    intervals.pd,
    meanReach(count),
  );
  const fit = progress.finish({ pd, correlation, logLikelihood: peak.value });
  return displayedAsTable(fit, `Fit to ${count} periods of defaults`, () =>
    estimateRows("Parameter", [
      ["PD", pd],
      ["Asset correlation", correlation],
    ]),
  );
}
