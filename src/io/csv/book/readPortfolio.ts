import { Progress } from "../../../foundation/blocks/progress.js";
import { formatNumber } from "../../../foundation/display/format.js";
import { displayed } from "../../../foundation/display/hooks.js";
import { type DescribedField, fieldError } from "../../../foundation/validation/checks.js";
import { checkLgd } from "../../../parts/severity/checks.js";
import type { Lgd, Obligor } from "../../../parts/severity/obligor.js";
import { decimalMarks } from "../cells/decimalMark.js";
import type { DecimalMark } from "../cells/numerals.js";
import { cellField, cellsIn, type TitledTable } from "../cells/rows.js";
import { openSource, type TableData } from "../cells/source.js";
import { columnNamed } from "../table/columnNamed.js";
import { readTable } from "../table/readTable.js";
import { checkTotals } from "../totals/checkTotals.js";
import { currencyNotes, readAmounts, unitColumnNotes } from "./amounts.js";
import { chooseColumns, type Columns, otherColumnsOf, unusedColumnNotes } from "./columns.js";
import { readFractions } from "./fractions.js";
import { FRACTIONS, headerScore } from "./headers.js";
import { readBorrowers, readGrades, readSectors, repeatedIdNotes } from "./labels.js";
import type { PortfolioField } from "./likeness.js";
import { checkOptions, type ReadPortfolioOptions } from "./options.js";
import { readOtherNumbers } from "./otherNumbers.js";

/** What a portfolio file holds. Every list is in the order of its rows. */
export interface PortfolioFile {
  /** The obligors. */
  readonly portfolio: (Obligor & { readonly ead: number })[];
  /** Asset correlations, from a column of them, a column of loadings, or the default given. */
  readonly correlation?: number[];
  /** From a sector column. */
  readonly sectors?: string[];
  /** From an issuer, borrower, obligor or counterparty column. Give it to the copula, so that their rows default together. */
  readonly borrowers?: string[];
  /** From a rating column. With the option `ratings`, each grade is spelt as it is there. */
  readonly ratings?: string[];
  /** The header that each field was read from. */
  readonly columns: Partial<Record<PortfolioField, string>>;
  /** The text of every other column, and of those of ratings and borrowers, by header: for labels, filters and groups. */
  readonly otherColumns: Record<string, string[]>;
  /** The columns that the option `numbers` names, by those names. Percents are fractions. */
  readonly numbers?: Record<string, number[]>;
  /** What a careful user would want to know, such as an id that appears twice. */
  readonly notes: string[];
}

type NumberColumns = Partial<Record<PortfolioField, number[]>>;

/** The numbers of each field, and of each further column that the caller names. */
function readNumbers(
  table: TitledTable,
  found: Columns,
  options: ReadPortfolioOptions,
  notes: string[],
): [NumberColumns, PortfolioFile["numbers"]] {
  const { decimal, units = {}, totals } = options;
  const others = Array.from(options.numbers ?? [], (name) => [name, columnNamed(table, name, "numbers")] as const);
  const numeric = (["ead", ...FRACTIONS] as const).flatMap((field) => found.get(field) ?? []);
  const marks = decimalMarks(table, [...numeric, ...others.map(([, column]) => column)], decimal);
  const markOf = (column: number): DecimalMark => marks.get(column) as DecimalMark;
  const numbers: NumberColumns = {};
  const eadColumn = found.get("ead");
  // Totals come first, as their other cells are often empty, and that is not what is wrong with them.
  if (eadColumn !== undefined) {
    const source = table.joined?.[eadColumn]?.table;
    const given = source ? source.decimal : (table.decimal ?? decimal);
    numbers.ead = readAmounts(table, eadColumn, markOf(eadColumn), !given, notes);
  }
  if (totals !== "keep") checkTotals(table, found, numbers.ead ?? table.rows.map(() => 0), notes);
  for (const field of FRACTIONS) {
    const column = found.get(field);
    if (column !== undefined)
      numbers[field] = readFractions(table, field, column, { mark: markOf(column), unit: units[field] }, notes);
  }
  const named = others.map(([name, column]) => [name, readOtherNumbers(table, column, markOf(column))] as const);
  return [numbers, options.numbers && Object.fromEntries(named)];
}

/**
 * Reads a portfolio from a CSV file as people and spreadsheets save them, from a sheet of a workbook, from records, or
 * from `joinTables`. It needs columns for PD or rating, for exposure, and for LGD or recovery. Amounts stay in the
 * file's own unit. What could be read in more than one way is named in `notes`.
 *
 * @throws `InputError` for anything ambiguous or broken, naming the line and the column. No row is dropped.
 * @example
 * ```ts
 * readPortfolio("Name;Exposure;PD;Recovery\nAcme;1.250.000 €;1,5%;40%").portfolio;
 * // [{ id: "Acme", pd: 0.015, ead: 1250000, lgd: 0.6 }]
 * readPortfolio([{ rating: "bb", ead: 100, lgd: 0.45 }], { ratings: { BB: 0.012 } }).portfolio[0].pd; // 0.012
 * ```
 */
