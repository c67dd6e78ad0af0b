import type { BookCohorts } from "../../engine/book/cohorts.js";
import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { bivariateNormal } from "../../foundation/numerics/special/bivariateNormal.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { extent, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, fieldError, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { type Book, checkBook, type DownturnOptions } from "../portfolio/book.js";
import { type OneFactorBook, oneFactorBook, oneFactorCohorts } from "./oneFactorBook.js";

/** The options of {@link asrfValueAtRisk} and {@link asrfExpectedShortfall}. */
export interface AsrfOptions extends DownturnOptions {
  /** The confidence level, as a fraction. */
  readonly level: number;
}

/** A book, and the value `z` of its factor at which the smooth loss is its VaR. */
export interface StressedBook {
  readonly input: Book;
  readonly book: OneFactorBook;
  readonly cohorts: BookCohorts;
  readonly z: number;
}

export function stressedBook(options: AsrfOptions, caller: string): StressedBook {
  const instead = "importanceSampleLosses with smooth: true";
  const level = checkNumber(options.level, LEVEL, "level");
  const input = checkBook(options, "The ASRF model", "exactLosses on one factor, or importanceSampleLosses");
  const book = oneFactorBook(input, caller, instead);
  const found = oneFactorCohorts(book);
  const [least, most] = extent(found.slope);
  if (least < 0 && most > 0)
    throw fieldError("copula", `${caller} needs loadings that all have one sign. Use ${instead}.`);
  return { input, book, cohorts: { ...found, slope: found.slope.map(Math.abs) }, z: -normalQuantile(level) };
}

export function smoothLoss({ book, cohorts: { count, amount, intercept, slope }, z }: StressedBook): number {
  // A name with correlation 1 whose PD is exactly 1 - level has not yet defaulted at the quantile.
  const score = (k: number): number => intercept[k] - slope[k] * z - (slope[k] > 1e20 ? slope[k] * 1e-12 : 0);
  return book.sure + sum(tabulate(count.length, (k) => count[k] * amount[k] * normalCdf(score(k))));
}

/**
 * VaR in the asymptotic single risk factor model (Gordy, 2003), in money: the mean loss when the factor is at its own
 * quantile. It is the VaR of the same book made infinitely granular, and includes the expected loss.
 *
 * @throws {@link InputError} unless the copula is one-factor Gaussian.
 * @example
 * ```ts
 * const copula = gaussianCopula({ correlation: 0.2 });
 * asrfValueAtRisk({ portfolio: [{ pd: 0.01, ead: 1000, lgd: 1 }], copula, level: 0.999 }); // 145.5
 * ```
 */
export function asrfValueAtRisk(options: AsrfOptions): number {
  checkKeys(options, ["portfolio", "copula", "level", "lgdModel"], "asrfValueAtRisk");
  return smoothLoss(stressedBook(options, "asrfValueAtRisk"));
}

/**
 * Expected shortfall in the same model as {@link asrfValueAtRisk}, in money.
 *
 * @throws {@link InputError} unless the copula is one-factor Gaussian.
 * @example
 * ```ts
 * const copula = gaussianCopula({ correlation: 0.2 });
 * asrfExpectedShortfall({ portfolio: [{ pd: 0.01, ead: 1000, lgd: 1 }], copula, level: 0.999 }); // 181.4
 * ```
 */
export function asrfExpectedShortfall(options: AsrfOptions & ProgressOptions): number {
  checkKeys(options, ["portfolio", "copula", "level", "lgdModel", "onProgress"], "asrfExpectedShortfall");
  const { book, cohorts, z } = stressedBook(options, "asrfExpectedShortfall");
  const { count, amount, pd, slope } = cohorts;
  const jointly = (k: number): number => bivariateNormal(normalQuantile(pd[k]), z, slope[k] / Math.hypot(1, slope[k]));
  const progress = new Progress(count.length, options.onProgress);
  const inTail = progress.counting((k: number) => count[k] * amount[k] * jointly(k));
  return progress.finish(book.sure + sum(tabulate(count.length, inTail)) / (1 - options.level));
}
