import { sum } from "../../../foundation/numerics/vectors.js";
import { checkChoice, checkKeys } from "../../../foundation/validation/keys.js";
import { countNumerals, isFilled, type Row } from "../cells/rows.js";
import { checkTextOptions, openSource, type TableData, TEXT_KEYS, type TextOptions } from "../cells/source.js";
import { DELIMITERS, refuseBrokenQuotes, split } from "../cells/split.js";
import { type ColumnUnit, POWERS } from "../cells/units.js";
import { readEntries } from "./entries.js";
import { labelsOf } from "./labels.js";
import { findLayout, type Layout } from "./layout.js";

/** The options of {@link readMatrix}. Most files need none. */
export interface ReadMatrixOptions extends TextOptions {
  /** The unit of the plain numbers. By default, the one that a title names or that the numbers show. */
  readonly unit?: ColumnUnit;
}

/** What a matrix file holds. */
export interface MatrixFile {
  /** The label of each row. */
  readonly rows: string[];
  /** The label of each column. */
  readonly columns: string[];
  /** A list of rows, with percents as fractions. */
  readonly matrix: number[][];
  /** What a careful user would want to know, such as a dash that was read as 0. */
  readonly notes: string[];
}

/** A comma may be a decimal mark, so it is the delimiter only if no other sets numbers apart on as many lines. */
function findDelimiter(text: string): string {
  const head = text.split("\n", 60).join("\n");
  const isSplit = (row: Row): boolean => row.cells.length > 1 && countNumerals(row) > 0;
  const order = DELIMITERS.toReversed();
  const scores = order.map((delimiter) => {
    const rows = split(head, delimiter).rows.filter(isSplit);
    // A row that still holds one of the other delimiters was cut in the wrong places.
    return sum(rows.map(({ cells }) => (cells.some((cell) => /[;\t|]/.test(cell)) ? 0.25 : 1)));
  });
  return order[scores.indexOf(Math.max(...scores))];
}

function layoutOfText(text: string, delimiter: string, notes: string[]): Layout {
  const parsed = split(text, delimiter);
  refuseBrokenQuotes(parsed, { line: 0, cells: [] });
  const rows = parsed.rows.filter((row) => isFilled(row) && !/^sep=/i.test(row.cells[0]));
  return findLayout({ noun: "Line", rows }, delimiter, notes);
}

/**
 * Reads a matrix, such as one of correlations or of rating transitions, as people keep them: with labels, titles,
 * empty margins, percents, or only one triangle of correlations. It does not check that the matrix is valid as either.
 *
 * @throws `InputError` for a cell that is not a number, or is empty in a row that does not sum to 1; for a repeated
 * label; or for a second matrix. It names the line.
 * @example
 * ```ts
 * const { rows, matrix } = readMatrix("Sector correlations\n,Energy,Retail\nEnergy,100%\nRetail,40%,100%");
 * gaussianCopula({ correlation: 0.2, sectors: ["Retail", "Energy"], sectorCorrelation: { sectors: rows, matrix } });
 * matrix[0]; // [1, 0.4]
 * ```
 */
export function readMatrix(data: TableData, options: ReadMatrixOptions = {}): MatrixFile {
  checkKeys(options, ["unit", ...TEXT_KEYS], "readMatrix");
  checkChoice(options.unit ?? "fraction", Object.keys(POWERS), "unit");
  checkTextOptions(options);
  const notes: string[] = [];
  const source = openSource(data, options.encoding, notes);
  const whole =
    typeof source === "string"
      ? layoutOfText(source, options.delimiter ?? findDelimiter(source), notes)
      : findLayout(source, undefined, notes);
  const { layout, rows, columns } = labelsOf(whole, notes);
  return { rows, columns, matrix: readEntries(layout, options, notes), notes };
}
