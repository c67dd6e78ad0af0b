import type { Fields, Imports } from "../../foundation/kernel/bindings.js";
import type { KernelMemory } from "../../foundation/kernel/kernel.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { Arrangement } from "./arrangement.js";
import { slopeRadius, span } from "./buckets.js";
import { denseScreen } from "./screen.js";
import { sparseScreen } from "./sparseScreen.js";
import type { ThresholdTable } from "./thresholds.js";

type Shapes = Pick<Imports, "single" | "dense" | "sparse" | "screen">;

type ShapeLayout = Partial<Shapes> & Pick<Imports, "slots">;

/** What every shape's slots hold. */
interface Intercepts {
  readonly sharpness: Float64Array;
  readonly row: Int32Array;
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

function singleLayout(
  memory: KernelMemory,
  arrangement: Arrangement,
  { sharpness, row }: Intercepts,
  driverOf: (name: number) => number,
): ShapeLayout {
  const [{ order, points }, buckets] = [arrangement, bucketsOf(arrangement)];
  const { coordinates, probes } = points;
  return {
    single: memory.records("SlopeRange", buckets.length, (b) =>
      slopeRange(span(points, buckets[b], probes), driverOf(buckets[b][0])),
    ),
    slots: memory.records("Slot", order.length, (slot) => ({
      sharpness: sharpness[slot],
      row: row[slot],
      slope: coordinates[order[slot] * (probes + 1) + probes],
      driver: 8 * driverOf(order[slot]),
    })),
  };
}

function denseLayout(memory: KernelMemory, arrangement: Arrangement, { sharpness, row }: Intercepts): ShapeLayout {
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
    screen: shape === "screened" ? denseScreen(memory, sharpness, slopes, width) : null,
    slots: memory.records("Slot", order.length, (slot) => ({
      sharpness: sharpness[slot],
      row: row[slot],
      slope: 0,
      driver: 0,
    })),
  };
}

function sparseLayout(
  memory: KernelMemory,
  model: FactorModel,
  arrangement: Arrangement,
  { sharpness, row }: Intercepts,
): ShapeLayout {
  const { directions, group, loading, residual } = model;
  const { start, column, value } = directions;
  const { order, sizes, points, leads = new Int32Array(0) } = arrangement;
  const slopeOf = (name: number, e: number): number => loading[name] * sharpnessOf(residual[name]) * value[e];
  const [terms, ranges, pooled]: [Fields["Term"][], Fields["SlopeRange"][], Set<number>] = [[], [], new Set()];
  const slots = memory.records("SparseSlot", order.length, (slot) => {
    const name = order[slot];
    const [first, end, further] = [start[group[name]], start[group[name] + 1], terms.length];
    for (let e = first + 2; e < end; e++)
      terms.push({ slope: slopeOf(name, e), driver: 8 * column[e], last: Number(e === end - 1) });
    return {
      sharpness: sharpness[slot],
      row: row[slot],
      firstSlope: first < end ? slopeOf(name, first) : 0,
      firstDriver: first < end ? 8 * column[first] : 0,
      secondSlope: first + 1 < end ? slopeOf(name, first + 1) : 0,
      secondDriver: first + 1 < end ? 8 * column[first + 1] : 0,
      further: first + 2 < end ? further : -1,
    };
  });
  const otherSlopes = new Float64Array(sizes.length);
  bucketsOf(arrangement).forEach((members, b) => {
    const own = [leads[2 * group[members[0]]], leads[2 * group[members[0]] + 1], -1];
    own.forEach((driver, axis) => ranges.push(slopeRange(span(points, members, points.probes + axis), driver)));
    for (const name of members) {
      let others = 0;
      for (let e = start[group[name]]; e < start[group[name] + 1]; e++) {
        if (own.includes(column[e])) continue;
        others += Math.abs(slopeOf(name, e));
        pooled.add(8 * column[e]);
      }
      otherSlopes[b] = Math.max(otherSlopes[b], others * (1 + 1e-13));
    }
  });
  return {
    sparse: memory.record("SparseShape", {
      terms: memory.records("Term", terms.length, (k) => terms[k]),
      slots,
      ranges: memory.records("SlopeRange", ranges.length, (k) => ranges[k]),
      otherSlopes,
      pooled: Int32Array.from(pooled),
      pooledCount: pooled.size,
    }),
    screen: arrangement.shape === "sparse screened" ? sparseScreen(memory, model, order, sharpness) : null,
    slots: memory.reserveRecords("Slot", 0),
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
  const common = { sharpness, row: order.map((name) => (periods === 1 ? rowCount : rows[name] * periods)) };
  const own =
    shape === "single"
      ? singleLayout(memory, arrangement, common, (name) => driverOf(model.group[name]))
      : shape === "sparse" || shape === "sparse screened"
        ? sparseLayout(memory, model, arrangement, common)
        : denseLayout(memory, arrangement, common);
  return {
    single: null,
    dense: null,
    sparse: null,
    screen: null,
    ...own,
    bucketCount,
    intercepts,
    buckets: memory.records("Bucket", bucketCount, (b) => ({ size: sizes[b], firstSlot: firstSlots[b] })),
  };
}
