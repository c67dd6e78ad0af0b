import type { Root } from "../../foundation/kernel/cholesky.js";
import { identityRows, RowBuilder, type SparseRows } from "../../foundation/numerics/linear/sparseRows.js";
import { classify, classifyRows, indices, norm, pick, tabulate, unit } from "../../foundation/numerics/vectors.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import { correlationRoot, sharedPartRoot } from "./correlationMatrix.js";
import type { Copula, EllipticalCopula } from "./dependence.js";
import { type FactorWeights, type SectorMatrix, weightVariance } from "./sectors.js";

/** How the names of a factor model load on its factors. */
export interface Structure {
  /** Rows of length 1, with a column for each factor. */
  readonly drivers: SparseRows;
  /** Sums of a few drivers, each of variance 1. */
  readonly directions: SparseRows;
  readonly group: Int32Array;
  readonly loading: Float64Array;
  /** sqrt(1 - loading^2). */
  readonly residual: Float64Array;
}

/** Some rows of a factor, as drivers. */
function rootDrivers({ rank, order, rows }: Root, picks: Iterable<number>): SparseRows {
  const [places, drivers] = [new Int32Array(order.length), new RowBuilder()];
  order.forEach((row, k) => (places[row] = k));
  for (const row of picks) drivers.push(unit(rows[places[row]]));
  return drivers.finish(rank);
}

/** A driver for each of `sectors`. */
export function sectorDrivers(sectors: readonly (string | number)[], correlation: number | SectorMatrix): SparseRows {
  const count = sectors.length;
  if (typeof correlation !== "number") {
    const places = new Map(Array.from(correlation.sectors, (sector, k) => [sector, k]));
    return rootDrivers(
      correlationRoot(correlation.matrix),
      sectors.map((sector) => places.get(sector) as number),
    );
  }
  if (correlation < 0 && count > 1) {
    return rootDrivers(
      correlationRoot(sectors.map((_, s) => sectors.map((_, t) => (s === t ? 1 : correlation)))),
      sectors.keys(),
    );
  }
  // A common factor first, then one for each sector.
  const [shared, drivers] = [count === 1 ? 1 : correlation, new RowBuilder()];
  for (let s = 0; s < count; s++) drivers.push([Math.sqrt(shared), Math.sqrt(1 - shared)], [0, s + 1]);
  return drivers.finish(shared === 1 ? 1 : count + 1);
}

/** A driver for each column of `loadings`. */
export function loadingDrivers(count: number, factorCorrelation: Matrix | undefined): SparseRows {
  return factorCorrelation ? rootDrivers(correlationRoot(factorCorrelation), indices(count)) : identityRows(count);
}

/** Collects the names' rows. Parallel rows share a direction, which is what makes a path cheap. */
class Directions {
  readonly values: Float64Array;
  readonly columns: Int32Array;
  private readonly rows: RowBuilder;
  /** An irrational weight for each column, for telling rows apart. */
  private readonly marks: Float64Array;
  private readonly seen = new Map<number, number>();
  private readonly group: Int32Array;
  private readonly loading: Float64Array;

  constructor(
    size: number,
    private readonly width: number,
    entries?: number,
  ) {
    this.rows = new RowBuilder(entries);
    this.marks = tabulate(width, (column) => Math.sqrt(column + Math.PI) % 1);
    [this.values, this.columns] = [new Float64Array(width), new Int32Array(width)];
    [this.group, this.loading] = [new Int32Array(size), new Float64Array(size)];
  }

  /** Puts the entries of a row that are not rounding into `values` and `columns`, and returns how many they are. */
  load(row: Numbers, noise = 0): number {
    let count = 0;
    for (let j = 0; j < row.length; j++) {
      if (Math.abs(row[j]) <= noise) continue;
      this.values[count] = row[j];
      this.columns[count++] = j;
    }
    return count;
  }

  /** Gives a name the first `count` of `values` and `columns`, whose sum has the deviation `length`. */
  add(name: number, count: number, length: number, loading = length): void {
    if (!(loading > 0)) return;
    const { values, columns, rows, seen, marks } = this;
    let [lead, fingerprint] = [0, 0];
    while (lead < count - 1 && Math.abs(values[lead]) < 1e-6 * length) lead++;
    const sign = Math.sign(values[lead]);
    for (let j = 0; j < count; j++) fingerprint += (values[j] /= sign * length) * marks[columns[j]];
    const key = Math.round(fingerprint * 1e8);
    const known = seen.get(key);
    if (known !== undefined && rows.matches(known, values, columns, count)) this.group[name] = known;
    else seen.set(key, (this.group[name] = rows.push(values, columns, count)));
    this.loading[name] = sign * (loading > 1 - 1e-13 ? 1 : loading);
  }

