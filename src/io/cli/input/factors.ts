import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { suggest } from "../../../foundation/validation/keys.js";
import type { FactorWeights, SectorMatrix } from "../../../parts/copula/sectors.js";
import { likeNameNotes } from "../../csv/book/labels.js";
import type { PortfolioFile } from "../../csv/book/readPortfolio.js";
import { spellingOf, wordsOf } from "../../csv/cells/words.js";
import type { MatrixFile } from "../../csv/matrix/readMatrix.js";
import { columnsNamed } from "../../csv/table/columnNamed.js";
import type { FactorSettings } from "../settings/settings.js";
import { type Column, columnOf, headersLike, rowName } from "./columns.js";

/** The factors of a book that has loadings, or columns that name each row's factors. */
export interface Factors {
  /** The copula's options. With weights, it needs an asset correlation too. */
  readonly form:
    | { readonly loadings: number[][]; readonly factorCorrelation?: number[][] }
    | { readonly weights: FactorWeights[]; readonly sectorCorrelation: number | SectorMatrix };
  readonly headers: string[];
  readonly description: string;
  readonly notes: string[];
}

function refuseUnlisted(what: string, name: string, { rows }: MatrixFile): never {
  const hint = suggest(name, rows) || `It has ${rows.slice(0, 30).map(show).join(", ")}.`;
  throw new InputError(`${what} is not in the matrix of factor correlations. ${hint}`);
}

function refuseUncorrelated(): never {
  throw new InputError("Several factors need --factor-correlation: a file with their matrix, or a number such as 0.");
}

function checkDistinct(headers: readonly string[], flag: string): void {
  const twice = headers.find((header, k) => headers.findIndex((other) => spellingOf(other) === spellingOf(header)) < k);
  if (twice !== undefined) throw new InputError(`${flag} names the column ${show(twice)} twice.`);
}

/** The matrix's row for a column of loadings: that with its name, or else the one whose words it has, as Alpha_CH has CH. */
function factorOfHeader(header: string, matrix: MatrixFile): number {
  const spaced = (name: string): string => ` ${wordsOf(name).join(" ")} `;
  const named = columnsNamed(matrix.rows, header);
  const found =
    named.length > 0 ? named : [...matrix.rows.keys()].filter((k) => spaced(header).includes(spaced(matrix.rows[k])));
  if (found.length < 2) return found[0] ?? refuseUnlisted(`The factor of the loadings ${show(header)}`, header, matrix);
  const names = found.map((k) => show(matrix.rows[k])).join(", ");
  throw new InputError(
    `The loadings ${show(header)} could be on any of the factors ${names}. Give it its factor's name.`,
  );
}

function fromLoadings(file: PortfolioFile, between: number | MatrixFile | undefined): Factors {
  const [headers, columns] = [Object.keys(file.numbers ?? {}), Object.values(file.numbers ?? {})];
  checkDistinct(headers, "--loadings");
  const loadings = file.portfolio.map((_, i) => columns.map((column) => column[i]));
  const passed = [file.columns.correlation, file.columns.loading].filter(
    (header) => header !== undefined && headersLike(headers, header).length === 0,
  );
  const notes = passed.map((header) => `The column ${show(header)} was not used: the loadings give the correlations.`);
  if (typeof between !== "object") {
    const shared = headers.length > 1 ? (between ?? refuseUncorrelated()) : 1;
    const factorCorrelation = headers.map((_, a) => headers.map((_, b) => (a === b ? 1 : shared)));
    return { form: { loadings, factorCorrelation }, headers, notes, description: headers.map(show).join(", ") };
  }
  const places = headers.map((header) => factorOfHeader(header, between));
  const twice = places.find((place, k) => places.indexOf(place) < k);
  if (twice !== undefined) {
    const both = headers.filter((_, k) => places[k] === twice).map(show);
    throw new InputError(`The loadings ${both.join(" and ")} are on the same factor, ${show(between.rows[twice])}.`);
  }
  const idle = between.rows.filter((_, k) => !places.includes(k));
  if (idle.length > 0)
    notes.push(`No column of loadings is on these factors of the matrix: ${idle.map(show).join(", ")}.`);
  return {
    form: { loadings, factorCorrelation: places.map((a) => places.map((b) => between.matrix[a][b])) },
    headers,
    notes,
    description: headers.map((header, k) => `${show(header)} on ${show(between.rows[places[k]])}`).join(", "),
  };
}

/** The factor for each name in a column. The country "Other" is not the industry "Other", so the header may be part of it. */
function factorsOfNames(file: PortfolioFile, { header, cells }: Column, matrix?: MatrixFile): Map<string, string> {
  const factors = new Map<string, string>();
  cells.forEach((name, row) => {
    if (factors.has(name)) return;
    if (name === "")
      throw new InputError(`${show(header)} is empty for ${rowName(file, row)}, which needs a factor there.`);
    const full = `${header}: ${name}`;
    if (!matrix) return void factors.set(name, full);
    const [label] = [full, name].flatMap((form) => headersLike(matrix.rows, form));
    factors.set(name, label ?? refuseUnlisted(`${show(name)}, under ${show(header)},`, name, matrix));
  });
  return factors;
}

function fromNames(
  file: PortfolioFile,
  given: readonly [string, number][],
  between: number | MatrixFile = refuseUncorrelated(),
): Factors {
  const matrix = typeof between === "object" ? between : undefined;
  const columns = given.map(([header]) => columnOf(file, header, "--factors"));
  const headers = columns.map(({ header }) => header);
  checkDistinct(headers, "--factors");
  const factors = columns.map((column) => factorsOfNames(file, column, matrix));
  const owners = new Map<string, string>();
  headers.forEach((header, k) => {
    for (const label of new Set(factors[k].values())) {
      const other = owners.get(label);
      owners.set(label, header);
      if (other === undefined) continue;
      const fix = `Call them ${show(`${other}: ${label}`)} and ${show(`${header}: ${label}`)} in the matrix.`;
      throw new InputError(`${show(label)} is under both ${show(other)} and ${show(header)}. ${fix}`);
    }
  });
  const weights = file.portfolio.map((_, i) =>
    Object.fromEntries(columns.map(({ cells }, k) => [factors[k].get(cells[i]) as string, given[k][1]])),
  );
  const sectorCorrelation = matrix ? { sectors: matrix.rows, matrix: matrix.matrix } : (between as number);
  return {
    form: { weights, sectorCorrelation },
    headers,
    notes: matrix ? [] : factors.flatMap((names) => likeNameNotes("factors", new Set(names.keys()))),
    description: headers.map((header, k) => `${show(header)} with weight ${given[k][1]}`).join(" and "),
  };
}

/** `matrix` is the file of `--factor-correlation`, if that is no number. Loadings are the file's `numbers`. */
export function readFactors(
  file: PortfolioFile,
  { weights, correlation }: FactorSettings,
  matrix?: MatrixFile,
): Factors {
  const between = matrix ?? (correlation as number | undefined);
  return weights ? fromNames(file, weights, between) : fromLoadings(file, between);
}
