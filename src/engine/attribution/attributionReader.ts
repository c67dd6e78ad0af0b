import { where } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf } from "../../parts/copula/factorModel.js";
import type { ModelledBook } from "../book/modelledBook.js";
import type { PathSource, Reader } from "../paths/parts.js";
import { BatchSums, type SumsLayout } from "./batchSums.js";
import { EdgeRows } from "./edgeRows.js";
import { OwnDefault, PdSlopes, reachOfBorrowers } from "./ownDefault.js";
import { LARGEST_TERM, roundedReach, SmallRows } from "./smallRows.js";
import { curvatureOf, distanceToEdge, inTail, inWindow, type Tail } from "./tailPaths.js";

/** What a reader of contributions must know. */
export interface Attribution extends SumsLayout {
  readonly book: ModelledBook;
  readonly tail: Tail;
  /** The least loss, less the sure one, at which a path bears on any row. */
  readonly least: number;
  /** True if rows get what they lost, as they must where a path's losses are already means. */
  readonly observed: boolean;
  /** How many paths make a batch, how many paths there are, and into how many strata they fall. */
  readonly batchSize: number;
  readonly paths: number;
  readonly strata: number;
}

/** How many batches are complete. A stratified one that is cut short holds only some of the strata. */
export function completeBatches({ paths, batchSize, strata }: Attribution): number {
  return (strata > 1 ? Math.floor : Math.ceil)(paths / batchSize);
}

/** Attributes the tail of any source of paths to the rows of its book. */
export class AttributionReader implements Reader<Float64Array> {
  /** For the random losses of borrowers whose default is integrated out. Set it for each block. */
  draws!: Draws;
  private readonly sums: BatchSums;
  private readonly own: OwnDefault;
  private readonly small?: SmallRows;
  private readonly edge?: EdgeRows;
  /** Whether some borrower needs every path's losses. */
  private readonly readsAll: boolean;
  /** By borrower: how far it can move the loss, what it lost on the path, and whether it gets just that. */
  private readonly reach: Float64Array;
  private readonly lost: Float64Array;
  private readonly observed: Uint8Array;
  /** The borrowers that are integrated out on every path, and those that are only near an edge, largest first. */
  private readonly always: Int32Array;
  private readonly sometimes: Int32Array;
  private batch = -1;

  constructor(
    private readonly plan: Attribution,
    private readonly source: PathSource,
  ) {
    const { book, tail, figures, batchSize } = plan;
    const [{ model, severity }, slopes] = [book, figures > 1 ? new PdSlopes(book) : undefined];
    this.sums = new BatchSums(plan);
    this.own = new OwnDefault(book, source, tail, this.sums, slopes);
    const exact = reachOfBorrowers(book);
    this.observed = new Uint8Array(exact.length).fill(Number(plan.observed));
    // A provider's default changes what other rows lose, so it is not independent of the rest.
    for (const { row } of book.covers?.providers ?? []) this.observed[borrowerOf(model, row)] = 1;
    const plain = Uint8Array.from(exact, (_, b) =>
      Number(batchSize > 1 && !model.custom && !this.observed[b] && !source.isForced(b)),
    );
    const rowCounts = new Int32Array(exact.length);
    book.threshold.forEach((threshold, row) => {
      const b = borrowerOf(model, row);
      rowCounts[b]++;
      if (severity.random[row]?.ead || source.exposure?.varies(row) || Math.abs(threshold) > LARGEST_TERM) plain[b] = 0;
    });
    const single = (b: number): boolean =>
      plain[b] === 1 && rowCounts[b] === 1 && 2 * exact[b] < tail.from && !book.downturn && !book.opposite;
    const reach = (this.reach = exact.map((x, b) => (plain[b] ? roundedReach(x) : x)));
    const largestFirst = (borrowers: Int32Array): Int32Array => borrowers.sort((a, b) => reach[b] - reach[a] || a - b);
    this.always = largestFirst(where(reach.length, (b) => !plain[b] && !this.observed[b]));
    this.sometimes = largestFirst(where(reach.length, (b) => plain[b] === 1 && !single(b)));
    this.readsAll = plain.includes(0);
    this.lost = new Float64Array(reach.length);
    const rows = where(book.pd.length, (row) => plain[borrowerOf(model, row)] === 1);
    const byRow = book.pd.map((_, row) => reach[borrowerOf(model, row)]);
    const singles = rows
      .filter((row) => single(borrowerOf(model, row)))
      .sort((a, b) => byRow[b] - byRow[a] || model.group[a] - model.group[b] || a - b);
    if (rows.length > 0) this.small = new SmallRows(book, rows, byRow, slopes);
    if (singles.length > 0) this.edge = new EdgeRows(book, singles, byRow, tail, slopes);
  }

