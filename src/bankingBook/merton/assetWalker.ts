import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { FactorBatch } from "../../engine/sampler/factorBatch.js";
import type { AssetWalk, ModelledWalk } from "./assetWalk.js";

/** When a barrier at level 0 is watched. */
export type Watch = "never" | "on dates" | "always";

/**
 * Moves the logs of firms' assets on by steps, and sets those that touch a watched barrier to -Infinity. A Brownian bridge
 * from a to b, both above 0, does so with probability exp(-2 a b / variance). The first 8 bits of a uniform nearly
 * always rule that out, and the rest are drawn only if they do not.
 */
export class AssetWalker {
  readonly levels: Float64Array;
  private readonly batch: FactorBatch;
  private readonly kernel: SeededKernel;
  private readonly terms: number;
  private readonly normals: number;
  private readonly safe: number;

  constructor({ model, growth, deviation }: ModelledWalk<AssetWalk>, watch: Watch) {
    const { size, group, loading, residual } = model;
    const [memory, pairs] = [new KernelMemory(64 * size), Math.ceil(size / 2)];
    const [levels, normals, terms] = [16, 16, 80].map((bytes) => memory.reserve(bytes * pairs));
    [this.normals, this.terms] = [normals, terms];
    this.safe = watch === "never" ? 0 : memory.place(tabulate(256, (bits) => Math.log(256 / bits)));
    this.batch = new FactorBatch(memory, model, true);
    this.batch.attach((this.kernel = new SeededKernel(memory)));
    this.levels = memory.floats(levels, size);
    const [floats, integers] = [memory.floats(terms, 10 * pairs), memory.integers(terms, 20 * pairs)];
    for (let i = 0; i < size; i++) {
      const [record, lane] = [10 * (i >> 1), i & 1];
      floats[record + lane] = growth[i];
      floats[record + 2 + lane] = loading[i] * deviation[i];
      floats[record + 4 + lane] = residual[i] * deviation[i];
      floats[record + 6 + lane] = watch === "always" ? 2 / deviation[i] ** 2 : Infinity;
      integers[2 * record + 16 + lane] = 8 * this.batch.driverOf(group[i]);
    }
  }

  step(draws: Draws): void {
    const { batch, levels, terms, normals, safe } = this;
    const { loops } = this.kernel;
    batch.next(draws);
    loops.fillNormals(normals, levels.length);
    loops.stepAssets(levels.byteOffset, levels.length, terms, batch.address, normals, safe);
  }
}
