import type { Records } from "../../foundation/kernel/addresses.js";
import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { addRow, isDense } from "../../foundation/numerics/linear/sparseRows.js";
import { extent } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";

type FactorKernel = Pick<SeededKernel, "loops" | "follow">;

/** Enough paths to pay for reading the matrix, and a power of two, as blocks are. */
const DENSE_BATCH = 64;
/** Columns of a dense product that are given one depth, which lets it skip the zeros of a triangle. */
const BAND = 12;

/**
 * The factors of a few paths, in a kernel's memory, and the drivers that follow from them. A dense product is several
 * times faster for many paths at once than for each alone.
 */
export class FactorBatch {
  /** How many paths it holds. */
  readonly size: number;
  /** The path in hand. */
  current = 0;
  /** Each path's factors. */
  factors: Float64Array[] = [];
  private outputViews: Float64Array[] = [];
  private kernel!: FactorKernel;
  private readonly stride: number;
  private readonly outputs: number;
  private readonly factorsAt: number;
  private readonly driversAt: number;
  /** The drivers' rows. Dense ones are written when they are first needed. */
  private readonly mixing: Records<"SparseMatrix"> | { readonly matrix: number; depths?: number[] };
  private readonly combining?: Records<"SparseMatrix">;
  private drawn = 0;

  /**
   * With `combined`, the value of each direction is found too. `instead` takes the paths' factors in place of the product,
   * until the drivers are first asked for. From then on they are always found.
   */
  constructor(
    private readonly memory: KernelMemory,
    private readonly model: FactorModel,
    combined: boolean,
    private instead?: (factors: Float64Array[]) => void,
  ) {
    const { drivers, directions } = model;
    const plain =
      directions.column.length === directions.height && directions.value.every((x) => Math.abs(x - 1) < 1e-15);
    this.size = isDense(drivers) ? DENSE_BATCH : Math.max(1, Math.min(16, Math.floor(512 / drivers.width)));
    this.stride = drivers.width + (isDense(drivers) ? drivers.width & 1 : 0);
    this.combining = combined && !plain ? memory.record("SparseMatrix", directions) : undefined;
    this.outputs = drivers.height + (this.combining ? directions.height : 0);
    this.factorsAt = memory.reserve(8 * this.size * this.stride);
    this.driversAt = memory.reserve(8 * this.size * this.outputs);
    if (!isDense(drivers)) {
      this.mixing = memory.record("SparseMatrix", drivers);
      return;
    }
    this.mixing = { matrix: memory.reserve(8 * drivers.height * this.stride) };
  }

  /** For each path: its drivers, followed by the values of the directions if those are wanted. */
  get drivers(): Float64Array[] {
    this.stopDeferring();
    return this.outputViews;
  }

  /** Whether the drivers have been left unfound. */
  get deferred(): boolean {
    return this.instead !== undefined;
  }

  private stopDeferring(): void {
    if (!this.instead) return;
    this.instead = undefined;
    this.findDrivers(this.drawn);
  }

  /** Writes dense rows out in full, and returns the depth of each band. */
  private writeMatrix(address: number): number[] {
    const { drivers } = this.model;
    const matrix = this.memory.floats(address, drivers.height * this.stride);
    for (let row = 0; row < drivers.height; row++) addRow(drivers, row, 1, matrix, row * this.stride);
    return Array.from({ length: Math.ceil(drivers.height / BAND) }, (_, band) => {
      const [from, to] = [band * BAND, Math.min(drivers.height, (band + 1) * BAND)];
      return extent(drivers.column.subarray(drivers.start[from], drivers.start[to]))[1] + 1;
    });
  }

  /** Where the value of a direction lies among the drivers, if the batch is `combined`. */
  readonly driverOf = (direction: number): number =>
    this.combining ? this.model.drivers.height + direction : this.model.directions.column[direction];

  /** Call this once the kernel has started. */
  attach(kernel: FactorKernel): void {
    const { memory, stride, outputs } = this;
    this.kernel = kernel;
    this.factors = Array.from({ length: this.size }, (_, k) =>
      memory.floats(this.factorsAt + 8 * k * stride, this.model.drivers.width),
    );
    this.outputViews = this.factors.map((_, k) => memory.floats(this.driversAt + 8 * k * outputs, outputs));
  }

  /** The address of the drivers of the path in hand. */
  get address(): number {
    this.stopDeferring();
    return this.driversAt + 8 * this.current * this.outputs;
  }

  /** Finds the drivers of the first `count` paths, and takes the first in hand. */
  mix(count: number): void {
    if (this.instead) this.instead(this.factors.slice(0, count));
    else this.findDrivers(count);
    this.current = 0;
    this.drawn = count;
  }

  private findDrivers(count: number): void {
    const { mixing, combining, factorsAt, driversAt, stride, outputs } = this;
    const { loops } = this.kernel;
    const { height } = this.model.drivers;
    if (typeof mixing === "object") {
      this.memory.floats(driversAt, count * outputs).fill(0);
      (mixing.depths ??= this.writeMatrix(mixing.matrix)).forEach((depth, band) => {
        const [first, rows] = [band * BAND, Math.min(BAND, height - band * BAND)];
        const matrix = mixing.matrix + 8 * first * stride;
        loops.multiply(driversAt + 8 * first, 8 * outputs, factorsAt, matrix, 8 * stride, count, rows, depth, 1);
      });
    }
    for (let k = 0, at = driversAt; k < count; k++, at += 8 * outputs) {
      if (typeof mixing === "number") loops.multiplySparse(at, mixing, factorsAt + 8 * k * stride);
      if (combining) loops.multiplySparse(at + 8 * height, combining, at);
    }
  }

  /** Fills the factors of the first `count` paths with standard normals. */
  fill(draws: Draws, count: number): void {
    this.kernel.follow(draws);
    this.kernel.loops.fillNormals(this.factorsAt, count * this.stride);
  }

  /** Takes the next path in hand, or returns false if there is none. No path is carried from one block to another. */
  advance(draws: Draws): boolean {
    return !this.kernel.follow(draws) && ++this.current < this.drawn;
  }

  /** Takes a new path of standard normal factors in hand. */
  next(draws: Draws): void {
    if (this.advance(draws)) return;
    this.fill(draws, this.size);
    this.mix(this.size);
  }
}

/** A batch with a kernel of its own, which finds the value of each direction. */
export function standaloneBatch(model: FactorModel): FactorBatch {
  const memory = new KernelMemory();
  const batch = new FactorBatch(memory, model, true);
  batch.attach(new SeededKernel(memory, [], {}));
  return batch;
}
