import { KernelMemory } from "../../foundation/kernel/kernel.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { classifyRows, indices, listBy, type Lists, pick } from "../../foundation/numerics/vectors.js";
import { type FactorState, sharpnessOf } from "../../parts/copula/factorModel.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { type BatchSums, LOSS_FIGURE } from "./batchSums.js";
import type { PdSlopes } from "./ownDefault.js";

/** Paths are kept until there are this many, so that each row's terms are fetched once for them all. */
const CAPACITY = 256;
/** What is summed for each cohort, and the columns that come before the drivers, as `sumConditionalPds` lists them. */
const [TOTALS, LEADING] = [7, 6];
/** The sums are in single precision, which holds no threshold or sharpness beyond this. */
export const LARGEST_TERM = 1e15;

/** A reach, rounded up to a quarter of an octave, so that rows of like size can be summed together. */
export function roundedReach(reach: number): number {
  return 2 ** (Math.ceil(4 * Math.log2(reach)) / 4);
}

/**
 * A borrower whose default cannot carry a path's loss across an edge of the tail or of the window leaves the path's weights
 * as they are. Its rows then get their mean losses given the factors, times those weights. In a large book that is nearly
 * all the work, so it is summed here over many paths at once, and once for all rows with the same conditional PD. Each
 * conditional PD is good to about 2e-5 of itself, and is 0 below 1e-19.
 */
export class SmallRows {
  private readonly cohorts: Lists;
  private readonly amount: Float64Array;
  /** The paths in hand: each one's distance to an edge, scale, three weights and drivers. */
  private readonly kept: Float64Array;
  private readonly stride: number;
  private count = 0;
  private pending = false;
  /** In the kernel's memory: the same by column, from the farthest path to the nearest, and each cohort's totals. */
  private readonly distances: Float64Array;
  private readonly columns: Float32Array;
  private readonly totals: Float64Array;
  private readonly sumColumns: (paths: number) => void;

  /** `reach` is rounded, and is by row. */
  constructor(
    private readonly book: ModelledBook,
    rows: Int32Array,
    reach: Float64Array,
    private readonly slopes?: PdSlopes,
  ) {
    const [{ model, downturn }, { mean }] = [book, severityMoments(book.severity)];
    // Under Frye and Jacobs' model, conditional PD times conditional LGD is the conditional PD of a safer name.
    const threshold = downturn?.threshold ?? book.threshold;
    this.amount = downturn ? mean.map((x, row) => x && x / downturn.lgd[row]) : mean;
    const sorted = rows.slice().sort((a, b) => reach[b] - reach[a] || model.group[a] - model.group[b] || a - b);
    const { first, place } = classifyRows(
      [reach, model.group, model.loading, threshold].map((column) => pick(column, sorted)),
    );
    const lists = listBy(indices(sorted.length), first.length, (k) => place[k]);
    this.cohorts = { start: lists.start, members: lists.members.map((k) => sorted[k]) };

    const { start, column, value, width } = model.directions;
    const cells = CAPACITY * (LEADING + width);
    const memory = new KernelMemory(100 * first.length + 16 * value.length + 4 * cells);
    const cohorts = memory.records("PdCohort", first.length, (cohort) => {
      const row = sorted[first[cohort]];
      return {
        reach: reach[row],
        threshold: Math.max(-LARGEST_TERM, threshold[row]),
        loading: model.loading[row],
        sharpness: Math.min(LARGEST_TERM, sharpnessOf(model.residual[row])),
        first: start[model.group[row]],
        end: start[model.group[row] + 1],
      };
    });
    const entries = memory.records("DirectionEntry", value.length, (e) => ({
      weight: value[e],
      offset: 4 * CAPACITY * column[e],
    }));
    const [distances, columns, totals] = [8 * CAPACITY, 4 * cells, 8 * TOTALS * first.length].map((bytes) =>
      memory.reserve(bytes),
    );
    const { sumConditionalPds } = memory.start(["sumConditionalPds"], {});
    this.sumColumns = (paths) =>
      sumConditionalPds(
        cohorts,
        first.length,
        entries,
        distances,
        paths,
        columns,
        4 * CAPACITY,
        totals,
        slopes ? 1 : 0,
      );
    [this.distances, this.totals] = [memory.floats(distances, CAPACITY), memory.floats(totals, TOTALS * first.length)];
    this.columns = new Float32Array(this.totals.buffer, columns, cells);
    this.stride = 5 + width;
    this.kept = new Float64Array(CAPACITY * this.stride);
  }

  /** Takes a path for the rows whose reach is below `distance`. */
  add({ drivers, scale }: FactorState, distance: number, tail: number, window: number, curvature: number): void {
    const { kept, stride } = this;
    const at = this.count++ * stride;
    kept[at] = distance;
    kept[at + 1] = scale;
    kept[at + 2] = tail;
    kept[at + 3] = window;
    kept[at + 4] = curvature;
    for (let j = 5; j < stride; j++) kept[at + j] = drivers[j - 5];
    if (this.count === CAPACITY) this.sumPaths();
  }

  private sumPaths(): void {
    const { kept, stride, columns, distances, count } = this;
    const order = indices(count).sort((a, b) => kept[b * stride] - kept[a * stride] || a - b);
    for (let p = 0; p < count; p++) {
      const at = order[p] * stride;
      distances[p] = kept[at];
      for (let j = 1; j < 5; j++) columns[(j - 1) * CAPACITY + p] = kept[at + j];
      for (let j = 5; j < stride; j++) columns[(j - 5 + LEADING) * CAPACITY + p] = kept[at + j];
    }
    this.sumColumns(count);
    this.pending = true;
    this.count = 0;
  }

  /** Gives the rows what the paths so far owe them, and starts afresh. */
  flush(sums: BatchSums): void {
    if (this.count > 0) this.sumPaths();
    if (!this.pending) return;
    const [{ totals, amount, slopes }, { start, members }, { rows }] = [this, this.cohorts, this.book];
    const peak = normalDensity(0);
    for (let cohort = 0, at = 0; at < totals.length; cohort++, at += TOTALS) {
      for (let m = start[cohort]; m < start[cohort + 1]; m++) {
        const row = members[m];
        const size = amount[row];
        sums.add(rows[row], LOSS_FIGURE, size * totals[at], size * totals[at + 1], 0, size * totals[at + 2]);
        if (slopes) slopes.addTo(sums, rows[row], row, size * peak, totals, at + 3);
      }
    }
    totals.fill(0);
    this.pending = false;
  }
}