export function readPortfolio(data: TableData, options: ReadPortfolioOptions = {}): PortfolioFile {
  checkOptions(options);
  const { columns: map = {}, defaults = {}, ratings: pdOf } = options;
  const notes: string[] = [];
  const progress = new Progress(3, options.onProgress);
  const source = openSource(data, options.encoding, notes);
  const score = (cells: string[]): number => headerScore(cells, map);
  const table = readTable(
    source,
    { delimiter: options.delimiter, score, expected: "with columns such as pd, ead and lgd" },
    notes,
  );
  progress.step();
  const { header, rows } = table;
  const found = chooseColumns(table, options);
  const [numbers, others] = readNumbers(table, found, options, notes);
  progress.step();
  const place = (i: number, field: PortfolioField): DescribedField => cellField(table, rows[i], found.get(field) ?? 0);
  const read = <T>(field: PortfolioField, reader: (column: number) => T): T | undefined =>
    found.has(field) ? reader(found.get(field) as number) : undefined;

  /** A field that two columns can give. If the file has both and the caller chose neither, they must agree. */
  const either = (
    field: PortfolioField,
    other: PortfolioField,
    convert: (x: number) => number,
  ): number[] | undefined => {
    // Rounding makes a recovery of 0.55 the same LGD as 0.45 is.
    const [direct, derived] = [numbers[field], numbers[other]?.map((x) => Math.round(convert(x) * 1e15) / 1e15)];
    if (!direct || !derived || !map[field] !== !map[other]) return map[other] ? derived : (direct ?? derived);
    const i = direct.findIndex((value, row) => Math.abs(value - derived[row]) > 1e-4);
    if (i < 0) return direct;
    const fix = `Mend it, or choose one with columns: { ${other}: null }.`;
    throw fieldError(
      place(i, field),
      `${place(i, field).name} is ${direct[i]}, but the ${other} implies ${derived[i]}. ${fix}`,
    );
  };
  const lgd = either("lgd", "recovery", (recovery) => 1 - recovery);
  const correlation =
    either("correlation", "loading", (loading) => loading * loading) ??
    (defaults.correlation === undefined ? undefined : rows.map(() => defaults.correlation as number));

  const ratings = read("rating", (column) => (pdOf ? readGrades(table, column, pdOf) : cellsIn(table, column)));
  const pd = pdOf ? ratings?.map((grade) => pdOf[grade]) : numbers.pd;

  const idColumn = found.get("id");
  if (idColumn !== undefined && idColumn !== found.get("borrower")) {
    notes.push(...repeatedIdNotes(table, idColumn, found.has("borrower")));
  }
  const portfolio = rows.map(({ cells }, i) => {
    const mean = lgd?.[i] ?? (defaults.lgd as Lgd);
    const random = numbers.lgdSd ? { mean: typeof mean === "number" ? mean : mean.mean, sd: numbers.lgdSd[i] } : mean;
    const checked = typeof random === "number" ? random : checkLgd(random, () => () => place(i, "lgdSd"));
    const chance: number = pd?.[i] ?? (defaults.pd as number);
    const ead: number = numbers.ead?.[i] ?? (defaults.ead as number);
    const id = idColumn === undefined ? "" : cells[idColumn];
    return id === "" ? { pd: chance, ead, lgd: checked } : { id, pd: chance, ead, lgd: checked };
  });
  const sectors = read("sector", (column) => readSectors(table, column, notes));
  const borrowers = read("borrower", (column) => readBorrowers(table, column, notes));
  notes.push(...currencyNotes(table), ...unitColumnNotes(table), ...unusedColumnNotes(table, found, options));

  const file: PortfolioFile = {
    portfolio,
    ...(correlation && { correlation }),
    ...(sectors && { sectors }),
    ...(borrowers && { borrowers }),
    ...(ratings && { ratings }),
    columns: Object.fromEntries([...found].map(([field, column]) => [field, header.cells[column]])),
    otherColumns: otherColumnsOf(table, found),
    ...(others && { numbers: others }),
    notes,
  };
  const summary = `PortfolioFile (${formatNumber(rows.length)} obligors; read ${[...found.keys()].join(", ")})`;
  return displayed(progress.finish(file), () => [summary, ...notes].join("\n"));
}
