import { drawScale, sharpnessOf, type FactorModel } from "../../parts/copula/factorModel.js";
import { KernelMemory, type Loops } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { normalTables } from "../../foundation/numerics/special/normalTable.js";
import { extent, indices, tabulate } from "../../foundation/numerics/vectors.js";
import { Draws } from "../../foundation/random/draws.js";
import { inside } from "../../foundation/random/variates.js";
import { FactorBatch } from "./factorBatch.js";
import { Records } from "./layout.js";

/** The latent values that divide a line into rungs, falling: rung k lies between edges k - 1 and k. */
export interface Ladder {
  readonly edges: Float64Array;
  /** The rung on which its names stand now. */
  readonly home: number;
}

/** Names share a band while their slopes on the factor lie within this of each other, or within this share. */
const BAND_WIDTH = 0.1;
const CELLS = 4096;
const GUIDE_BYTES = 1024;

let quantiles: Float64Array | undefined;

/**
 * A guide, and then the edges between two infinities. The guide holds the rung of each 64th from -8 to 8. The kernel
 * checks what it reads there, so a value beyond that range, or a rung too high for a byte, costs only time.
 */
function guided(edges: Float64Array, rungs: number): Float64Array {
  const first = GUIDE_BYTES / 8 + 1;
  const record = new Float64Array(first + rungs + 1).fill(-Infinity);
  record[first - 1] = Infinity;
  record.set(edges, first);
  const guide = new Uint8Array(record.buffer, 0, GUIDE_BYTES);
  for (let entry = 0, rung = edges.length; entry < GUIDE_BYTES; entry++) {
    while (rung > 0 && edges[rung - 1] <= entry / 64 - 8) rung--;
    guide[entry] = rung;
  }
  return record;
}

/**
 * Draws the rung on which each name's latent value falls, exactly, at a cost in proportion to the names that move.
 *
 * Names on one direction and ladder, with about one slope, form a band. Given the factors a band has bounds on the chances
 * of a move down and of a move up. Each name gets the first byte of a uniform, sixteen at a time, and most stay on that
 * evidence alone. The others get four more bits, which place their shock between two tabled quantiles, and a guide
 * tells the rung. Only if an edge lies between those two is the real quantile needed.
 */
export class LadderSampler {
  /** The name in each slot. */
  readonly order: Int32Array;
  /** After a draw, pairs of a slot and the rung that it fell on. All that moved are among them. */
  readonly crossings: Int32Array;
  /** After a draw, its one entry is the total worth of the names. */
  readonly total: Float64Array;
  private readonly batch: FactorBatch;
  private readonly loops: Loops;

  /** `valueOf` gives a name's worth on a rung, which must be 0 at home, if a path's total is wanted. */
  constructor(
    private readonly model: FactorModel,
    ladders: readonly Ladder[],
    ladderOf: Int32Array,
    valueOf?: (name: number, rung: number) => number,
  ) {
    const { size, group, loading, residual } = model;
    const memory = new KernelMemory();
    const batch = (this.batch = new FactorBatch(memory, model, true));
    const slope = loading.map((w, i) => w * sharpnessOf(residual[i]));
    const order = (this.order = indices(size).sort(
      (i, j) => group[i] - group[j] || ladderOf[i] - ladderOf[j] || slope[i] - slope[j],
    ));
    const rungs = extent(ladders.map(({ edges }) => edges.length))[1] + 1;
    const addresses = ladders.map(({ edges }) => memory.place(guided(edges, rungs)) + GUIDE_BYTES + 8);

    const [members, bands] = [new Records(size, 4), new Records(size, 8)];
    let [band, lead] = [-1, -1];
    order.forEach((name, slot) => {
      const [{ edges, home }, sharpness] = [ladders[ladderOf[name]], sharpnessOf(residual[name])];
      members.floats.set([loading[name], 1 / sharpness], 4 * slot);
      members.integers.set([addresses[ladderOf[name]], batch.driverOf(group[name])], 8 * slot + 4);
      const near = slope[name] - slope[lead] <= BAND_WIDTH * Math.max(1, Math.abs(slope[lead]));
      if (!near || group[name] !== group[lead] || ladderOf[name] !== ladderOf[lead]) {
        bands.floats.set([-Infinity, -Infinity, slope[(lead = name)]], 8 * ++band);
        bands.integers.set([batch.driverOf(group[name]), slot], 16 * band + 8);
      }
      const [down, up] = bands.floats.subarray(8 * band);
      bands.floats[8 * band] = Math.max(down, (edges[home] ?? -Infinity) * sharpness);
      bands.floats[8 * band + 1] = Math.max(up, -(edges[home - 1] ?? Infinity) * sharpness);
      bands.floats[8 * band + 3] = slope[name];
      bands.integers[16 * band + 10] = slot + 1;
    });

    const crossings = memory.reserve(8 * (size + 1));
    memory.declare({
      members: members.floats,
      bands: bands.floats.subarray(0, 8 * band + 8),
      bandCount: band + 1,
      rungs,
      crossings,
    });
    const [valueStride, valueSum] = [valueOf ? size : 0, memory.reserve(8)];
    const values = new Float64Array(valueStride * rungs);
    for (let k = 0; valueOf && k < size * rungs; k++) values[k] = valueOf(order[k % size], Math.floor(k / size));
    memory.declare({ values, valueStride, valueSum });
    quantiles ??= tabulate(CELLS + 1, (k) => normalQuantile(k / CELLS));
    memory.declare({
      quantiles,
      probabilities: normalTables().probabilities,
      exactQuantile: (p) => normalQuantile(inside(p)),
    });
    const kernel = new SeededKernel(memory);
    batch.attach(kernel);
    this.total = memory.floats(valueSum, 1);
    [this.loops, this.crossings] = [kernel.loops, memory.integers(crossings, 2 * size)];
  }

  /** Draws a path, and returns how many names it lists. */
  draw(draws: Draws): number {
    this.batch.next(draws);
    return this.loops.drawCrossings(this.batch.address, drawScale(draws, this.model.degrees));
  }
}
