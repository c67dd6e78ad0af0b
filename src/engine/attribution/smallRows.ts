import { LAST_CELL, MIDDLE_CELL, normalTables, PER_UNIT } from "../../foundation/numerics/special/normalTable.js";
import { classifyRows, indices, listBy, type Lists, pick } from "../../foundation/numerics/vectors.js";
import { type FactorState, sharpnessOf } from "../../parts/copula/factorModel.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { type BatchSums, CORRELATION_FIGURE, LOSS_FIGURE, PD_FIGURE } from "./batchSums.js";
import type { PdSlopes } from "./ownDefault.js";

/** Paths are kept until there are this many, so that each row's terms are fetched once for them all. */
const CAPACITY = 256;
/** What is summed for each cohort: its PD times three weights, and for slopes its density times four. */
const COLUMNS = 7;

/** A reach, rounded up to a quarter of an octave, so that rows of like size can be summed together. */
export function roundedReach(reach: number): number {
  return 2 ** (Math.ceil(4 * Math.log2(reach)) / 4);
}

/**
 * A borrower whose default cannot carry a path's loss across an edge of the tail or of the window leaves the path's weights
 * as they are. Its rows then get their mean losses given the factors, times those weights. In a large book that is nearly
 * all the work, so it is summed here over many paths at once, and once for all rows with the same conditional PD.
 */
export class SmallRows {
  private readonly cohorts: Lists;
  /** By cohort, largest first: its rounded reach, intercept, slope and direction. */
  private readonly terms: Float64Array;
  private readonly totals: Float64Array;
  private readonly amount: Float64Array;
  /** The paths in hand: each one's distance to an edge, scale, three weights and drivers. */
  private readonly kept: Float64Array;
  private readonly stride: number;
  private count = 0;
  private pending = false;
  /** The same by column, from the farthest path to the nearest, and then room for a direction's values. */
  private readonly columns: Float64Array;

  /** `reach` is rounded, and is by row. */
  constructor(
    private readonly book: ModelledBook,
    rows: Int32Array,
    reach: Float64Array,
    private readonly slopes?: PdSlopes,
  ) {
    const [{ model, downturn }, { mean }] = [book, severityMoments(book.severity)];
    // Under Frye and Jacobs' model, conditional PD times conditional LGD is the conditional PD of a safer name.
    const threshold = (downturn?.threshold ?? book.threshold).map((x) => Math.min(x, 1e100));
    this.amount = downturn ? mean.map((x, row) => x && x / downturn.lgd[row]) : mean;
    const sorted = rows.slice().sort((a, b) => reach[b] - reach[a] || model.group[a] - model.group[b] || a - b);
    const { first, place } = classifyRows(
      [reach, model.group, model.loading, threshold].map((column) => pick(column, sorted)),
    );
    const lists = listBy(indices(sorted.length), first.length, (k) => place[k]);
    this.cohorts = { start: lists.start, members: lists.members.map((k) => sorted[k]) };
    [this.terms, this.totals] = [new Float64Array(4 * first.length), new Float64Array(COLUMNS * first.length)];
    first.forEach((k, cohort) => {
      const [row, sharpness] = [sorted[k], sharpnessOf(model.residual[sorted[k]])];
      this.terms.set(
        [reach[row], threshold[row] * sharpness, model.loading[row] * sharpness, model.group[row]],
        4 * cohort,
      );
    });
    this.stride = 5 + model.directions.width;
    [this.kept, this.columns] = [
      new Float64Array(CAPACITY * this.stride),
      new Float64Array(CAPACITY * (this.stride + 1)),
    ];
  }

  /** Takes a path for the rows whose reach is below `distance`. */
  add({ drivers, scale }: FactorState, distance: number, tail: number, window: number, edge: number): void {
    const [{ kept, stride }, at] = [this, this.count++ * this.stride];
    kept.set([distance, scale, tail, window, edge], at);
    for (let j = 5; j < stride; j++) kept[at + j] = drivers[j - 5];
    if (this.count === CAPACITY) this.sumPaths();
  }

  /** Writes a direction's value on each path into the last column. */
  private combine(direction: number, count: number): void {
    const [{ columns }, { start, column, value }, out] = [this, this.book.model.directions, this.stride * CAPACITY];
    columns.fill(0, out, out + count);
    let e = start[direction];
    for (; e + 1 < start[direction + 1]; e += 2) {
      const first = (5 + column[e]) * CAPACITY;
      const second = (5 + column[e + 1]) * CAPACITY;
      const a = value[e];
      const b = value[e + 1];
      for (let p = 0; p < count; p++) columns[out + p] += a * columns[first + p] + b * columns[second + p];
    }
    if (e < start[direction + 1])
      for (let p = 0, from = (5 + column[e]) * CAPACITY, a = value[e]; p < count; p++)
        columns[out + p] += a * columns[from + p];
  }

