import { numeralAt, refuseCell } from "../cells/decimalMark.js";
import { type DecimalMark, valueOf } from "../cells/numerals.js";
import { plainNumberIn } from "../cells/plainNumber.js";
import type { Table } from "../cells/rows.js";
import { isCurrency, powerIn } from "../cells/units.js";

/** The numbers of a column that is no field of ours. They may have any sign and size, and percents become fractions. */
export function readOtherNumbers(table: Table, column: number, mark: DecimalMark): number[] {
  const power = powerIn(table.header.cells[column]);
  let currency = "";
  return table.rows.map((row) => {
    const plain = plainNumberIn(row, column, mark, power);
    if (Number.isFinite(plain)) return plain;
    const numeral = numeralAt(table, row, column, mark);
    if (numeral.currency && (numeral.currency !== (currency ||= numeral.currency) || !isCurrency(currency))) {
      refuseCell(table, row, column, `is in ${numeral.currency}. Write every number out in one unit.`);
    }
    const value = valueOf(numeral, mark, numeral.power || power);
    return Number.isFinite(value) ? value : refuseCell(table, row, column, "is too large.");
  });
}
