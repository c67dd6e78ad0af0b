import { sum } from "../../foundation/numerics/vectors.js";
import { type ConditionalBook, harmlessUnit, type Moments, SMALL_BOOK } from "./conditionalBook.js";
import { Grid } from "./grid.js";
import type { GridChoice } from "./gridChoice.js";
import { certain, coarsened, type Lattice, without } from "./lattice.js";
import type { Risk } from "./risks.js";
import { SmoothShape } from "./smoothShape.js";

/** The sizes in a band lie within this factor of each other. */
const BAND_WIDTH = 4;

/** A step of this share of each default moves no loss by more than that share, so no finer one is ever needed. */
const FINEST_SHARE = 1 / 4096;

/**
 * Where the larger bands expect this many defaults, outcomes with none are too rare to need finer steps. Defaults that are
 * all but sure do not count: they leave lumps, which splitting each small amount on a large step would blur.
 */
const SURELY = 10;

/** Defaults whose size is from `least` to `ceiling`. The risks before `to` have none that is larger. */
interface Band {
  readonly least: number;
  readonly ceiling: number;
  readonly to: number;
}

/** Bands that share a step: `ratio` times the grid's unit. */
interface Tier extends Band {
  readonly ratio: number;
}

/** From the smallest defaults to the largest. A borrower whose rows differ in PD may have states in several. */
function bandsOf(risks: readonly Risk[], width: number): Band[] {
  const sizes = Float64Array.from(risks.flatMap(({ states }) => states.map(({ size }) => size))).sort();
  const bands: Band[] = [];
  for (let at = sizes.length, to = risks.length; at > 0;) {
    const ceiling = sizes[--at];
    while (at > 0 && sizes[at - 1] * width > ceiling) at--;
    while (to > 0 && risks[to - 1].size > ceiling) to--;
    bands.unshift({ least: sizes[at], ceiling, to });
  }
  return bands;
}

/** Probabilities by point of a grid. */
export interface GridSums extends Lattice {
  /** Each times the variance that rounding has added to its loss. */
  readonly variances: Float64Array;
  /** The probability of no default at all. */
  readonly noLoss: number;
}

/** Adds up the book's distributions given the factor, on one grid. */
export class Mixture {
  private readonly grid: Grid;
  private readonly total: Float64Array;
  private readonly variances: Float64Array;
  private noLoss = 0;
  private low = Infinity;
  private high = 0;
  private readonly bands: Band[];
  private readonly nested: boolean;
  /** The last distribution, if it can serve again. */
  private last?: { readonly shape: SmoothShape; readonly ratio: number; readonly variance: number };

  constructor(
    private readonly book: ConditionalBook,
    private readonly choice: GridChoice,
  ) {
    this.grid = new Grid(choice.unit, choice.top, choice.perOctave);
    [this.total, this.variances] = [0, 1].map(() => new Float64Array(this.grid.size + 1));
    this.nested = book.risks.some(({ states }) => states.length > 1);
    this.bands = bandsOf(book.risks, choice.resolution < Infinity ? BAND_WIDTH : Infinity);
  }

  /** Each band gets the largest step that suits the losses in which it has the largest default, and those above. */
  private tiers(): Tier[] {
    const { book, bands } = this;
    const { unit, resolution, floor, safeStep } = this.choice;
    const joined = (a: Moments, b: Moments): Moments => ({
      mean: a.mean + b.mean,
      variance: a.variance + b.variance,
      defaults: a.defaults + b.defaults,
    });
    let closed = book.moments(0, 0);
    const defaults = new Float64Array(bands.length);
    const wanted = bands.map(({ least, ceiling, to }, j) => {
      if (resolution === Infinity) return 1;
      const own = book.moments(bands[j - 1]?.to ?? 0, to);
      closed = joined(closed, own);
      // A borrower whose rows differ in PD may default with only a small one.
      if (book.risks.length > SMALL_BOOK && !this.nested)
        defaults[j] = Math.min(own.defaults, (2.5 * own.variance) / ceiling ** 2);
      const upToHere = joined(closed, book.moments(to, book.risks.length, ceiling));
      const { mean, variance } = upToHere;
      const typical = Math.max(least, floor, mean - 2 * Math.sqrt(variance));
      const harmless = harmlessUnit({
        mean: Math.max(mean, floor),
        variance: mean < floor ? Math.max(variance, (floor / 50) ** 2) : variance,
        defaults: upToHere.defaults,
      });
      const step = Math.max(FINEST_SHARE * least, Math.min(Math.max(typical / resolution, safeStep), harmless));
      return 2 ** Math.max(0, Math.floor(Math.log2(step / unit)));
    });
    const tiers: Tier[] = [];
    for (let j = bands.length - 1, above = 0; j >= 0 && above < SURELY; above += defaults[j--]) {
      if (tiers.length === 0 || wanted[j] < tiers[0].ratio) tiers.unshift({ ...bands[j], ratio: wanted[j] });
    }
    return tiers;
  }

