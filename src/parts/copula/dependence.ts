import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import type { FactorWeights, SectorMatrix } from "./sectors.js";

/**
 * How names depend on each other. Lists are in the order of the portfolio, loans or names that the copula is used
 * with. `correlation` is always asset correlation, and a loading is its square root.
 *
 * - `{ correlation }`: one factor. Names i and j have correlation sqrt(c_i c_j). A single number fits any size.
 * - `{ correlation, sectors, sectorCorrelation }`: a factor for each sector. Across sectors, that correlation is
 *   multiplied by the correlation of the two sector factors.
 * - `{ loadings, factorCorrelation? }`: a row of loadings for each name, on factors that are independent by default.
 * - `{ correlation, weights, sectorCorrelation }`: named weights on factors, such as a country and an industry. Each
 *   row is scaled so that its factors explain `correlation` of its variance.
 * - `{ matrix }`: the full asset correlation matrix, of at most 5,000 names.
 *
 * Every form takes `borrowers`, a key for each row. Rows with one key share one latent value, so they default together,
 * or nested if their PDs differ. Their dependence must agree. Each row still draws its own exposure and LGD.
 */
export type Dependence<Weights = FactorWeights, Sectors = SectorMatrix> = (
  | { readonly correlation: number | Numbers }
  | {
      readonly correlation: number | Numbers;
      readonly sectors: ArrayLike<string | number>;
      readonly sectorCorrelation: number | Sectors;
    }
  | { readonly loadings: Matrix; readonly factorCorrelation?: Matrix }
  | {
      readonly correlation: number | Numbers;
      readonly weights: readonly Weights[];
      readonly sectorCorrelation: number | Sectors;
    }
  | { readonly matrix: Matrix }
) & { readonly borrowers?: ArrayLike<string | number> };

/**
 * A {@link Dependence} as you may give it. Rows of `weights` may name different factors, and `sectorCorrelation` may be
 * the result of `readMatrix`, with the same sectors in its rows and in its columns.
 */
export type DependenceOptions = Dependence<
  Partial<FactorWeights>,
  SectorMatrix | { readonly rows: readonly string[]; readonly columns: readonly string[]; readonly matrix: Matrix }
>;

/** The options of {@link factorCopula}. */
export interface FactorCopulaOptions {
  /** How many factors there are, from 1 to 100. They are independent standard normals. */
  readonly factors: number;
  /**
   * The probability that a row defaults, given the factors, if its PD is `pd`. It must rise with `pd`, and its mean over
   * the factors must be `pd`. `row` is the row's index, from 0. The list of factors is reused, so do not keep or change it.
   */
  readonly conditionalPd: (pd: number, factors: Numbers, row: number) => number;
  /** A key for each row. Rows with one key default together, or nested if their PDs differ. */
  readonly borrowers?: ArrayLike<string | number>;
}

/** A copula of your own. Make one with {@link factorCopula}. */
export interface FactorCopula extends FactorCopulaOptions {
  /** Tells it from the other copulas. */
  readonly kind: "factor";
}

/** The result of {@link gaussianCopula}, {@link studentCopula} or {@link factorCopula}. */
export type Copula = EllipticalCopula | FactorCopula;

/** A Gaussian or a Student t copula, as plain JSON-safe data. */
export type EllipticalCopula = Dependence &
  ({ readonly kind: "gaussian" } | { readonly kind: "student"; readonly degreesOfFreedom: number });
