import type { Fields, Loops } from "../../foundation/kernel/bindings.js";
import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { SeededKernel } from "../../foundation/kernel/variates.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { normalTables } from "../../foundation/numerics/special/normalTable.js";
import { extent, indices, tabulate } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { inside } from "../../foundation/random/variates.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import { FactorBatch } from "./factorBatch.js";

/** The line of latent values, cut at falling thresholds: interval k lies between thresholds k - 1 and k. */
export interface GradeIntervals {
  readonly thresholds: Float64Array;
  /** The interval in which its names keep their grade. */
  readonly current: number;
}

/** Names share a band while their slopes on the factor lie within this of each other, or within this share. */
const BAND_WIDTH = 0.1;
const CELLS = 4096;
const LOOKUP_SIZE = 1024;

let quantiles: Float64Array | undefined;

/**
 * The interval of each 64th from -8 to 8. The kernel checks what it reads there, so a value beyond that range, or an
 * interval too high for a byte, costs only time.
 */
function lookupOf(thresholds: Float64Array): Uint8Array {
  const lookup = new Uint8Array(LOOKUP_SIZE);
  for (let entry = 0, interval = thresholds.length; entry < LOOKUP_SIZE; entry++) {
    while (interval > 0 && thresholds[interval - 1] <= entry / 64 - 8) interval--;
    lookup[entry] = interval;
  }
  return lookup;
}

/**
 * Draws the interval in which each name's latent value falls, exactly, at a cost in proportion to the names that move.
 *
 * Names with the same direction and intervals, and about one slope, form a band. Given the factors a band has bounds on
 * the chances of a move down and of a move up. Each name gets the first byte of a uniform, sixteen at a time, and most stay
 * on that evidence alone. The others get four more bits, which place their shock between two tabled quantiles, and a
 * lookup table tells the interval. Only if a threshold lies between those two is the real quantile needed.
 */
export class MigrationSampler {
  /** The name in each slot. */
  readonly order: Int32Array;
  /** After a draw, pairs of a slot and the interval that it fell in. All that moved are among them. */
  readonly crossings: Int32Array;
  /** After a draw, its one entry is the total worth of the names. */
  readonly total: Float64Array;
  readonly batch: FactorBatch;
  private readonly loops: Pick<Loops, "drawCrossings">;

  /** If a path's total is wanted, `valueOf` gives a name's worth in an interval, which must be 0 in its current one. */
  constructor(
    model: FactorModel,
    kinds: readonly GradeIntervals[],
    kindOf: Int32Array,
    valueOf?: (name: number, interval: number) => number,
  ) {
    const { size, group, loading, residual } = model;
    const memory = new KernelMemory();
    const batch = (this.batch = new FactorBatch(memory, model, true));
    const slope = loading.map((w, i) => w * sharpnessOf(residual[i]));
    const order = (this.order = indices(size).sort(
      (i, j) => group[i] - group[j] || kindOf[i] - kindOf[j] || slope[i] - slope[j],
    ));
    const intervalCount = extent(kinds.map(({ thresholds }) => thresholds.length))[1] + 1;
    const tables = kinds.map(({ thresholds }) => {
      const padded = tabulate(intervalCount + 2, (k) => (k === 0 ? Infinity : (thresholds[k - 1] ?? -Infinity)));
      return { thresholds: memory.place(padded), lookup: memory.place(lookupOf(thresholds)) };
    });

    const bands: Fields["Band"][] = [];
    let first = -1;
    order.forEach((name, slot) => {
      const [{ thresholds, current }, sharpness] = [kinds[kindOf[name]], sharpnessOf(residual[name])];
      const near = slope[name] - slope[first] <= BAND_WIDTH * Math.max(1, Math.abs(slope[first]));
      if (!near || group[name] !== group[first] || kindOf[name] !== kindOf[first]) {
        const [driver, leastSlope] = [8 * batch.driverOf(group[name]), slope[(first = name)]];
        bands.push({
          down: -Infinity,
          up: -Infinity,
          leastSlope,
          greatestSlope: leastSlope,
          driver,
          firstSlot: slot,
          endSlot: slot,
        });
      }
      const band = bands[bands.length - 1];
      band.down = Math.max(band.down, (thresholds[current] ?? -Infinity) * sharpness);
      band.up = Math.max(band.up, -(thresholds[current - 1] ?? Infinity) * sharpness);
      [band.greatestSlope, band.endSlot] = [slope[name], slot + 1];
    });

    const [crossings, valueSum] = [memory.reserveRecords("Crossing", size + 1), memory.reserve(8)];
    const kernel = new SeededKernel(memory, ["drawCrossings"], {
      ratedNames: memory.records("RatedName", size, (slot) => {
        const name = order[slot];
        const [{ thresholds, lookup }, driver] = [tables[kindOf[name]], 8 * batch.driverOf(group[name])];
        return { loading: loading[name], residual: 1 / sharpnessOf(residual[name]), thresholds, lookup, driver };
      }),
      bands: memory.records("Band", bands.length, (k) => bands[k]),
      bandCount: bands.length,
      intervalCount,
      crossings,
      values: valueOf ? tabulate(size * intervalCount, (k) => valueOf(order[k % size], Math.floor(k / size))) : 0,
      valueStride: valueOf ? size : 0,
      valueSum,
      quantiles: (quantiles ??= tabulate(CELLS + 1, (k) => normalQuantile(k / CELLS))),
      probabilities: normalTables().probabilities,
      exactQuantile: (p) => normalQuantile(inside(p)),
    });
    batch.attach(kernel);
    this.total = memory.floats(valueSum, 1);
    [this.loops, this.crossings] = [kernel.loops, memory.integers(crossings, 2 * size)];
  }

  /** Draws the moves given the batch's path and the scale S, and returns how many names it lists. */
  drawGiven(_: Draws, scale: number): number {
    return this.loops.drawCrossings(this.batch.address, scale);
  }
}
