import { formatNumber } from "../../foundation/display/format.js";
import { fieldError, show } from "../../foundation/validation/checks.js";
import { addressOf, positionOf, type Range, rangeOf } from "./addresses.js";
import { type Parts, refuseDamaged } from "./archive.js";
import { type Contents, isShownText, unescaped } from "./contents.js";
import { dateOfIso, dateOfSerial } from "./dates.js";
import { type Meaning, PLAIN } from "./numberFormat.js";
import { isTrue, visit } from "./xml.js";

/** A number whose format gives it a unit. */
export class Quantity {
  constructor(
    readonly value: number,
    readonly meaning: Meaning,
  ) {}
}

export type StoredCell = string | number | boolean | Date | Quantity | undefined;

/** A sheet as its part holds it. */
export interface StoredSheet {
  /** With holes for empty rows and cells. */
  readonly rows: (StoredCell[] | undefined)[];
  readonly width: number;
  readonly merged: Range[];
  /** The first cell that has no usable value, and why. */
  readonly fault?: string;
}

/** Every sheet comes back as a full rectangle, however few of its cells are filled. */
const MAX_CELLS = 50e6;

/** One `c` element. */
interface CellElement {
  readonly type: string;
  readonly style: number;
  value?: string;
  formula?: string;
}

const UNSAVED = "a formula with no saved value";
const UNCALCULATED = "a formula that was never calculated";

function numberIn(text: string, style: number, { formats, datesFrom1904 }: Contents): StoredCell {
  const value = /^[-+.\deE]+$/.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(value)) return undefined;
  if (style !== 0 && !formats[style]) refuseDamaged(`a cell has the style ${style}, which is missing`);
  const meaning = formats[style]?.(value) ?? PLAIN;
  if (meaning.kind === "date") return dateOfSerial(value, datesFrom1904);
  return meaning.kind === "plain" ? value : new Quantity(value, meaning);
}

/** The value of a cell whose text is not empty, or undefined if that is not of the cell's type. */
function valueOf(text: string, { type, style }: CellElement, contents: Contents): StoredCell {
  if (type === "n") return numberIn(text, style, contents);
  if (type === "s") return contents.strings[Number(text)]?.trim();
  if (type === "str" || type === "inlineStr") return unescaped(text).trim();
  if (type === "b") return /^([01]|true|false)$/i.test(text) ? isTrue(text) : undefined;
  return type === "d" ? (dateOfIso(text) ?? text) : undefined;
}

/** Why the saved result of a formula cannot be used, if it cannot. */
function formulaFault({ type, value, formula }: CellElement, { uncalculated }: Contents): string | undefined {
  const text = value?.trim();
  if (text === undefined || (text === "" && type !== "str" && type !== "inlineStr")) return UNSAVED;
  const placeholder = type !== "s" && Number(text) === 0 && formula !== "0" && formula !== '""';
  return uncalculated === "all" || (uncalculated === "zeros" && placeholder) ? UNCALCULATED : undefined;
}

/** Reads a sheet in one pass. `spanned` is the number of cells in the sheets that were read before it. */
export function readWorksheet(parts: Parts, part: string, contents: Contents, spanned: number): StoredSheet {
  const rows: StoredSheet["rows"] = [];
  const merged: Range[] = [];
  // An array formula stands in its first cell alone. The others of its range hold only results.
  let arrays: (Range & { missing: number })[] = [];
  let [row, column, width] = [-1, -1, 0];
  let cell: CellElement | undefined;
  let fault: string | undefined;
  const noteFault = (problem: string): string => (fault ??= `cell ${addressOf(row, column)} holds ${problem}`);

  function store(element: CellElement): void {
    const array = arrays.find(
      ({ top, left, bottom, right }) => row >= top && row <= bottom && column >= left && column <= right,
    );
    if (array && --array.missing === 0) arrays = arrays.filter((other) => other !== array);
    const text = element.value?.trim() ?? "";
    const problem =
      element.type === "e"
        ? `the error ${text.slice(0, 20)}`
        : array || element.formula !== undefined
          ? formulaFault(element, contents)
          : undefined;
    if (problem) noteFault(problem);
    const value = problem || text === "" ? "" : valueOf(text, element, contents);
    if (value === undefined) noteFault(`${show(text)}, which cannot be read`);
    if (value === undefined || value === "") return;
    width = Math.max(width, column + 1);
    const span = spanned + width * Math.max(rows.length, row + 1);
    if (span > MAX_CELLS) {
      const sizes = `at least ${formatNumber(span)} cells, but the limit is ${formatNumber(MAX_CELLS)}`;
      throw fieldError(
        "bytes",
        `The workbook's sheets span ${sizes}. Clear any cells that lie far outside the tables.`,
      );
    }
    const cells = (rows[row] ??= []);
    if (cells[column] !== undefined) noteFault("two values");
    cells[column] = value;
  }

  visit(parts, part, {
    open(name, attributes, parent) {
      if (name === "c" && parent === "row") {
        if (attributes.r === undefined) column++;
        else [row, column] = positionOf(attributes.r);
        if (row < 0) refuseDamaged("a cell is in no row");
        cell = { type: attributes.t ?? "n", style: Number(attributes.s ?? 0) };
      } else if (name === "row" && parent === "sheetData") {
        [row, column] = [attributes.r === undefined ? row + 1 : positionOf(`A${attributes.r}`)[0], -1];
      } else if (name === "f" && cell && attributes.ref && attributes.t !== "shared") {
        const range = rangeOf(attributes.ref);
        arrays.push({ ...range, missing: (range.bottom - range.top + 1) * (range.right - range.left + 1) });
      } else if (name === "mergeCell" && attributes.ref) merged.push(rangeOf(attributes.ref));
      else if (parent === "" && name !== "worksheet") refuseDamaged(`${part} is no worksheet`);
    },
    close(name, text, parent) {
      if (!cell) return;
      if (name === "v") cell.value ??= text;
      else if (name === "f" && parent === "c") cell.formula = text.trim();
      else if (isShownText(name, parent)) cell.value = (cell.value ?? "") + text;
      else if (name === "c") {
        store(cell);
        cell = undefined;
      }
    },
  });
  if (arrays.length > 0)
    fault ??= `cell ${addressOf(arrays[0].top, arrays[0].left)} holds an array formula with some results not saved`;
  return { rows, width, merged, fault };
}
