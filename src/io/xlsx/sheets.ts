import { zipSync } from "fflate";
import type { Cell } from "../csv/cells/rows.js";
import { powerInTitle } from "../csv/cells/units.js";
import { show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { missingPeers } from "../../foundation/validation/peers.js";
import { refuseDamaged, unpack } from "./archive.js";
import { markCells, type Marked, readMark } from "./marks.js";

type RawCell = Cell | Marked;

function isMarked(cell: RawCell): cell is Marked {
  return typeof cell === "object" && cell !== null && !(cell instanceof Date);
}

/** 0 as "A", and 26 as "AA". */
function lettersOf(column: number): string {
  return (column >= 26 ? lettersOf(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}

/** 0.011 as "1.1%", with digits that read back as the very same number. */
function asPercent(fraction: number): string {
  const [digits, exponent] = fraction.toExponential().split("e");
  const exact = `${digits}e${Number(exponent) + 2}`;
  return `${Number(`${Number(exact)}e-2`) === fraction ? Number(exact) : exact}%`;
}

function cellsOf(name: string, rows: readonly RawCell[][]): Cell[][] {
  // A bare fraction would be divided again under "PD (%)", and would hide a neighbour that was typed as 0.8 for 0.8%.
  const isUnit = (cell: RawCell): boolean => typeof cell === "string" && powerInTitle(cell) !== 0;
  const misleads = (cell: RawCell): boolean => isUnit(cell) || (typeof cell === "number" && cell !== 0);
  const titled = rows.slice(0, 100).some((row) => row.some(isUnit));
  const spelt: boolean[] = [];
  return rows.map((row, i) =>
    row.map((cell, j) => {
      if (!isMarked(cell)) return cell;
      if ("fault" in cell) {
        const fix = "Mend or clear it, and save the workbook from a spreadsheet program.";
        throw new InputError(`Sheet ${show(name)}, cell ${lettersOf(j)}${i + 1} holds ${cell.fault}. ${fix}`);
      }
      spelt[j] ??= titled || rows.some((other) => misleads(other[j]));
      return spelt[j] ? asPercent(cell.fraction) : cell.fraction;
    }),
  );
}

interface Sheet {
  readonly empty: boolean;
  /** Gives the cells or refuses them, so that a fault in one sheet need not stop the others. */
  readonly cells: () => Cell[][];
}

export async function openSheets(bytes: Uint8Array): Promise<Map<string, Sheet>> {
  const archive = zipSync(markCells(unpack(bytes)), { level: 0 });
  const { default: read } = await import("read-excel-file/universal").catch((cause: unknown) => {
    throw missingPeers("Reading a workbook", "read-excel-file", cause);
  });
  const sheets = await read(archive.buffer, { parseNumber: readMark }).catch(refuseDamaged);
  return new Map(
    sheets.map(({ sheet, data }) => [
      sheet,
      { empty: data.length === 0, cells: () => cellsOf(sheet, data as RawCell[][]) },
    ]),
  );
}
