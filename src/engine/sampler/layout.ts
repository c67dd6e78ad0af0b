import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { Fields, Imports } from "../../foundation/kernel/bindings.js";
import type { KernelMemory } from "../../foundation/kernel/kernel.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import type { Arrangement } from "./arrangement.js";
import { slopeRadius, span } from "./buckets.js";
import { screenOf } from "./screen.js";
import type { ThresholdTable } from "./thresholds.js";

type Shapes = Pick<Imports, "single" | "dense" | "sparse" | "screen">;

/** A shape's own records, and the first term of each name. */
interface ShapeLayout extends Partial<Shapes> {
  readonly firstTerm: (name: number) => Fields["Term"];
}

function slopeRange([least, most]: [number, number], driver: number): Fields["SlopeRange"] {
  // Beside the huge slope of a name at correlation 1 an ordinary slope is lost in rounding, so it is a little wider.
  const radius = ((most - least) / 2) * (1 + 1e-13);
  return { centre: (least + most) / 2, radii: [radius, -radius], driver: 8 * Math.max(0, driver) };
}

function bucketsOf({ order, sizes }: Arrangement): Int32Array[] {
  let end = 0;
  return sizes.map((size) => order.subarray(end, (end += size)));
}

function singleLayout(memory: KernelMemory, arrangement: Arrangement, driverOf: (name: number) => number): ShapeLayout {
  const [{ points }, buckets] = [arrangement, bucketsOf(arrangement)];
  const { coordinates, probes } = points;
  return {
    single: memory.records("SlopeRange", buckets.length, (b) =>
      slopeRange(span(points, buckets[b], probes), driverOf(buckets[b][0])),
    ),
    firstTerm: (name) => ({ slope: coordinates[name * (probes + 1) + probes], driver: 8 * driverOf(name) }),
  };
}

function denseLayout(memory: KernelMemory, arrangement: Arrangement, sharpness: Float64Array): ShapeLayout {
  const { order, sizes, points, shape } = arrangement;
  const { coordinates, probes, slopes: width } = points;
  const centres = new Float64Array(sizes.length * width);
  const radii = Float64Array.from(bucketsOf(arrangement), (members, b) =>
    slopeRadius(points, members, centres.subarray(b * width, (b + 1) * width)),
  );
  const slopes = tabulate(
    order.length * width,
    (k) => coordinates[order[Math.floor(k / width)] * (probes + width) + probes + (k % width)],
  );
  return {
    dense: memory.record("DenseShape", { width, slopes, centres, radii }),
    screen: shape === "screened" ? memory.record("Screen", screenOf(sharpness, slopes, width)) : null,
    firstTerm: () => ({ slope: 0, driver: 0 }),
  };
}

function sparseLayout(memory: KernelMemory, model: FactorModel, arrangement: Arrangement): ShapeLayout {
  const { directions, group, loading, residual } = model;
  const { start, column, value } = directions;
  const { order, sizes, points, leads = new Int32Array(0) } = arrangement;
  const termOf = (name: number, e: number): Fields["Term"] => ({
    slope: loading[name] * sharpnessOf(residual[name]) * value[e],
    driver: 8 * column[e],
  });
  const [termStarts, otherSlopes] = [new Int32Array(order.length + 1), new Float64Array(sizes.length)];
  const [terms, ranges, pooled]: [Fields["Term"][], Fields["SlopeRange"][], Set<number>] = [[], [], new Set()];
  let slot = 0;
  bucketsOf(arrangement).forEach((members, b) => {
    const own = [leads[2 * group[members[0]]], leads[2 * group[members[0]] + 1], -1];
    own.forEach((driver, axis) => ranges.push(slopeRange(span(points, members, points.probes + axis), driver)));
    for (const name of members) {
      let others = 0;
      for (let e = start[group[name]]; e < start[group[name] + 1]; e++) {
        const term = termOf(name, e);
        if (e > start[group[name]]) terms.push(term);
        if (own.includes(column[e])) continue;
        others += Math.abs(term.slope);
        pooled.add(8 * column[e]);
      }
      termStarts[++slot] = terms.length;
      otherSlopes[b] = Math.max(otherSlopes[b], others * (1 + 1e-13));
    }
  });
  return {
    sparse: memory.record("SparseShape", {
      terms: memory.records("Term", terms.length, (k) => terms[k]),
      termStarts,
      ranges: memory.records("SlopeRange", ranges.length, (k) => ranges[k]),
      otherSlopes,
      pooled: Int32Array.from(pooled),
      pooledCount: pooled.size,
    }),
    firstTerm: (name) => termOf(name, start[group[name]]),
  };
}

/**
 * Writes the records that the kernel scans. A slot is a place in the arrangement's order. `thresholds` is the address of
 * the filled table, and `driverOf` gives where the value of a direction lies among the drivers.
 */
export function layOut(
  memory: KernelMemory,
  model: FactorModel,
  arrangement: Arrangement,
  thresholds: number,
  { periods, rows, rowCount }: ThresholdTable,
  driverOf: (direction: number) => number,
): Shapes & Pick<Imports, "buckets" | "bucketCount" | "intercepts" | "slots"> {
  const { order, sizes, shape } = arrangement;
  const [table, bucketCount] = [memory.floats(thresholds, rowCount * periods), sizes.length];
  const sharpness = tabulate(order.length, (slot) => sharpnessOf(model.residual[order[slot]]));
  const intercepts = tabulate(2 * periods * bucketCount, (k) => (k % 2 ? -Infinity : Infinity));
  const firstSlots = new Int32Array(bucketCount);
  for (let b = 0, slot = 0; b < bucketCount; b++) {
    for (const end = (firstSlots[b] = slot) + sizes[b]; slot < end; slot++) {
      for (let t = 0, at = 2 * b, row = rows[order[slot]] * periods; t < periods; t++, at += 2 * bucketCount) {
        const intercept = table[row + t] * sharpness[slot];
        if (intercept < intercepts[at]) intercepts[at] = intercept;
        if (intercept > intercepts[at + 1]) intercepts[at + 1] = intercept;
      }
    }
  }
  // With one period a slot holds its whole intercept, and points to the 1 after the table: it need not fetch its own row.
  if (periods === 1) order.forEach((name, slot) => (sharpness[slot] *= table[rows[name]]));
  const { firstTerm, ...own } =
    shape === "single"
      ? singleLayout(memory, arrangement, (name) => driverOf(model.group[name]))
      : shape === "sparse"
        ? sparseLayout(memory, model, arrangement)
        : denseLayout(memory, arrangement, sharpness);
  return {
    single: null,
    dense: null,
    sparse: null,
    screen: null,
    ...own,
    bucketCount,
    intercepts,
    buckets: memory.records("Bucket", bucketCount, (b) => ({ size: sizes[b], firstSlot: firstSlots[b] })),
    slots: memory.records("Slot", order.length, (slot) => {
      const { slope, driver } = firstTerm(order[slot]);
      return { sharpness: sharpness[slot], row: periods === 1 ? rowCount : rows[order[slot]] * periods, slope, driver };
    }),
  };
}
