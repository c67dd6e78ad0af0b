import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { type Estimate, Z95 } from "../../parts/lossMetrics/estimate.js";
import { allowingUnmet } from "../../parts/lossMetrics/oneMoreDefault.js";
import { completeBatches } from "./attributionReader.js";
import { BOOK_SUMS, LOSS_FIGURE, SUMS } from "./batchSums.js";
import type { ReplayPlan } from "./replay.js";

/** With fewer paths than this behind it, a figure's spread is unknown, or for one row unsure. */
const FEWEST_PATHS = 10;

/** A row whose own shock is smaller than this is all but decided by the factors, so integrating it out shows little more. */
export const STEEP = 0.05;

/**
 * A large name's mean loss at VaR itself can be far from its mean over the window, the more so the fewer paths the tail has. This,
 * times the variance of its loss in the window, allows for half a deviation of that with 100 paths, and for less with more.
 */
function coarseness(tailSquares: number): number {
  return (tailSquares * Math.min(1, 100 * tailSquares)) / 4;
}

type Sums<Names extends readonly string[]> = Record<Names[number], number>;

/** What is known of a place beside its paths. */
export interface PlaceSize {
  /** The loss of one more default in it, and the variance of its loss in the window. */
  readonly typical: number;
  readonly edgeVariance: number;
  /** What losses too rare for the run may add to its part of ES. */
  readonly unmet: number;
}

/** Reads the sums of a whole run. Figures here leave out the sure loss. */
export class Attributed {
  private readonly book: Sums<typeof BOOK_SUMS>;
  private readonly batches: number;
  /** What a variance between the complete batches is multiplied by, for the paths outside them and for their small number. */
  private readonly inflation: number;
  /** For the tail and then the window: the sum over the rows, that of their sizes, and what that sum leaves of the total. */
  private readonly sum: number[];
  private readonly size: number[];
  private readonly gap: number[];
  private readonly signed: boolean;
  private readonly displaced: number;
  /** In a tail of a few names: the places that may have outcomes which neither a path nor the integral met. */
  private readonly unsure: Set<number>;

  /** `typical` gives each row's usual loss. */
  constructor(
    private readonly plan: ReplayPlan,
    private readonly totals: Float64Array,
    typical: Float64Array,
  ) {
    const { tail, size, paths, batchSize, book } = plan;
    this.book = Object.fromEntries(
      BOOK_SUMS.map((name, k) => [name, totals[totals.length - BOOK_SUMS.length + k]]),
    ) as Attributed["book"];
    this.batches = completeBatches(plan);
    this.inflation = batchSize > 1 ? Math.max(1, paths / batchSize / this.batches) * (1 + 3.5 / this.batches) : 1;
    const columns = [0, 1].map((offset) =>
      tabulate(size, (place) => totals[place * plan.figures * SUMS.length + offset]),
    );
    [this.sum, this.size] = [columns.map(sum), columns.map((column) => sum(column.map(Math.abs)))];
    this.gap = [tail.expectedShortfall, tail.valueAtRisk].map(({ value }, k) => value - book.sure - this.sum[k]);
    this.signed = columns[0].some((x) => x < 0);
    const { custom, residual } = book.model;
    const providers = new Set(book.covers?.providers.map(({ row }) => row));
    const isUnsure = (_: number, row: number): boolean =>
      Boolean(custom) || residual[row] < STEEP || providers.has(row);
    this.unsure = new Set(tail.unmet > 0 ? book.rows.filter(isUnsure) : []);
    // The parts of VaR have a fixed sum, so what a row with few paths may have missed is taken from the others.
    this.displaced = typical.reduce((most, loss, place) => {
      if (loss <= most || loss > tail.to) return most;
      const { k, kk } = this.sumsOf(place);
      return this.isThin(k, kk) ? loss : most;
    }, 0);
  }

  private sumsOf(place: number, figure = LOSS_FIGURE): Sums<typeof SUMS> {
    const at = (place * this.plan.figures + figure) * SUMS.length;
    const [h, k, side, curvature, hBatched, hh, hI, hD, kk, kK, kG] = this.totals.subarray(at, at + SUMS.length);
    return { h, k, side, curvature, hBatched, hh, hI, hD, kk, kK, kG };
  }

  /** A figure that few paths bear on may have missed some, so its error allows for one more. */
  private isThin(total: number, squares: number): boolean {
    // Of the squares of whole batches, the part that their mean gives says nothing of how many paths there were.
    return (
      total * total <=
      3 * FEWEST_PATHS * (this.plan.batchSize > 1 ? squares - (total * total) / (this.batches + 1) : squares)
    );
  }

  /** The variance of the sum of h - v I - s D. One more path in the tail pushes out one at VaR, whose figure is v. */
  private tailVariance({ hBatched, hh, hI, hD }: Sums<typeof SUMS>, v: number, s: number): number {
    const { I, D, II, ID, DD } = this.book;
    const squares = hh + v * v * II + s * s * DD - 2 * (v * hI + s * hD - v * s * ID);
    return this.inflation * Math.max(0, squares - (hBatched - v * I - s * D) ** 2 / this.batches);
  }

  /** The interval holds the whole of a `jump`, which happens on only some seeds and so counts for less in the standard error. */
  private figure(
    value: number,
    variance: number,
    { oneMore = 0, jump = 0, under = 0, over = 0 },
    unknown: boolean,
  ): Estimate {
    const half = unknown ? Infinity : Math.sqrt(Z95 ** 2 * (Math.max(0, variance) + (Z95 * oneMore) ** 2) + jump ** 2);
    const standardError = unknown ? Infinity : Math.sqrt(Math.max(0, variance) + oneMore ** 2 + (jump / 2.5) ** 2);
    return { value, standardError, interval: [value - half - under, value + half + over] };
  }

