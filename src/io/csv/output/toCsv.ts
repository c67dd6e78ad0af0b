import { refuse } from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import { checkTextOptions } from "../cells/source.js";
import { toRows } from "./toRows.js";

/** The options of {@link toCsv}. */
export interface ToCsvOptions {
  /** One character. The default is a comma, or a semicolon if that is the decimal mark. */
  readonly delimiter?: string;
  /** The default is a point. */
  readonly decimal?: "." | ",";
}

/** A spreadsheet runs a cell that starts so as a formula, even in quotes. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;

/**
 * The rows of {@link toRows} as CSV text, with a header, at full precision. Text that a spreadsheet would run as a
 * formula gets an apostrophe before it. Negative numbers stay numbers.
 *
 * @throws `InputError` as {@link toRows} does, or for a bad option.
 * @example
 * ```ts
 * toCsv([{ id: "=Acme", loss: -1.5 }], { decimal: "," }); // "id;loss\n'=Acme;-1,5\n"
 * ```
 */
export function toCsv(result: object, options: ToCsvOptions = {}): string {
  checkKeys(options, ["delimiter", "decimal"], "toCsv");
  checkTextOptions(options);
  const { decimal = ".", delimiter = decimal === "," ? ";" : "," } = options;
  if (/[\w+'-]/.test(delimiter)) refuse("delimiter", "a character that is not part of numbers or words", delimiter);
  const write = (cell: string | number | null): string => {
    const text = typeof cell === "number" ? String(cell).replace(".", decimal) : (cell ?? "").replace(FORMULA, "'$&");
    // A spreadsheet may split on another delimiter than ours.
    const quoted = text.includes(delimiter) || (typeof cell === "string" && /[",;\t\r\n]|^\s|\s$/.test(text));
    return quoted ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const rows = toRows(result);
  if (rows.length === 0) return "";
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))];
  return lines.map((cells) => `${cells.map(write).join(delimiter)}\n`).join("");
}