  read(loss: number, path: number): void {
    const { plan, source, own, reach, lost, always, sometimes } = this;
    const { tail, book } = plan;
    if (loss < plan.least) return;
    if (Math.floor(path / plan.batchSize) !== this.batch) this.endBatch(Math.floor(path / plan.batchSize));
    const weight = Math.exp(source.logWeight);
    own.tailWeight = weight / tail.tailMass;
    own.windowWeight = weight / tail.windowMass;
    const inside = own.tailWeight * inTail(tail, loss);
    const near = inWindow(tail, loss) ? own.windowWeight : 0;
    const distance = distanceToEdge(tail, loss);
    this.sums.addPath(loss, inside, near);
    if (loss >= tail.lowest)
      this.small?.add(source.state, distance, inside, near, own.tailWeight * curvatureOf(tail, loss));
    if (!this.readsAll && !(sometimes.length > 0 && reach[sometimes[0]] >= distance) && !this.edge?.reaches(distance))
      return;

    const { rows, losses, count } = source.losses();
    for (let k = 0; k < count; k++) lost[borrowerOf(book.model, rows[k])] += losses[k];
    for (let k = 0; k < count && own.drawn.length > 0; k++) own.drawn[rows[k]] = losses[k];
    this.edge?.add(source.state, loss, distance, lost, own.tailWeight, own.windowWeight, this.draws);
    for (let k = 0; k < always.length && loss + reach[always[k]] >= tail.lowest; k++) this.integrate(always[k], loss);
    for (let k = 0; k < sometimes.length && reach[sometimes[k]] >= distance; k++) this.integrate(sometimes[k], loss);
    for (let k = 0; k < count && loss >= tail.lowest && this.readsAll; k++) {
      const b = borrowerOf(book.model, rows[k]);
      // A random exposure can bring a path into the tail from beyond its usual reach.
      if (this.observed[b] || this.restOf(b, loss) + reach[b] < tail.lowest) own.addObserved(rows[k], losses[k], loss);
    }
    for (let k = 0; k < count; k++) lost[borrowerOf(book.model, rows[k])] = 0;
    for (let k = 0; k < count && own.drawn.length > 0; k++) own.drawn[rows[k]] = NaN;
  }

  /** What the book lost without a borrower. */
  private restOf(borrower: number, loss: number): number {
    const { opposite, model } = this.plan.book;
    const other = opposite ? opposite[borrower] : -1;
    const own = this.lost[borrower] + (other >= 0 ? this.lost[other] : 0);
    if (Math.abs(own) <= 100 * Math.abs(loss - own)) return loss - own;
    // Beside a giant's loss the difference has too few digits to be matched with VaR.
    const { rows, losses, count } = this.source.losses();
    let rest = 0;
    for (let k = 0; k < count; k++) if (![borrower, other].includes(borrowerOf(model, rows[k]))) rest += losses[k];
    return rest;
  }

  private integrate(borrower: number, loss: number): void {
    const rest = this.restOf(borrower, loss);
    if (rest + this.reach[borrower] >= this.plan.tail.lowest) this.own.addBorrower(borrower, rest, this.draws);
  }

  private endBatch(next: number): void {
    this.small?.flush(this.sums);
    this.edge?.flush(this.sums);
    this.sums.endBatch(this.batch < completeBatches(this.plan));
    this.batch = next;
  }

  take(): Float64Array {
    if (this.batch < 0) return new Float64Array(0);
    this.endBatch(-1);
    return this.sums.take();
  }
}
