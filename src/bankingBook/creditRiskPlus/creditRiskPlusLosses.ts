import { betaCells, betaRange, type Cells, shapesOf } from "../../engine/convolution/betaLattice.js";
import { commonUnit } from "../../engine/convolution/grid.js";
import { snapped } from "../../engine/convolution/lattice.js";
import { checked, type GridLosses, gridLosses } from "../../engine/convolution/refinement.js";
import { Progress } from "../../foundation/blocks/progress.js";
import { formatNumber } from "../../foundation/display/format.js";
import { fourierSize } from "../../foundation/numerics/fourier.js";
import { dot, extent, pick, sum } from "../../foundation/numerics/vectors.js";
import { checkNumber, POSITIVE, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { FactorWeights } from "../../parts/copula/sectors.js";
import { type DiscreteLosses, discreteLosses, distribution } from "../../parts/lossMetrics/distribution.js";
import { tailProbability } from "../../parts/lossMetrics/measures.js";
import { ACCURACY } from "../../parts/lossMetrics/views/roundingError.js";
import { type Severity, severityMoments } from "../../parts/severity/severity.js";
import { checkPortfolio, portfolioNotes } from "../portfolio/book.js";
import { checkSectors, type CreditRiskPlusOptions, type Sector } from "./sectors.js";
import { probabilitiesOf, reachOf } from "./transform.js";

const FEWEST_POINTS = 2 ** 16;
const MOST_POINTS = 2 ** 22;
/** A book whose losses are multiples of one unit is done on that unit, up to this many points. */
const EXACT_POINTS = 2 ** 20;
/** The variance that the first grid may add, as a share of the true one. */
const ADDED_VARIANCE = 4e-4;
/** Probabilities are good to about 1e-13 in all. */
const LIMITS = { sure: 0, most: Infinity, tolerance: 1e-10, smallestTail: 1e-9, steps: 2 ** 14 };

class GriddedBook {
  private readonly mean: Float64Array;

  constructor(
    private readonly sectors: readonly Sector[],
    private readonly severity: Severity,
    private readonly onSector: () => void,
  ) {
    this.mean = severityMoments(severity).mean;
  }

  /** `slack` is the most that the grid adds to one loss. */
  reach(slack: number): number {
    const { fixed, random } = this.severity;
    const most = fixed.map((loss, row) => {
      const shapes = shapesOf(random[row]?.lgd);
      return (shapes ? loss * betaRange(shapes)[1] : this.mean[row]) + slack;
    });
    return reachOf(this.sectors, this.mean, most);
  }

  /** The probability of no default at all. */
  noLoss(): number {
    const logs = this.sectors.map(({ variance, intensities }) =>
      variance > 0 ? Math.log1p(variance * sum(intensities)) / variance : sum(intensities),
    );
    return Math.exp(-sum(logs));
  }

  /**
   * A loss between two points is shared between them, or if `banded` rounded up. Either way it keeps its mean. With `steps`,
   * only the losses up to that many are found.
   */
  losses(unit: number, size: number, banded: boolean, steps?: number): GridLosses {
    const { fixed, random } = this.severity;
    let splits = 0;
    let last: (Cells & { readonly key: string }) | undefined;
    /** Adds losses in one cell. `above` is their intensity times how far into it they lie. */
    const add = (points: Float64Array, cell: number, intensity: number, above: number): void => {
      if (cell >= size - 1) points[size - 1] += intensity;
      else if (above === 0) points[cell] += intensity;
      else if (banded) points[cell + 1] += (cell * intensity + above) / (cell + 1);
      else {
        points[cell + 1] += above;
        if (cell > 0) points[cell] += intensity - above;
        splits += Math.min(intensity, 6 * above);
      }
    };
    const lay = (points: Float64Array, row: number, intensity: number): void => {
      const [shapes, units] = [shapesOf(random[row]?.lgd), snapped(this.mean[row] / unit)];
      if (!shapes) return add(points, Math.floor(units), intensity, intensity * (units % 1));
      const key = [...shapes, fixed[row]].join();
      if (key !== last?.key) last = { key, ...betaCells(shapes, fixed[row] / unit, steps ?? size) };
      const { low, mass, above } = last;
      for (let k = 0; k < mass.length; k++) add(points, low + k, intensity * mass[k], intensity * above[k]);
      if (steps !== undefined) points[size - 1] += intensity * Math.max(0, 1 - sum(mass));
    };
    const mass = probabilitiesOf(this.sectors, size, lay, steps !== undefined, this.onSector).subarray(
      0,
      (steps ?? size) + 1,
    );
    // A bad year has a few times the defaults of an average one.
    const variance = splits > 0 ? ((1 + 3 * splits) * unit * unit) / 6 : 0;
    return gridLosses(
      mass,
      () => variance,
      (k) => k * unit,
    );
  }

  /** The share by which a distribution's variance exceeds the model's. */
  addedVariance({ losses, probabilities }: GridLosses): number {
    const { mean, variance } = severityMoments(this.severity);
    const parts = this.sectors.map(({ rows, intensities, variance: own }) => {
      const squares = rows.map((row) => mean[row] ** 2 + variance[row]);
      return dot(intensities, squares) + own * dot(intensities, pick(mean, rows)) ** 2;
    });
    const centre = dot(losses, probabilities);
    return (
      dot(
        probabilities,
        losses.map((loss) => (loss - centre) ** 2),
      ) /
        sum(parts) -
      1
    );
  }
}

function onBands(book: GriddedBook, unit: number): GridLosses {
  const reach = book.reach(unit);
  if (!(reach / unit < MOST_POINTS - 1))
    refuse("lossUnit", `left out, or at least ${formatNumber((1.1 * reach) / MOST_POINTS, 2)} for this book`, unit);
  return book.losses(unit, fourierSize(reach / unit + 1), true);
}

/** The whole distribution on one even grid, which is fine enough for its variance. */
function onFineGrid(book: GriddedBook, lattice: number | undefined): GridLosses {
  const reach = book.reach(0);
  if (lattice && reach / lattice < EXACT_POINTS - 1)
    return book.losses(lattice, fourierSize(reach / lattice + 1), true);
  for (let size = FEWEST_POINTS; ;) {
    const unit = book.reach((2 * reach) / size) / (size - 2);
    if (lattice && lattice >= unit) return book.losses(lattice, size, true);
    const result = book.losses(unit, size, false);
    const added = book.addedVariance(result);
    if (added <= ADDED_VARIANCE || size === MOST_POINTS) return result;
    size = Math.min(MOST_POINTS, fourierSize((2 * size * added) / ADDED_VARIANCE));
  }
}

/**
 * The loss distribution of CreditRisk+ (CSFB, 1997), with no simulation. It inverts the generating function by Fourier
 * transform, which stays stable for any number of names and sectors. It is exact where all losses are multiples of one
 * unit, and otherwise VaR and ES are within 0.1%, or have a note. Probabilities are good to about 1e-13. LGD may be beta distributed.
 *
 * @throws {@link InputError} for a bad obligor, a random exposure, a sector with no variance, or weights above 1 in all.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 100 }, () => ({ pd: 0.02, ead: 1000, lgd: 0.5 }));
 * const weights = portfolio.map(() => ({ economy: 0.8 }));
 * valueAtRisk(creditRiskPlusLosses({ portfolio, weights, sectorVariances: { economy: 0.25 } }), 0.999).value; // 4500
 * ```
 */
export function creditRiskPlusLosses(options: CreditRiskPlusOptions<Partial<FactorWeights>>): DiscreteLosses {
  const { copula } = (options ?? {}) as { copula?: unknown };
  if (copula !== undefined)
    refuse("copula", "left out of creditRiskPlusLosses", copula, "It takes weights in its place, and no lgdModel.");
  checkKeys(options, ["portfolio", "weights", "sectorVariances", "lossUnit", "onProgress"], "creditRiskPlusLosses");
  const { lossUnit } = options;
  if (lossUnit !== undefined) checkNumber(lossUnit, POSITIVE, "lossUnit");
  const holdings = checkPortfolio(options.portfolio);
  const [sectors, { severity, pd }] = [checkSectors(options, holdings), holdings];
  // Most books need one grid or two.
  const progress = new Progress(2 * sectors.length, options.onProgress);
  if (sectors.length === 0) return progress.finish(discreteLosses({ losses: [0], probabilities: [1] }));
  const book = new GriddedBook(sectors, severity, progress.step);
  const amounts = severity.fixed.filter((loss, row) => loss * pd[row] > 0);
  const lattice = severity.random.length === 0 ? commonUnit(amounts, extent(amounts)[1] / MOST_POINTS) : undefined;
  const found = lossUnit === undefined ? onFineGrid(book, lattice) : onBands(book, lossUnit);
  const upTo = (unit: number, steps: number): GridLosses => book.losses(unit, fourierSize(2 * steps), false, steps);
  const result = checked(found, { ...LIMITS, noLoss: book.noLoss(), upTo, passes: 10 });
  const notes = [...portfolioNotes(options.portfolio), ...(result.notes ?? [])];
  const [widening, beyond] = [
    Math.sqrt(1 + book.addedVariance(found)) - 1,
    tailProbability(result, 1.001 * sum(amounts)).value,
  ];
  if (widening > (lossUnit === undefined ? ACCURACY : 0.01)) {
    const [cause, fix] =
      lossUnit === undefined ? ["the finest grid", ""] : ["lossUnit", " Use a smaller one, or none."];
    notes.push(`Rounding losses up to ${cause} adds ${formatNumber(100 * widening, 2)}% to the deviation.${fix}`);
  }
  if (beyond > 1e-4)
    notes.push(
      `An obligor can default more than once in this model, and the loss exceeds the whole book with probability ${formatNumber(beyond, 2)}.`,
    );
  return progress.finish(distribution({ ...result, ...(notes.length > 0 && { notes }) }));
}
