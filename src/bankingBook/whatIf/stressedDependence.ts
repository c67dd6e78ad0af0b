import type { Dependence } from "../../parts/copula/copula.js";
import { MAX_MATRIX_SIZE } from "../../parts/copula/correlationMatrix.js";
import { weightVariance, type FactorWeights, type SectorMatrix } from "../../parts/copula/sectors.js";
import { factorNames } from "../../parts/copula/structure.js";
import { classify, dot, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import { conditioned, type Conditioned, type Scenario } from "./scenario.js";

/** What a scenario leaves of a copula. Row i's latent value then has the mean `mean[i]` and the variance `variance[i]`. */
export interface StressedDependence {
  readonly dependence: Dependence;
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

function matrixOf({ mean, correlation }: Conditioned): number[][] {
  return Array.from(mean, (_, a) => Array.from(mean, (_, b) => correlation(a, b)));
}

/** Conditions the sectors or named factors of a copula. A matrix may list some that no row uses, such as an index. */
function givenSectors(
  scenario: Scenario,
  used: readonly (string | number)[],
  correlation: number | SectorMatrix,
): Conditioned & { readonly places: Map<string | number, number>; readonly left: SectorMatrix } {
  const sectors = typeof correlation === "number" ? used : Array.from(correlation.sectors);
  if (sectors.length > MAX_MATRIX_SIZE)
    throw new InputError(`stressPortfolio takes at most ${MAX_MATRIX_SIZE} sectors, but copula has ${sectors.length}.`);
  const given = conditioned(scenario, sectors.map(String), (a, b) =>
    typeof correlation === "number" ? correlation : correlation.matrix[a][b],
  );
  const places = new Map(sectors.map((sector, k) => [sector, k]));
  return { ...given, places, left: { sectors, matrix: matrixOf(given) } };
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
  const given = conditioned(scenario, names, (a, b) => factorCorrelation?.[a][b] ?? 0);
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

/** The dependence keeps its form, and the names of its factors. */
export function stressedDependence(copula: Dependence, size: number, scenario: Scenario): StressedDependence {
  if ("matrix" in copula)
    throw new InputError("A full matrix names no factor to stress. Give copula sectors, weights or loadings.");
  if ("loadings" in copula) return ofLoadings(copula, scenario);
  if ("weights" in copula) return ofWeights(copula, scenario);
  if (!("sectors" in copula)) {
    const { mean } = conditioned(scenario, ["factor", "0"], () => 1);
    return rescaled(copula, size, () => [mean[0], 0], {});
  }
  const { sectors, sectorCorrelation } = copula;
  const { mean, deviation, places, left } = givenSectors(scenario, classify(sectors).distinct, sectorCorrelation);
  const direction = (i: number): [number, number] => {
    const k = places.get(sectors[i]) as number;
    return [mean[k], deviation[k] ** 2];
  };
  return rescaled(copula, size, direction, { sectors, sectorCorrelation: left });
}
