import { MONEY, obeys, show } from "../../../foundation/validation/checks.js";
import { numeralAt, refuseCell } from "../cells/decimalMark.js";
import { type DecimalMark, isDash, isAmbiguous, valueOf } from "../cells/numerals.js";
import { plainNumberIn } from "../cells/plainNumber.js";
import { lineOf, placeOf, type Row, type Table } from "../cells/rows.js";
import { isCurrency, powerIn } from "../cells/units.js";
import { anyOf, folded, wordsOf } from "../cells/words.js";

/** The first row of each kind that makes the column ambiguous, or settles it. */
type FirstRows = Partial<Record<"dash" | "bare" | "marked" | "ambiguous" | "decimal", Row>>;

/** The other columns may have a decimal point while this one, from another system, has points between thousands. */
function mayBeThousands(table: Table, column: number, { decimal, marked }: FirstRows): boolean {
  if (!decimal && ((table.joined?.[column]?.table ?? table).delimiter !== "," || marked)) return true;
  // No program writes 250.000 beside 75.5, and few amounts are exact to a thousandth and yet all end in 0.
  const round = !table.rows.some(({ cells }) => /[.,]\d\d(?:[1-9]|\d\d)(?![\d.,])/.test(cells[column]));
  return round && !/[.,]\d{3,}\D*$/.test(decimal?.cells[column] ?? "");
}

/** Whether a plain number may be the first to show the decimal mark, or the first that could have either. */
function isNewEvidence(cell: string, mark: DecimalMark, { decimal, ambiguous }: FirstRows): boolean {
  return decimal ? !ambiguous && cell[cell.length - 4] === mark : cell.includes(".") || cell.includes(",");
}

/** The exposures. `guessed` says that the decimal mark was found from the file, and not given. */
export function readAmounts(
  table: Table,
  column: number,
  mark: DecimalMark,
  guessed: boolean,
  notes: string[],
): number[] {
  const seen: FirstRows = {};
  let currency = "";
  const amounts = table.rows.map((row) => {
    if (row.details?.[column]?.above !== undefined) {
      refuseCell(table, row, column, "is merged with the cell above it. Give each row its own amount.");
    }
    const plain = seen.bare ? plainNumberIn(row, column, mark, 0) : NaN;
    if (obeys(plain, MONEY) && !isNewEvidence(row.cells[column], mark, seen)) return plain;
    if (isDash(row.cells[column])) {
      seen.dash ??= row;
      return 0;
    }
    const numeral = numeralAt(table, row, column, mark);
    if (numeral.power) refuseCell(table, row, column, "is not an amount.");
    currency ||= numeral.currency;
    if (numeral.currency && numeral.currency !== currency) {
      refuseCell(table, row, column, `is not in ${currency}, as earlier rows are.`);
    }
    const value = valueOf(numeral, mark, 0);
    if (!obeys(value, MONEY)) refuseCell(table, row, column, `is out of range: ead must be ${MONEY.description}.`);
    if (value > 0) seen[numeral.currency ? "marked" : "bare"] ??= row;
    if (!numeral.digits[mark === "." ? "," : "."]) seen.decimal ??= row;
    else if (isAmbiguous(numeral) && row.cells[column].includes(mark)) seen.ambiguous ??= row;
    return value;
  });

  const note = (row: Row, warning: string): number =>
    notes.push(`${placeOf(table, row, column)}: ${show(row.cells[column])} ${warning}`);
  const { dash, bare, marked, ambiguous } = seen;
  if (marked && bare) {
    const difference = `is in ${currency}, but the amount on ${lineOf(table, bare)} has no unit.`;
    if (!isCurrency(currency)) refuseCell(table, marked, column, `${difference} Write them all out in one unit.`);
    note(marked, `${difference} They were added as they stand.`);
  } else if (marked && !isCurrency(currency)) note(marked, `was not scaled: every amount stays in ${currency}.`);
  if (dash) note(dash, "was read as 0, like any other dash in the column.");
  if (guessed && ambiguous && mayBeThousands(table, column, seen)) {
    const value = amounts[table.rows.indexOf(ambiguous)];
    note(ambiguous, `was read as ${value}. If ${show(mark)} separates thousands here, take it out of the column.`);
  }
  const source = table.joined?.[column];
  if (source && new Set(source.matches.values()).size < source.matches.size) {
    notes.push(`Several rows of the book take their exposure from one row of ${source.name}. Each counts it in full.`);
  }
  return amounts;
}

const CURRENCY_WORDS = /* @__PURE__ */ anyOf("currency ccy curr? wahrung devise moneda moeda divisa valuta waluta");
const OTHER_MATTERS = /* @__PURE__ */ anyOf("ratings? grade flag mismatch hedged? risk outlook collateral");

/** The amounts may all have been converted, or none may, and only the user knows. */
export function currencyNotes(table: Table): string[] {
  return table.header.cells.flatMap((name, column) => {
    const words = wordsOf(name).map(folded);
    const named = /currency/i.test(name) || words.some((word) => CURRENCY_WORDS.test(word));
    const coded = (): boolean =>
      table.rows.every(({ cells }) => /^[A-Z]{3}$/.test(cells[column]) && isCurrency(cells[column]));
    if (!(named || coded()) || words.some((word) => OTHER_MATTERS.test(word))) return [];
    if (table.rows.every(({ cells }) => cells[column] === table.rows[0].cells[column])) return [];
    const rows = table.rows.filter(({ cells }) => /^[\p{L}\p{Sc}]\D*$|^\d{3}$/u.test(cells[column]));
    const other = rows.find(({ cells }) => cells[column].toUpperCase() !== rows[0].cells[column].toUpperCase());
    if (!other || (/^\d/.test(other.cells[column]) && words.length > 1 && !words.includes("code"))) return [];
    const both = `${show(rows[0].cells[column])} and, on ${lineOf(table, other)}, ${show(other.cells[column])}`;
    return [`The column ${show(name)} has ${both}. Exposures were added as they stand, with no conversion.`];
  });
}

const UNIT_WORDS = /* @__PURE__ */ anyOf("units? uom scale scaling multiplier einheit unite unidad unita");
const MULTIPLE = /(?<![\p{L}\d])(k|m|mm|mn|mio|mln|bn|mrd|tsd|1?0{3,6}s?|thousands?|[mb]illions?)(?![\p{L}\d])/iu;

/** A unit that stands in a column of its own is not applied. */
export function unitColumnNotes(table: Table): string[] {
  return table.header.cells.flatMap((name, column) => {
    if (!wordsOf(name).some((word) => UNIT_WORDS.test(folded(word))) || /business|org|booking/i.test(name)) return [];
    const units = [...new Set(table.rows.map(({ cells }) => cells[column]))];
    const unit = units.find((each) => powerIn(each) !== 0 || (units.length > 1 && MULTIPLE.test(each)));
    return unit ? [`The column ${show(name)} has the unit ${show(unit)}, but no number was scaled by it.`] : [];
  });
}
