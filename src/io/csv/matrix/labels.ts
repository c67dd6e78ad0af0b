import { sum } from "../../../foundation/numerics/vectors.js";
import { described, type DescribedField, fieldError, show } from "../../../foundation/validation/checks.js";
import { cellField, hasNumber, lineOf, placeOf, roughValueIn, type Row } from "../cells/rows.js";
import { spellingOf } from "../cells/words.js";
import { whatIsTotalled } from "../totals/totalWords.js";
import type { Layout } from "./layout.js";

export interface Labelled {
  readonly layout: Layout;
  readonly rows: string[];
  readonly columns: string[];
}

/** Whether each list ends in the sum of its other numbers, to the rounding of a printed table. */
function endInSums(lists: readonly number[][]): boolean {
  const last = lists[0].length - 1;
  const isSum = (list: number[]): boolean => Math.abs(sum(list) - 2 * list[last]) <= 0.002 * list[last];
  return last > 1 && lists.every(isSum) && lists.filter((list) => list[last] > 0).length > 1;
}

/** Margins of totals are no part of a matrix. But where a row and a column meet at 1, Total is a company. */
function withoutTotals(layout: Layout, notes: string[]): Layout {
  const { header, rows, columns, labelColumn = -1 } = layout;
  const [row, column] = [rows[rows.length - 1], columns[columns.length - 1]];
  if (rows.length < 2 || columns.length < 2) return layout;
  const numbers = rows.map((each) => columns.map((k) => roughValueIn(each, k)));
  const beside = whatIsTotalled(header.cells[column] ?? "") === "" || endInSums(numbers);
  const below =
    whatIsTotalled(row.cells[labelColumn] ?? "") === "" ||
    endInSums(columns.map((_, j) => numbers.map((each) => each[j])));
  if (below && beside && /^1(00)?([.,]0*)? ?%?$/.test(row.cells[column] ?? "")) return layout;
  if (below) notes.push(`${placeOf(layout, row)}, ${show(row.cells[labelColumn])}, was left out as a row of totals.`);
  if (beside) {
    const name = header.cells[column] ? show(header.cells[column]) : column + 1;
    notes.push(`The column ${name} was left out as a column of totals.`);
  }
  return { ...layout, rows: below ? rows.slice(0, -1) : rows, columns: beside ? columns.slice(0, -1) : columns };
}

/** A last column of remarks is left out. One that is named as a row is, or that has a number, belongs to the matrix. */
function withoutRemarks(layout: Layout, notes: string[]): Layout {
  const { header, rows, columns, labelColumn = -1 } = layout;
  const column = columns[columns.length - 1];
  const name = header.cells[column] ?? "";
  const isRemark = ({ cells }: Row): boolean => /\p{L}{3}/u.test(cells[column] ?? "") && !cells[column].startsWith("#");
  const belongs = (row: Row): boolean => hasNumber(row, column) || row.cells[labelColumn] === name;
  if (columns.length < 2 || !rows.some(isRemark) || rows.some(belongs)) return layout;
  notes.push(`Column ${column + 1}${name && `, ${show(name)},`} has no numbers, and was left out.`);
  return withoutRemarks({ ...layout, columns: columns.slice(0, -1) }, notes);
}

function checkDistinct(labels: readonly string[], place: (k: number) => DescribedField): void {
  const seen = new Set<string>();
  labels.forEach((label, k) => {
    if (label === "") throw fieldError(place(k), `${place(k).name} has no label, though others have.`);
    if (seen.has(label))
      throw fieldError(place(k), `${place(k).name} repeats the label ${show(label)}. Keep one matrix to a file.`);
    seen.add(label);
  });
}

/** The labels of the rows and columns. If every row has a column of its name, the columns are put in the order of the rows. */
export function labelsOf(whole: Layout, notes: string[]): Labelled {
  const layout = withoutTotals(withoutRemarks(whole, notes), notes);
  const { header, labelColumn } = layout;
  const down = labelColumn === undefined ? undefined : layout.rows.map(({ cells }) => cells[labelColumn] ?? "");
  const across = header.cells.length === 0 ? undefined : layout.columns.map((column) => header.cells[column] ?? "");
  if (down) checkDistinct(down, (k) => cellField(layout, layout.rows[k]));
  if (across)
    checkDistinct(across, (k) =>
      described(
        `Column ${layout.columns[k] + 1} of ${lineOf(layout, header)}`,
        cellField(layout, header),
        layout.columns[k],
      ),
    );

  const square = layout.rows.length === layout.columns.length;
  const numbered = (list: readonly unknown[], side: string): string[] => {
    notes.push(`The ${side} have no labels, and were numbered from 1.`);
    return list.map((_, k) => String(k + 1));
  };
  const rows = down ?? (square && across ? across : numbered(layout.rows, "rows"));
  const columns = across ?? (square && down ? down : numbered(layout.columns, "columns"));
  const places = new Map(columns.map((label, k) => [spellingOf(label), k]));
  const order = rows.map((label) => places.get(spellingOf(label)) ?? -1);
  if (order.includes(-1) || new Set(order).size < order.length) {
    const lone = rows[order.indexOf(-1)];
    if (square && lone && order.some((k) => k >= 0))
      notes.push(`The row ${show(lone)} has no column of the same name.`);
    return { layout, rows, columns: [...columns] };
  }
  if (order.every((k, i) => i === 0 || k > order[i - 1])) {
    if (order[0] > 0) notes.push(`The column ${show(columns[0])} has no row of its name, but is in the matrix.`);
    return { layout, rows, columns: [...columns] };
  }
  notes.push("The columns were not in the order of the rows, and were put in it.");
  const named = new Set(order);
  const arranged = <T>(list: readonly T[]): T[] => [
    ...order.map((k) => list[k]),
    ...list.filter((_, k) => !named.has(k)),
  ];
  return { layout: { ...layout, columns: arranged(layout.columns) }, rows, columns: arranged(columns) };
}
