import { hashOf } from "../../foundation/numerics/hash.js";
import { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import {
  checkLength,
  checkNumber,
  checkNumbers,
  type Field,
  FINITE,
  FRACTION,
  nameOf,
  refuse,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { checkTimes, TIME } from "./times.js";

/** When a name defaults, as plain JSON-safe data: a hazard rate that is constant between points. */
export interface DefaultCurve {
  /** Rising, in years. */
  readonly times: readonly number[];
  /** The hazard rate a year up to each time. The last one continues. */
  readonly hazards: readonly number[];
}

/** JSON has no infinity, so this hazard rate stands for certain default: survival is 0 within 30 seconds. */
export const CERTAIN = 1e9;

const HAZARD: Rule = { allows: (x) => x >= 0 && x <= CERTAIN, description: "a rate from 0 to 1e9" };

/** A validated copy of a curve, which may have come from JSON. */
export function checkCurve(curve: DefaultCurve, field: Field): DefaultCurve {
  if (curve?.hazards === undefined)
    refuse(field, "a default curve", curve, "Make one with defaultCurve or flatHazard.");
  const times = checkTimes(curve.times, () => `${nameOf(field)}.times`);
  const hazards = Array.from(checkNumbers(curve.hazards, HAZARD, () => `${nameOf(field)}.hazards`));
  if (hazards.length !== times.length) checkLength(hazards, times.length, `${nameOf(field)}.hazards`, "its times");
  return { times, hazards };
}

export function hazardsOf({ times, hazards }: DefaultCurve): PiecewiseRate {
  return new PiecewiseRate(times, hazards);
}

/** Validates the curves of many rows, and keeps one copy of each that is distinct. */
export class CurveSet {
  readonly curves: DefaultCurve[] = [];
  private readonly byObject = new Map<DefaultCurve, number>();
  private readonly byContent = new Map<string, number>();

  /** The curve's place in `curves`. */
  add(input: DefaultCurve, field: Field): number {
    const known = this.byObject.get(input);
    if (known !== undefined) return known;
    const curve = checkCurve(input, field);
    const content = hashOf(curve);
    const place = this.byContent.get(content) ?? this.curves.push(curve) - 1;
    this.byContent.set(content, place);
    this.byObject.set(input, place);
    return place;
  }
}

/**
 * A curve with one hazard rate a year, for ever. Rates above 1 are valid.
 *
 * @throws {@link InputError} if `rate` is negative.
 * @example
 * ```ts
 * defaultProbability(flatHazard(0.01), 5); // 0.04877
 * ```
 */
export function flatHazard(rate: number): DefaultCurve {
  return { times: [1], hazards: [checkNumber(rate, HAZARD, "rate")] };
}

/**
 * A curve from hazard rates a year, each of which holds up to its time. The last one continues.
 *
 * @throws {@link InputError} unless the times rise from above 0, with a rate of 0 or more for each.
 * @example
 * ```ts
 * hazardRate(hazardCurve({ times: [1, 5], hazards: [0.01, 0.03] }), 2); // 0.03
 * ```
 */
export function hazardCurve(options: { readonly times: Numbers; readonly hazards: Numbers }): DefaultCurve {
  checkKeys(options, ["times", "hazards"], "hazardCurve");
  const times = checkTimes(options.times, "times");
  const hazards = Array.from(checkNumbers(options.hazards, HAZARD, "hazards"));
  checkLength(hazards, times.length, "hazards", "times");
  return { times, hazards };
}

/**
 * A curve through cumulative probabilities of default, with a constant hazard between points. The last hazard
 * continues. A first point of 0 at time 0 may be given or not. A point of 1 needs an infinite hazard, so default is
 * then certain straight after the point before it.
 *
 * @throws {@link InputError} if the curve falls or passes 1, naming the point.
 * @example
 * ```ts
 * defaultProbability(defaultCurve({ times: [1, 2], cumulative: [0.1, 0.19] }), 3); // 0.271
 * ```
 */
export function defaultCurve(options: { readonly times: Numbers; readonly cumulative: Numbers }): DefaultCurve {
  checkKeys(options, ["times", "cumulative"], "defaultCurve");
  const times = checkTimes(options.times, "times", TIME);
  const { cumulative } = options;
  checkLength(checkNumbers(cumulative, FINITE, "cumulative"), times.length, "cumulative", "times");
  const hazards = times.map((time, i) => {
    const [before, field] = [cumulative[i - 1] ?? 0, `cumulative[${i}] (at time ${time})`];
    const pd = checkNumber(cumulative[i], FRACTION, field);
    if (pd < before) refuse(field, `at least the ${before} before it, as a cumulative PD cannot fall`, pd);
    if (time === 0 && (pd > 0 || times.length === 1)) refuse(field, "0, and followed by a later point", pd);
    return pd === 1
      ? CERTAIN
      : Math.min(CERTAIN, -Math.log1p((before - pd) / (1 - before)) / (time - (times[i - 1] ?? 0))) + 0;
  });
  return times[0] === 0 ? { times: times.slice(1), hazards: hazards.slice(1) } : { times, hazards };
}

/** At 100% speed the peak is 0.6% a year, and it must stay below 100%. */
const SPEED: Rule = { allows: (x) => x >= 0 && x <= 40, description: "a multiple from 0 to 40", fraction: true };

/**
 * The Standard Default Assumption for mortgages. The default rate a year is 0.02% in the first month, rises by as
 * much each month to 0.6% in month 30, holds to month 60, and falls evenly to 0.03% in month 120, where it stays.
 * `speed` multiplies those rates: the default of 1 is "100% SDA".
 *
 * @throws {@link InputError} unless `speed` is from 0 to 40.
 * @example
 * ```ts
 * defaultProbability(sdaCurve({ speed: 2 }), 5); // 0.04471
 * ```
 */
export function sdaCurve(options: { readonly speed?: number } = {}): DefaultCurve {
  checkKeys(options, ["speed"], "sdaCurve");
  const { speed = 1 } = options;
  checkNumber(speed, SPEED, "speed");
  const months = Array.from({ length: 120 }, (_, i) => i + 1);
  const annualRate = (month: number): number => 0.0002 * Math.min(month, 30) - 0.000095 * Math.max(0, month - 60);
  return {
    times: months.map((month) => month / 12),
    hazards: months.map((month) => -Math.log1p(-speed * annualRate(month)) + 0),
  };
}
