import { addRow } from "../../foundation/numerics/linear/sparseRows.js";
import { classify, listAt, listBy, type Lists, tabulate } from "../../foundation/numerics/vectors.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import { type Points, splitIntoBuckets } from "./buckets.js";
import { canScreen } from "./screen.js";
import { fitsScreen, MOST_TERMS, screenOrder, termColumns } from "./sparseScreen.js";

/**
 * How a name's score depends on the drivers. Given them, it defaults with probability N(intercept * S - slopes . drivers).
 *
 * - `"single"`: one slope, on a driver or on the value of its direction. A bucket holds one direction.
 * - `"dense"`: a slope on every driver. A bucket's slopes lie within a radius of a centre.
 * - `"screened"`: the same slopes, and no buckets; see screen.ts.
 * - `"sparse"`: a few terms. A bucket's names share one or two lead drivers, and their other terms are bounded on each
 *   path by the least and the greatest of the other drivers.
 * - `"sparse screened"`: the same terms, and no buckets; see sparseScreen.ts.
 */
export type Shape = "single" | "dense" | "screened" | "sparse" | "sparse screened";

export interface Arrangement {
  readonly shape: Shape;
  readonly points: Points;
  /** The names, bucket after bucket, and the size of each bucket. */
  readonly order: Int32Array;
  readonly sizes: number[];
  /** Of a path, in rejected candidates. */
  readonly cost: number;
  /** For the sparse shape: the two lead drivers of each direction, or -1. */
  readonly leads?: Int32Array;
}

/** The names that can default, with their normal thresholds at each probe period and their mean PDs. */
export interface Candidates {
  readonly live: Int32Array;
  readonly scores: Float64Array;
  readonly pd: Float64Array;
  /** A name's own threshold, if there is only one period. */
  readonly thresholdOf?: (name: number) => number;
}

/** Points with their intercepts. `setSlopes` writes the rest, given a name's slope on its direction. */
function pointsOf(
  model: FactorModel,
  { scores, pd }: Candidates,
  slopes: number,
  setSlopes: (out: Float64Array, at: number, name: number, slope: number) => void,
): Points {
  const { size, loading, residual } = model;
  const probes = size > 0 ? scores.length / size : 1;
  const coordinates = new Float64Array(size * (probes + slopes));
  for (let i = 0, at = 0; i < size; i++, at += probes + slopes) {
    const sharpness = sharpnessOf(residual[i]);
    for (let j = 0; j < probes; j++)
      coordinates[at + j] = Math.max(-9, Math.min(9, scores[i * probes + j])) * sharpness;
    setSlopes(coordinates, at + probes, i, loading[i] * sharpness);
  }
  return { coordinates, probes, slopes, pd };
}

function bucketed(points: Points, lists: Lists): Pick<Arrangement, "points" | "order" | "sizes" | "cost"> {
  const sizes: number[] = [];
  let cost = 0;
  for (let k = 0; k + 1 < lists.start.length; k++) {
    if (lists.start[k] < lists.start[k + 1]) cost += splitIntoBuckets(points, listAt(lists, k), sizes);
  }
  return { points, order: lists.members, sizes, cost };
}

/** A multiplication, in rejected candidates. */
const PRODUCT_COST = 1 / 20;

function single(model: FactorModel, candidates: Candidates): Arrangement {
  const { directions, group } = model;
  const points = pointsOf(model, candidates, 1, (out, at, _, slope) => (out[at] = slope));
  const found = bucketed(
    points,
    listBy(candidates.live, directions.height, (i) => group[i]),
  );
  return { ...found, shape: "single", cost: found.cost + 3 * PRODUCT_COST * directions.value.length };
}

/** What screening costs a name, in rejected candidates: a fixed part, and one for each driver. */
const [SCREEN_COST, SCREEN_TERM_COST] = [0.04, 0.005];

function dense(model: FactorModel, candidates: Candidates): Arrangement[] {
  const { directions, group } = model;
  const [{ live, pd, thresholdOf }, { width }] = [candidates, directions];
  const points = pointsOf(model, candidates, width, (out, at, i, slope) =>
    addRow(directions, group[i], slope, out, at),
  );
  const [tried, candidateCost]: [Arrangement[], number] = [[], 1 + PRODUCT_COST * width];
  if (width <= 64) {
    const found = bucketed(
      points,
      listBy(live, 1, () => 0),
    );
    tried.push({ ...found, shape: "dense", cost: found.cost * candidateCost });
  }
  if (thresholdOf && canScreen(model, points, live, thresholdOf)) {
    // A step is worth about 40% of a PD, and the least byte always passes.
    const waste = live.reduce((total, i) => total + 0.4 * pd[i] + 1 / 256, 0);
    const cost = live.length * (SCREEN_COST + SCREEN_TERM_COST * width) + waste * candidateCost;
    tried.push({ shape: "screened", points, order: live, sizes: [], cost });
  }
  return tried;
}

