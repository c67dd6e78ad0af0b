import { checkList, checkNumber, isList, refuse, type Rule, show } from "../../foundation/validation/checks.js";
import type { Matrix } from "../../foundation/validation/types.js";

/** What the agencies call the column of withdrawn ratings. */
export const NOT_RATED = /^(n[./]?r\.?|w[./]?r\.?|wd|(ratings? )?withdrawn( ratings?)?|not rated|unrated)$/i;

/**
 * The place among `grades` of a column of withdrawn ratings, or -1. S&P prints it after default, and Moody's just
 * before. There it is an ordinary grade if it has a row of its own, which is not the default's.
 */
export function withdrawnColumn(grades: readonly string[], table: Matrix): number {
  const last = grades.length - 1;
  if (NOT_RATED.test(grades[last])) return last;
  if (last < 2 || !NOT_RATED.test(grades[last - 1]) || !isList(table) || table.length > last) return -1;
  const row = table[last - 1];
  return isList(row) && Array.from(row).some((entry, j) => j < last && entry > 0) ? -1 : last - 1;
}

/** A checked copy of a table that has a column of withdrawn ratings, without that column's own row if it has one. */
export function rowsWithWithdrawn(table: Matrix, grades: readonly string[], rule: Rule, field: string): number[][] {
  const rows = Array.from(checkList(table, field, grades.length), (row, i) => {
    if (checkList(row, `${field}[${i}]`).length !== grades.length)
      refuse(`${field}[${i}]`, `a list of ${grades.length}, one for each of the grades`, row);
    return Array.from(row, (entry, j) =>
      checkNumber(entry, rule, () => `${field}[${i}][${j}] (to ${show(grades[j])})`),
    );
  });
  return rows.slice(0, grades.length - 1);
}
