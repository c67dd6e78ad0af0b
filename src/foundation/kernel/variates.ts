import type { Draws } from "../random/draws.js";
import { exponentialLayers, NORMAL } from "../random/ziggurat.js";
import { KernelMemory, type Loops } from "./kernel.js";

/** Exponentials are made this many at a time, few enough to stay in the first-level cache. */
export const STOCK_SIZE = 256;

/** A kernel that can draw random numbers. Its stream branches off each block's own, so no block depends on another. */
export class SeededKernel {
  readonly loops: Loops;
  private seededFrom: Draws | undefined;

  constructor(memory: KernelMemory) {
    const { width: layerWidths, height: layerHeights } = exponentialLayers();
    memory.declare({
      layerWidths,
      layerHeights,
      bellWidths: NORMAL.width,
      bellHeights: NORMAL.height,
      stockSize: STOCK_SIZE,
    });
    memory.declare({ exponentials: memory.reserve(8 * (STOCK_SIZE + 1)), bytes: memory.reserve(64) });
    this.loops = memory.start();
  }

  /** Call this before drawing. It returns true at the start of a block. */
  follow(draws: Draws): boolean {
    if (draws === this.seededFrom) return false;
    this.loops.seed(...draws.branch());
    this.seededFrom = draws;
    return true;
  }
}

/** Beta variates in bulk, several times faster than one by one. */
export class BetaVariates {
  readonly first: Float64Array;
  readonly second: Float64Array;
  private readonly kernel: SeededKernel;
  private readonly addresses: number[];

  constructor(room: number) {
    const memory = new KernelMemory();
    this.addresses = [memory.reserve(8 * room), memory.reserve(8 * room)];
    this.kernel = new SeededKernel(memory);
    [this.first, this.second] = this.addresses.map((address) => memory.floats(address, room));
  }

  /** Takes the two shapes from `first` and `second`, and leaves the variates in `first`. */
  draw(draws: Draws, count: number): void {
    this.kernel.follow(draws);
    this.kernel.loops.fillBetas(this.addresses[0], this.addresses[1], count);
  }
}