  /** Adds the points of a lattice, whose step is `ratio` units, an octave at a time. `variance` is that of its rounding. */
  private deposit({ low, mass }: Lattice, ratio: number, weight: number, variance: number): void {
    const { total, variances, grid } = this;
    const { perOctave, size } = grid;
    // A position is value * scale + offset, within one octave.
    let [i, scale, offset] = [0, ratio, 0];
    for (; i < mass.length; scale /= 2, offset += perOctave) {
      const end = Math.min(mass.length, Math.ceil((2 * perOctave) / scale) - low);
      if (end <= i) continue;
      // A smooth density is spread over the points that the step passes over.
      const half = this.choice.smooth ? Math.floor(scale / 2) : 0;
      const [first, last] = [offset && offset + perOctave, Math.min(size, offset + 2 * perOctave)];
      const cellOf = (k: number): number => Math.min(size - 1, Math.floor((low + k) * scale + offset));
      this.low = Math.min(this.low, Math.max(0, cellOf(i) - half));
      this.high = Math.max(this.high, cellOf(end - 1) + half + 1);
      // A step finer than the grid's own is rounded once more.
      const added = variance + (scale < 1 ? ((ratio * grid.unit) / scale) ** 2 / 6 : 0);
      for (let position = (low + i) * scale + offset; i < end; i++, position += scale) {
        const cell = position < size ? position | 0 : size - 1;
        const part = weight * mass[i];
        if (half > 0 && cell - half >= first && cell + half < last) {
          for (let j = -half; j <= half; j++) {
            const share = part / (Math.abs(j) === half ? 4 * half : 2 * half);
            total[cell + j] += share;
            variances[cell + j] += share * added;
          }
        } else {
          const above = cell === size - 1 ? 0 : part * (position - cell);
          total[cell] += part - above;
          total[cell + 1] += above;
          variances[cell] += (part - above) * added;
          variances[cell + 1] += above * added;
        }
      }
    }
  }

  /**
   * Outcomes are divided by the tier of their largest default. Those of a small tier keep their fine steps, however
   * large the names that did not default.
   */
  add(z: number, weight: number): void {
    const { book } = this;
    book.condition(z);
    book.convolver.negligible = negligibleAt(book, weight);
    const [all, { convolver }] = [book.risks.length, book];
    const moved = this.last?.shape.movedTo(book.moments(0, all));
    if (this.last && moved) return this.deposit(moved, this.last.ratio, weight, this.last.variance);
    const [tiers, none] = [this.tiers(), book.lossOf(0, all, this.choice.unit, 0)];
    this.last = undefined;
    this.deposit(none, 1, weight, 0);
    this.noLoss += weight * sum(none.mass);
    let rounded = 0;
    let below = certain();
    tiers.forEach(({ to, ceiling, ratio }, j) => {
      const [last, unit] = [tiers[j - 1] ?? { to: 0, ceiling: 0, ratio }, ratio * this.choice.unit];
      const own = book.lossOf(last.to, to, unit);
      const upToHere = convolver.sum(own, book.lossOf(to, all, unit, ceiling));
      const largestHere = without(upToHere, book.lossOf(last.to, all, unit, last.ceiling));
      if (j > 0) below = coarsened(below, ratio / last.ratio);
      const outcomes = convolver.sum(below, largestHere);
      const variance = this.choice.exact ? 0 : rounded + book.splitVariance(last.to, this.nested ? all : to, unit);
      this.deposit(outcomes, ratio, weight, (rounded = variance));
      if (tiers.length === 1 && this.choice.resolution < Infinity && all > SMALL_BOOK) {
        const shape = SmoothShape.of(outcomes, unit, book.moments(0, all), book.largest);
        this.last = shape && { shape, ratio, variance };
      }
      if (j < tiers.length - 1) below = convolver.sum(below, own);
    });
  }

  /** Hands over what has been added, by point of the grid, and starts afresh. */
  take(): GridSums {
    const [low, noLoss] = [Math.min(this.low, this.high), this.noLoss];
    const [mass, variances] = [this.total, this.variances].map((list) => list.slice(low, this.high + 1));
    for (const list of [this.total, this.variances]) list.fill(0, low, this.high + 1);
    [this.low, this.high, this.noLoss, this.last] = [Infinity, 0, 0, undefined];
    return { low, mass, variances, noLoss };
  }
}

/**
 * Conditional probabilities below this add too little to the result to be kept. A small book can keep more. If a
 * probability of `allowed` may be lost in all, it is shared among as many points as a lattice's ends may have.
 */
export function negligibleAt({ risks }: ConditionalBook, weight: number, allowed = 0): number {
  return Math.min(1e-6, Math.max(risks.length <= SMALL_BOOK ? 1e-22 : 1e-18, allowed / 1e4) / weight);
}
