import { factorModel } from "../../parts/copula/factorModel.js";
import { defaultSumVariance } from "../../parts/copula/lossVariance.js";
import { dot, sum, tabulate } from "../../foundation/numerics/vectors.js";
import type { Obligor } from "../../parts/severity/obligor.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { checkBook, checkPortfolio, type PortfolioOptions } from "./book.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";

/**
 * The expected loss in closed form, in money: the sum of PD times mean exposure times mean LGD. It does not depend
 * on the copula, so one may be given or not. A random exposure counts with its mean after the floor at zero.
 *
 * @throws {@link InputError} for a bad obligor, naming its row and id.
 * @example
 * ```ts
 * exactExpectedLoss({ portfolio: [{ pd: 0.02, ead: 1000, lgd: 0.5 }] }); // 10
 * ```
 */
export function exactExpectedLoss(options: {
  readonly portfolio: readonly WithOwnFields<Obligor>[];
  readonly copula?: PortfolioOptions["copula"];
}): number {
  checkKeys(options, ["portfolio", "copula"], "exactExpectedLoss");
  const { portfolio, copula } = options;
  const { pd, severity } = copula === undefined ? checkPortfolio(portfolio) : checkBook({ portfolio, copula });
  const { mean } = severityMoments(severity);
  return sum(tabulate(pd.length, (i) => pd[i] * mean[i]));
}

/**
 * The standard deviation of the loss without simulation, in money, for any copula, random LGD and exposure
 * included. The relative error is below 1e-9.
 *
 * @throws {@link InputError} for a bad obligor, or beyond 5,000 sectors or distinct rows of loadings.
 * @example
 * ```ts
 * const portfolio = [{ pd: 0.5, ead: 10, lgd: 1 }];
 * exactUnexpectedLoss({ portfolio, copula: gaussianCopula({ correlation: 0.2 }) }); // 5
 * ```
 */
export function exactUnexpectedLoss(options: PortfolioOptions): number {
  checkKeys(options, ["portfolio", "copula"], "exactUnexpectedLoss");
  const { pd, severity, copula } = checkBook(options);
  const { mean, variance } = severityMoments(severity);
  return Math.sqrt(Math.max(0, dot(pd, variance) + defaultSumVariance(factorModel(copula, pd.length), pd, mean)));
}
