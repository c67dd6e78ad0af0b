import { type Field, isList, refuse } from "../../foundation/validation/checks.js";

// A day is a whole number, counted from 1970-01-01. Only UTC is used, so no time zone can enter.

const DAY = 86_400_000;

export function isoOf(day: number): string {
  return new Date(day * DAY).toISOString().slice(0, 10);
}

export function checkDate(value: unknown, field: Field): number {
  const day = typeof value === "string" && /^(19|2[01])\d\d-\d\d-\d\d$/.test(value) ? Date.parse(value) / DAY : NaN;
  // The parser turns 30 February into a day in March, so the date must also come back as it was written.
  if (!Number.isNaN(day) && isoOf(day) === value) return day;
  const hint = value instanceof Date ? "A Date's day depends on the time zone, so give the text." : "";
  return refuse(field, 'a date that exists, from 1900 to 2199, written as "2026-08-12"', value, hint);
}

/** The 20th of March, June, September or December. Quarter 0 is that of March 1970. */
export function quarterDate(quarter: number): number {
  return Date.UTC(1970, 2 + 3 * quarter, 20) / DAY;
}

/** The last quarter whose date is on or before `day`. */
export function quarterOf(day: number): number {
  const date = new Date(day * DAY);
  const quarter = 4 * (date.getUTCFullYear() - 1970) + Math.floor(date.getUTCMonth() / 3);
  return quarterDate(quarter) <= day ? quarter : quarter - 1;
}

/** Gives the first business day on or after a day. */
export type Calendar = (day: number) => number;

/** No market shuts for this long, and within it two quarters' dates cannot meet. */
const LONGEST_CLOSURE = 30;

/** Saturdays, Sundays and the holidays are not business days. */
export function checkCalendar(holidays: ArrayLike<string> = []): Calendar {
  if (!isList(holidays)) refuse("holidays", "a list of dates", holidays);
  const closed = new Set(Array.from(holidays, (date, i) => checkDate(date, `holidays[${i}]`)));
  return (from) => {
    for (let day = from; day <= from + LONGEST_CLOSURE; day++)
      if (new Date(day * DAY).getUTCDay() % 6 !== 0 && !closed.has(day)) return day;
    return refuse(
      "holidays",
      `a list that leaves a business day within ${LONGEST_CLOSURE} days of ${isoOf(from)}`,
      holidays,
    );
  };
}
