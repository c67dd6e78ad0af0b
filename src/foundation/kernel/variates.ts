import type { Draws } from "../random/draws.js";
import { exponentialLayers, NORMAL } from "../random/ziggurat.js";
import type { Loops } from "./bindings.js";
import { type ImportsOf, KernelMemory, type Loop } from "./kernel.js";

/** What it takes to draw factors. */
const COMMON = ["seed", "fillNormals", "multiply", "multiplySparse"] as const;
type Common = (typeof COMMON)[number];

/** A kernel that can draw random numbers. Its stream branches off each block's own, so no block depends on another. */
export class SeededKernel<L extends Loop = never> {
  readonly loops: Pick<Loops, L | Common>;
  private seededFrom: Draws | undefined;

  /** It supplies the ziggurats' tables itself. */
  constructor(memory: KernelMemory, loops: readonly L[], imports: Omit<ImportsOf<L>, keyof ImportsOf<"fillBetas">>) {
    const { width, height } = exponentialLayers();
    const tables: ImportsOf<"fillBetas" | Common> = {
      exponentialWidths: width,
      exponentialHeights: height,
      normalWidths: NORMAL.width,
      normalHeights: NORMAL.height,
    };
    this.loops = memory.start([...loops, ...COMMON], { ...tables, ...imports } as unknown as ImportsOf<L | Common>);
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
  private readonly kernel: SeededKernel<"fillBetas">;
  private readonly addresses: number[];

  constructor(room: number) {
    const memory = new KernelMemory();
    this.addresses = [memory.reserve(8 * room), memory.reserve(8 * room)];
    this.kernel = new SeededKernel(memory, ["fillBetas"], {});
    [this.first, this.second] = this.addresses.map((address) => memory.floats(address, room));
  }

  /** Takes the two shapes from `first` and `second`, and leaves the variates in `first`. */
  draw(draws: Draws, count: number): void {
    this.kernel.follow(draws);
    this.kernel.loops.fillBetas(this.addresses[0], this.addresses[1], count);
  }
}
