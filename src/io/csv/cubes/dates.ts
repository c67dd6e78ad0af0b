import { described, type DescribedField, fieldError, show } from "../../../foundation/validation/checks.js";
import { checkDate } from "../../../tradingBook/standardCds/dates.js";

/** A date, or a time from today. */
export interface Moment {
  /** Days since 1970, or years from today. */
  readonly at: number;
  readonly inYears: boolean;
}

/** A larger number is a count of days, or a spreadsheet's serial number of a date. */
const MOST_YEARS = 200;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec";
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)/;

/** Whether dates such as 03/04/2026 have the day first, if any of them can be read in only one way. */
export function isDayFirst(texts: readonly string[]): boolean | undefined {
  const telling = texts
    .map((text) => YEAR_LAST.exec(text))
    .find((match) => match && Math.max(+match[1], +match[3]) > 12);
  return telling ? +telling[1] > 12 : undefined;
}

/** The year, month and day of a date in any usual form. */
function partsOf(text: string, dayFirst: boolean | undefined, place: () => DescribedField): string[] | undefined {
  const iso = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (iso) return iso.slice(1);
  const named = /^(\d\d?)[- ]([a-z]{3})[a-z]*[- ](\d{4})$/i.exec(text.replace(/^([a-z]+) (\d\d?),/i, "$2 $1"));
  if (named) return [named[3], String(MONTHS.split(" ").indexOf(named[2].toLowerCase()) + 1), named[1]];
  const [whole, first, separator, second, year] = YEAR_LAST.exec(text) ?? [];
  if (whole !== text) return undefined;
  if (dayFirst === undefined && separator !== ".") {
    throw fieldError(
      place(),
      `${place().name}: no date shows whether the day or the month is first. Write them as 2026-08-12.`,
    );
  }
  return dayFirst === false ? [year, first, second] : [year, second, first];
}

export function readMoment(cell: string, dayFirst: boolean | undefined, place: () => DescribedField): Moment {
  const text = cell.replace(/[T ]0?0:00(:00(\.0+)?)?Z?$/, "");
  const iso = partsOf(text, dayFirst, place)
    ?.map((part) => part.padStart(2, "0"))
    .join("-");
  if (iso) return { at: checkDate(iso, described(`${place().name}: the date`, place)), inYears: false };
  // No time in years has a thousands separator, so either mark is a decimal one.
  const years = /^\d*[.,]?\d+(e[+-]?\d+)?$/i.test(text) ? Number(text.replace(",", ".")) : NaN;
  if (years <= MOST_YEARS) return { at: years, inYears: true };
  throw fieldError(
    place(),
    `${place().name}: ${show(text)} is neither a date such as 2026-08-12 nor a time from 0 to ${MOST_YEARS} years.`,
  );
}
