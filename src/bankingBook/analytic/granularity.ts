import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { formatLevel } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import type { LossDistribution, SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, estimateRows, rescale } from "../../parts/lossMetrics/estimate.js";
import { refuseTranche } from "../../parts/lossMetrics/views/tranche.js";
import { viewOf } from "../../parts/lossMetrics/views/viewOf.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { checkBook, holdingsHash } from "../portfolio/book.js";
import type { Replay } from "../portfolio/bookRun.js";
import { withIndependentLgd } from "../portfolio/downturn.js";
import { type AsrfOptions, smoothLoss, type StressedBook, stressedBook } from "./asrf.js";
import { exactLosses } from "./exactLosses.js";

/** The options of {@link granularityAdjustment}. */
export interface GranularityAdjustmentOptions extends AsrfOptions, ProgressOptions {
  /** The same book's loss distribution, from any model. The default is that of {@link exactLosses}. */
  readonly losses?: LossDistribution | Numbers;
}

/** What name concentration adds to VaR, in money. It logs, and shows in a notebook, as a table. */
export interface GranularityAdjustment {
  /** See {@link asrfValueAtRisk}. */
  readonly smoothValueAtRisk: number;
  /** The VaR of the book as it is. */
  readonly lumpyValueAtRisk: Estimate;
  /** Lumpy less smooth. */
  readonly adjustment: Estimate;
  /**
   * Its first-order approximation (Martin and Wilde, 2002), which fails when one name is large. It is absent when the
   * smooth loss does not move with the factor, as at a correlation of 0 or 1.
   */
  readonly firstOrder?: number;
}

/** -(1 / 2 density) d/dz (density * variance / mean'), for the mean and the variance of the loss given z. */
function firstOrderOf({ book, cohorts, z }: StressedBook): number {
  const { place, amount, intercept, slope } = cohorts;
  const spread = severityMoments(book.severity).variance;
  let [rise, bend, variance, varianceRise] = [0, 0, 0, 0];
  const { start, members } = rowsByBorrower(book.model.borrower, book.pd);
  for (let b = 0; b + 1 < start.length; b++) {
    // Over the borrower's riskier rows, which default whenever this one does: amount times 1 - PD, and its slope.
    let [before, beforeRise] = [0, 0];
    for (let at = start[b]; at < start[b + 1]; at++) {
      const [i, k] = [members[at], place[members[at]]];
      if (k < 0) continue;
      const score = intercept[k] - slope[k] * z;
      const [p, change] = [normalCdf(score), slope[k] > 1e20 ? 0 : -slope[k] * normalDensity(score)];
      const [own, ownRise] = [amount[k] * normalCdf(-score), -amount[k] * change];
      variance += p * (spread[i] + amount[k] * (own + 2 * before));
      varianceRise +=
        change * (spread[i] + amount[k] * (own + 2 * before)) + p * amount[k] * (ownRise + 2 * beforeRise);
      [before, beforeRise] = [before + own, beforeRise + ownRise];
      if (change === 0) continue;
      rise += amount[k] * change;
      bend += amount[k] * change * slope[k] * score;
    }
  }
  return (variance * (z + bend / rise) - varianceRise) / (2 * rise);
}

/**
 * The granularity adjustment: how far the true VaR of a book lies above the ASRF VaR, which assumes that no name is
 * large.
 *
 * @throws {@link InputError} unless the copula is one-factor Gaussian, if `lgdModel` moves some LGD, or if `losses` is
 * of another portfolio.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 1001 }, (_, i) => ({ pd: 0.00332, ead: i ? 1 : 100, lgd: 1 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * granularityAdjustment({ portfolio, copula, level: 0.9999 }).adjustment.value; // 38.06
 * ```
 */
export function granularityAdjustment(options: GranularityAdjustmentOptions): GranularityAdjustment {
  checkKeys(options, ["portfolio", "copula", "lgdModel", "level", "losses", "onProgress"], "granularityAdjustment");
  refuseTranche(options.losses);
  const progress = new Progress(1, options.onProgress);
  const given =
    options.lgdModel === undefined ? undefined : checkBook(options, "granularityAdjustment", "importanceSampleLosses");
  if (given) withIndependentLgd(given, "granularityAdjustment", "asrfValueAtRisk and importanceSampleLosses");
  const stressed = stressedBook({ ...options, lgdModel: undefined }, "granularityAdjustment");
  const { portfolio, copula, level, losses = exactLosses({ portfolio, copula, onProgress: progress.reach }) } = options;
  const replay = (losses as SampledLosses | null)?.replay as Replay | undefined;
  const downturn = replay?.lgdModel === "frye-jacobs";
  if (downturn && !given?.downturn)
    throw fieldError(
      "losses",
      'losses was simulated with lgdModel "frye-jacobs", which granularityAdjustment does not offer.',
    );
  if (replay?.protection)
    throw fieldError("losses", "losses was simulated with protection, which granularityAdjustment does not offer.");
  if (replay?.holdings && replay.holdings !== holdingsHash(downturn && given ? given : stressed.input))
    throw fieldError("losses", "losses was simulated from another portfolio.");
  const [smooth, lumpy, firstOrder] = [smoothLoss(stressed), viewOf(losses).quantile(level), firstOrderOf(stressed)];
  const result: GranularityAdjustment = {
    smoothValueAtRisk: smooth,
    lumpyValueAtRisk: lumpy,
    adjustment: rescale(lumpy, 1, -smooth),
    ...(Number.isFinite(firstOrder) && { firstOrder }),
  };
  return displayedAsTable(progress.finish(result), `Name concentration at ${formatLevel(level)}`, () =>
    estimateRows("Measure", [
      ["VaR", lumpy],
      ["ASRF VaR", estimate(smooth)],
      ["Granularity adjustment", result.adjustment],
      ...(result.firstOrder === undefined ? [] : [["First-order adjustment", estimate(firstOrder)] as const]),
    ]),
  );
}
