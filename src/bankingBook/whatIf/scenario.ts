import { formatNumber } from "../../foundation/display/format.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkObject, refuse, show, type Rule } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { suggest } from "../../foundation/validation/keys.js";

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

const DEVIATIONS: Rule = { allows: (x) => Math.abs(x) <= 40, description: "from -40 to 40 standard deviations" };

/** A variance below this is what rounding leaves of none. */
const NO_VARIANCE = 1e-10;

/** Conditions on one factor after another, by the regression of every factor on what is new in that one. */
export function conditioned(
  scenario: Scenario,
  names: readonly string[],
  correlation: (a: number, b: number) => number,
): Conditioned {
  checkObject(scenario, "scenario");
  if (Object.keys(scenario).length === 0) refuse("scenario", "an object with at least one factor's value", scenario);
  const [mean, slopes] = [new Float64Array(names.length), [] as Float64Array[]];
  const covariance = (a: number, b: number): number =>
    slopes.reduce((left, slope) => left - slope[a] * slope[b], a === b ? 1 : correlation(a, b));
  for (const [name, value] of Object.entries(scenario)) {
    const [field, k] = [`scenario[${show(name)}]`, names.indexOf(name)];
    if (k < 0 || names.lastIndexOf(name) !== k) {
      const known = `Its factors are ${names.slice(0, 12).map(show).join(", ")}${names.length > 12 ? " and more" : ""}.`;
      throw new InputError(`${field} must name one factor of copula. ${suggest(name, names) || known}`);
    }
    const [surprise, variance] = [checkNumber(value, DEVIATIONS, field) - mean[k], covariance(k, k)];
    if (variance > NO_VARIANCE) {
      const slope = tabulate(names.length, (a) => covariance(a, k) / Math.sqrt(variance));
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
