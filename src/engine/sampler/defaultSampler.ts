import type { FactorModel } from "../../parts/copula/factorModel.js";
import type { Loops } from "../../foundation/kernel/bindings.js";
import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { hazardOf, normalTables } from "../../foundation/numerics/special/normalTable.js";
import { pick } from "../../foundation/numerics/vectors.js";
import { Draws } from "../../foundation/random/draws.js";
import { drawNormalBelow } from "../../foundation/random/variates.js";
import { cheapestArrangement } from "./arrangement.js";
import { FactorBatch } from "./factorBatch.js";
import { layOut } from "./layout.js";
import { candidatesOf, type ThresholdTable } from "./thresholds.js";

/** Draws the defaults of a period, given the factors. */
export interface DefaultSampler {
  /** The name in each slot. Names that can never default have none. */
  readonly order: Int32Array;
  /** After a draw, its first entries are the slots that defaulted, in no particular order. */
  readonly defaults: Int32Array;
  /** The factors and the drivers. A draw is given the path that this has in hand. */
  readonly batch: FactorBatch;
  /** Draws the defaults given the scale S, and returns how many there are. */
  drawGiven(draws: Draws, scale: number, period?: number): number;
  /**
   * For each of the last draw's `count` defaults, its latent value, which lies below its threshold. The list is in the
   * order of `defaults`, has room for one more, and lasts until the next draw.
   */
  drawLatents(count: number, draws: Draws): Float64Array;
  /** Returns a function that sums an amount for each name over the last draw's defaults. */
  totaller(amounts: Float64Array): () => number;
}

/**
 * Draws correlated defaults exactly, at a cost in proportion to the defaults and not to the names.
 *
 * Given the factors, each bucket has a lower and an upper bound on its names' hazards. Lay the names end to end, each
 * in a cell as wide as the upper bound, and run a unit Poisson process along them. A name defaults if the first point
 * in its cell lies within its own hazard of the cell's start. Most cells get no point and cost nothing; most points
 * fall below the lower bound and need no look at the name. Where hazards are large, each name gets a uniform instead.
 *
 * Those loops are in kernel/assembly, and run as WebAssembly, which spares them the checks on every array access and
 * gives them 64 random bits a step. Nothing is allocated on a path.
 */
export class ScanningSampler implements DefaultSampler {
  readonly order: Int32Array;
  readonly defaults: Int32Array;
  readonly batch: FactorBatch;
  /** The thresholds, as the table's `fill` wrote them. */
  readonly thresholds: Float64Array;

  private readonly loops: Pick<Loops, "draw" | "drawShocks" | "total">;
  private readonly scores: Float64Array;
  private readonly amounts: Float64Array;
  private scale = NaN;

  constructor(
    private readonly model: FactorModel,
    table: ThresholdTable,
  ) {
    const [memory, length] = [new KernelMemory(), table.rowCount * table.periods];
    const thresholds = memory.reserve(8 * (length + 1));
    memory.floats(thresholds, length + 1)[length] = 1;
    table.fill(memory.floats(thresholds, length));
    const arrangement = cheapestArrangement(model, candidatesOf(model, memory.floats(thresholds, length), table));
    this.order = arrangement.order;
    this.batch = new FactorBatch(memory, model, arrangement.shape === "single");
    // Loops that append without branching write one entry past the last.
    const slots = this.order.length + 1;
    const [amounts, defaults, scores, denseBuckets] = [8, 4, 8, 4].map((bytes) => memory.reserve(bytes * slots));
    const kernel = new SeededKernel(memory, ["draw", "drawShocks", "total"], {
      ...layOut(memory, model, arrangement, thresholds, table, this.batch.driverOf),
      ...normalTables(),
      exactProbability: normalCdf,
      exactHazard: hazardOf,
      thresholds,
      amounts,
      defaults,
      scores,
      denseBuckets,
      undecided: memory.reserveRecords("Candidate", slots),
      // A line has at most half a step for a name and one more for a bucket, and writing runs 64 past its end.
      segmentLookup: memory.reserve(slots + 512),
    });
    this.batch.attach(kernel);
    this.loops = kernel.loops;
    [this.thresholds, this.defaults] = [memory.floats(thresholds, length), memory.integers(defaults, slots)];
    [this.scores, this.amounts] = [memory.floats(scores, slots), memory.floats(amounts, slots)];
  }

  drawGiven(_: Draws, scale: number, period = 0): number {
    return this.loops.draw(this.batch.address, (this.scale = scale), period);
  }

  drawLatents(count: number, draws: Draws): Float64Array {
    const { loading, residual, group, directions } = this.model;
    const { order, defaults, scale, scores, batch } = this;
    const drivers = batch.drivers[batch.current];
    if (count > 0) this.loops.drawShocks();
    for (let k = 0; k < count; k++) {
      const name = order[defaults[k]];
      const shock = scores[k] < 0 ? scores[k] : drawNormalBelow(draws, scores[k]);
      scores[k] = (loading[name] * rowDot(directions, group[name], drivers) + residual[name] * shock) / scale;
    }
    return scores;
  }

  totaller(amounts: Float64Array): () => number {
    this.amounts.set(pick(amounts, this.order));
    return this.loops.total;
  }
}
