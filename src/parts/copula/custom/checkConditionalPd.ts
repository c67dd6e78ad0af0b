import { streamOf } from "../../../foundation/blocks/simulation.js";
import { integrate, lobattoRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { dot, spaced, tabulate } from "../../../foundation/numerics/vectors.js";
import { described, fieldError, refuse } from "../../../foundation/validation/checks.js";
import type { FactorModel } from "../factorModel.js";
import { callText, type CustomDependence, customPd } from "./conditionalPd.js";

/** A mean may miss its PD by this share, which leaves room for thresholds that were interpolated. */
const TOLERANCE = 2e-3;
/** Calls of the function that a first look at all rows may take, and how many rows get a close look whatever it shows. */
const SCREENING_CALLS = 2e6;
const CLOSE_ROWS = 12;

const allowed = (pd: number): number => TOLERANCE * Math.min(pd, 1 - pd) + 1e-10;

/** A function of the factors. */
type Given = (factors: Float64Array) => number;

/** Its mean over one factor, by a fixed rule or by an adaptive one. */
function meanOverOne(given: Given, pd: number, closely: boolean): [mean: number, error: number] {
  const [factors, edges] = [new Float64Array(1), Array.from({ length: 35 }, (_, k) => k / 2 - 8.5)];
  const integrand = (z: number): number => normalDensity((factors[0] = z)) * given(factors);
  if (closely) return [integrate(integrand, edges, { absolute: allowed(pd) / 100, rule: lobattoRule() }), 0];
  let total = 0;
  for (const z of edges) total += integrand(z) / 2;
  return [total, 0];
}

/**
 * Its mean over several factors, with the standard error, from `count` seeded draws. Half of the draws are shifted to
 * where the earlier ones found the function large, as the mean of a small PD lies far out.
 */
function meanOverSeveral(given: Given, size: number, count: number): [mean: number, error: number] {
  const [draws, factors] = [streamOf([], 0), new Float64Array(size)];
  let [shift, found] = [new Float64Array(size), [0, Infinity] as [number, number]];
  for (const length of count > 1000 ? [count / 16, count / 16, count] : [count]) {
    let [total, squares] = [0, 0];
    const [centre, half] = [new Float64Array(size), dot(shift, shift) / 2];
    for (let k = 0; k < length; k++) {
      for (let j = 0; j < size; j++) factors[j] = draws.normal() + (k & 1) * shift[j];
      const term = (2 * given(factors)) / (1 + Math.exp(dot(shift, factors) - half));
      [total, squares] = [total + term, squares + term * term];
      for (let j = 0; j < size; j++) centre[j] += term * factors[j];
    }
    // With few draws behind it, the mean may be far too low and its error unknown.
    const error = Math.sqrt(Math.max(0, squares - (total * total) / length)) / length;
    found = [total / length, total * total > 50 * squares || count <= 1000 ? error : Infinity];
    if (total > 0) shift = centre.map((x) => x / total);
  }
  return found;
}

function checkMean(custom: CustomDependence, size: number, name: number, pd: number, screening: number): void {
  const given: Given = (factors) => customPd(custom, name, pd, factors);
  const misses = ([mean, error]: [number, number], errors: number): boolean =>
    Math.abs(mean - pd) > allowed(pd) + errors * error;
  if (screening > 0 && !misses(size === 1 ? meanOverOne(given, pd, false) : meanOverSeveral(given, size, screening), 3))
    return;
  if (screening > 0 && size > 1 && !misses(meanOverSeveral(given, size, 2048), 3)) return;
  const found = size === 1 ? meanOverOne(given, pd, true) : meanOverSeveral(given, size, 65_536);
  if (misses(found, 6))
    refuse(
      described(`The mean of ${callText(pd, "factors", custom.rows[name])} over the factors`, "copula.conditionalPd"),
      `the PD, ${Number(pd.toPrecision(12))}`,
      Number(found[0].toPrecision(4)),
    );
}

/** Some values of the factors, out to the tails, at which to compare two calls. */
function probesOf(size: number): Float64Array[] {
  const draws = streamOf([], 1);
  return [-4, -2.5, -1, 0.2, 1.5, 3.5].map((z) =>
    tabulate(size, () => (size === 1 ? z : z / Math.sqrt(size) + draws.normal())),
  );
}

function checkRise(
  custom: CustomDependence,
  name: number,
  pds: readonly number[],
  probes: readonly Float64Array[],
): void {
  for (const factors of probes) {
    const values = pds.map((pd) => customPd(custom, name, pd, factors));
    const k = values.findIndex((value, j) => value < values[j - 1] * (1 - 1e-6) - 1e-12);
    if (k < 0) continue;
    const [before, after] = [k - 1, k].map((j) => `${callText(pds[j], factors, custom.rows[name])} is ${values[j]}`);
    throw fieldError("copula.conditionalPd", `conditionalPd must rise with the PD, but ${before}, and ${after}.`);
  }
}

/**
 * Refuses a function that is not a conditional PD, at the PDs that each name is used with. It returns the model, marked as
 * checked. No check can try every value of the factors, so each call in a run is checked for its range too.
 */
export function withCheckedPds(model: FactorModel, pdsOf: (name: number) => readonly number[]): FactorModel {
  const { custom, size, borrower } = model;
  if (!custom || custom.checked) return model;
  const [width, firstRows] = [model.drivers.width, new Map<number, number>()];
  const [probes, screening] = [probesOf(width), Math.max(64, Math.min(512, Math.floor(SCREENING_CALLS / size)))];
  const close = new Set(spaced(size, CLOSE_ROWS));
  for (let name = 0; name < size; name++) {
    const pds = [...new Set(pdsOf(name))].filter((pd) => pd > 0 && pd < 1).sort((a, b) => a - b);
    if (pds.length === 0) continue;
    const [least, most] = [pds[0], pds[pds.length - 1]];
    checkRise(custom, name, [least / 2, ...pds, Math.min(1.5 * most, (1 + most) / 2)], probes);
    for (const pd of pds) checkMean(custom, width, name, pd, close.has(name) && pd === least ? 0 : screening);
    const first = firstRows.get(borrower?.[name] ?? -1) ?? name;
    if (borrower) firstRows.set(borrower[name], first);
    const gapAt = (factors: Float64Array): number =>
      customPd(custom, name, most, factors) - customPd(custom, first, most, factors);
    const apart = first === name ? undefined : probes.find((factors) => Math.abs(gapAt(factors)) > 1e-10);
    if (apart) {
      const calls = [first, name].map((each) => callText(most, apart, custom.rows[each]));
      throw fieldError(
        "copula.conditionalPd",
        `${calls.join(" and ")} differ, but their rows are of one borrower, which has one latent value.`,
      );
    }
  }
  return { ...model, custom: { ...custom, checked: true } };
}