  private sumPaths(): void {
    const { kept, stride, columns, terms, count } = this;
    indices(count)
      .sort((a, b) => kept[b * stride] - kept[a * stride] || a - b)
      .forEach((path, p) => {
        for (let j = 0; j < stride; j++) columns[j * CAPACITY + p] = kept[path * stride + j];
      });
    for (let cohort = 0, far = 0, combined = -1; 4 * cohort < terms.length; cohort++) {
      for (; far < count && columns[far] > terms[4 * cohort]; combined = -1) far++;
      if (far === 0) continue;
      if (combined !== terms[4 * cohort + 3]) this.combine((combined = terms[4 * cohort + 3]), far);
      this.sumChances(cohort, far);
      if (this.slopes) this.sumDensities(cohort, far);
    }
    this.pending ||= count > 0;
    this.count = 0;
  }

  /** The table of the normal CDF is read as straight between its entries, which is good to about 2e-5 of a PD. */
  private sumChances(cohort: number, count: number): void {
    const { columns, totals } = this;
    const table = normalTables().probabilities;
    const values = this.stride * CAPACITY;
    const intercept = PER_UNIT * this.terms[4 * cohort + 1];
    const slope = PER_UNIT * this.terms[4 * cohort + 2];
    let tail = 0;
    let window = 0;
    let edge = 0;
    for (let p = 0; p < count; p++) {
      let place = intercept * columns[CAPACITY + p] - slope * columns[values + p] + MIDDLE_CELL;
      place = place < 0 ? 0 : place > LAST_CELL ? LAST_CELL : place;
      const cell = place | 0;
      const chance = table[cell] + (place - cell) * (table[cell + 1] - table[cell]);
      tail += chance * columns[2 * CAPACITY + p];
      window += chance * columns[3 * CAPACITY + p];
      edge += chance * columns[4 * CAPACITY + p];
    }
    totals[COLUMNS * cohort] += tail;
    totals[COLUMNS * cohort + 1] += window;
    totals[COLUMNS * cohort + 2] += edge;
  }

  private sumDensities(cohort: number, count: number): void {
    const { columns, totals } = this;
    const table = normalTables().probabilities;
    const values = this.stride * CAPACITY;
    const intercept = this.terms[4 * cohort + 1];
    const slope = this.terms[4 * cohort + 2];
    let scaleTail = 0;
    let scaleWindow = 0;
    let scoreTail = 0;
    let scoreWindow = 0;
    for (let p = 0; p < count; p++) {
      const score = intercept * columns[CAPACITY + p] - slope * columns[values + p];
      const place = PER_UNIT * score + MIDDLE_CELL;
      if (!(place >= 1 && place < LAST_CELL)) continue;
      const rise = table[(place | 0) + 1] - table[place | 0];
      const tail = rise * columns[2 * CAPACITY + p];
      const window = rise * columns[3 * CAPACITY + p];
      scaleTail += tail * columns[CAPACITY + p];
      scaleWindow += window * columns[CAPACITY + p];
      scoreTail += tail * score;
      scoreWindow += window * score;
    }
    totals[COLUMNS * cohort + 3] += PER_UNIT * scaleTail;
    totals[COLUMNS * cohort + 4] += PER_UNIT * scaleWindow;
    totals[COLUMNS * cohort + 5] += PER_UNIT * scoreTail;
    totals[COLUMNS * cohort + 6] += PER_UNIT * scoreWindow;
  }

  /** Gives the rows what the paths so far owe them, and starts afresh. */
  flush(sums: BatchSums): void {
    if (this.count > 0) this.sumPaths();
    if (!this.pending) return;
    const [{ totals, amount, slopes }, { start, members }, { rows }] = [this, this.cohorts, this.book];
    for (let cohort = 0, at = 0; at < totals.length; cohort++, at += COLUMNS) {
      for (let m = start[cohort]; m < start[cohort + 1]; m++) {
        const row = members[m];
        const size = amount[row];
        sums.add(rows[row], LOSS_FIGURE, size * totals[at], size * totals[at + 1], 0, size * totals[at + 2]);
        if (!slopes) continue;
        const byPd = size * slopes.perPd[row];
        const byScore = size * slopes.perScore[row];
        const byScale = size * slopes.perScale[row];
        sums.add(rows[row], PD_FIGURE, byPd * totals[at + 3], byPd * totals[at + 4]);
        sums.add(
          rows[row],
          CORRELATION_FIGURE,
          byScore * totals[at + 5] - byScale * totals[at + 3],
          byScore * totals[at + 6] - byScale * totals[at + 4],
        );
      }
    }
    totals.fill(0);
    this.pending = false;
  }
}
