import { chanceGiven, type ModelledBook } from "../../../engine/book/modelledBook.js";
import type { Proposal } from "../../../engine/tilting/proposal.js";
import { twistBookOf } from "../../../engine/tilting/twistBook.js";
import { WeightedPaths } from "../../../engine/tilting/weightedPaths.js";
import { indices, listBy, type Lists, tabulate } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import type { Source } from "../../../foundation/random/variates.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { toThresholds } from "../../../parts/copula/factorModel.js";
import { tailQuantiles } from "../../../parts/lossMetrics/views/weightedView.js";
import { drawLoss, severityMoments } from "../../../parts/severity/severity.js";
import type { MeasuredBook } from "../unmet.js";
import { ADDED, CAUSES, DEPENDENCE, EXPOSURE, LGD, PD, REMOVED } from "./datedBooks.js";
import { OpenDefaults } from "./openDefaults.js";
import type { TwoDates } from "./twoDates.js";

/** The books between the dates: every set of the causes that have changed, from none to all. */
export function booksBetween(changed: number): number[] {
  return [...indices(2 ** CAUSES.length)].filter((causes) => (causes & ~changed) === 0);
}

/** A block of paths. Each has a weight, and for each book between the dates in turn a loss and a control, whose mean is 0. */
export interface ChangeBlock {
  readonly weights: Float64Array;
  readonly losses: Float64Array;
  readonly controls: Float64Array;
}

/** Gives the same variates again after `rewind`, so that two laws can be drawn on common random numbers. */
class Replayed implements Source {
  private readonly kept: [number[], number[]] = [[], []];
  private readonly used = [0, 0];

  constructor(private readonly source: Source) {}

  uniform(): number {
    return (this.kept[0][this.used[0]++] ??= this.source.uniform());
  }

  normal(): number {
    return (this.kept[1][this.used[1]++] ??= this.source.normal());
  }

  rewind(): this {
    this.used.fill(0);
    return this;
  }
}

/** Losses are totalled by part: the 16 sets of the first four causes for the rows of both dates, and then these two. */
const [ADDED_PART, REMOVED_PART] = [16, 17];

/**
 * Reads the loss of every book between two dates from one path of the drawn book. That path tells the range in which each
 * borrower's shock lies, as a uniform. One draw within the range then settles its default at every PD and under both copulas.
 */
export class ChangeReader {
  private readonly books: number[];
  private readonly source: WeightedPaths;
  private readonly borrowers: Lists;
  private readonly means: Float64Array[];
  /** The drawn book with each row's PD at the earlier date, and at the later. */
  private readonly dated: ModelledBook[];
  /** By row of the drawn book and by borrower: the number of the last path on which it defaulted. */
  private readonly defaulted: Int32Array;
  private readonly seen: Int32Array;
  /** By row of the two dates: its exposure and its LGD on the path, and the number of that path. */
  private readonly sizes: Float64Array[];
  private readonly sized: Int32Array;
  private stamp = 0;
  /** By part: its loss, and the mean of that given the drawn book's path. */
  private readonly lost = new Float64Array(18);
  private readonly expected = new Float64Array(18);
  private readonly open = new OpenDefaults(18);
  /** By book: the parts that it holds. */
  private readonly parts: number[][];
  private readonly range = { low: 0.5, high: 0.5, within: 0.5 };
  private readonly chances: Float64Array;
  private readonly conditioned: Int32Array;

  constructor(
    private readonly dates: TwoDates,
    private readonly book: ModelledBook,
    proposal: Proposal,
    total: number,
  ) {
    const size = dates.pd.length;
    [this.books, this.source] = [booksBetween(dates.changed), new WeightedPaths(twistBookOf(book), proposal, total)];
    this.parts = this.books.map((causes) => [
      causes % ADDED,
      ...(causes & ADDED ? [ADDED_PART] : []),
      ...(causes & REMOVED ? [] : [REMOVED_PART]),
    ]);
    this.borrowers = listBy(indices(book.rows.length), size, (place) => dates.borrower[book.rows[place]]);
    this.means = [dates.ead, dates.lgd].map((severity) => severityMoments(severity).mean);
    this.dated = [0, 1].map((date) => {
      const pd = tabulate(book.rows.length, (place) => dates.pd[this.rowAt(book.rows[place], date)]);
      return { ...book, pd, threshold: toThresholds(pd.slice(), book.model.degrees) };
    });
    [this.defaulted, this.seen, this.sized, this.conditioned] = [0, 1, 2, 3].map(() => new Int32Array(size));
    this.chances = new Float64Array(size);
    this.sizes = this.means.map((mean) => mean.slice());
  }

  /** The row that holds a name's inputs at a date. A name of one date alone keeps its own. */
  private rowAt(row: number, date: number): number {
    const { earlier, other } = this.dates;
    return other[row] < 0 || row < earlier === (date === 0) ? row : other[row];
  }

  private drawSizes(draws: Draws, first: number, second: number): void {
    if (this.sized[first] === this.stamp) return;
    this.sized[first] = this.stamp;
    for (let k = 0; k < 2; k++) {
      const severity = k === 0 ? this.dates.ead : this.dates.lgd;
      if (severity.random.length === 0 || !(severity.random[first] || severity.random[second])) continue;
      const source = new Replayed(draws);
      this.sizes[k][first] = drawLoss(severity, first, source);
      this.sizes[k][second] = drawLoss(severity, second, source.rewind());
    }
  }

