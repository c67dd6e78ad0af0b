import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { checkNumber, FRACTION, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { CERTAIN, checkCurve, type DefaultCurve, hazardsOf } from "./defaultCurve.js";
import { TERM, TIME } from "./times.js";

function opened(curve: DefaultCurve): PiecewiseRate {
  return hazardsOf(checkCurve(curve, "curve"));
}

/**
 * The probability of no default up to `time`, in years.
 *
 * @throws {@link InputError} for a bad curve or a negative time.
 * @example
 * ```ts
 * survivalProbability(flatHazard(0.01), 5); // 0.95123
 * ```
 */
export function survivalProbability(curve: DefaultCurve, time: number): number {
  return Math.exp(-opened(curve).integral(checkNumber(time, TIME, "time")));
}

/**
 * The probability of default by `time`, in years. It keeps its digits where 1 less the survival would not.
 *
 * @throws {@link InputError} for a bad curve or a negative time.
 * @example
 * ```ts
 * defaultProbability(flatHazard(0.04), 5); // 0.181269
 * ```
 */
export function defaultProbability(curve: DefaultCurve, time: number): number {
  return -Math.expm1(-opened(curve).integral(checkNumber(time, TIME, "time"))) + 0;
}

/**
 * The hazard rate a year at `time`. At one of the curve's points it is the rate that ends there.
 *
 * @throws {@link InputError} for a bad curve or a negative time.
 * @example
 * ```ts
 * hazardRate(defaultCurve({ times: [1], cumulative: [0.1] }), 0.5); // 0.10536
 * ```
 */
export function hazardRate(curve: DefaultCurve, time: number): number {
  return opened(curve).rateAt(checkNumber(time, TIME, "time"));
}

/**
 * The inverse of {@link defaultProbability}: the first time at which the curve reaches `probability`, or Infinity if
 * it never does. At a copula's uniform, that is a correlated default time.
 *
 * @throws {@link InputError} for a bad curve, or a probability outside 0 to 1.
 * @example
 * ```ts
 * defaultTime(flatHazard(0.1), 0.5); // 6.9315
 * ```
 */
export function defaultTime(curve: DefaultCurve, probability: number): number {
  const hazards = opened(curve);
  if (checkNumber(probability, FRACTION, "probability") < 1) return hazards.inverse(-Math.log1p(-probability));
  return hazards.starts[curve.hazards.indexOf(CERTAIN)] ?? Infinity;
}

/**
 * The curve of a loan that has survived to `age`, in years. Its time runs from that age.
 *
 * @throws {@link InputError} for a bad curve or a negative age.
 * @example
 * ```ts
 * const curve = defaultCurve({ times: [1, 2], cumulative: [0.2, 0.6] });
 * defaultProbability(seasonedCurve(curve, 1), 1); // 0.5
 * ```
 */
export function seasonedCurve(curve: DefaultCurve, age: number): DefaultCurve {
  const { times, hazards } = checkCurve(curve, "curve");
  checkNumber(age, TIME, "age");
  const next = times.findIndex((time) => time > age * (1 + 1e-14));
  if (next < 0) return { times: [1], hazards: hazards.slice(-1) };
  return { times: times.slice(next).map((time) => time - age), hazards: hazards.slice(next) };
}

/**
 * The curve of the same shape whose probability of default by `horizon` is `pd`. Every hazard rate is multiplied by
 * one factor, so the result can never pass 1.
 *
 * @throws {@link InputError} if no factor gives that PD, as when the curve has no defaults by `horizon`.
 * @example
 * ```ts
 * defaultProbability(scaledCurve(sdaCurve(), { horizon: 10, pd: 0.08 }), 10); // 0.08
 * ```
 */
export function scaledCurve(
  curve: DefaultCurve,
  target: { readonly horizon: number; readonly pd: number },
): DefaultCurve {
  const { times, hazards } = checkCurve(curve, "curve");
  checkKeys(target, ["horizon", "pd"], "scaledCurve");
  const [horizon, pd] = [checkNumber(target.horizon, TERM, "horizon"), checkNumber(target.pd, FRACTION, "pd")];
  const total = hazardsOf(curve).over(0, horizon);
  if (pd > 0 && total === 0) refuse("pd", `0 for a curve with no defaults by time ${horizon}`, pd);
  if (pd > 0 && pd < 1 && defaultTime(curve, 1) < horizon)
    refuse("pd", `0 or 1 for a curve whose default is certain by time ${horizon}`, pd);
  const wanted = -Math.log1p(-pd);
  const scale = (hazard: number): number =>
    hazard === 0 || pd === 0 ? 0 : hazard === CERTAIN ? CERTAIN : Math.min(CERTAIN, (hazard / total) * wanted);
  const scaled = { times, hazards: hazards.map(scale) };
  if (pd < 1 && hazardsOf(scaled).over(0, horizon) < wanted * (1 - 1e-9))
    refuse("pd", `one that hazard rates of at most 1e9 reach by time ${horizon}`, pd);
  return scaled;
}
