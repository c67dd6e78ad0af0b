import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import type { Arrangement } from "./arrangement.js";
import { slopeBall, span } from "./buckets.js";
import { screenArrays } from "./screen.js";
import type { ThresholdTable } from "./thresholds.js";

/** Records of `stride` doubles, as kernel/assembly describes them, in which two integers may stand for a double. */
export class Records {
  readonly floats: Float64Array;
  readonly integers: Int32Array;

  constructor(count: number, stride: number) {
    this.floats = new Float64Array(count * stride);
    this.integers = new Int32Array(this.floats.buffer);
  }

  /** A range of slopes on a driver: its centre, the driver's offset, and its radius with both signs. */
  setRange(at: number, [least, most]: [number, number], driver: number): void {
    // Beside the huge slope of a name at correlation 1 an ordinary slope is lost in rounding, so it is a little wider.
    const radius = ((most - least) / 2) * (1 + 1e-13);
    this.floats.set([(least + most) / 2, 0, radius, -radius], at);
    this.integers[2 * at + 2] = 8 * Math.max(0, driver);
  }
}

type Arrays = Record<string, number | Float64Array | Int32Array>;

function bucketsOf({ order, sizes }: Arrangement): Int32Array[] {
  let end = 0;
  return sizes.map((size) => order.subarray(end, (end += size)));
}

/** `driverOf` gives where the value of a direction lies among the drivers. */
function singleArrays(
  { group }: FactorModel,
  arrangement: Arrangement,
  slots: Records,
  driverOf: (direction: number) => number,
): Arrays {
  const { order, sizes, points } = arrangement;
  order.forEach((name, slot) => {
    slots.floats[3 * slot + 1] = points.coordinates[name * (points.probes + 1) + points.probes];
    slots.integers[6 * slot + 5] = driverOf(group[name]);
  });
  const balls = new Records(sizes.length, 4);
  bucketsOf(arrangement).forEach((members, b) =>
    balls.setRange(4 * b, span(points, members, points.probes), driverOf(group[members[0]])),
  );
  return { shape: 0, balls: balls.floats };
}

function denseArrays(arrangement: Arrangement, slots: Records): Arrays {
  const { order, sizes, points } = arrangement;
  const { coordinates, probes, slopes: width } = points;
  const [balls, centre] = [new Records(sizes.length, 4), new Float64Array(sizes.length * width)];
  bucketsOf(arrangement).forEach((members, b) => {
    const radius = slopeBall(points, members, centre.subarray(b * width, (b + 1) * width));
    balls.setRange(4 * b, [-radius, radius], 0);
  });
  const slope = tabulate(
    order.length * width,
    (k) => coordinates[order[Math.floor(k / width)] * (probes + width) + probes + (k % width)],
  );
  const screen =
    arrangement.shape === "screened" &&
    screenArrays(
      tabulate(order.length, (slot) => slots.floats[3 * slot]),
      slope,
      width,
    );
  return { shape: 1, balls: balls.floats, centre, slope, width, ...screen };
}

function sparseArrays(model: FactorModel, arrangement: Arrangement, slots: Records): Arrays {
  const { directions, group, loading, residual } = model;
  const { start, column, value } = directions;
  const { order, sizes, points, leads = new Int32Array(0) } = arrangement;
  const terms = new Records(
    order.reduce((count, name) => count + start[group[name] + 1] - start[group[name]], 0),
    2,
  );
  const [boxes, pooled] = [new Records(sizes.length, 14), new Set<number>()];
  let [slot, term] = [0, 0];
  bucketsOf(arrangement).forEach((members, b) => {
    const own = [leads[2 * group[members[0]]], leads[2 * group[members[0]] + 1], -1];
    own.forEach((driver, axis) =>
      boxes.setRange(14 * b + 4 * axis, span(points, members, points.probes + axis), driver),
    );
    let widest = 0;
    for (const name of members) {
      let rest = 0;
      slots.integers[6 * slot + 2] = 16 * term;
      for (let e = start[group[name]]; e < start[group[name] + 1]; e++, term++) {
        terms.floats[2 * term] = loading[name] * sharpnessOf(residual[name]) * value[e];
        terms.integers[4 * term + 2] = 8 * column[e];
        if (own.includes(column[e])) continue;
        rest += Math.abs(terms.floats[2 * term]);
        pooled.add(8 * column[e]);
      }
      slots.integers[6 * slot++ + 3] = 16 * term;
      widest = Math.max(widest, rest * (1 + 1e-13));
    }
    boxes.floats.set([widest, -widest], 14 * b + 12);
  });
  return {
    shape: 2,
    terms: terms.floats,
    boxes: boxes.floats,
    pooled: Int32Array.from(pooled),
    pooledCount: pooled.size,
  };
}

/** The arrays that the kernel scans. A slot is a place in the arrangement's order. `table` holds the thresholds. */
export function layOut(
  model: FactorModel,
  arrangement: Arrangement,
  table: Float64Array,
  { periods, rows, rowCount }: ThresholdTable,
  driverOf: (direction: number) => number,
): Arrays {
  const { order, sizes, shape } = arrangement;
  const buckets = sizes.length;
  const [slots, cells] = [new Records(order.length, 3), new Records(buckets, 4)];
  order.forEach((name, slot) => {
    slots.floats[3 * slot] = sharpnessOf(model.residual[name]);
    slots.integers[6 * slot + 4] = rows[name] * periods;
  });
  // By period, then bucket: the least and the greatest threshold * sharpness.
  const intercepts = tabulate(2 * periods * buckets, (k) => (k % 2 ? -Infinity : Infinity));
  for (let b = 0, slot = 0; b < buckets; b++) {
    cells.floats[4 * b + 2] = sizes[b];
    cells.integers[8 * b + 6] = slot;
    for (const end = slot + sizes[b]; slot < end; slot++) {
      const [sharpness, row] = [slots.floats[3 * slot], slots.integers[6 * slot + 4]];
      for (let t = 0, at = 2 * b; t < periods; t++, at += 2 * buckets) {
        const intercept = table[row + t] * sharpness;
        if (intercept < intercepts[at]) intercepts[at] = intercept;
        if (intercept > intercepts[at + 1]) intercepts[at + 1] = intercept;
      }
    }
  }
  if (periods === 1) {
    // Each slot then holds its whole intercept, and points to the 1 after the table: it need not fetch its own row.
    order.forEach((name, slot) => {
      slots.floats[3 * slot] *= table[rows[name]];
      slots.integers[6 * slot + 4] = rowCount;
    });
  }
  const own =
    shape === "single"
      ? singleArrays(model, arrangement, slots, driverOf)
      : shape === "sparse"
        ? sparseArrays(model, arrangement, slots)
        : denseArrays(arrangement, slots);
  return { ...own, buckets, intercepts, slots: slots.floats, cells: cells.floats };
}
