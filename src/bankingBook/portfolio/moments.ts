import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { dot, sum } from "../../foundation/numerics/vectors.js";
import { refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import { defaultSumVariance } from "../../parts/copula/lossVariance.js";
import { severityMoments } from "../../parts/severity/severity.js";
import {
  checkAnyBook,
  checkBook,
  checkLgdModel,
  checkPortfolio,
  type DownturnOptions,
  PATH_KEYS,
  type PathOptions,
} from "./book.js";
import { downturnVariance, lgdMoves, withIndependentLgd } from "./downturn.js";
import { expectedLosses } from "./expectedLosses.js";

/**
 * The expected loss in closed form, in money: the sum of PD times mean exposure times mean LGD. It does not depend
 * on the copula or on `lgdModel`, so they may be given or not, but `wrongWay` and `protection` need the copula. A random exposure counts with its mean after the floor at zero.
 *
 * @throws {@link InputError} for a bad obligor, naming its row and id.
 * @example
 * ```ts
 * exactExpectedLoss({ portfolio: [{ pd: 0.02, ead: 1000, lgd: 0.5 }] }); // 10
 * ```
 */
export function exactExpectedLoss(options: Omit<PathOptions, "copula"> & Partial<PathOptions>): number {
  checkKeys(options, PATH_KEYS, "exactExpectedLoss");
  const { portfolio, copula, wrongWay, protection } = options;
  if (copula !== undefined) return sum(expectedLosses(checkAnyBook({ ...options, copula })));
  checkLgdModel(options.lgdModel);
  if (wrongWay !== undefined || protection !== undefined) refuse("copula", "given with wrongWay or protection", copula);
  return sum(expectedLosses({ ...checkPortfolio(portfolio), notes: [] }));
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
export function exactUnexpectedLoss(options: DownturnOptions & ProgressOptions): number {
  checkKeys(options, ["portfolio", "copula", "lgdModel", "onProgress"], "exactUnexpectedLoss");
  const [book, progress] = [
    checkBook(options, "exactUnexpectedLoss", "unexpectedLoss, on the result of simulateLosses"),
    new Progress(1, options.onProgress),
  ];
  if (book.downturn && book.copula.kind === "gaussian" && lgdMoves(book))
    return progress.finish(Math.sqrt(Math.max(0, downturnVariance(book, book.downturn, progress.reach))));
  const instead = "unexpectedLoss(simulateLosses(...))";
  const { pd, severity, copula } = withIndependentLgd(book, "Under a Student t copula, exactUnexpectedLoss", instead);
  const { mean, variance } = severityMoments(severity);
  const ofDefaults = defaultSumVariance(factorModel(copula, pd.length), pd, mean, progress.reach);
  return progress.finish(Math.sqrt(Math.max(0, dot(pd, variance) + ofDefaults)));
}
