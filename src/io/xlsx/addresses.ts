import { show } from "../../foundation/validation/checks.js";
import { refuseDamaged } from "./archive.js";

/** A rectangle of cells. Rows and columns count from 0, and both ends are included. */
export interface Range {
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

/** Row 0 and column 26 as "AA1". */
export function addressOf(row: number, column: number): string {
  let letters = "";
  for (let rest = column; rest >= 0; rest = Math.floor(rest / 26) - 1)
    letters = String.fromCharCode(65 + (rest % 26)) + letters;
  return letters + (row + 1);
}

export function positionOf(address: string): [row: number, column: number] {
  const match =
    /^\$?([A-Z]{1,3})\$?([1-9]\d{0,7})$/i.exec(address) ?? refuseDamaged(`${show(address)} is no cell's address`);
  let column = 0;
  for (let k = 0; k < match[1].length; k++) column = 26 * column + (match[1].charCodeAt(k) & 31);
  return [Number(match[2]) - 1, column - 1];
}

/** The cells of a reference such as "A1:C2", "A:C" or "1:2". */
export function rangeOf(reference: string): Range {
  const [from, to = from] = reference
    .replace(/^([A-Z]+):([A-Z]+)$/i, "$11:$21048576")
    .replace(/^(\d+):(\d+)$/, "A$1:XFD$2")
    .split(":");
  const [[a, b], [c, d]] = [positionOf(from), positionOf(to)];
  return { top: Math.min(a, c), left: Math.min(b, d), bottom: Math.max(a, c), right: Math.max(b, d) };
}
