import { classify, dot, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import type { Dependence } from "../../parts/copula/dependence.js";
import { type FactorWeights, type SectorMatrix, weightVariance } from "../../parts/copula/sectors.js";
import { factorNames } from "../../parts/copula/structure.js";
import { checkScenario, type Conditioned, conditioned, equicorrelated, type Scenario } from "./scenario.js";

/** What a scenario leaves of a copula. Row i's latent value then has the mean `mean[i]` and the variance `variance[i]`. */
export interface StressedDependence {
  readonly dependence: Dependence;
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

const STRESSED_BEFORE = "If the book has been stressed before, name all the factors in one scenario instead.";

function matrixOf({ mean, correlation }: Conditioned): number[][] {
  return Array.from(mean, (_, a) => Array.from(mean, (_, b) => correlation(a, b)));
}

/** Beyond this many sectors, one number for their correlation stays a number. A matrix also records which are fixed. */
const FEW_SECTORS = 100;

/**
 * Conditions the sectors or named factors of a copula. A matrix may list some that no row uses, such as an index.
 * `loaded` are those of the `used` on which some row depends.
 */
function givenSectors(
  scenario: Scenario,
  used: readonly (string | number)[],
  loaded: ReadonlySet<string | number>,
  correlation: number | SectorMatrix,
): Conditioned & { readonly places: Map<string | number, number>; readonly left: number | SectorMatrix } {
  const sectors = typeof correlation === "number" ? used : Array.from(correlation.sectors);
  const [fixed, count] = [checkScenario(scenario, sectors.map(String)), sectors.length];
  const between = (a: number, b: number): number =>
    typeof correlation === "number" ? correlation : correlation.matrix[a][b];
  const sparse = typeof correlation === "number" && correlation >= 0 && count > FEW_SECTORS;
  const named = new Set(used);
  for (const { place, field } of fixed) {
    if (loaded.has(sectors[place]) || !named.has(sectors[place])) continue;
    if (sparse || (typeof correlation !== "number" && sectors.every((_, k) => k === place || between(place, k) === 0)))
      throw fieldError(field, `${field} names a factor on which no row depends. ${STRESSED_BEFORE}`);
  }
  const given =
    sparse && correlation < 1 ? equicorrelated(fixed, count, correlation) : conditioned(fixed, count, between);
  const places = new Map(sectors.map((sector, k) => [sector, k]));
  if (!sparse) return { ...given, places, left: { sectors, matrix: matrixOf(given) } };
  const free = where(count, (k) => given.deviation[k] > 0);
  return { ...given, places, left: free.length > 1 ? given.correlation(free[0], free[1]) : 0 };
}

/** The sectors or named factors on which some row depends. */
export function loadedFactors(
  copula: Extract<Dependence, { sectorCorrelation: unknown }>,
): ReadonlySet<string | number> {
  const { correlation } = copula;
  const depends = (i: number): boolean => (typeof correlation === "number" ? correlation : correlation[i]) > 0;
  if ("sectors" in copula) return new Set(Array.from(copula.sectors).filter((_, i) => depends(i)));
  return new Set(copula.weights.flatMap((row, i) => Object.keys(row).filter((name) => depends(i) && row[name] !== 0)));
}

/** For the forms that state a correlation. `direction` gives the mean and the variance of a row's standard factor. */
function rescaled(
  { correlation }: { readonly correlation: number | Numbers },
  size: number,
  direction: (row: number) => readonly [mean: number, variance: number],
  rest: object,
): StressedDependence {
  const [mean, variance] = [new Float64Array(size), new Float64Array(size)];
  const left = tabulate(size, (i) => {
    const share = typeof correlation === "number" ? correlation : correlation[i];
    const [centre, spread] = share > 0 ? direction(i) : [0, 0];
    mean[i] = Math.sqrt(share) * centre;
    variance[i] = 1 - share + share * spread;
    return variance[i] > 0 ? (share * spread) / variance[i] : 0;
  });
  return { dependence: { correlation: left, ...rest }, mean, variance };
}

function ofWeights(copula: Extract<Dependence, { weights: unknown }>, scenario: Scenario): StressedDependence {
  const { mean, deviation, places, left } = givenSectors(
    scenario,
    factorNames(copula.weights),
    loadedFactors(copula),
    copula.sectorCorrelation,
  );
  const placed = (row: FactorWeights): (readonly [string, number, number])[] =>
    Object.keys(row).map((name) => [name, row[name], places.get(name) as number]);
  const weights = copula.weights.map((row) =>
    Object.fromEntries(placed(row).map(([name, weight, k]) => [name, weight * deviation[k]])),
  );
  const [before, after] = [copula.sectorCorrelation, left].map(weightVariance);
  const direction = (i: number): [number, number] => {
    const whole = before(copula.weights[i]);
    const centre = sum(placed(copula.weights[i]).map(([, weight, k]) => weight * mean[k]));
    return [centre / Math.sqrt(whole), after(weights[i]) / whole];
  };
  return rescaled(copula, weights.length, direction, { weights, sectorCorrelation: left });
}

function ofLoadings(
  { loadings, factorCorrelation }: Extract<Dependence, { loadings: unknown }>,
  scenario: Scenario,
): StressedDependence {
  const names = Array.from(loadings[0], (_, k) => String(k));
  const given = conditioned(checkScenario(scenario, names), names.length, (a, b) => factorCorrelation?.[a][b] ?? 0);
  const left = factorCorrelation && matrixOf(given);
  const explained = (row: Numbers, matrix: Matrix | undefined): number =>
    Math.max(0, sum(tabulate(row.length, (k) => row[k] && row[k] * (matrix ? dot(matrix[k], row) : row[k]))));
  const variance = new Float64Array(loadings.length);
  const rows = loadings.map((row, i) => {
    const [shrunk, own] = [given.deviation.map((x, k) => x * row[k]), 1 - explained(row, factorCorrelation)];
    variance[i] = (own > 1e-13 ? own : 0) + explained(shrunk, left);
    return shrunk.map((x) => (variance[i] > 0 ? x / Math.sqrt(variance[i]) + 0 : 0));
  });
  const mean = tabulate(loadings.length, (i) => dot(loadings[i], given.mean));
  return { dependence: { loadings: rows, ...(left && { factorCorrelation: left }) }, mean, variance };
}

export function refuseMatrix(): never {
  throw fieldError(
    "copula.matrix",
    "A full matrix names no factor to stress. Give copula sectors, weights or loadings.",
  );
}

function ofAnyForm(copula: Dependence, size: number, scenario: Scenario): StressedDependence {
  if ("matrix" in copula) return refuseMatrix();
  if ("loadings" in copula) return ofLoadings(copula, scenario);
  if ("weights" in copula) return ofWeights(copula, scenario);
  if (!("sectors" in copula)) {
    const { mean } = conditioned(checkScenario(scenario, ["factor", "0"]), 2, () => 1);
    return rescaled(copula, size, () => [mean[0], 0], {});
  }
  const { sectors, sectorCorrelation } = copula;
  const { mean, deviation, places, left } = givenSectors(
    scenario,
    classify(sectors).distinct,
    loadedFactors(copula),
    sectorCorrelation,
  );
  const direction = (i: number): [number, number] => {
    const k = places.get(sectors[i]) as number;
    return [mean[k], deviation[k] ** 2];
  };
  return rescaled(copula, size, direction, { sectors, sectorCorrelation: left });
}

/** The dependence keeps its form, and the names of its factors. */
export function stressedDependence(copula: Dependence, size: number, scenario: Scenario): StressedDependence {
  const stressed = ofAnyForm(copula, size, scenario);
  if (stressed.mean.every((mean, i) => mean === 0 && stressed.variance[i] > 1 - 1e-14))
    throw fieldError(
      "scenario",
      `scenario moves no row: copula has no factor left that it could move. ${STRESSED_BEFORE}`,
    );
  return stressed;
}
