import { formatNumber } from "../../../foundation/display/format.js";
import { fieldError, obeys, show } from "../../../foundation/validation/checks.js";
import { MAX_CUBE_DATES, MAX_CUBE_PATHS, MAX_CUBE_VALUES, SIGNED_MONEY } from "../../../tradingBook/exposure/cube.js";
import { findDecimalMark } from "../cells/decimalMark.js";
import { type DecimalMark, valueOf } from "../cells/numerals.js";
import { plainNumber } from "../cells/plainNumber.js";
import { cellField, lineOf, numeralIn, placeOf, type Row, type Table } from "../cells/rows.js";
import { isCurrency } from "../cells/units.js";
import type { CubeColumns } from "./columns.js";

/** One date of the table, and the row on which it was first seen. */
export interface CubeDate {
  /** Its place among the dates, in the order of their first rows. */
  readonly place: number;
  readonly row: Row;
}

/** The cells of one id. */
export interface IdCells {
  readonly nettingSet: string;
  /** `values[date][path]`, by their places. A cell that no row has given is NaN, or beyond the list's end. */
  readonly values: (number[] | undefined)[];
}

/** Gathers the rows of a cube's table, in any order, and refuses any that is wrong in itself or repeats a cell. */
export class CubeCells {
  readonly ids = new Map<string, IdCells>();
  /** By ORE's date index where there is one, and otherwise by the cell's text. */
  readonly dates = new Map<string, CubeDate>();
  /** The place of each path, in the order of their first rows. */
  readonly paths = new Map<string, number>();
  /** The number of rows at one of ORE's depths above 0. */
  deeperRows = 0;
  private currency = "";
  private pathNames: string[] = [];

  constructor(
    public table: Table,
    readonly columns: CubeColumns,
    private mark: DecimalMark | undefined,
  ) {}

  placeOf(row: Row): string {
    const [id, date, path] = [this.columns.id, this.columns.date, this.columns.path].map((k) => show(row.cells[k]));
    return `${placeOf(this.table, row)} (id ${id}, date ${date}, path ${path})`;
  }

  refuse(row: Row, problem: string): never {
    throw fieldError(cellField(this.table, row), `${this.placeOf(row)}: ${problem}`);
  }

  add(batch: Table): void {
    this.table = batch;
    const { id, date, path, depth, dateIndex = date, nettingSet = -1 } = this.columns;
    // Rows mostly keep the id and the date of the row before, and take the next path. That saves three look-ups.
    let [last, cellsOfId, own, at]: [string[], IdCells?, number[]?, number?] = [[]];
    for (const row of batch.rows) {
      const { cells } = row;
      if (depth !== undefined && cells[depth] !== "0") {
        if (!/^[1-9]\d*$/.test(cells[depth])) this.refuse(row, `the depth ${show(cells[depth])} is no whole number.`);
        this.deeperRows++;
        continue;
      }
      if (
        !own ||
        !cellsOfId ||
        cells[id] !== last[id] ||
        cells[date] !== last[date] ||
        cells[dateIndex] !== last[dateIndex]
      ) {
        cellsOfId = this.idOf(row);
        own = cellsOfId.values[this.dateOf(row).place] ??= [];
      }
      if (nettingSet >= 0 && cells[nettingSet] !== cellsOfId.nettingSet) {
        this.refuse(
          row,
          `the netting set is ${show(cells[nettingSet])}, but was ${show(cellsOfId.nettingSet)} before.`,
        );
      }
      at = at !== undefined && this.pathNames[at + 1] === cells[path] ? at + 1 : this.pathOf(row);
      while (own.length <= at) own.push(NaN);
      if (!Number.isNaN(own[at])) this.refuse(row, "an earlier row has the same id, date and path.");
      own[at] = this.valueOf(row);
      last = cells;
    }
  }

  private idOf(row: Row): IdCells {
    const { id, nettingSet } = this.columns;
    let cells = this.ids.get(row.cells[id]);
    if (cells) return cells;
    if (row.cells[id] === "") this.refuse(row, "the id is empty.");
    this.ids.set(
      row.cells[id],
      (cells = { nettingSet: nettingSet === undefined ? "" : row.cells[nettingSet], values: [] }),
    );
    this.checkSize(row);
    return cells;
  }

  private dateOf(row: Row): CubeDate {
    const { date: column, dateIndex = column } = this.columns;
    let date = this.dates.get(row.cells[dateIndex]);
    if (!date) {
      date = { place: this.dates.size, row };
      this.dates.set(row.cells[dateIndex], date);
      this.checkSize(row);
    } else if (date.row.cells[column] !== row.cells[column]) {
      const other = `${show(date.row.cells[column])} on ${lineOf(this.table, date.row)}`;
      this.refuse(row, `the date index ${row.cells[dateIndex]} is ${other}.`);
    }
    return date;
  }

  private pathOf(row: Row): number {
    const name = row.cells[this.columns.path];
    let place = this.paths.get(name);
    if (place !== undefined) return place;
    this.paths.set(name, (place = this.pathNames.push(name) - 1));
    this.checkSize(row);
    return place;
  }

  private checkSize(row: Row): void {
    // Today may be one more date, and have a path of its own.
    const [dates, paths] = [this.dates.size, this.paths.size].map((count) => Math.max(1, count - 1));
    if (dates <= MAX_CUBE_DATES && paths <= MAX_CUBE_PATHS && this.ids.size * dates * paths <= MAX_CUBE_VALUES) return;
    const [found, most] = [
      [this.ids.size, dates, paths],
      [MAX_CUBE_VALUES, MAX_CUBE_DATES, MAX_CUBE_PATHS],
    ].map((list) => list.map((count) => formatNumber(count)));
    const limits = `A file may hold ${most[0]} values, on at most ${most[1]} dates and ${most[2]} paths.`;
    this.refuse(row, `the file has ${found[0]} ids, ${found[1]} dates and ${found[2]} paths so far. ${limits}`);
  }

  private valueOf(row: Row): number {
    const column = this.columns.value;
    const text = row.cells[column];
    if (row.details?.[column]?.above !== undefined) this.refuse(row, "the value is merged with the cell above it.");
    const typed = typeof row.values?.[column] === "number";
    if (!this.mark && !typed && /[.,]/.test(text)) this.mark = findDecimalMark(this.table, [column]);
    const mark = this.mark ?? ".";
    let value = typed ? NaN : text[0] === "-" ? 0 - plainNumber(text.slice(1), mark, 0) : plainNumber(text, mark, 0);
    if (Number.isNaN(value)) {
      const numeral = numeralIn(row, column);
      if (numeral?.digits[mark] && !numeral.power) value = valueOf(numeral, mark, 0);
      if (
        numeral?.currency &&
        (numeral.currency !== (this.currency ||= numeral.currency) || !isCurrency(this.currency))
      ) {
        this.refuse(row, `${show(text)} is in ${numeral.currency}. Write every value out in one currency.`);
      }
    }
    return obeys(value, SIGNED_MONEY)
      ? value
      : this.refuse(row, `the value must be ${SIGNED_MONEY.description}, but is ${show(text)}.`);
  }
}
