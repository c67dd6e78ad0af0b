import type { DecimalMark } from "./numerals.js";
import type { Row } from "./rows.js";

const [ZERO, PERCENT, POINT, COMMA] = [48, 37, 46, 44];
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = /* @__PURE__ */ Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/**
 * The number in a cell such as 1250, 0.45 or 1,250,000.50, times 10 ** `power`; NaN for any other. With `percent` the
 * cell must end in %. Nearly all cells are this plain, and this reads them without the objects of `readNumeral`. It
 * gives the same double: a quotient of two exact doubles is correctly rounded.
 */
export function plainNumber(cell: string, mark: DecimalMark, power: number, percent = false): number {
  const end = percent ? cell.length - 1 : cell.length;
  if (end < 1 || (percent && cell.charCodeAt(end) !== PERCENT)) return NaN;
  const decimal = mark === "." ? POINT : COMMA;
  let [whole, markAt, groupAt] = [0, end, -1];
  for (let k = 0; k < end; k++) {
    const code = cell.charCodeAt(k);
    if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO);
    else if (k === 0 || k === end - 1 || markAt < end) return NaN;
    else if (code === decimal) markAt = k;
    else if (code === POINT + COMMA - decimal && (groupAt < 0 ? k <= 3 && cell[0] !== "0" : k === groupAt + 4))
      groupAt = k;
    else return NaN;
  }
  if (groupAt >= 0 && markAt !== groupAt + 4) return NaN;
  const places = Math.max(0, end - 1 - markAt) - power;
  if (whole <= Number.MAX_SAFE_INTEGER && places < POWERS_OF_TEN.length) return whole / POWERS_OF_TEN[places];
  return groupAt < 0 && mark === "." && power === 0 ? Number(cell) : NaN;
}

/** As {@link plainNumber}, for a cell that may have come as a number, or with a unit in its format. */
export function plainNumberIn(row: Row, column: number, mark: DecimalMark, power: number): number {
  const value = row.values?.[column];
  if (typeof value !== "number") return plainNumber(row.cells[column], mark, power);
  return power === 0 && !row.details?.[column] ? value + 0 : NaN;
}