  /** A row's conditional PD on the path, at the higher of its PDs. */
  private chanceOf(place: number): number {
    if (this.conditioned[place] !== this.stamp) this.chances[place] = chanceGiven(this.book, place, this.source.state);
    this.conditioned[place] = this.stamp;
    return this.chances[place];
  }

  /** Adds the rows of a borrower whose uniform lies in `range`, at the share `within` of the way. */
  private addBorrower(draws: Draws, borrower: number): void {
    const { low, high, within } = this.range;
    const { dates, means, sizes, lost, expected } = this;
    const { start, members } = this.borrowers;
    for (let at = start[borrower]; at < start[borrower + 1]; at++) {
      const row = this.book.rows[members[at]];
      const first = this.rowAt(row, 0);
      const second = this.rowAt(row, 1);
      const alone = first === second;
      const base = alone ? (row < dates.earlier ? REMOVED_PART : ADDED_PART) : row < dates.earlier ? 0 : DEPENDENCE;
      const varied = alone ? 0 : dates.changed & (EXPOSURE | PD | LGD);
      if (dates.ead.random.length + dates.lgd.random.length > 0) this.drawSizes(draws, first, second);
      for (let pd = 0; pd <= (varied & PD); pd += PD) {
        const dated = this.dated[pd / PD];
        const conditional =
          dated.pd[members[at]] === this.book.pd[members[at]]
            ? this.chanceOf(members[at])
            : chanceGiven(dated, members[at], this.source.state);
        const chance = conditional >= high ? 1 : conditional <= low ? 0 : (conditional - low) / (high - low);
        for (let causes = pd; chance > 0 && causes <= varied; causes++) {
          if (causes & ~varied || (causes & PD) !== pd) continue;
          const exposed = causes & EXPOSURE ? second : first;
          const secured = causes & LGD ? second : first;
          const amount = means[0][exposed] * means[1][secured];
          expected[base + causes] += chance * amount;
          if (within < chance) lost[base + causes] += sizes[0][exposed] * sizes[1][secured];
          if (chance < 1) this.open.add(base + causes, amount, chance, within < chance, within);
        }
      }
    }
  }

  /** Sets `range` to the highest conditional PD of a borrower's rows that survived, and the lowest of those that defaulted. */
  private findRange(borrower: number): void {
    const { start, members } = this.borrowers;
    let low = 0;
    let high = 1;
    for (let at = start[borrower]; at < start[borrower + 1]; at++) {
      const chance = this.chanceOf(members[at]);
      if (this.defaulted[members[at]] === this.stamp) high = Math.min(high, chance);
      else low = Math.max(low, chance);
    }
    this.range.low = low;
    this.range.high = high;
  }

  private drawPath(draws: Draws, path: number): void {
    const { dates, book, seen, range } = this;
    this.source.draw(draws, path);
    const [{ rows, count }, stamp, hit] = [this.source.losses(), ++this.stamp, [] as number[]];
    for (let k = 0; k < count; k++) {
      const borrower = dates.borrower[book.rows[rows[k]]];
      this.defaulted[rows[k]] = stamp;
      if (seen[borrower] !== stamp) hit.push(borrower);
      seen[borrower] = stamp;
    }
    for (const totals of [this.lost, this.expected]) totals.fill(0);
    this.open.clear();
    for (const borrower of hit) {
      const twin = dates.twin[borrower];
      const isLater = borrower >= dates.earlier;
      if (isLater && twin >= 0 && seen[twin] === stamp) continue;
      // Where the earlier borrower survived, their common uniform is above its PDs, and the later one's draw places it there.
      range.low = 0;
      if (isLater && twin >= 0) this.findRange(twin);
      const floor = range.low;
      this.findRange(borrower);
      range.low = floor + range.low * (1 - floor);
      range.high = floor + range.high * (1 - floor);
      range.within = draws.uniform();
      this.addBorrower(draws, borrower);
      if (!isLater && twin >= 0) this.addBorrower(draws, twin);
    }
  }

  /**
   * A small change in PDs changes few defaults, and which ones is noise. A control is that noise's effect on the loss beyond
   * the book's threshold. Its mean is 0 for any threshold, and it removes most if that is near VaR.
   */
  drawBlock(draws: Draws, firstPath: number, paths: number, thresholds: Numbers): ChangeBlock {
    const { books, parts, lost, expected } = this;
    const [weights, losses, controls] = [1, books.length, books.length].map((each) => new Float64Array(each * paths));
    for (let path = 0, at = 0; path < paths; path++) {
      this.drawPath(draws, firstPath + path);
      weights[path] = Math.exp(this.source.logWeight);
      for (let b = 0; b < books.length; b++, at++) {
        let mean = 0;
        for (const part of parts[b]) {
          mean += expected[part];
          losses[at] += lost[part];
        }
        const gap = mean - thresholds[b];
        controls[at] = (gap > 0 ? losses[at] - mean : 0) + this.open.bend(parts[b], gap);
      }
    }
    return { weights, losses, controls };
  }
}

/** The losses of the book that comes at `place` among those between the dates, and their quantiles by tail probability. */
export function measuredBook(
  { weights, losses }: ChangeBlock,
  place: number,
): Omit<MeasuredBook, "singleLosses" | "twisted"> {
  const [paths, books] = [weights.length, losses.length / weights.length];
  const own = tabulate(paths, (path) => losses[path * books + place]);
  return { losses: own, weights, quantile: tailQuantiles(own, weights, paths) };
}
