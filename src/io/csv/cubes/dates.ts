import { checkDate } from "../../../tradingBook/standardCds/dates.js";
import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { roughValueIn, type Row } from "../cells/rows.js";

/** One date of a cube's table, and the row on which it was first seen. */
export interface CubeDate {
  /** Its place among the dates, in the order of their first rows. */
  readonly place: number;
  /** Days since 1970, or years from today. */
  readonly at: number;
  readonly inYears: boolean;
  readonly row: Row;
}

/** A larger number is a count of days, or a spreadsheet's serial number of a date. */
const MOST_YEARS = 200;

/** The date or the time in a cell. 03/04/2026 is refused, as it is March in one country and April in another. */
export function readCubeDate(row: Row, column: number, place: () => string): Pick<CubeDate, "at" | "inYears"> {
  const text = row.cells[column].replace(/[T ]00:00(:00(\.0+)?)?Z?$/, "");
  const parts =
    (/^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text))?.slice(1) ??
    /^(\d\d?)\.(\d\d?)\.(\d{4})$/.exec(text)?.slice(1).reverse();
  if (parts)
    return {
      at: checkDate(parts.map((part) => part.padStart(2, "0")).join("-"), `${place()}: the date`),
      inYears: false,
    };
  // No time in years has a thousands separator, so either mark is a decimal one.
  const years = /^\d*[.,]?\d+$/.test(text)
    ? Number(text.replace(",", "."))
    : /^[\d.]+e/i.test(text)
      ? roughValueIn(row, column)
      : NaN;
  if (years <= MOST_YEARS) return { at: years, inYears: true };
  throw new InputError(
    `${place()}: ${show(text)} is neither a date such as 2026-08-12 nor a time from 0 to ${MOST_YEARS} years.`,
  );
}
