import { formatNumber } from "../../foundation/display/format.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkObject, fieldError, refuse, show } from "../../foundation/validation/checks.js";
import { suggest } from "../../foundation/validation/keys.js";
import { entryOf } from "../../foundation/validation/paths.js";
import { DEVIATIONS } from "../../parts/copula/factorModel.js";

/** The value of some factors, by name, in standard deviations. Low is bad. */
export type Scenario = Readonly<Record<string, number>>;

/** Standard normal factors, given that some of them take stated values. */
export interface Conditioned {
  readonly mean: Float64Array;
  /** It is 0 for a factor that the scenario fixes. */
  readonly deviation: Float64Array;
  /** A fixed factor is independent of the others. */
  readonly correlation: (a: number, b: number) => number;
}

/** A variance below this is what rounding leaves of none. */
const NO_VARIANCE = 1e-10;

/** A factor that a scenario fixes: its place among the factors, its value, and how a message names it. */
export interface FixedFactor {
  readonly place: number;
  readonly value: number;
  readonly field: string;
}

export function checkScenario(scenario: Scenario, names: readonly string[]): FixedFactor[] {
  checkObject(scenario, "scenario");
  if (Object.keys(scenario).length === 0) refuse("scenario", "an object with at least one factor's value", scenario);
  const places = new Map<string, number>();
  names.forEach((name, k) => places.set(name, places.has(name) ? -1 : k));
  return Object.entries(scenario).map(([name, value]) => {
    const [field, place] = [entryOf("scenario", name), places.get(name) ?? -1];
    if (place < 0) {
      const known = `Its factors are ${names.slice(0, 12).map(show).join(", ")}${names.length > 12 ? " and more" : ""}.`;
      throw fieldError(field, `${field} must name one factor of copula. ${suggest(name, names) || known}`);
    }
    return { place, field, value: checkNumber(value, DEVIATIONS, field) };
  });
}

/**
 * Conditions `count` factors of which every two have one correlation, from 0 to below 1. Those that are left then have
 * one correlation too, so no matrix is needed.
 */
export function equicorrelated(fixed: readonly FixedFactor[], count: number, correlation: number): Conditioned {
  const slope = correlation / (1 + (fixed.length - 1) * correlation);
  const mean = new Float64Array(count).fill(slope * sum(fixed.map(({ value }) => value)));
  const deviation = new Float64Array(count).fill(Math.sqrt((1 - correlation) * (1 + slope)));
  for (const { place, value } of fixed) [mean[place], deviation[place]] = [value, 0];
  const left = correlation / (1 + fixed.length * correlation);
  return { mean, deviation, correlation: (a, b) => (a === b ? 1 : deviation[a] * deviation[b] > 0 ? left : 0) };
}

/** Conditions on one factor after another, by the regression of every factor on what is new in that one. */
export function conditioned(
  fixed: readonly FixedFactor[],
  count: number,
  correlation: (a: number, b: number) => number,
): Conditioned {
  const [mean, slopes] = [new Float64Array(count), [] as Float64Array[]];
  const covariance = (a: number, b: number): number => {
    let left = a === b ? 1 : correlation(a, b);
    for (const slope of slopes) left -= slope[a] * slope[b];
    return left;
  };
  for (const { place: k, value, field } of fixed) {
    const [surprise, variance] = [value - mean[k], covariance(k, k)];
    if (variance > NO_VARIANCE) {
      const slope = tabulate(count, (a) => covariance(a, k) / Math.sqrt(variance));
      slope.forEach((x, a) => (mean[a] += (x * surprise) / Math.sqrt(variance)));
      slopes.push(slope);
    } else if (Math.abs(surprise) > 1e-6) {
      refuse(field, `${formatNumber(mean[k])}, as the factors before it fix it`, value);
    }
  }
  const deviation = mean.map((_, a) => (covariance(a, a) > NO_VARIANCE ? Math.sqrt(covariance(a, a)) : 0));
  return {
    mean,
    deviation,
    correlation(a, b) {
      if (a === b || deviation[a] * deviation[b] === 0) return Number(a === b);
      return Math.max(-1, Math.min(1, covariance(a, b) / (deviation[a] * deviation[b])));
    },
  };
}