  /** A place's mean loss in the window. */
  atEdge(place: number): number {
    return this.sumsOf(place).k;
  }

  /** A place's parts of ES and of VaR, as bare data. The gap to each total is shared out by size, so that the rows add up. */
  losses(place: number, { typical, edgeVariance, unmet }: PlaceSize): [Estimate, Estimate] {
    const [{ tail }, sums, { DD, KK, KG, GG, D }] = [this.plan, this.sumsOf(place), this.book];
    const { h, k, side, curvature, hh, kk, kK, kG } = sums;
    const [s, r] = [Math.abs(h) / (this.size[0] || 1), Math.abs(k) / (this.size[1] || 1)];
    const v = k + r * this.gap[1];
    // A gap that the paths' own noise does not explain is a part of the tail that the total has missed.
    const missed = Math.max(
      0,
      this.gap[0] ** 2 - 4 * this.inflation * (DD - (this.plan.batchSize > 1 ? (D * D) / this.batches : 0)),
    );
    // These are two measures of the same move of the tail's edge, so only the larger counts.
    const isLarge = !tail.lumps && typical > tail.to - tail.from;
    const ofEdge = Math.max(tail.lumpiness, isLarge ? coarseness(tail.tailSquares) : 0) * edgeVariance;
    const jump = Math.sqrt(Math.max(0, curvature ** 2 - Z95 ** 2 * ofEdge));
    const ofTail = this.tailVariance(sums, v, s) + s * s * missed + ofEdge;
    // A row that is lost on nearly every path of the tail may have been spared on one that the run missed.
    const full = Math.abs(typical - Math.abs(h)) < FEWEST_PATHS * typical * tail.tailSquares;
    const thin = full || this.unsure.has(place) || this.isThin(h, hh);
    // The same for a mean over the window: k - c K - r G.
    const [c, stretch] = [k - r * this.sum[1], this.signed || this.size[1] === 0 ? 1 : 1 + this.gap[1] / this.size[1]];
    const squares = this.inflation * (kk + c * c * KK + r * r * GG - 2 * (c * kK + r * kG - c * r * KG));
    const ofWindow = stretch * stretch * tail.clustering * squares + (r && (r * tail.valueAtRisk.standardError) ** 2);
    const fewInWindow = tail.windowSquares * FEWEST_PATHS > 1 + 1e-9 || tail.valueAtRisk.standardError === Infinity;
    const toShortfall = this.figure(
      h + s * this.gap[0],
      ofTail,
      { oneMore: thin ? typical * tail.tailSquares : 0, jump, over: unmet },
      tail.expectedShortfall.standardError === Infinity,
    );
    const oneMore = (this.isThin(k, kk) ? typical : r * this.displaced) * tail.windowSquares;
    return [
      // An outcome that no path met may hold the place's rows, or push those that do out of the tail.
      allowingUnmet(toShortfall, s * tail.unmet, s * tail.unmet),
      this.figure(v, ofWindow, { oneMore, under: Math.abs(side), over: Math.abs(side) }, fewInWindow),
    ];
  }

  /** The slope of ES in a place's PD or correlation. `typical` is the size of its slope on one more path. */
  slope(place: number, figure: number, typical: number): Estimate {
    const [{ tail }, sums] = [this.plan, this.sumsOf(place, figure)];
    // Where losses come in lumps, the slope jumps as VaR goes from one to the next.
    const [low, high] = tail.valueAtRisk.interval;
    const unsure = tail.lumps ? 1 : tail.clustering > 1 ? Math.min(1, (high - low) / (tail.to - tail.from)) : 0;
    const jump = (sums.k * Math.max(unsure * tail.windowMass, tail.tieMass)) / tail.tailMass / 2;
    const variance = this.tailVariance(sums, tail.lumps ? 0 : sums.k, 0) + jump * jump;
    // A figure that rests on a few paths is skewed, and more often too low than too high.
    const thin = this.isThin(sums.h, sums.hh);
    const over = thin ? Z95 * Math.sqrt(variance) : 0;
    return this.figure(
      sums.h,
      variance,
      { oneMore: thin ? typical * tail.tailSquares : 0, jump: sums.curvature, [sums.h < 0 ? "under" : "over"]: over },
      tail.expectedShortfall.standardError === Infinity,
    );
  }
}

/**
 * Parts of a total, moved inside their ranges. What one gives up goes to those that have room, by their size, so that they
 * still sum to it.
 */
export function withinRanges(
  parts: Float64Array,
  least: Float64Array,
  most: Float64Array,
  total = sum(parts),
): Float64Array {
  const moved = parts.map((x, i) => Math.max(least[i], Math.min(most[i], x)));
  for (let round = 0; round < 100; round++) {
    const gap = total - sum(moved);
    const room = moved.map((x, i) => Math.abs((gap > 0 ? most[i] : least[i]) - x));
    const sized = moved.map((x, i) => (room[i] > 0 ? Math.abs(x) : 0));
    const shares = sum(sized) > 0 ? sized : room.map((x) => Math.min(x, Math.abs(gap)));
    const whole = sum(shares);
    if (!(Math.abs(gap) > 1e-14 * Math.abs(total) && whole > 0)) break;
    moved.forEach((x, i) => (moved[i] = Math.max(least[i], Math.min(most[i], x + (gap * shares[i]) / whole))));
  }
  return moved;
}
