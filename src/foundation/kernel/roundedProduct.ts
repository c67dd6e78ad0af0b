import { addRow, type SparseRows } from "../numerics/linear/sparseRows.js";
import { extent } from "../numerics/vectors.js";
import { KernelMemory } from "./kernel.js";

/** Every row and vector is scaled to this length, so that no entry leaves 16 bits, and no product 32. */
const LENGTH = 32767;
/** The shape of a tile of assembly/packed.ts. */
const [TILE_VECTORS, TILE_ROWS] = [3, 12];

/**
 * A matrix times several vectors, in 16-bit integers, which is about four times as fast as in doubles. By Cauchy and Schwarz, the
 * errors of rounding a row and a vector bound that of their product. Zeros at the end of a row cost nothing.
 */
export class RoundedProduct {
  private readonly loops;
  private readonly groups: { readonly address: number; readonly steps: number }[] = [];
  /** Room for one row or vector in doubles, of even length. */
  private readonly exact: Float64Array;
  private readonly packedVectors: number;
  private readonly sums: Int32Array;
  private readonly stride: number;
  /** For each row and each vector: what one of its integers is worth, and the length of its error in those. */
  readonly rows: { readonly unit: Float64Array; readonly error: Float64Array };
  private readonly vectors: { readonly unit: Float64Array; readonly error: Float64Array };

  /** The greatest of the rows' units, and of the lengths of their errors. */
  private readonly rowUnit: number;
  private readonly rowError: number;

  /** It takes up to `most` vectors at a time. */
  constructor(matrix: SparseRows, most: number) {
    const { start, column, height } = matrix;
    const [width, room] = [matrix.width + (matrix.width & 1), TILE_VECTORS * Math.ceil(most / TILE_VECTORS)];
    this.stride = TILE_ROWS * Math.ceil(height / TILE_ROWS);
    const memory = new KernelMemory(2 * width * (this.stride + room) + 4 * this.stride * room);
    for (let first = 0; first < height; first += TILE_ROWS) {
      let last = 0;
      for (let e = start[first], end = start[Math.min(height, first + TILE_ROWS)]; e < end; e++)
        last = Math.max(last, column[e]);
      const steps = (last >> 1) + 1;
      this.groups.push({ address: memory.reserve(4 * TILE_ROWS * steps), steps });
    }
    const [exact, sums] = [memory.reserve(8 * width), memory.reserve(4 * this.stride * room)];
    this.packedVectors = memory.reserve(2 * width * room);
    this.loops = memory.start(["dot", "packIntegers", "integerTile"], {});
    [this.exact, this.sums] = [memory.floats(exact, width), memory.integers(sums, this.stride * room)];
    [this.rows, this.vectors] = [height, most].map((count) => ({
      unit: new Float64Array(count),
      error: new Float64Array(count),
    }));
    for (let row = 0; row < height; row++) {
      const { address, steps } = this.groups[Math.floor(row / TILE_ROWS)];
      addRow(matrix, row, 1, this.exact);
      this.pack(address + 4 * (row % TILE_ROWS), TILE_ROWS, 2 * steps, this.rows, row);
      this.exact.fill(0, 0, 2 * steps);
    }
    this.rowUnit = extent(this.rows.unit)[1];
    this.rowError = extent(this.rows.error.map((error, row) => error * this.rows.unit[row]))[1];
  }

  private pack(to: number, together: number, count: number, into: RoundedProduct["rows"], index: number): void {
    const from = this.exact.byteOffset;
    const unit = (into.unit[index] = Math.sqrt(this.loops.dot(from, from, count)) / LENGTH);
    into.error[index] = Math.sqrt(this.loops.packIntegers(to, 4 * together, from, count, unit > 0 ? 1 / unit : 0));
  }

  multiply(vectors: readonly Float64Array[]): void {
    const { exact, sums, stride, groups, loops } = this;
    const tileOf = (k: number): number => this.packedVectors + 2 * exact.length * (k - (k % TILE_VECTORS));
    vectors.forEach((vector, k) => {
      exact.set(vector);
      this.pack(tileOf(k) + 4 * (k % TILE_VECTORS), TILE_VECTORS, exact.length, this.vectors, k);
    });
    sums.fill(0);
    groups.forEach(({ address, steps }, g) => {
      for (let k = 0; k < vectors.length; k += TILE_VECTORS)
        loops.integerTile(sums.byteOffset + 4 * (k * stride + g * TILE_ROWS), 4 * stride, tileOf(k), address, steps);
    });
  }

  /** Each entry of the product with vector `k` of the last `multiply` is within `error` of its sum times both units. */
  productWith(k: number): { sums: Int32Array; unit: number; error: number } {
    const [unit, error] = [this.vectors.unit[k], this.vectors.error[k]];
    // The 1 covers the rounding of doubles.
    const bound = this.rowError * (LENGTH + error) + this.rowUnit * (LENGTH * error + 1);
    return {
      sums: this.sums.subarray(k * this.stride, k * this.stride + this.rows.unit.length),
      unit,
      error: unit * bound,
    };
  }
}
