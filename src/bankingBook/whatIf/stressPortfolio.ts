import { logNormalCdf, normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { gaussianCopula } from "../../parts/copula/copula.js";
import type { Copula, EllipticalCopula } from "../../parts/copula/dependence.js";
import { sharpnessOf } from "../../parts/copula/factorModel.js";
import type { Lgd, Obligor } from "../../parts/severity/obligor.js";
import { concentrationOf } from "../../parts/severity/severity.js";
import { type Book, checkBook, type DownturnOptions } from "../portfolio/book.js";
import type { Scenario } from "./scenario.js";
import { stressedDependence } from "./stressedDependence.js";

/** The options of {@link stressPortfolio}. */
export interface StressPortfolioOptions<Row extends Obligor = Obligor, Value = number> extends DownturnOptions {
  /** From 1 to 10,000,000 obligors. */
  readonly portfolio: readonly Row[];
  /**
   * The value of some factors, in standard deviations; low is bad. A factor is known by its sector, by its name in
   * `weights`, or by its column of `loadings`, from 0. The one factor of `{ correlation }` is called `factor`.
   */
  readonly scenario: Readonly<Record<string, Value>>;
}

/** A book given a scenario. Spread it into the options of any other function. */
export interface StressedPortfolio<Row extends Obligor = Obligor> {
  /** The same rows, with their PDs given the scenario, and under Frye and Jacobs' model their mean LGDs too. */
  readonly portfolio: Row[];
  /** The dependence that is left. Each factor is standardised anew, and those that the scenario fixes have no effect. */
  readonly copula: Copula;
  /** Only under Frye and Jacobs' model, which goes on acting through the factors that are left. */
  readonly lgdModel?: "frye-jacobs";
}

export function checkStressable(options: DownturnOptions): Book<EllipticalCopula> {
  const book = checkBook(
    options,
    "A stress scenario",
    "gaussianCopula, or your conditionalPd at the scenario's factors as each row's pd",
  );
  if (book.copula.kind !== "gaussian")
    refuse("copula.kind", '"gaussian", as a Student t copula given a factor is no longer one', book.copula.kind);
  return book;
}

/** A beta LGD keeps its concentration. */
function withMean(lgd: Lgd, mean: number): Lgd {
  if (typeof lgd === "number" || lgd.sd === 0 || mean === 0 || mean === 1) return mean;
  return { mean, sd: Math.sqrt((mean * (1 - mean)) / (concentrationOf(lgd) + 1)) };
}

/**
 * The book given that some factors take stated values. The other factors move by their correlation with those, and keep
 * what is left of their variance. The result is exact, and is again a portfolio and a Gaussian copula.
 *
 * @throws {@link InputError} for an unknown factor, values that the correlations rule out, a scenario that moves no
 * row, a full matrix, or a Student t copula, which does not keep its form.
 * @example
 * ```ts
 * const portfolio = [{ pd: 0.01, ead: 100, lgd: 0.45 }, { pd: 0.01, ead: 100, lgd: 0.45 }];
 * const copula = gaussianCopula({ correlation: 0.2, sectors: ["energy", "retail"], sectorCorrelation: 0.5 });
 * stressPortfolio({ portfolio, copula, scenario: { energy: normalQuantile(0.01) } }).portfolio[0].pd; // 0.0753
 * ```
 */
export function stressPortfolio<Row extends Obligor>(
  options: StressPortfolioOptions<Row, number | undefined>,
): StressedPortfolio<Row> {
  checkKeys(options, ["portfolio", "copula", "scenario", "lgdModel"], "stressPortfolio");
  const { pd, copula, downturn } = checkStressable(options);
  const { dependence, mean, variance } = stressedDependence(copula, pd.length, options.scenario as Scenario);
  const portfolio = Array.from(options.portfolio, (row, i) => {
    if (mean[i] === 0 && variance[i] === 1) return { ...row };
    const scoreOf = (p: number): number => (normalQuantile(p) - mean[i]) * sharpnessOf(Math.sqrt(variance[i]));
    const score = scoreOf(pd[i]);
    if (!downturn || normalCdf(score) === 0) return { ...row, pd: normalCdf(score) };
    const lgd = Math.exp(logNormalCdf(scoreOf(pd[i] * downturn[i])) - logNormalCdf(score));
    return { ...row, pd: normalCdf(score), lgd: withMean(row.lgd, Math.min(1, lgd)) };
  });
  return {
    portfolio,
    copula: gaussianCopula({ ...dependence, borrowers: copula.borrowers }),
    ...(downturn && { lgdModel: "frye-jacobs" }),
  };
}