/** For each direction, its `count` terms that are largest and most widely shared. */
function leadsOf({ directions, group }: FactorModel, live: Int32Array, count: number): Int32Array {
  const { start, column, value, width, height } = directions;
  const [users, leads] = [new Float64Array(width), new Int32Array(2 * height).fill(-1)];
  for (const i of live) for (let e = start[group[i]]; e < start[group[i] + 1]; e++) users[column[e]]++;
  for (let g = 0; g < height; g++) {
    for (let k = 0; k < count; k++) {
      for (let e = start[g], best = 0; e < start[g + 1]; e++) {
        const merit = users[column[e]] * Math.abs(value[e]);
        if (merit <= best || (k > 0 && column[e] === leads[2 * g])) continue;
        best = merit;
        leads[2 * g + k] = column[e];
      }
    }
  }
  return leads;
}

function sparse(model: FactorModel, candidates: Candidates, leadCount: number): Arrangement {
  const { directions, group, size } = model;
  const { start, column, value, width, height } = directions;
  const leads = leadsOf(model, candidates.live, leadCount);
  // About half the range of that many drivers, which in most books have something in common.
  const [slack, halfRange] = [new Float64Array(size), 0.65 * Math.sqrt(2 * Math.log(width + 1))];
  const points = pointsOf(model, candidates, 3, (out, at, i, slope) => {
    for (let g = group[i], e = start[g]; e < start[g + 1]; e++) {
      const axis = column[e] === leads[2 * g] ? 0 : column[e] === leads[2 * g + 1] ? 1 : 2;
      out[at + axis] += slope * value[e];
      if (axis === 2) slack[i] += halfRange * Math.abs(slope * value[e]);
    }
  });
  const kinds = classify(tabulate(height, (g) => leads[2 * g] * (width + 1) + leads[2 * g + 1]));
  const found = bucketed(
    { ...points, slack },
    listBy(candidates.live, kinds.distinct.length, (i) => kinds.place[group[i]]),
  );
  return { ...found, shape: "sparse", leads, cost: found.cost * (1 + (2 * PRODUCT_COST * value.length) / height) };
}

/** What the sparse screen costs, in rejected candidates: for each 16 names, and for each column of their terms. */
const [BLOCK_COST, COLUMN_COST] = [0.4, 0.12];

function sparseScreened(model: FactorModel, candidates: Candidates): Arrangement[] {
  const { live, pd, thresholdOf } = candidates;
  const { start } = model.directions;
  if (!thresholdOf || model.group.some((g) => start[g + 1] - start[g] > MOST_TERMS)) return [];
  const order = screenOrder(model, live);
  const waste = live.reduce(
    (total, i) => total + (fitsScreen(model, i, thresholdOf(i)) ? 0.6 * pd[i] + 1 / 256 : 1 - pd[i]),
    0,
  );
  const cost = (BLOCK_COST * live.length) / 16 + COLUMN_COST * termColumns(model, order).block.length + waste;
  return [{ shape: "sparse screened", points: pointsOf(model, candidates, 0, () => {}), order, sizes: [], cost }];
}

/** Bucketing affects speed alone. The shapes that could suit the book are tried, and the cheapest is kept. */
export function cheapestArrangement(model: FactorModel, candidates: Candidates): Arrangement {
  const { width, height, value } = model.directions;
  const terms = value.length / height;
  if (terms === 1 || height < 32) return single(model, candidates);
  const tried: Arrangement[] = [];
  if (width <= 256 && terms > width / 4) tried.push(...dense(model, candidates));
  if (terms <= Math.max(4, width / 3)) tried.push(sparse(model, candidates, 1), ...sparseScreened(model, candidates));
  if (terms > 2 && terms <= Math.max(4, width / 3)) tried.push(sparse(model, candidates, 2));
  // Each direction would need a bucket at least.
  if (tried.every(({ cost }) => cost > height + 3 * PRODUCT_COST * value.length)) tried.push(single(model, candidates));
  return tried.reduce((best, next) => (next.cost < best.cost ? next : best));
}
