import type { SectorMatrix } from "../../../parts/copula/index.js";
import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { suggest } from "../../../foundation/validation/keys.js";
import type { ReadPortfolioOptions } from "../../csv/book/options.js";
import { type PortfolioFile, readPortfolio } from "../../csv/book/readPortfolio.js";
import type { TableData } from "../../csv/cells/source.js";
import { spellingOf } from "../../csv/cells/words.js";
import type { Settings } from "../settings/settings.js";
import { type BaselCharges, baselCharges } from "./basel.js";
import { type Column, columnOf } from "./columns.js";
import { type Factors, readFactors } from "./factors.js";
import { joinedBook, loadTables } from "./joins.js";
import { sampleBook } from "./sampleBook.js";
import { readCorrelations, readRatings } from "./sideTables.js";
import { load, type Loaded, type Source } from "./sources.js";
import { riskInputNotes, unusedColumns } from "./unusedColumns.js";

/** All that the files say. */
export interface Inputs {
  readonly file: PortfolioFile;
  readonly sectorCorrelation?: number | SectorMatrix;
  readonly factors?: Factors;
  readonly basel?: BaselCharges;
  /** The columns of `--by`. */
  readonly by: Column[];
  /** The header of the rows' ids, if they have any. */
  readonly idColumn?: string;
  readonly sources: Partial<Record<"portfolio" | "ratings" | "sectors" | "factors", Source>>;
  readonly joined: Source[];
  /** How the tables were filtered and joined, in words. */
  readonly joins: string[];
  /** The headers of the portfolio's columns that no figure depends on. */
  readonly unused: string[];
  readonly notes: string[];
}

/** The file with each sector spelt as the matrix spells it. With no sector column, the one that fits is taken. */
function onSectorsOf(file: PortfolioFile, labels: readonly string[]): PortfolioFile {
  const known = new Map(labels.map((label) => [spellingOf(label), label]));
  const find = (name: string): string | undefined => (labels.includes(name) ? name : known.get(spellingOf(name)));
  const fits = ([, cells]: [string, string[]]): boolean => [...new Set(cells)].every(find);
  const fitting = file.sectors
    ? [[file.columns.sector, file.sectors] as const]
    : Object.entries(file.otherColumns).filter(fits);
  if (fitting.length !== 1) return file;
  const [[sector, cells]] = fitting;
  const sectors = cells.map((name) => {
    const label = find(name);
    if (label !== undefined) return label;
    const hint = suggest(name, labels) || `It has ${labels.slice(0, 30).map(show).join(", ")}.`;
    const fix = `${hint} To use another column than ${show(sector)}, give --sector HEADER.`;
    throw new InputError(`The sector ${show(name)} is not in the matrix of sector correlations. ${fix}`);
  });
  const notes = file.notes.filter(
    (note) =>
      !/^The sectors .* look alike/.test(note) && !note.startsWith(`The column ${show(sector)} looks like sector`),
  );
  return { ...file, sectors, columns: { ...file.columns, sector }, notes };
}

/** Unless the rows have ids of their own, the first column of text that tells the rows apart names them, or else their borrowers do. */
function labelled(file: PortfolioFile): Pick<Inputs, "file" | "idColumn"> {
  const { columns, borrowers = [] } = file;
  const shared = columns.id === columns.borrower && new Set(borrowers).size < borrowers.length;
  if (columns.id && !shared) return { file, idColumn: columns.id };
  const isName = ([, cells]: [string, string[]]): boolean =>
    cells.every((cell) => /\p{L}/u.test(cell)) && new Set(cells).size === cells.length;
  const [idColumn, names] = Object.entries(file.otherColumns).find(isName) ?? [columns.borrower, file.borrowers];
  if (!names) return { file };
  return { file: { ...file, portfolio: file.portfolio.map((obligor, i) => ({ ...obligor, id: names[i] })) }, idColumn };
}

function notesOf(loaded: Loaded<{ notes: string[] }> | undefined): string[] {
  return loaded ? [...loaded.notes, ...loaded.value.notes].map((note) => `${loaded.source.name}: ${note}`) : [];
}

export async function readInputs(settings: Settings): Promise<Inputs> {
  const { reading, sheet, sectorCorrelation: between } = settings;
  const beside = async <T>(path: unknown, read: (data: TableData, options: ReadPortfolioOptions) => T) =>
    typeof path === "string" ? load(path, (data) => read(data, reading), { named: true }) : undefined;
  const table = await beside(settings.ratings, readRatings);
  const matrix = await beside(between, readCorrelations);
  const factorMatrix = await beside(settings.factors?.correlation, readCorrelations);
  const further = await loadTables(settings.tables);
  const readBook = (data: TableData) => {
    const joined = joinedBook(data, further, settings);
    const numbers = joined.loadings ?? settings.factors?.loadings;
    return { ...joined, file: readPortfolio(joined.table, { ...reading, ratings: table?.value.ratings, numbers }) };
  };
  const book = settings.portfolio === undefined ? undefined : await load(settings.portfolio, readBook, { sheet });
  const read = book?.value ?? readBook(sampleBook());
  const { file, idColumn } = labelled(matrix ? onSectorsOf(read.file, matrix.value.rows) : read.file);
  if (between !== undefined && !file.sectors) {
    throw new InputError("--sector-correlation needs a sector column in the file. Name it with --sector HEADER.");
  }
  const factors = settings.factors && readFactors(file, settings.factors, factorMatrix?.value);
  const basel = settings.basel && baselCharges(file, settings.basel, settings.date);
  const by = settings.by.map((header) => columnOf(read.file, header, "--by"));
  const unused = unusedColumns(file, [...read.keys, ...(factors?.headers ?? []), ...(basel?.headers ?? [])]);
  const grouping = [...by.map(({ header }) => header), ...(factors?.headers ?? [])];
  const isAnswered = (note: string): boolean =>
    grouping.some((header) => note.startsWith(`The column ${show(header)} looks like sector`));
  return {
    file,
    idColumn,
    sectorCorrelation: matrix
      ? { sectors: matrix.value.rows, matrix: matrix.value.matrix }
      : (between as number | undefined),
    factors,
    basel,
    by,
    sources: {
      portfolio: book?.source,
      ratings: table?.source,
      sectors: matrix?.source,
      factors: factorMatrix?.source,
    },
    joined: further.map(({ source }) => source),
    joins: read.steps,
    unused: unused.filter((header) => !grouping.includes(header)),
    notes: [
      ...(book?.notes ?? []),
      ...file.notes.filter((note) => !isAnswered(note)),
      ...riskInputNotes(file, unused),
      ...[table, matrix, factorMatrix].flatMap(notesOf),
      ...further.flatMap(({ source, notes }) => notes.map((note) => `${source.name}: ${note}`)),
      ...(factors?.notes ?? []),
      ...(basel?.notes ?? []),
    ],
  };
}

/** Every file that was read, with what it is for. */
export function filesOf({ sources, joined }: Inputs): [role: string, source: Source][] {
  const all: [string, Source | undefined][] = [
    ["Portfolio", sources.portfolio],
    ...joined.map((source): [string, Source] => ["Joined table", source]),
    ["Ratings", sources.ratings],
    ["Sector correlations", sources.sectors],
    ["Factor correlations", sources.factors],
  ];
  return all.filter((file): file is [string, Source] => file[1] !== undefined);
}
