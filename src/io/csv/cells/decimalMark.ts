import { show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { type DecimalMark, isTwoFaced, type Numeral } from "./numerals.js";
import { numeralIn, placeOf, type Row, type Table } from "./rows.js";

export function refuseCell(table: Table, row: Row, column: number, problem: string): never {
  throw new InputError(`${placeOf(table, row, column)}: ${show(row.cells[column])} ${problem}`);
}

/** The cell as a number under the table's mark, or a refusal. */
export function numeralAt(table: Table, row: Row, column: number, mark: DecimalMark): Numeral {
  if (!row.cells[column]) throw new InputError(`${placeOf(table, row, column)} is empty, but needs a number.`);
  const numeral = numeralIn(row, column) ?? refuseCell(table, row, column, "is not a number.");
  if (numeral.digits[mark]) return numeral;
  return refuseCell(table, row, column, `is not a number with the file's decimal mark, ${show(mark)}.`);
}

/** The one decimal mark under which every number in the columns can be read. */
export function findDecimalMark(table: Table, columns: readonly number[]): DecimalMark {
  let doubt: [Row, number] | undefined;
  let percentMark: DecimalMark | undefined;
  for (const row of table.rows) {
    for (const column of columns) {
      const numeral = numeralIn(row, column);
      if (!numeral) continue;
      if (!numeral.digits["."] || !numeral.digits[","]) return numeral.digits["."] ? "." : ",";
      if (!isTwoFaced(numeral)) continue;
      const mark = row.cells[column].includes(",") ? "," : ".";
      // No fraction is over a thousand percent. And between commas, a point is a decimal point.
      if (numeral.power === -2) percentMark ??= mark;
      else if (table.delimiter !== "," || mark === ",") doubt ??= [row, column];
    }
  }
  const problem = 'could have a decimal mark or a thousands separator. Say which with the option decimal: "." or ",".';
  return percentMark ?? (doubt ? refuseCell(table, ...doubt, problem) : ".");
}
