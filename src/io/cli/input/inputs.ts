import type { SectorMatrix } from "../../../parts/copula/index.js";
import type { ReadPortfolioOptions } from "../../csv/book/options.js";
import { type PortfolioFile, readPortfolio } from "../../csv/book/readPortfolio.js";
import type { TableData } from "../../csv/cells/source.js";
import { spellingOf } from "../../csv/cells/words.js";
import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { suggest } from "../../../foundation/validation/keys.js";
import { sampleBook } from "./sampleBook.js";
import type { Settings } from "../settings.js";
import { readCorrelations, readRatings } from "./sideTables.js";
import { load, type Loaded, type Source } from "./sources.js";
import { riskInputNotes, unusedColumns } from "./unusedColumns.js";

/** All that the files say. */
export interface Inputs {
  readonly file: PortfolioFile;
  readonly sectorCorrelation?: number | SectorMatrix;
  readonly sources: Partial<Record<"portfolio" | "ratings" | "sectors", Source>>;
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
function labelled(file: PortfolioFile): PortfolioFile {
  const { columns, borrowers = [] } = file;
  const shared = columns.id === columns.borrower && new Set(borrowers).size < borrowers.length;
  if (columns.id && !shared) return file;
  const isName = (cells: string[]): boolean =>
    cells.every((cell) => /\p{L}/u.test(cell)) && new Set(cells).size === cells.length;
  const names = Object.values(file.otherColumns).find(isName) ?? file.borrowers;
  return names ? { ...file, portfolio: file.portfolio.map((obligor, i) => ({ ...obligor, id: names[i] })) } : file;
}

function notesOf(loaded: Loaded<{ notes: string[] }> | undefined): string[] {
  return loaded ? [...loaded.notes, ...loaded.value.notes].map((note) => `${loaded.source.name}: ${note}`) : [];
}

export async function readInputs(settings: Settings): Promise<Inputs> {
  const { reading, sheet, sectorCorrelation: between } = settings;
  const beside = async <T>(path: unknown, read: (data: TableData, options: ReadPortfolioOptions) => T) =>
    typeof path === "string" ? load(path, (data) => read(data, reading), { named: true }) : undefined;
  const [table, matrix] = [await beside(settings.ratings, readRatings), await beside(between, readCorrelations)];
  const readBook = (data: TableData): PortfolioFile =>
    readPortfolio(data, { ...reading, ratings: table?.value.ratings });
  const book = settings.portfolio === undefined ? undefined : await load(settings.portfolio, readBook, { sheet });
  const read = book?.value ?? readBook(sampleBook());
  const file = labelled(matrix ? onSectorsOf(read, matrix.value.rows) : read);
  if (between !== undefined && !file.sectors) {
    throw new InputError("--sector-correlation needs a sector column in the file. Name it with --sector HEADER.");
  }
  return {
    file,
    sectorCorrelation: matrix
      ? { sectors: matrix.value.rows, matrix: matrix.value.matrix }
      : (between as number | undefined),
    sources: { portfolio: book?.source, ratings: table?.source, sectors: matrix?.source },
    unused: unusedColumns(file),
    notes: [...(book?.notes ?? []), ...file.notes, ...riskInputNotes(file), ...notesOf(table), ...notesOf(matrix)],
  };
}
