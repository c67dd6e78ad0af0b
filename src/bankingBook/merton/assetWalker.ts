import { FactorBatch } from "../../engine/sampler/factorBatch.js";
import type { Records } from "../../foundation/kernel/addresses.js";
import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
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
  private readonly kernel: SeededKernel<"stepAssets">;
  private readonly terms: Records<"FirmPair">;
  private readonly normals: number;
  private readonly safe: number;

  constructor({ model, growth, deviation }: ModelledWalk<AssetWalk>, watch: Watch) {
    const { size, group, loading, residual } = model;
    const [memory, pairs] = [new KernelMemory(64 * size), Math.ceil(size / 2)];
    const levels = memory.reserve(16 * pairs);
    this.normals = memory.reserve(16 * pairs);
    this.safe = watch === "never" ? 0 : memory.place(tabulate(256, (bits) => Math.log(256 / bits)));
    this.batch = new FactorBatch(memory, model, true);
    this.terms = memory.records("FirmPair", pairs, (pair) => {
      // An odd last firm is paired with terms of 0.
      const both = (term: (i: number) => number): [number, number] => [
        term(2 * pair),
        2 * pair + 1 < size ? term(2 * pair + 1) : 0,
      ];
      const [firstDriver, secondDriver] = both((i) => 8 * this.batch.driverOf(group[i]));
      return {
        growth: both((i) => growth[i]),
        commonDeviation: both((i) => loading[i] * deviation[i]),
        ownDeviation: both((i) => residual[i] * deviation[i]),
        steepness: both((i) => (watch === "always" ? 2 / deviation[i] ** 2 : Infinity)),
        firstDriver,
        secondDriver,
      };
    });
    this.batch.attach((this.kernel = new SeededKernel(memory, ["stepAssets"], {})));
    this.levels = memory.floats(levels, size);
  }

  step(draws: Draws): void {
    const { batch, levels, terms, normals, safe } = this;
    const { loops } = this.kernel;
    batch.next(draws);
    loops.fillNormals(normals, levels.length);
    loops.stepAssets(levels.byteOffset, levels.length, terms, batch.address, normals, safe);
  }
}
