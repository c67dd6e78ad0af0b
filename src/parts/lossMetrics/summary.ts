import { Progress, type ProgressOptions } from "../../foundation/blocks/progress.js";
import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { checkNumbers, isList, LEVEL } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { capitalOf, deviationOf, meanOf, shortfallOf } from "./definitions.js";
import { describeDistribution, type LossDistribution } from "./distribution.js";
import { type Estimate, estimateRows } from "./estimate.js";
import { revived } from "./views/checkLosses.js";
import type { View } from "./views/view.js";
import { viewOf } from "./views/viewOf.js";
import { FIT_PATHS } from "./views/weightedView.js";

/** The tail measures at one level, in money. */
export interface TailSummary {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** See {@link valueAtRisk}. */
  readonly valueAtRisk: Estimate;
  /** See {@link expectedShortfall}. */
  readonly expectedShortfall: Estimate;
  /** See {@link economicCapital}. */
  readonly economicCapital: Estimate;
}

/** The main measures of a distribution, in money. It logs, and shows in a notebook, as a table. */
export interface LossSummary {
  /** See {@link expectedLoss}. */
  readonly expectedLoss: Estimate;
  /** See {@link unexpectedLoss}. */
  readonly unexpectedLoss: Estimate;
  /** One entry for each level asked for. */
  readonly levels: readonly TailSummary[];
  /** The distribution's own notes, and any level at which it is not accurate. It is absent if there are none. */
  readonly notes?: string[];
}

function unfitNotes(view: View, { level, valueAtRisk }: TailSummary): string[] {
  if (valueAtRisk.note) return [valueAtRisk.note];
  const worth = view.tailPaths(level, valueAtRisk.value);
  if (worth >= FIT_PATHS) return [];
  const fix = `Run again with target: { level: ${level} }, or with more paths.`;
  return [
    `Beyond ${formatLevel(level)} the weights are worth ${formatNumber(worth, 2)} equal paths, too few to trust VaR and ES there. ${fix}`,
  ];
}

/**
 * All the main measures at once. `levels` defaults to 95%, 99% and 99.9%.
 *
 * @throws {@link InputError} unless every level is a fraction above 0 and below 1.
 * @example
 * ```ts
 * console.log(lossSummary([0, 0, 10, 30], { levels: [0.5] }));
 * ```
 */
export function lossSummary(
  losses: LossDistribution | Numbers,
  options: { readonly levels?: Numbers } & ProgressOptions = {},
): LossSummary {
  checkKeys(options, ["levels", "onProgress"], "lossSummary");
  const { levels = [0.95, 0.99, 0.999] } = options;
  checkNumbers(levels, LEVEL, "levels");
  const progress = new Progress(levels.length + 1, options.onProgress);
  const view = viewOf(losses);
  const mean = meanOf(view);
  const tails = Array.from(levels, (level) => {
    progress.step();
    const valueAtRisk = view.quantile(level);
    const expectedShortfall = shortfallOf(view, level, valueAtRisk);
    return { level, valueAtRisk, expectedShortfall, economicCapital: capitalOf(view, mean, valueAtRisk) };
  });
  const whole = revived(losses);
  const notes = isList(whole)
    ? []
    : [...(whole.notes ?? []), ...(whole.kind !== "sampled" ? tails.flatMap((tail) => unfitNotes(view, tail)) : [])];
  const summary: LossSummary = {
    expectedLoss: mean,
    unexpectedLoss: deviationOf(view, mean),
    levels: tails,
    ...(notes.length > 0 && { notes }),
  };
  const source = isList(whole) ? `${formatNumber(whole.length)} paths` : describeDistribution(whole);
  return displayedAsTable(
    progress.finish(summary),
    `Loss summary (${source})`,
    () =>
      estimateRows("Measure", [
        ["Expected loss", summary.expectedLoss],
        ["Unexpected loss", summary.unexpectedLoss],
        ...summary.levels.flatMap((tail) => [
          [`VaR ${formatLevel(tail.level)}`, tail.valueAtRisk] as const,
          [`ES ${formatLevel(tail.level)}`, tail.expectedShortfall] as const,
          [`Economic capital ${formatLevel(tail.level)}`, tail.economicCapital] as const,
        ]),
      ]),
    notes,
  );
}