  finish(drivers: SparseRows): Structure {
    const { rows, group, loading } = this;
    if (rows.height === 0) rows.push([1]);
    return {
      drivers,
      directions: rows.finish(this.width),
      group,
      loading,
      residual: loading.map((w) => Math.sqrt(1 - w * w)),
    };
  }
}

function shareOf(correlation: number | Numbers, i: number): number {
  return typeof correlation === "number" ? correlation : correlation[i];
}

function fromSectors(copula: Extract<Copula, { correlation: unknown }>, size: number): Structure {
  const sectors = "sectors" in copula ? classify(copula.sectors) : { distinct: [0], place: new Int32Array(size) };
  return {
    drivers: sectorDrivers(sectors.distinct, "sectors" in copula ? copula.sectorCorrelation : 1),
    directions: identityRows(sectors.distinct.length),
    group: sectors.place,
    loading: tabulate(size, (i) => Math.sqrt(shareOf(copula.correlation, i))),
    residual: tabulate(size, (i) => Math.sqrt(1 - shareOf(copula.correlation, i))),
  };
}

/** The factors that weights name, in order of first appearance, which is that of their drivers. */
export function factorNames(weights: readonly FactorWeights[]): string[] {
  const names = new Set<string>();
  for (const row of weights) for (const name of Object.keys(row)) names.add(name);
  return [...names];
}

function fromWeights({ weights, correlation, sectorCorrelation }: Extract<Copula, { weights: unknown }>): Structure {
  const names = factorNames(weights);
  const [places, varianceOf] = [new Map(names.map((name, k) => [name, k])), weightVariance(sectorCorrelation)];
  const directions = new Directions(weights.length, Math.max(1, names.length));
  const { values, columns } = directions;
  weights.forEach((row, i) => {
    let count = 0;
    for (const name of Object.keys(row)) {
      if (row[name] === 0) continue;
      const column = places.get(name) as number;
      let at = count++;
      for (; at > 0 && columns[at - 1] > column; at--) [columns[at], values[at]] = [columns[at - 1], values[at - 1]];
      [columns[at], values[at]] = [column, row[name]];
    }
    directions.add(i, count, Math.sqrt(varianceOf(row)), Math.sqrt(shareOf(correlation, i)));
  });
  return directions.finish(names.length > 0 ? sectorDrivers(names, sectorCorrelation) : identityRows(1));
}

function fromLoadings(loadings: Matrix, factorCorrelation: Matrix | undefined): Structure {
  const directions = new Directions(loadings.length, loadings[0].length);
  const { values, columns } = directions;
  loadings.forEach((row, i) => {
    const count = directions.load(row);
    let [variance, squares] = [0, 0];
    for (let j = 0; j < count; j++) {
      squares += values[j] * values[j];
      if (factorCorrelation)
        for (let k = 0; k < count; k++) variance += values[j] * values[k] * factorCorrelation[columns[j]][columns[k]];
    }
    directions.add(i, count, Math.sqrt(!factorCorrelation ? squares : variance > 1e-14 * squares ? variance : 0));
  });
  return directions.finish(loadingDrivers(loadings[0].length, factorCorrelation));
}

/**
 * Splits a full matrix into factors and an independent shock, the same for all borrowers and about as large as it allows.
 * That finds the single factor of an equicorrelated matrix, and leaves importance sampling conditional PDs to twist.
 */
function fromMatrix(matrix: Matrix, borrower: Int32Array | undefined, ownVariance: number | undefined): Structure {
  // The rows of one borrower have a correlation of 1, which would leave no room for a shock.
  const firsts = borrower && classifyRows([borrower]).first;
  const distinct = firsts?.map((i) => pick(matrix[i], firsts)) ?? matrix;
  const { rank, order, rows } = sharedPartRoot(distinct, ownVariance);
  const entries = rows.reduce((count, row) => count + row.length, 0);
  const directions = new Directions(distinct.length, Math.max(1, rank), entries);
  rows.forEach((row, k) => directions.add(order[k], directions.load(row, 1e-15), norm(row)));
  const { directions: drivers, group, loading, residual } = directions.finish(identityRows(1));
  const names = borrower ?? indices(matrix.length);
  // Each direction is a driver of its own.
  return {
    drivers,
    directions: identityRows(drivers.height),
    group: names.map((b) => group[b]),
    loading: pick(loading, names),
    residual: pick(residual, names),
  };
}

/** A full matrix does not say how much of a name's variance is its own. `ownVariance` may choose less than the most. */
export function structureOf(
  copula: EllipticalCopula,
  size: number,
  borrower?: Int32Array,
  ownVariance?: number,
): Structure {
  if ("matrix" in copula) return fromMatrix(copula.matrix, borrower, ownVariance);
  if ("loadings" in copula) return fromLoadings(copula.loadings, copula.factorCorrelation);
  return "weights" in copula ? fromWeights(copula) : fromSectors(copula, size);
}
