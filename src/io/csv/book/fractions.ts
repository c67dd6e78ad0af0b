import { formatNumber } from "../../../foundation/display/format.js";
import { extent } from "../../../foundation/numerics/vectors.js";
import { FRACTION, obeys, show } from "../../../foundation/validation/checks.js";
import { numeralAt, refuseCell } from "../cells/decimalMark.js";
import { type DecimalMark, valueOf } from "../cells/numerals.js";
import { plainNumber, plainNumberIn } from "../cells/plainNumber.js";
import { lineOf, placeOf, type Row, type TitledTable } from "../cells/rows.js";
import { type ColumnUnit, powerIn, powerInTitle, POWERS } from "../cells/units.js";
import { type PortfolioField, unknownBrackets } from "./likeness.js";

/** Basel II's floor on a PD. A book that lies mostly below it has probably been divided by 100 twice. */
const PD_FLOOR = 0.0003;

/** Whether numbers that were read in a header's unit look as if they had been fractions already. */
function seemScaledTwice(field: PortfolioField, values: readonly number[], power: number): boolean {
  if (extent(values)[1] > Number(`1e${power}`)) return false;
  return field !== "pd" || 2 * values.filter((pd) => pd < PD_FLOOR).length > values.length;
}

/** The place of a value below 1% when none is from there to 5%, as when 0.45 is typed in a column of 45s; or -1. */
function outlyingFraction(values: readonly number[]): number {
  return values.some((value) => value >= 0.01 && value < 0.05) ? -1 : values.findIndex((value) => value < 0.01);
}

/** What is unclear about the unit of a column's plain numbers, if anything is. `values` are those that its header scaled. */
function unitWarning(table: TitledTable, field: PortfolioField, column: number, values: number[]): string | undefined {
  const name = table.header.cells[column];
  const power = powerIn(name);
  if (power) {
    const divided = `The column ${show(name)} was divided by ${10 ** -power}, as its header says, but has`;
    if (seemScaledTwice(field, values, power)) return `${divided} no number above 1.`;
    const stray = power === -2 && field !== "pd" ? outlyingFraction(values) : -1;
    return stray < 0 ? undefined : `${divided} ${formatNumber(100 * values[stray])} among far larger numbers.`;
  }
  const [start, brackets] = [`The column ${show(name)} was read as fractions`, unknownBrackets(name)];
  // No unit would make a likely LGD of numbers that are all below 1.
  if (brackets && field !== "lgd" && field !== "recovery") return `${start}, with no regard to ${show(brackets)}.`;
  const source = table.joined?.[column];
  const title = (source?.table ?? table).titles.find(({ cells }) => powerInTitle(cells.join(" ")));
  return (
    title &&
    `${start}, though ${lineOf(source?.table ?? table, title)}${source ? ` of ${source.name}` : ""} speaks of another unit.`
  );
}

/** The numbers of a column of fractions, checked against their range. */
export function readFractions(
  table: TitledTable,
  field: PortfolioField,
  column: number,
  { mark, unit }: { readonly mark: DecimalMark; readonly unit: ColumnUnit | undefined },
  notes: string[],
): number[] {
  const power = unit ? POWERS[unit] : powerIn(table.header.cells[column]);
  const marked = new Uint8Array(table.rows.length);
  const seen: Partial<Record<"plain" | "marked", Row>> = {};
  const values = table.rows.map((row, i) => {
    const plain = seen.plain ? plainNumberIn(row, column, mark, power) : NaN;
    if (plain >= 0 && plain <= 1) return plain;
    marked[i] = 1;
    const percent = seen.marked ? plainNumber(row.cells[column], mark, -2, true) : NaN;
    if (percent <= 1) return percent;
    const numeral = numeralAt(table, row, column, mark);
    if (numeral.currency) refuseCell(table, row, column, "is not a fraction.");
    const value = valueOf(numeral, mark, numeral.power || power);
    if (!obeys(value, FRACTION)) {
      const likePercent = !numeral.power && !power && value > 1 && value <= 100;
      const hint = ` If the column is in percent, put "%" in its header, or give units: { ${field}: "percent" }.`;
      refuseCell(
        table,
        row,
        column,
        `is out of range: ${field} must be ${FRACTION.description}.${likePercent ? hint : ""}`,
      );
    }
    if (value > 0) seen[numeral.power ? "marked" : "plain"] ??= row;
    if (!numeral.power) marked[i] = 0;
    return value;
  });
  if (unit || !seen.plain) return values;
  const warning =
    seen.marked && !power
      ? `${placeOf(table, seen.plain, column)}: ${show(seen.plain.cells[column])} was read as a fraction, ` +
        `but ${lineOf(table, seen.marked)} has ${show(seen.marked.cells[column])}.`
      : unitWarning(table, field, column, power ? values.filter((value, i) => value > 0 && !marked[i]) : []);
  if (warning) notes.push(`${warning} To settle its unit, use units.${field}.`);
  return values;
}
