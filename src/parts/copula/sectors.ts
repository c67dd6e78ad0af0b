import {
  checkLabels,
  checkLength,
  checkList,
  checkNumber,
  fieldError,
  isList,
  isObject,
  obeys,
  refuse,
  type Rule,
  show,
  SIGNED_FRACTION,
} from "../../foundation/validation/checks.js";
import { checkKeysOf, suggest } from "../../foundation/validation/keys.js";
import { keyStep } from "../../foundation/validation/paths.js";
import { spellingOf } from "../../foundation/validation/spelling.js";
import type { Matrix } from "../../foundation/validation/types.js";
import { checkCorrelationMatrix, MAX_MATRIX_SIZE } from "./correlationMatrix.js";

/** The correlations between sector factors, with the sector that each row stands for. */
export interface SectorMatrix {
  /** The sector of each row of `matrix`. It may list sectors that no name uses. */
  readonly sectors: ArrayLike<string | number>;
  /** A correlation matrix. */
  readonly matrix: Matrix;
}

/** The result of `readMatrix`, whose labels are the sectors. */
function fromMatrixFile(file: { rows: unknown; columns: unknown; matrix: Matrix }): SectorMatrix {
  checkKeysOf(file, ["rows", "columns", "matrix", "notes"], "sectorCorrelation");
  const [rows, columns] = (["rows", "columns"] as const).map((key) =>
    checkLabels(file[key] as string[], `sectorCorrelation.${key}`),
  );
  checkLength(columns, rows.length, "sectorCorrelation.columns", "sectorCorrelation.rows");
  const other = rows.findIndex((row, k) => spellingOf(String(row)) !== spellingOf(String(columns[k])));
  if (other >= 0) refuse(`sectorCorrelation.columns[${other}]`, `${show(rows[other])}, as its row is`, columns[other]);
  return { sectors: rows, matrix: file.matrix };
}

export function checkSectorCorrelation(
  value: number | SectorMatrix,
  used: Set<string | number>,
  noun = "Sector",
): number | SectorMatrix {
  if (typeof value !== "object" || value === null) {
    checkNumber(value, SIGNED_FRACTION, "sectorCorrelation");
    const least = used.size > MAX_MATRIX_SIZE ? 0 : -1 / (used.size - 1);
    const reason = "Below that, the sectors' correlation matrix is not positive semi-definite.";
    if (value < least) refuse("sectorCorrelation", `at least ${least} for ${used.size} sectors`, value, reason);
    return value;
  }
  if (isList(value)) refuse("sectorCorrelation", "a number or { sectors, matrix }", value);
  if ("rows" in value && "columns" in value) return checkSectorCorrelation(fromMatrixFile(value), used, noun);
  checkKeysOf(value, ["sectors", "matrix"], "sectorCorrelation");
  const sectors = checkLabels(value.sectors, "sectorCorrelation.sectors");
  const listed = new Set<string | number>();
  for (const sector of sectors) {
    if (listed.has(sector))
      throw fieldError(
        `sectorCorrelation.sectors[${listed.size}]`,
        `sectorCorrelation.sectors lists ${show(sector)} twice.`,
      );
    listed.add(sector);
  }
  for (const sector of used) {
    if (listed.has(sector)) continue;
    const hint =
      typeof sector === "string" && typeof sectors[0] === "string" ? suggest(sector, sectors.map(String)) : "";
    throw fieldError(
      "sectorCorrelation.sectors",
      `${noun} ${show(sector)} is not in sectorCorrelation.sectors. ${hint}`.trim(),
    );
  }
  const matrix = checkCorrelationMatrix(value.matrix, "sectorCorrelation.matrix");
  checkLength(matrix, sectors.length, "sectorCorrelation.matrix", "sectorCorrelation.sectors");
  return { sectors, matrix };
}

/** A name's weight on each factor that it has one on, such as `{ DE: 2, Cars: 0.3 }`. Only their proportions count. */
export type FactorWeights = Readonly<Record<string, number>>;

/** A validated copy, with the factors that it names. */
export function checkWeights(input: readonly Partial<FactorWeights>[]): {
  weights: FactorWeights[];
  used: Set<string>;
} {
  const used = new Set<string>();
  const weights = Array.from(checkList(input, "weights"), (row, i) => {
    if (!isObject(row) || isList(row) || row instanceof Map)
      refuse(`weights[${i}]`, "an object such as { DE: 2, Cars: 0.3 }", row);
    const copy = { ...row } as FactorWeights;
    for (const name of Object.keys(copy)) {
      if (!obeys(copy[name], WEIGHT)) checkNumber(copy[name], WEIGHT, `weights[${i}]${keyStep(name)}`);
      used.add(name);
    }
    return copy;
  });
  return { weights, used };
}

const WEIGHT: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "a number from -1e50 to 1e50" };

/** A function that gives the variance of a row's weighted sum of factors, or 0 where that is only rounding. */
export function weightVariance(correlation: number | SectorMatrix): (row: FactorWeights) => number {
  const places = new Map(
    typeof correlation === "number" ? [] : Array.from(correlation.sectors, (name, k) => [String(name), k]),
  );
  return (row) => {
    let [variance, total, squares] = [0, 0, 0];
    const names = Object.keys(row);
    for (const a of names) {
      total += row[a];
      squares += row[a] * row[a];
      if (typeof correlation === "number") continue;
      for (const b of names)
        variance += row[a] * row[b] * correlation.matrix[places.get(a) as number][places.get(b) as number];
    }
    if (typeof correlation === "number") variance = (1 - correlation) * squares + correlation * total * total;
    return variance > 1e-9 * squares ? variance : 0;
  };
}
