import {
  checkLabels,
  checkLength,
  checkList,
  checkNumber,
  checkNumbers,
  checkObject,
  described,
  fieldError,
  FRACTION,
  isList,
  refuse,
  type Rule,
  wholeNumber,
} from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { within } from "../../foundation/validation/paths.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import { checkBorrowers } from "./borrowers.js";
import { checkCorrelationMatrix, checkMatrixOfNames, finiteCopier, keptRows } from "./correlationMatrix.js";
import type {
  Copula,
  Dependence,
  DependenceOptions,
  EllipticalCopula,
  FactorCopula,
  FactorCopulaOptions,
} from "./dependence.js";
import { checkSectorCorrelation, checkWeights, weightVariance } from "./sectors.js";

const FORM_KEYS = ["correlation", "sectors", "weights", "sectorCorrelation", "loadings", "factorCorrelation", "matrix"];
const DEPENDENCE_KEYS = /* @__PURE__ */ FORM_KEYS.concat("borrowers");

/** Below half a degree, the thresholds of small PDs leave the range of a double. */
export const DEGREES: Rule = { allows: (x) => x >= 0.5, description: "a finite number, 0.5 or above" };

function checkCorrelation(correlation: number | Numbers): number | number[] {
  if (isList(correlation)) return Array.from(checkNumbers(correlation, FRACTION, "correlation"));
  if (correlation < 0) {
    refuse("correlation", FRACTION.description, correlation, "For negative dependence use loadings or matrix.");
  }
  return checkNumber(correlation, FRACTION, "correlation");
}

function checkLoadings(input: Matrix, factorInput: Matrix | undefined): Dependence {
  const factorCorrelation =
    factorInput === undefined ? undefined : checkCorrelationMatrix(factorInput, "factorCorrelation");
  const [finiteCopy, used] = [finiteCopier(), [] as number[]];
  const loadings = Array.from(checkList(input, "loadings"), (given, i) => {
    const row = finiteCopy(given, () => `loadings[${i}]`);
    if (factorCorrelation) checkLength(row, factorCorrelation.length, `loadings[${i}]`, "factorCorrelation");
    else checkLength(row, input[0].length, `loadings[${i}]`, "loadings[0]");
    let [variance, count] = [0, 0];
    for (let f = 0; f < row.length; f++) {
      if (row[f] === 0) continue;
      used[count++] = f;
      variance += row[f] * row[f];
      if (factorCorrelation)
        for (let k = 0; k < count - 1; k++) variance += 2 * row[f] * row[used[k]] * factorCorrelation[f][used[k]];
    }
    if (!(variance <= 1 + 1e-12))
      refuse(described(`The variance that loadings[${i}] explains`, "loadings", i), "at most 1", variance);
    return row;
  });
  return factorCorrelation ? { loadings, factorCorrelation } : { loadings };
}

function checkNamedWeights(input: Extract<Dependence, { weights: unknown }>): Dependence {
  const [correlation, { weights, used }] = [checkCorrelation(input.correlation), checkWeights(input.weights)];
  if (isList(correlation)) checkLength(correlation, weights.length, "correlation", "weights");
  // The keys of an object are text, so a factor that is listed as a number is known by its digits.
  const given = input.sectorCorrelation;
  const listed =
    typeof given === "object" && isList(given?.sectors)
      ? { ...given, sectors: checkLabels(given.sectors, "sectorCorrelation.sectors").map(String) }
      : given;
  const sectorCorrelation = checkSectorCorrelation(listed, used, "The weights' factor");
  const varianceOf = weightVariance(sectorCorrelation);
  const flat = weights.findIndex(
    (row, i) => (typeof correlation === "number" ? correlation : correlation[i]) > 0 && varianceOf(row) === 0,
  );
  if (flat >= 0)
    throw fieldError(
      `weights[${flat}]`,
      `weights[${flat}] is empty or cancels out, so it cannot explain a correlation above 0.`,
    );
  return { correlation, weights, sectorCorrelation };
}

function checkForm(input: Dependence): Dependence {
  const given = input as Partial<Record<string, unknown>>;
  const form = FORM_KEYS.filter((key) => given[key] !== undefined).join(", ");
  if ("matrix" in input && form === "matrix") return { matrix: checkMatrixOfNames(input.matrix) };
  if ("loadings" in input && (form === "loadings" || form === "loadings, factorCorrelation")) {
    return checkLoadings(input.loadings, input.factorCorrelation);
  }
  if ("correlation" in input && form === "correlation") return { correlation: checkCorrelation(input.correlation) };
  if ("sectors" in input && form === "correlation, sectors, sectorCorrelation") {
    const [correlation, sectors] = [checkCorrelation(input.correlation), checkLabels(input.sectors, "sectors")];
    if (isList(correlation)) checkLength(correlation, sectors.length, "correlation", "sectors");
    return {
      correlation,
      sectors,
      sectorCorrelation: checkSectorCorrelation(input.sectorCorrelation, new Set(sectors)),
    };
  }
  if ("weights" in input && form === "correlation, weights, sectorCorrelation") return checkNamedWeights(input);
  throw new InputError(
    "A copula takes { correlation }, { correlation, sectors, sectorCorrelation }, " +
      `{ correlation, weights, sectorCorrelation }, { loadings, factorCorrelation? } or { matrix }, but was given { ${form} }.`,
  );
}

