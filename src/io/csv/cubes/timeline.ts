import { described, fieldError, show } from "../../../foundation/validation/checks.js";
import { cellField, lineOf } from "../cells/rows.js";
import type { CubeCells, CubeDate } from "./cubeCells.js";
import { isDayFirst, readMoment } from "./dates.js";

export interface Timeline {
  /** Absent if the table has no rows for today. */
  readonly today?: CubeDate;
  readonly later: CubeDate[];
  /** Of the later dates, in years. */
  readonly times: number[];
}

/** ORE numbers its dates from 0, so a gap in the numbers is a date that was lost. */
function inIndexOrder(cells: CubeCells): CubeDate[] {
  const sorted = [...cells.dates].sort(([a], [b]) => Number(a) - Number(b));
  const start = sorted[0][0] === "0" ? 0 : 1;
  return sorted.map(([index, date], k) => {
    if (index !== String(start + k))
      cells.refuse(date.row, `the date index is ${show(index)}, but no row has ${start + k}.`);
    return date;
  });
}

/** Puts a table's dates in order, and finds today. `valuationDay` is in days since 1970. */
export function timelineOf(cells: CubeCells, valuationDay: number | undefined, notes: string[]): Timeline {
  const { table, columns } = cells;
  const indexed = columns.dateIndex !== undefined;
  const listed = indexed ? inIndexOrder(cells) : [...cells.dates.values()];
  const dayFirst = isDayFirst(listed.map(({ row }) => row.cells[columns.date]));
  const dates = listed.map((date) => ({
    ...date,
    ...readMoment(date.row.cells[columns.date], dayFirst, () =>
      described(cells.placeOf(date.row), cellField(table, date.row, columns.date)),
    ),
  }));
  if (!indexed) dates.sort((a, b) => a.at - b.at);
  const [first] = dates;
  const textOf = ({ row }: CubeDate): string => `${show(row.cells[columns.date])} on ${lineOf(table, row)}`;
  dates.slice(1).forEach((date, k) => {
    if (date.inYears !== first.inYears)
      cells.refuse(date.row, `dates and times in years are mixed, as with ${textOf(first)}.`);
    if (date.at > dates[k].at) return;
    const problem = indexed
      ? "the dates are out of order: the index before has"
      : "the date is written in two ways, the other being";
    cells.refuse(date.row, `${problem} ${textOf(dates[k])}.`);
  });
  if (!indexed && dates.some(({ place }, k) => place !== k))
    notes.push("The rows are not in the order of their dates, and were put in it.");

  const heading = table.header.cells[columns.date];
  if (first.inYears && !/^t$|year|^time$/i.test(heading)) {
    // Under "date" or "step", 1, 2, 3 are far more often a count than a number of years.
    if (dates.every(({ at }) => Number.isInteger(at)) || /day|month|week/i.test(heading))
      cells.refuse(first.row, `the column ${show(heading)} has numbers, not dates. If they are years, call it "time".`);
    notes.push(`The numbers under ${show(heading)} were read as years from today.`);
  }
  if (first.inYears && valuationDay !== undefined)
    throw fieldError("valuationDate", "valuationDate must be left out when the table has times in years.");
  const origin = first.inYears ? 0 : (valuationDay ?? first.at);
  if (first.at < origin) cells.refuse(first.row, "the date is before valuationDate.");
  if (indexed && cells.dates.has("0") !== (first.at === origin)) {
    const problem = cells.dates.has("0")
      ? "date index 0 is today, but the date is a later one"
      : "no row has date index 0, which is today. Give valuationDate";
    cells.refuse(first.row, `${problem}.`);
  }
  const later = dates.filter(({ at }) => at > origin);
  if (later.length === 0)
    cells.refuse(first.row, "this is today, and the table has no later date. If it is not today, give valuationDate.");
  const times = later.map(({ at }) => (first.inYears ? at : (at - origin) / 365));
  return { today: first.at === origin ? first : undefined, later, times };
}
