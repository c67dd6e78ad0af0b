import { fieldError, show } from "../../../foundation/validation/checks.js";
import { type DecimalMark, isAmbiguous, type Numeral } from "./numerals.js";
import { cellField, numeralIn, placeOf, type Row, type Table } from "./rows.js";

export function refuseCell(table: Table, row: Row, column: number, problem: string): never {
  throw fieldError(
    cellField(table, row, column),
    `${placeOf(table, row, column)}: ${show(row.cells[column])} ${problem}`,
  );
}

/** The cell as a number under the table's mark, or a refusal. */
export function numeralAt(table: Table, row: Row, column: number, mark: DecimalMark): Numeral {
  if (!row.cells[column])
    throw fieldError(cellField(table, row, column), `${placeOf(table, row, column)} is empty, but needs a number.`);
  const numeral = numeralIn(row, column) ?? refuseCell(table, row, column, "is not a number.");
  if (numeral.digits[mark]) return numeral;
  return refuseCell(table, row, column, `is not a number with the file's decimal mark, ${show(mark)}.`);
}

/** The one decimal mark under which every number in the columns can be read. */
export function findDecimalMark(table: Table, columns: readonly number[]): DecimalMark {
  let ambiguity: [Row, number] | undefined;
  let percentMark: DecimalMark | undefined;
  for (const row of table.rows) {
    for (const column of columns) {
      const numeral = numeralIn(row, column);
      if (!numeral) continue;
      if (!numeral.digits["."] || !numeral.digits[","]) return numeral.digits["."] ? "." : ",";
      if (!isAmbiguous(numeral)) continue;
      const mark = row.cells[column].includes(",") ? "," : ".";
      // No fraction is over a thousand percent. And between commas, a point is a decimal point.
      if (numeral.power === -2) percentMark ??= mark;
      else if (table.delimiter !== "," || mark === ",") ambiguity ??= [row, column];
    }
  }
  const problem = 'could have a decimal mark or a thousands separator. Say which with the option decimal: "." or ",".';
  return percentMark ?? (ambiguity ? refuseCell(table, ...ambiguity, problem) : ".");
}

/** The decimal mark of each of the columns. Those of one file share a mark, but a joined file may have another. */
export function decimalMarks(
  table: Table,
  columns: readonly number[],
  given: DecimalMark | undefined,
): Map<number, DecimalMark> {
  const marks = new Map<number, DecimalMark>();
  const fileOf = (column: number): Table => table.joined?.[column]?.table ?? table;
  for (const file of new Set(columns.map(fileOf))) {
    const own = columns.filter((column) => fileOf(column) === file).sort((a, b) => a - b);
    const mark =
      file.decimal ??
      (file === table ? given : undefined) ??
      findDecimalMark({ ...table, delimiter: file.delimiter }, own);
    for (const column of own) marks.set(column, mark);
  }
  return marks;
}