/** A validated copy, in plain arrays. */
function checkDependence(input: DependenceOptions): Dependence {
  const form = checkForm(input);
  if (input.borrowers === undefined) return form;
  const borrowers = checkLabels(input.borrowers, "borrowers");
  checkLength(borrowers, sizeOf(form) ?? borrowers.length, "borrowers", "the rest of the copula");
  checkBorrowers(form, borrowers);
  return { ...form, borrowers };
}

/**
 * The Gaussian copula: each name has a standard normal latent value, and defaults when it is low.
 *
 * @throws {@link InputError} if the dependence is not a valid correlation structure. Nothing is repaired; see
 * {@link nearestCorrelation}.
 * @example
 * ```ts
 * gaussianCopula({ correlation: 0.2, sectors: ["energy", "energy", "retail"], sectorCorrelation: 0.5 });
 * ```
 */
export function gaussianCopula(dependence: DependenceOptions): EllipticalCopula {
  const degrees = (dependence as { degreesOfFreedom?: unknown } | undefined)?.degreesOfFreedom;
  if (degrees !== undefined) refuse("degreesOfFreedom", "left out of gaussianCopula", degrees, "Use studentCopula.");
  checkKeys(dependence, DEPENDENCE_KEYS, "gaussianCopula");
  return { kind: "gaussian", ...checkDependence(dependence) };
}

/**
 * The Student t copula: Gaussian latent values, all divided by one sqrt(chi-square / `degreesOfFreedom`). Fewer
 * degrees mean more joint defaults, even at a correlation of 0. PDs are unchanged.
 *
 * @throws {@link InputError} as {@link gaussianCopula} does, or if `degreesOfFreedom` is below 0.5.
 * @example
 * ```ts
 * studentCopula({ correlation: 0.2, degreesOfFreedom: 5 });
 * ```
 */
export function studentCopula(
  options: DependenceOptions & { readonly degreesOfFreedom: number },
): Extract<Copula, { kind: "student" }> {
  checkKeys(options, [...DEPENDENCE_KEYS, "degreesOfFreedom"], "studentCopula");
  const degreesOfFreedom = checkNumber(options.degreesOfFreedom, DEGREES, "degreesOfFreedom");
  return { kind: "student", degreesOfFreedom, ...checkDependence(options) };
}

/**
 * A copula of your own, given by each row's probability of default given some factors. Given them, rows default
 * independently. It holds a function, so it cannot be saved as JSON or sent to a pool, and each path calls it for every row.
 *
 * @throws {@link InputError} for a bad option. A function that is not a valid conditional PD is refused by the first model
 * that uses it, with the values found.
 * @example
 * ```ts
 * // Clayton's copula, with a theta of 1.
 * const copula = factorCopula({ factors: 1, conditionalPd: (pd, factors) => normalCdf(-factors[0]) ** (1 / pd - 1) });
 * const portfolio = Array.from({ length: 100 }, () => ({ pd: 0.02, ead: 1, lgd: 1 }));
 * valueAtRisk(exactLosses({ portfolio, copula }), 0.99).value; // 61
 * ```
 */
export function factorCopula(options: FactorCopulaOptions): FactorCopula {
  checkKeys(options, ["factors", "conditionalPd", "borrowers"], "factorCopula");
  const { factors, conditionalPd, borrowers } = options;
  checkNumber(factors, wholeNumber(1, 100), "factors");
  if (typeof conditionalPd !== "function")
    refuse("conditionalPd", "a function", conditionalPd, "JSON cannot hold one, so a factor copula cannot be saved.");
  return {
    kind: "factor",
    factors,
    conditionalPd,
    ...(borrowers !== undefined && { borrowers: checkLabels(borrowers, "borrowers") }),
  };
}

/** How many names a copula is for, or undefined if it fits any number. */
export function sizeOf(copula: Dependence | FactorCopula): number | undefined {
  if (copula.borrowers || "factors" in copula) return copula.borrowers?.length;
  if ("weights" in copula) return copula.weights.length;
  if ("matrix" in copula) return copula.matrix.length;
  if ("loadings" in copula) return copula.loadings.length;
  if ("sectors" in copula) return copula.sectors.length;
  return isList(copula.correlation) ? copula.correlation.length : undefined;
}

/** Validates a copula afresh, as it may have come from JSON, and that it fits the `size` rows of `field`. */
export function checkAnyCopula(input: Copula, size: number | undefined, field: string): Copula {
  const makers = { gaussian: gaussianCopula, student: studentCopula, factor: factorCopula };
  if (!Object.hasOwn(makers, input?.kind))
    refuse("copula", "the result of gaussianCopula or studentCopula, or of factorCopula", input);
  checkObject(input, "copula");
  const { kind, ...rest } = input;
  const matrix = "matrix" in rest && keptRows(rest.matrix);
  const options = matrix ? { ...rest, matrix } : rest;
  const copula = within("copula", () => (makers[kind] as (options: object) => Copula)(options));
  const rows = sizeOf(copula);
  if (rows !== undefined && size !== undefined && rows !== size) {
    throw fieldError(
      "copula",
      `copula is for ${rows} names, but ${field} has ${size}. They must match, in the same order.`,
    );
  }
  return copula;
}

/** For a method that works on latent values that are normal, given Student's scale if there is one. */
export function elliptical(copula: Copula, caller: string, instead: string): EllipticalCopula {
  if (copula.kind !== "factor") return copula;
  throw fieldError(
    "copula",
    `${caller} needs the form of a Gaussian or Student t copula, but copula is a factorCopula. Use ${instead}.`,
  );
}
