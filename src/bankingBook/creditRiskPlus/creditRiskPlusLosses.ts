import { commonUnit } from "../../engine/convolution/grid.js";
import { betaLaw, type Law, momentsOf } from "../../engine/convolution/lossLaws.js";
import { formatNumber } from "../../foundation/display/format.js";
import { fourierSize } from "../../foundation/numerics/fourier.js";
import { classify, dot, extent, pick, sum, tabulate, where } from "../../foundation/numerics/vectors.js";
import { checkNumber, POSITIVE, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { FactorWeights } from "../../parts/copula/sectors.js";
import { type DiscreteLosses, discreteLosses, distribution } from "../../parts/lossMetrics/distribution.js";
import { tailProbability, valueAtRisk } from "../../parts/lossMetrics/measures.js";
import { type Severity, severityMoments } from "../../parts/severity/severity.js";
import { checkPortfolio } from "../portfolio/book.js";
import { checkSectors, type CreditRiskPlusOptions, type Sector } from "./sectors.js";
import { probabilitiesOf, reachOf } from "./transform.js";

const FEWEST_POINTS = 2 ** 16;
const MOST_POINTS = 2 ** 22;
/** A book whose losses are multiples of one unit is done on that unit, up to this many points. */
const EXACT_POINTS = 2 ** 20;
/** The grid's step, as a share of the 99% VaR, and the variance that it adds, as a share of the true one. */
const ACCURACY = 1e-4;

/** The law of each row's LGD where that is random. The more there are, the less the shape of each one counts. */
function lgdLaws({ random }: Severity): (Law | undefined)[] {
  const keys = random.map((parts) => parts?.lgd && `${parts.lgd.mean} ${parts.lgd.sd}`);
  const { distinct, place } = classify(keys);
  const points = Math.round(Math.max(16, Math.min(4096, 1e7 / keys.filter(Boolean).length, 2e5 / distinct.length)));
  const laws: Law[] = [];
  return random.map((parts, row) => parts?.lgd && (laws[place[row]] ??= betaLaw(parts.lgd, points)));
}

class GriddedBook {
  readonly mean: Float64Array;
  private readonly laws: (Law | undefined)[];

  constructor(
    private readonly sectors: readonly Sector[],
    private readonly severity: Severity,
  ) {
    [this.mean, this.laws] = [severityMoments(severity).mean, lgdLaws(severity)];
  }

  /** `slack` is the most that the grid adds to one loss. */
  reach(slack: number): number {
    return reachOf(
      this.sectors,
      this.mean,
      this.severity.fixed.map((loss) => loss + slack),
    );
  }

  /** A loss between two points is shared between them, or if `banded` rounded up. Either way it keeps its mean. */
  losses(unit: number, size: number, banded: boolean): DiscreteLosses {
    const add = (points: Float64Array, units: number, intensity: number): void => {
      const above = Math.ceil(units * (1 - 1e-12));
      if (above === 0) return;
      points[above] += intensity * (banded ? units / above : 1 - (above - units));
      if (!banded && above > 1) points[above - 1] += intensity * (above - units);
    };
    const masses = probabilitiesOf(this.sectors, size, (points, row, intensity) => {
      const [units, law] = [this.severity.fixed[row] / unit, this.laws[row]];
      if (law) law.values.forEach((lgd, k) => add(points, units * Math.min(1, lgd), intensity * law.masses[k]));
      else add(points, units, intensity);
    });
    const [kept, total] = [where(size, (k) => masses[k] > 0), sum(masses)];
    const probabilities = tabulate(kept.length, (k) => masses[kept[k]] / total);
    return { kind: "exact", losses: tabulate(kept.length, (k) => kept[k] * unit), probabilities, tolerance: 1e-10 };
  }

  /** The share by which a distribution's variance exceeds the model's. */
  addedVariance({ losses, probabilities }: DiscreteLosses): number {
    const { mean, variance } = severityMoments(this.severity);
    const parts = this.sectors.map(({ rows, intensities, variance: own }) => {
      const squares = rows.map((row) => mean[row] ** 2 + variance[row]);
      return dot(intensities, squares) + own * dot(intensities, pick(mean, rows)) ** 2;
    });
    return momentsOf({ values: losses, masses: probabilities })[1] / sum(parts) - 1;
  }
}

function onBands(book: GriddedBook, unit: number): DiscreteLosses {
  const reach = book.reach(unit);
  if (!(reach / unit < MOST_POINTS - 1))
    refuse("lossUnit", `left out, or at least ${formatNumber((1.1 * reach) / MOST_POINTS, 2)} for this book`, unit);
  const result = book.losses(unit, fourierSize(reach / unit + 1), true);
  const widening = Math.sqrt(1 + book.addedVariance(result)) - 1;
  const note = `Rounding losses up to lossUnit adds ${formatNumber(100 * widening, 2)}% to the deviation. Use a smaller one, or none.`;
  return widening > 0.01 ? { ...result, notes: [note] } : result;
}

function onFineGrid(book: GriddedBook, lattice: number | undefined): DiscreteLosses {
  const reach = book.reach(0);
  if (lattice && reach / lattice < EXACT_POINTS - 1)
    return book.losses(lattice, fourierSize(reach / lattice + 1), true);
  for (let size = FEWEST_POINTS; ;) {
    const unit = book.reach((2 * reach) / size) / (size - 2);
    if (lattice && lattice >= unit) return book.losses(lattice, size, true);
    const result = book.losses(unit, size, false);
    const error = Math.max(
      unit / (valueAtRisk(result, 0.99).value || extent(book.mean)[1]),
      book.addedVariance(result),
    );
    if (error <= 4 * ACCURACY || (size === MOST_POINTS && error <= 10 * ACCURACY)) return result;
    const note = `The finest grid has a step of ${formatNumber(unit, 2)}, which is coarse for this book: figures may be off by a few steps.`;
    if (size === MOST_POINTS) return { ...result, notes: [note] };
    size = Math.min(MOST_POINTS, fourierSize((size * error) / ACCURACY / 2));
  }
}

/**
 * The loss distribution of CreditRisk+ (CSFB, 1997), with no simulation. It inverts the generating function by Fourier
 * transform, which stays stable for any number of names and sectors. It is exact where all losses are multiples of one
 * unit, and otherwise VaR and ES are within 0.1%. Probabilities are good to about 1e-13. LGD may be beta distributed.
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
  checkKeys(options, ["portfolio", "weights", "sectorVariances", "lossUnit"], "creditRiskPlusLosses");
  const { lossUnit } = options;
  if (lossUnit !== undefined) checkNumber(lossUnit, POSITIVE, "lossUnit");
  const holdings = checkPortfolio(options.portfolio);
  const [sectors, { severity, pd }] = [checkSectors(options, holdings), holdings];
  if (sectors.length === 0) return discreteLosses({ losses: [0], probabilities: [1] });
  const book = new GriddedBook(sectors, severity);
  const amounts = severity.fixed.filter((loss, row) => loss * pd[row] > 0);
  const lattice = severity.random.length === 0 ? commonUnit(amounts, extent(amounts)[1] / MOST_POINTS) : undefined;
  const result = lossUnit === undefined ? onFineGrid(book, lattice) : onBands(book, lossUnit);
  const beyond = tailProbability(result, 1.001 * sum(amounts)).value;
  const note = `An obligor can default more than once in this model, and the loss exceeds the whole book with probability ${formatNumber(beyond, 2)}.`;
  return distribution(beyond > 1e-4 ? { ...result, notes: [...(result.notes ?? []), note] } : result);
}
