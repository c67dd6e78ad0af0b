import { sum } from "../../foundation/numerics/vectors.js";

/** Some of a book's places, taken together. With `weights`, a group's figure is the weighted sum of its members'. */
export interface Grouping {
  readonly count: number;
  readonly place: Int32Array;
  readonly weights?: Float64Array;
}

/** What is attributed: a loss, and for sensitivities the slopes of ES in a PD and in a correlation. */
export const LOSS_FIGURE = 0;
export const PD_FIGURE = 1;
export const CORRELATION_FIGURE = 2;

/**
 * The sums that are kept of each figure. In a batch of paths, a place has the part h of the tail's mean and k of the
 * window's. I and K are the batch's shares of the tail and of the window. G is the sum of k over the book's losses, and D
 * that of h, less the paths' own losses. `side` and `curvature` are its sums of `sideOf` and `curvatureOf`.
 */
export const SUMS = ["h", "k", "side", "curvature", "hBatched", "hh", "hI", "hD", "kk", "kK", "kG"] as const;
/** Those of the whole book, which come last. */
export const BOOK_SUMS = ["I", "D", "II", "ID", "DD", "KK", "KG", "GG"] as const;

/** Which places and figures there are. Groups follow the book's own places, one grouping after another. */
export interface SumsLayout {
  readonly size: number;
  readonly figures: number;
  readonly groupings: readonly Grouping[];
}

export function sumsLength({ size, figures, groupings }: SumsLayout): number {
  return (size + sum(groupings.map(({ count }) => count))) * figures * SUMS.length + BOOK_SUMS.length;
}

/** Adds up what paths give each place. Errors come from the spread between batches of paths, which are independent. */
export class BatchSums {
  private sums: Float64Array;
  /** Of the batch in hand, by place and figure: h, k, side and curvature. Then which of those have any. */
  private readonly batch: Float64Array;
  private readonly marked: Uint8Array;
  private readonly touched: Int32Array;
  private count = 0;
  private tail = 0;
  private tailLoss = 0;
  private window = 0;

  constructor(private readonly layout: SumsLayout) {
    this.sums = new Float64Array(sumsLength(layout));
    const entries = (this.sums.length - BOOK_SUMS.length) / SUMS.length;
    [this.batch, this.marked, this.touched] = [
      new Float64Array(4 * entries),
      new Uint8Array(entries),
      new Int32Array(entries),
    ];
  }

  /** Notes a path's own shares of the tail and of the window. */
  addPath(loss: number, tail: number, window: number): void {
    this.tail += tail;
    this.tailLoss += tail * loss;
    this.window += window;
  }

  add(place: number, figure: number, tail: number, window: number, side = 0, curvature = 0): void {
    const { batch } = this;
    const entry = place * this.layout.figures + figure;
    if (this.marked[entry] === 0) this.marked[(this.touched[this.count++] = entry)] = 1;
    batch[4 * entry] += tail;
    batch[4 * entry + 1] += window;
    batch[4 * entry + 2] += side;
    batch[4 * entry + 3] += curvature;
  }

  private addGroups(): void {
    const [{ batch, touched, count }, { size, figures, groupings }] = [this, this.layout];
    let first = size;
    for (const { place, weights, count: groups } of groupings) {
      for (let j = 0; j < count; j++) {
        const own = (touched[j] / figures) | 0;
        const at = 4 * touched[j];
        const weight = weights ? weights[own] : 1;
        this.add(
          first + place[own],
          touched[j] - own * figures,
          weight * batch[at],
          weight * batch[at + 1],
          weight * batch[at + 2],
          weight * batch[at + 3],
        );
      }
      first += groups;
    }
  }

  /** Ends a batch. One that is not `complete` is unlike the others, so it adds to the totals but not to the errors. */
  endBatch(complete: boolean): void {
    const { sums, batch, touched, marked, tail, window } = this;
    let gap = -this.tailLoss;
    let whole = 0;
    for (let j = 0; j < this.count; j++) {
      if (touched[j] % this.layout.figures !== LOSS_FIGURE) continue;
      gap += batch[4 * touched[j]];
      whole += batch[4 * touched[j] + 1];
    }
    if (this.count > 0) this.addGroups();
    for (let j = 0; j < this.count; j++) {
      const at = touched[j] * SUMS.length;
      const from = 4 * touched[j];
      const h = batch[from];
      const k = batch[from + 1];
      for (let part = 0; part < 4; part++) {
        sums[at + part] += batch[from + part];
        batch[from + part] = 0;
      }
      marked[touched[j]] = 0;
      if (!complete) continue;
      sums[at + 4] += h;
      sums[at + 5] += h * h;
      sums[at + 6] += h * tail;
      sums[at + 7] += h * gap;
      sums[at + 8] += k * k;
      sums[at + 9] += k * window;
      sums[at + 10] += k * whole;
    }
    const book = [tail, gap, tail * tail, tail * gap, gap * gap, window * window, window * whole, whole * whole];
    for (let j = 0; complete && j < book.length; j++) sums[sums.length - BOOK_SUMS.length + j] += book[j];
    this.count = this.tail = this.tailLoss = this.window = 0;
  }

  /** Hands over what has been added, and starts afresh. */
  take(): Float64Array {
    const { sums } = this;
    this.sums = new Float64Array(sums.length);
    return sums;
  }
}
