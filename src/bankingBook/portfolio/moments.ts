import { dot, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import { defaultSumVariance } from "../../parts/copula/lossVariance.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { checkBook, checkLgdModel, checkPortfolio, type DownturnOptions } from "./book.js";
import { downturnVariance, lgdMoves, withIndependentLgd } from "./downturn.js";

/**
 * The expected loss in closed form, in money: the sum of PD times mean exposure times mean LGD. It does not depend
 * on the copula or on `lgdModel`, so they may be given or not. A random exposure counts with its mean after the floor at zero.
 *
 * @throws {@link InputError} for a bad obligor, naming its row and id.
 * @example
 * ```ts
 * exactExpectedLoss({ portfolio: [{ pd: 0.02, ead: 1000, lgd: 0.5 }] }); // 10
 * ```
 */
export function exactExpectedLoss(options: Omit<DownturnOptions, "copula"> & Partial<DownturnOptions>): number {
  checkKeys(options, ["portfolio", "copula", "lgdModel"], "exactExpectedLoss");
  const { portfolio, copula } = options;
  checkLgdModel(options.lgdModel);
  const { pd, severity } = copula === undefined ? checkPortfolio(portfolio) : checkBook({ portfolio, copula });
  const { mean } = severityMoments(severity);
  return sum(tabulate(pd.length, (i) => pd[i] * mean[i]));
}

/**
 * The standard deviation of the loss without simulation, in money, for any copula, random LGD and exposure
 * included. The relative error is below 1e-9. Frye and Jacobs' model needs a Gaussian copula.
 *
 * @throws {@link InputError} for a bad obligor, or beyond 5,000 sectors or distinct rows of loadings.
 * @example
 * ```ts
 * const portfolio = [{ pd: 0.5, ead: 10, lgd: 1 }];
 * exactUnexpectedLoss({ portfolio, copula: gaussianCopula({ correlation: 0.2 }) }); // 5
 * ```
 */
export function exactUnexpectedLoss(options: DownturnOptions): number {
  checkKeys(options, ["portfolio", "copula", "lgdModel"], "exactUnexpectedLoss");
  const book = checkBook(options);
  if (book.downturn && book.copula.kind === "gaussian" && lgdMoves(book))
    return Math.sqrt(Math.max(0, downturnVariance(book, book.downturn)));
  const instead = "unexpectedLoss(simulateLosses(...))";
  const { pd, severity, copula } = withIndependentLgd(book, "Under a Student t copula, exactUnexpectedLoss", instead);
  const { mean, variance } = severityMoments(severity);
  return Math.sqrt(Math.max(0, dot(pd, variance) + defaultSumVariance(factorModel(copula, pd.length), pd, mean)));
}
