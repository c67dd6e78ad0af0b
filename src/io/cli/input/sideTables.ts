import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { FIELDS } from "../../csv/book/headers.js";
import type { ReadPortfolioOptions } from "../../csv/book/options.js";
import { readPortfolio } from "../../csv/book/readPortfolio.js";
import type { TableData } from "../../csv/cells/source.js";
import { spellingOf } from "../../csv/cells/words.js";
import { type MatrixFile, readMatrix } from "../../csv/matrix/readMatrix.js";

const LAYOUT = 'The table needs a header, with the columns "Rating" and "PD".';

/** The readers advise options that the command applies to the portfolio alone. A table beside it must itself be changed. */
function withOwnAdvice(message: string): string {
  return message
    .replace(/Name it with columns\..*/, LAYOUT)
    .replace(/ with columns such as pd, ead and lgd/, "")
    .replace(/Add one, or name the columns with the columns option\./, LAYOUT)
    .replace(/, or choose with columns\.\w+/, "")
    .replace(/To read it, use columns\.\w+\./, "To read it, delete the other.")
    .replace(/Say which with the option decimal.*/, "Write it with a fourth decimal, or with no separator.");
}

function advising<T extends { notes: string[] }>(read: () => T): T {
  try {
    const table = read();
    return { ...table, notes: table.notes.map(withOwnAdvice) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(withOwnAdvice(error.message)) : error;
  }
}

/** A table of PDs is a book with a row for each grade, and its two columns are found in the same way. */
export function readRatings(
  data: TableData,
  { encoding, units }: ReadPortfolioOptions,
): { ratings: Record<string, number>; notes: string[] } {
  const unread = FIELDS.filter((field) => field !== "pd" && field !== "rating");
  const columns = Object.fromEntries(unread.map((field) => [field, null]));
  const { portfolio, ratings, otherColumns, notes } = advising(() =>
    readPortfolio(data, { defaults: { ead: 1, lgd: 1 }, columns, totals: "keep", encoding, units }),
  );
  const others = Object.values(otherColumns);
  const grades = ratings ?? (others.length === 1 ? others[0] : undefined);
  if (!grades) throw new InputError(LAYOUT);
  const pdOf = new Map<string, number>();
  grades.forEach((grade, i) => {
    if (grade === "") throw new InputError(`The PD ${portfolio[i].pd} has no grade.`);
    if (pdOf.has(grade)) throw new InputError(`The grade ${show(grade)} is listed twice.`);
    pdOf.set(grade, portfolio[i].pd);
  });
  const unused = Object.keys(otherColumns).filter(
    (header) => String(otherColumns[header]) !== String(grades) && !notes.some((note) => note.includes(show(header))),
  );
  if (unused.length > 0) notes.push(`Only grades and PDs are read from it, and not ${unused.map(show).join(", ")}.`);
  return { ratings: Object.fromEntries(pdOf), notes };
}

export function readCorrelations(data: TableData, { encoding }: ReadPortfolioOptions): MatrixFile {
  const file = advising(() => readMatrix(data, { encoding }));
  const { rows, columns } = file;
  if (rows.length === columns.length && rows.every((row, i) => spellingOf(row) === spellingOf(columns[i]))) return file;
  throw new InputError("A matrix of correlations needs the same sectors or factors in its rows and in its columns.");
}
