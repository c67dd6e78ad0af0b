import { allowancesOf, type LossRisks } from "../../engine/rareOutcomes/missedOutcomes.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { addInto, spaced } from "../../foundation/numerics/vectors.js";
import { distribution, type SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimateWriter } from "../../parts/lossMetrics/estimate.js";
import { meanFromPowers } from "../../parts/lossMetrics/powerSums.js";
import { curveTotals } from "./curveTotals.js";
import type { SeasoningInput } from "./options.js";

/** What a pool of loans does through time. Entry k of each list is for period k + 1. It logs as a short table. */
export interface SeasonedDefaults {
  /** The distribution of the whole loss, up to the end of the last period. */
  readonly losses: SampledLosses;
  /** The distribution of the loss so far, for each period in the `lossesAt` option. */
  readonly lossesAt: Record<number, SampledLosses>;
  /** The end of each period, in years from now. */
  readonly times: number[];
  /** The share of all loans that has defaulted by then. */
  readonly cumulativeDefaultRate: Estimate[];
  /** The same share as the loans' curves give it, after prepayment and with no simulation. */
  readonly curveDefaultRate: number[];
  /** The expected loss within each period, in money. */
  readonly expectedLoss: Estimate[];
  /** The expected loss up to the end of each period, in money. */
  readonly cumulativeExpectedLoss: Estimate[];
}

/** Each period has power sums of three series, in this order. */
export const DEFAULTS_SO_FAR = 0;
export const LOSS = 1;
export const LOSS_SO_FAR = 2;
export const SERIES = 3;

export interface SeasoningPart {
  /** For each kept period, the loss on each path. */
  readonly losses: Float64Array[];
  readonly sums: Float64Array;
}

export function mergePart(total: SeasoningPart, part: SeasoningPart, firstPath: number): void {
  total.losses.forEach((losses, k) => losses.set(part.losses[k], firstPath));
  addInto(total.sums, part.sums);
}

export function seasoningResult(
  input: SeasoningInput & { readonly risks: LossRisks[] },
  { losses, sums }: SeasoningPart,
): SeasonedDefaults {
  const { periods, periodLength, kept, life } = input;
  const totals = curveTotals(input);
  const series = (which: number, most: Float64Array): Estimate[] =>
    Array.from(most, (bound, t) => meanFromPowers(sums, t * SERIES + which, losses[0].length, 0, bound));
  const distributions = kept.map((period, k) => {
    const blind = allowancesOf({ losses: losses[k] }, input.risks[k]);
    const notes = [...input.notes, ...(blind.notes ?? [])];
    const maximumLoss = totals.lossSoFar[period - 1];
    return distribution<SampledLosses>({
      kind: "sampled",
      losses: losses[k],
      maximumLoss,
      ...blind,
      ...(notes.length > 0 && { notes }),
    });
  });
  const result: SeasonedDefaults = {
    losses: distributions[kept.length - 1],
    lossesAt: Object.fromEntries(kept.slice(0, -1).map((period, k) => [period, distributions[k]])),
    times: Array.from({ length: periods }, (_, t) => (t + 1) * periodLength),
    cumulativeDefaultRate: series(
      DEFAULTS_SO_FAR,
      totals.possible.map((count) => count / life.length),
    ),
    curveDefaultRate: Array.from(totals.defaults, (count) => count / life.length),
    expectedLoss: series(LOSS, totals.loss),
    cumulativeExpectedLoss: series(LOSS_SO_FAR, totals.lossSoFar),
  };
  // Both columns only rise, and the last period is shown, so no peak is lost.
  const shown = spaced(periods, 6);
  return displayedAsTable(
    result,
    `Seasoned defaults, cumulative${shown.length < periods ? `, at ${shown.length} of ${periods} periods` : ""}`,
    () => {
      const columns = [result.cumulativeDefaultRate, result.cumulativeExpectedLoss].map((series) => {
        const figures = shown.map((t) => series[t]);
        const write = estimateWriter(figures);
        return figures.map((figure) => write(figure));
      });
      return [
        ["Period", "Default rate", "Std error", "Expected loss", "Std error"],
        ...shown.map((t, k) => [String(t + 1), ...columns.flatMap((cells) => cells[k].slice(0, 2))]),
      ];
    },
    result.losses.notes,
  );
}
