import type { Numbers } from "../../validation/types.js";

/** A matrix that keeps only its non-zero entries, row after row. Row r has those from start[r] up to start[r + 1]. */
export interface SparseRows {
  readonly width: number;
  readonly height: number;
  readonly start: Int32Array;
  readonly column: Int32Array;
  readonly value: Float64Array;
}

function doubled<T extends Int32Array | Float64Array>(list: T): T {
  const longer = new (list.constructor as new (length: number) => T)(2 * list.length);
  longer.set(list);
  return longer;
}

/** Builds {@link SparseRows}, one row at a time. */
export class RowBuilder {
  height = 0;
  private start = new Int32Array(16);
  private column: Int32Array;
  private value: Float64Array;

  /** It starts with room for this many entries. */
  constructor(entries = 0) {
    [this.column, this.value] = [new Int32Array(entries || 16), new Float64Array(entries || 16)];
  }

  /** Appends a row, and returns its number. Without `columns`, `values` starts at column 0. */
  push(values: Numbers, columns?: Numbers, count = values.length): number {
    let end = this.start[this.height];
    while (end + count > this.value.length) [this.column, this.value] = [doubled(this.column), doubled(this.value)];
    for (let j = 0; j < count; j++) {
      if (values[j] === 0) continue;
      this.column[end] = columns ? columns[j] : j;
      this.value[end++] = values[j];
    }
    if (this.height + 2 > this.start.length) this.start = doubled(this.start);
    this.start[++this.height] = end;
    return this.height - 1;
  }

  /** Whether a row has the same `count` non-zero entries, up to rounding. */
  matches(row: number, values: Numbers, columns: Numbers, count: number): boolean {
    const first = this.start[row];
    if (this.start[row + 1] - first !== count) return false;
    for (let j = 0; j < count; j++) {
      if (this.column[first + j] !== columns[j] || Math.abs(this.value[first + j] - values[j]) > 1e-12) return false;
    }
    return true;
  }

  finish(width: number): SparseRows {
    const { height, start, column, value } = this;
    return {
      width,
      height,
      start: start.slice(0, height + 1),
      column: start[height] < column.length ? column.slice(0, start[height]) : column,
      value: start[height] < value.length ? value.slice(0, start[height]) : value,
    };
  }
}

export function identityRows(size: number): SparseRows {
  const start = new Int32Array(size + 1).map((_, i) => i);
  return { width: size, height: size, start, column: start.slice(0, size), value: new Float64Array(size).fill(1) };
}

export function rowDot({ start, column, value }: SparseRows, row: number, vector: Numbers): number {
  let total = 0;
  for (let e = start[row], end = start[row + 1]; e < end; e++) total += value[e] * vector[column[e]];
  return total;
}

/** rows * vector, into `out`. */
export function multiplyRows(
  rows: SparseRows,
  vector: Numbers,
  out: Float64Array = new Float64Array(rows.height),
): Float64Array {
  for (let row = 0; row < rows.height; row++) out[row] = rowDot(rows, row, vector);
  return out;
}

/** Adds `scale` times a row to `out`, from `offset` on. */
export function addRow(
  { start, column, value }: SparseRows,
  row: number,
  scale: number,
  out: Float64Array,
  offset = 0,
): void {
  for (let e = start[row], end = start[row + 1]; e < end; e++) out[offset + column[e]] += scale * value[e];
}

/** The sum of the rows, each times its entry of `scales`. */
export function combineRows(
  rows: SparseRows,
  scales: Numbers,
  out: Float64Array = new Float64Array(rows.width),
): Float64Array {
  for (let row = 0; row < rows.height; row++) if (scales[row] !== 0) addRow(rows, row, scales[row], out);
  return out;
}

/** Some rows, on only the columns that they use. `columns` lists those, in order of first use or else as they were. */
export function pickRows(
  rows: SparseRows,
  picks: Numbers,
  keepOrder = false,
): { rows: SparseRows; columns: Int32Array } {
  const [places, columns] = [new Int32Array(rows.width).fill(-1), [] as number[]];
  const start = new Int32Array(picks.length + 1);
  for (let k = 0; k < picks.length; k++) {
    const [from, to] = [rows.start[picks[k]], rows.start[picks[k] + 1]];
    start[k + 1] = start[k] + to - from;
  }
  // Where the order is kept, the last rows of a triangle show at once that every column is used.
  for (let k = 0, { column } = rows; k < picks.length && columns.length < rows.width; k++) {
    const row = picks[keepOrder ? picks.length - 1 - k : k];
    for (let e = rows.start[row], end = rows.start[row + 1]; e < end; e++)
      if (places[column[e]] < 0) places[column[e]] = columns.push(column[e]) - 1;
  }
  if (keepOrder) columns.sort((a, b) => a - b).forEach((old, place) => (places[old] = place));
  const whole = picks.length === rows.height && columns.length === rows.width;
  if (whole && columns.every((old, place) => old === place) && start.every((_, k) => k === 0 || picks[k - 1] === k - 1))
    return { rows, columns: Int32Array.from(columns) };
  const [column, value] = [new Int32Array(start[picks.length]), new Float64Array(start[picks.length])];
  for (let k = 0; k < picks.length; k++) {
    for (let e = start[k], from = rows.start[picks[k]]; e < start[k + 1]; e++, from++) {
      column[e] = places[rows.column[from]];
      value[e] = rows.value[from];
    }
  }
  return {
    rows: { width: columns.length, height: picks.length, start, column, value },
    columns: Int32Array.from(columns),
  };
}

/** Whether so many entries are set that a dense product is the quicker one. */
export function isDense({ width, height, value }: SparseRows): boolean {
  return width >= 8 && value.length > Math.max(3 * height, (width * height) / 8);
}
