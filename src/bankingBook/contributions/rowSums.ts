import { bounded, type Estimate, estimate, Z95 } from "../../parts/lossMetrics/estimate.js";
import { indices, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { PathShares } from "./pathShares.js";
import type { Contribution } from "./result.js";
import { inTail, type Tail, type TailPaths } from "./tailPaths.js";

/**
 * What is kept for each row or group, and last for the whole book. On a path, t and w are its weight over the tail's and
 * the window's, I and K how far its loss L is in each, h and k the row's shares, and H and G their sums over the book.
 * With D = H - L I, a row has the sums of t h, (t h)^2, t^2 h I, t^2 h D, w k, (w k)^2, w^2 k K, w^2 k G, w side and w edge.
 * The book has those of t I, (t I)^2, t^2 I D, (t D)^2, (w K)^2, w^2 K G and (w G)^2.
 */
export const SUMS = 10;

export class RowSums {
  private sums: Float64Array;
  private readonly groups: PathShares;

  /** `groupOf` gives each row's group. The groups' sums follow the rows'. */
  constructor(
    private readonly tail: Tail,
    rows: number,
    groupCount: number,
    private readonly groupOf?: Int32Array,
  ) {
    this.sums = new Float64Array((rows + groupCount + 1) * SUMS);
    this.groups = new PathShares(groupCount);
    this.groups.rows.set(indices(groupCount).map((group) => rows + group));
    this.groups.count = groupCount;
  }

  /** Adds a path's shares, and empties them. */
  add(shares: PathShares, loss: number, weight: number): void {
    const { sums, tail, groups, groupOf } = this;
    let [whole, wholeWindow] = [0, 0];
    for (let j = 0; j < shares.count; j++) {
      whole += shares.tail[j];
      wholeWindow += shares.window[j];
    }
    const t = weight / tail.tailMass;
    const w = weight / tail.windowMass;
    const within = t * inTail(tail, loss);
    const gap = t * whole - within * loss;
    const near = loss >= tail.from && loss <= tail.to ? w : 0;
    const windowed = w * wholeWindow;
    const book = sums.length - SUMS;
    sums[book] += within;
    sums[book + 1] += within * within;
    sums[book + 2] += within * gap;
    sums[book + 3] += gap * gap;
    sums[book + 4] += near * near;
    sums[book + 5] += near * windowed;
    sums[book + 6] += windowed * windowed;
    for (let j = 0; groupOf && j < shares.count; j++) {
      const group = groupOf[shares.rows[j]];
      groups.tail[group] += shares.tail[j];
      groups.window[group] += shares.window[j];
      groups.side[group] += shares.side[j];
      groups.edge[group] += shares.edge[j];
    }
    for (const each of groupOf && shares.count > 0 ? [shares, groups] : [shares]) {
      for (let j = 0; j < each.count; j++) {
        const at = each.rows[j] * SUMS;
        const h = t * each.tail[j];
        sums[at] += h;
        sums[at + 1] += h * h;
        sums[at + 2] += h * within;
        sums[at + 3] += h * gap;
        if (each.window[j] === 0) continue;
        const k = w * each.window[j];
        sums[at + 4] += k;
        sums[at + 5] += k * k;
        sums[at + 6] += k * near;
        sums[at + 7] += k * windowed;
        sums[at + 8] += w * each.side[j];
        sums[at + 9] += w * each.edge[j];
      }
    }
    for (let g = 0; g < groups.count; g++) groups.tail[g] = groups.window[g] = groups.side[g] = groups.edge[g] = 0;
    shares.count = 0;
  }

  /** Hands over what has been added, and starts afresh. */
  take(): Float64Array {
    const { sums } = this;
    this.sums = new Float64Array(sums.length);
    return sums;
  }
}

/** With fewer paths than this behind it, a figure's spread is unknown, or for one row unsure. */
const FEWEST_PATHS = 10;

/** A row that few paths bear on may have missed some, so its error allows for one more. */
const isThin = (total: number, squares: number): boolean => total * total <= 3 * FEWEST_PATHS * squares;

type Figures = Omit<Contribution, "id">;

/**
 * A function from a row's or a group's number to its contributions. The first are the rows, whose usual losses are `sizes`, and are
 * made to add up to the totals.
 * `typical` is the loss of one more default in it, and `variance` that of its loss at the tail's edge, given its mean there.
 * `unmet` is what losses too rare for the run may add to its part of ES.
 */
export function contributionReader(
  tail: TailPaths,
  totals: Float64Array,
  sizes: Float64Array,
  paths: number,
  sure: number,
): (row: number, typical: number, unmet: number, variance: (atVar: number) => number) => Figures {
  const { valueAtRisk, expectedShortfall, tailSquares, windowSquares, lumpiness } = tail;
  const column = (offset: number): Float64Array => tabulate(sizes.length, (row) => totals[row * SUMS + offset]);
  const [tailSum, windowSum, tailSize, windowSize] = [
    column(0),
    column(4),
    column(0).map(Math.abs),
    column(4).map(Math.abs),
  ].map(sum);
  const [tailGap, windowGap] = [expectedShortfall.value - sure - tailSum, valueAtRisk.value - sure - windowSum];
  const [inside, insideSquares, insideGap, gapSquares, nearSquares, nearWhole, wholeSquares] = totals.subarray(-SUMS);
  const fewInWindow = windowSquares * FEWEST_PATHS > 1 + 1e-9 || valueAtRisk.standardError === Infinity;
  // A gap that the paths' own noise does not explain is a part of the tail that the total has missed.
  const missed = Math.max(0, tailGap * tailGap - 4 * gapSquares);
  // Where the edge can only move between two lumps, a row's figures in the two are known, and need no bound.
  const twoLumps = tail.ends !== undefined && 1 / tail.ends[0] + 1 / tail.ends[1] > 1 - 1e-9;
  const signed = column(0).some((x) => x < 0);
  const stretch = signed || windowSize === 0 ? 1 : 1 + windowGap / windowSize;
  // The parts of VaR have a fixed sum, so what such a row may have missed is taken from the others.
  const displaced = sizes.reduce(
    (most, size, row) =>
      size <= tail.to && isThin(totals[row * SUMS + 4], totals[row * SUMS + 5]) ? Math.max(most, size) : most,
    0,
  );

  const figure = (
    value: number,
    variance: number,
    oneMore: number,
    unknown: boolean,
    [under, over]: number[],
  ): Estimate => {
    const half = unknown ? Infinity : Z95 * Math.sqrt(Math.max(0, variance) + (Z95 * oneMore) ** 2);
    const standardError = unknown ? Infinity : Math.sqrt(Math.max(0, variance) + oneMore ** 2);
    return bounded(
      estimate(value, standardError, value - half - under, value + half + over),
      signed ? -Infinity : 0,
      Infinity,
    );
  };

  return (row, typical, unmet, varianceAt) => {
    const [h, hh, hInside, hGap, k, kk, kNear, kWhole, side, edge] = totals.subarray(row * SUMS);
    const [s, r] = [Math.abs(h) / (tailSize || 1), Math.abs(k) / (windowSize || 1)];
    const v = k + r * windowGap;
    // One more path in the tail pushes out one at VaR, and the gap to the total is shared out: t (h - v I - s D).
    const esVariance =
      hh +
      v * v * insideSquares +
      s * s * gapSquares -
      2 * (v * hInside + s * hGap - v * s * insideGap) -
      (h - v * inside + s * tailGap) ** 2 / paths;
    // The same for a mean over the window: w (k - c K - r G).
    const c = k - r * windowSum;
    const windowVariance =
      kk + c * c * nearSquares + r * r * wholeSquares - 2 * (c * kNear + r * kWhole - c * r * nearWhole);
    const atEdge = varianceAt(edge);
    return {
      expectedShortfall: figure(
        h + s * tailGap,
        esVariance + s * s * missed + lumpiness * (twoLumps ? (side * side) / 4 : atEdge),
        isThin(h, hh) ? typical * tailSquares : 0,
        expectedShortfall.standardError === Infinity,
        [0, unmet],
      ),
      valueAtRisk: figure(
        v,
        stretch * stretch * tail.clustering * windowVariance + (r && (r * valueAtRisk.standardError) ** 2),
        (isThin(k, kk) ? typical : r * displaced) * windowSquares,
        fewInWindow,
        [Math.abs(side), Math.abs(side)],
      ),
    };
  };
}
