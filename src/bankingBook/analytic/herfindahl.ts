import { sum } from "../../foundation/numerics/vectors.js";
import { described, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { numberBorrowers } from "../../parts/copula/borrowers.js";
import { checkAnyCopula } from "../../parts/copula/copula.js";
import { checkExposure } from "../../parts/severity/checks.js";
import { exposureMoments } from "../../parts/severity/severity.js";
import { checkLgdModel, checkPortfolio, type DownturnOptions } from "../portfolio/book.js";

function indexOf(options: Omit<DownturnOptions, "copula"> & Partial<DownturnOptions>, caller: string): number {
  checkKeys(options, ["portfolio", "copula", "lgdModel"], caller);
  checkLgdModel(options.lgdModel);
  checkPortfolio(options.portfolio);
  const rows = Array.from(options.portfolio, (obligor) => {
    const ead = checkExposure(obligor.ead, (key) => key, true);
    return typeof ead === "number" ? ead : exposureMoments(ead)[0];
  });
  const { portfolio, copula } = options;
  const borrower =
    copula?.borrowers && numberBorrowers(checkAnyCopula(copula, portfolio.length, "portfolio").borrowers);
  const exposures = new Float64Array(rows.length);
  rows.forEach((exposure, i) => (exposures[borrower ? borrower[i] : i] += exposure));
  const total = sum(exposures);
  if (total === 0) refuse(described("The portfolio's total exposure", "portfolio"), "above 0", total);
  return sum(exposures.map((exposure) => (exposure / total) ** 2));
}

/**
 * The Herfindahl index: the sum of the squares of each obligor's share of the exposure. Give the copula if it has
 * `borrowers`, whose rows then count as one. A random exposure counts with its mean.
 *
 * @throws {@link InputError} for a bad obligor, or if the total exposure is 0.
 * @example
 * ```ts
 * herfindahlIndex({ portfolio: [1, 3].map((ead) => ({ pd: 0.01, ead, lgd: 0.45 })) }); // 0.625
 * ```
 */
export function herfindahlIndex(options: Omit<DownturnOptions, "copula"> & Partial<DownturnOptions>): number {
  return indexOf(options, "herfindahlIndex");
}

/**
 * The number of equal exposures that would be as concentrated as this book: 1 / {@link herfindahlIndex}.
 *
 * @throws {@link InputError} for a bad obligor, or if the total exposure is 0.
 * @example
 * ```ts
 * effectiveNames({ portfolio: [1, 3].map((ead) => ({ pd: 0.01, ead, lgd: 0.45 })) }); // 1.6
 * ```
 */
export function effectiveNames(options: Omit<DownturnOptions, "copula"> & Partial<DownturnOptions>): number {
  return 1 / indexOf(options, "effectiveNames");
}
