import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { findRoot } from "../../foundation/numerics/calculus/roots.js";
import { extent, sum } from "../../foundation/numerics/vectors.js";
import { checkNumber, described, FRACTION, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import { DEGREES } from "../../parts/copula/copula.js";
import { toThresholds } from "../../parts/copula/factorModel.js";
import { checkCurve, type DefaultCurve, hazardsOf } from "../../parts/curves/defaultCurve.js";
import { TERM, TIME } from "../../parts/curves/times.js";
import { SurvivorFilter } from "./survivorFilter.js";

/** How time is divided, and how a curve becomes a PD for each period. */
export interface PeriodOptions {
  /** How many periods, from 1 to 20,000. */
  readonly periods: number;
  /** In years. The default is 1/12. */
  readonly periodLength?: number;
  /**
   * `"conditional"`, the default, uses (F(t) - F(t - 1)) / (1 - F(t - 1)), which reproduces every point of the curve F.
   * `"rescaled"` is Varsanyi's (2008): the increments of F, all scaled up by the one factor that reproduces its end.
   */
  readonly triggers?: "conditional" | "rescaled";
}

export const PERIOD_KEYS = ["periods", "periodLength", "triggers"];

export function checkPeriods({
  periods,
  periodLength = 1 / 12,
  triggers = "conditional",
}: PeriodOptions): Required<PeriodOptions> {
  checkNumber(periods, wholeNumber(1, 20_000), "periods");
  checkNumber(
    periods * checkNumber(periodLength, TERM, "periodLength"),
    TERM,
    described("periods times periodLength", "periods"),
  );
  return { periods, periodLength, triggers: checkChoice(triggers, ["conditional", "rescaled"], "triggers") };
}

/** The correlation of a factor with itself a period later. */
export function checkPersistence(persistence: number, periodLength: number, student: boolean): number {
  if (checkNumber(persistence, FRACTION, "persistence") > 0 && student)
    refuse("persistence", "0 under a Student t copula, for which it is not solved", persistence);
  return persistence ** periodLength;
}

/** Varsanyi's footnote 1: increments used as conditional PDs fall short of their own sum, so they are scaled up. */
function rescale(pds: Float64Array): void {
  let survival = 1;
  pds.forEach((pd, t) => (survival -= pds[t] = survival * pd));
  const [total, largest] = [sum(pds), extent(pds)[1]];
  if (total === 0) return;
  const shortfall = (factor: number): number =>
    Math.min(1, total) + Math.expm1(sum(pds.map((pd) => Math.log1p(-Math.min(1, factor * pd)))));
  const factor =
    shortfall(1) <= 0 ? 1 : shortfall(1 / largest) >= 0 ? 1 / largest : findRoot(shortfall, 1, 1 / largest);
  pds.forEach((pd, t) => (pds[t] = Math.min(1, factor * pd)));
}

/** Writes each period's PD, given survival so far, for a loan of the given age. */
export function fillPeriodPds(
  out: Float64Array,
  hazards: PiecewiseRate,
  age: number,
  { periodLength, triggers }: Required<PeriodOptions>,
): void {
  for (let t = 0; t < out.length; t++) out[t] = -Math.expm1(-hazards.over(age + t * periodLength, periodLength)) + 0;
  if (triggers === "rescaled") rescale(out);
}

/** The options of {@link defaultTriggers}. */
export interface DefaultTriggersOptions extends PeriodOptions {
  /** The loan's curve, from origination. */
  readonly curve: DefaultCurve;
  /** In years. The default is 0. */
  readonly age?: number;
  /** For a Student t copula. By default the triggers are for standard normal latent values. */
  readonly degreesOfFreedom?: number;
  /** The correlation of the factor with itself a year later. The default is 0. */
  readonly persistence?: number;
  /** The loan's asset correlation, on which triggers depend when there is `persistence`. */
  readonly correlation?: number;
}

/**
 * The trigger of each period: a loan that has survived so far defaults if that period's latent value is below it. A
 * period with no defaults has the trigger -Infinity.
 *
 * @throws {@link InputError} for a bad curve, age or period.
 * @example
 * ```ts
 * defaultTriggers({ curve: defaultCurve({ times: [1, 2], cumulative: [0.1, 0.55] }), periods: 2, periodLength: 1 });
 * // [-1.2816, 0]
 * ```
 */
export function defaultTriggers(options: DefaultTriggersOptions): number[] {
  checkKeys(
    options,
    ["curve", "age", "degreesOfFreedom", "persistence", "correlation", ...PERIOD_KEYS],
    "defaultTriggers",
  );
  const { curve, age = 0, degreesOfFreedom, persistence = 0, correlation } = options;
  const timing = checkPeriods(options);
  if (degreesOfFreedom !== undefined) checkNumber(degreesOfFreedom, DEGREES, "degreesOfFreedom");
  const coefficient = checkPersistence(persistence, timing.periodLength, degreesOfFreedom !== undefined);
  const loading = Math.sqrt(checkNumber(coefficient > 0 ? correlation : (correlation ?? 0), FRACTION, "correlation"));
  const pds = new Float64Array(timing.periods);
  fillPeriodPds(pds, hazardsOf(checkCurve(curve, "curve")), checkNumber(age, TIME, "age"), timing);
  if (coefficient > 0) new SurvivorFilter(coefficient).solve(pds, loading);
  return Array.from(coefficient > 0 ? pds : toThresholds(pds, degreesOfFreedom));
}
