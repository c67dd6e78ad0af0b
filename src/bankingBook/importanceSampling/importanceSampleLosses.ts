import type { LossBlock } from "../../engine/paths/parts.js";
import { type Settings, settingsFor } from "../../engine/tilting/search/tuning.js";
import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation } from "../../foundation/blocks/simulation.js";
import { checkAnyBook, maximumLossOf } from "../portfolio/book.js";
import { type BookDraft, type BookRun, bookRun, draftRun, replayOf } from "../portfolio/bookRun.js";
import type { ImportanceSampledLosses } from "./diagnostics.js";
import { checkOptions, checkTarget, givenShifts, type ImportanceSampleLossesOptions } from "./options.js";
import { tiltedBlocks, tiltedMerger, type TiltedRun, tiltedRun } from "./tiltedRun.js";

type Draft = BookDraft & { readonly settings: Settings };

export const importanceSimulation: Simulation<
  ImportanceSampleLossesOptions,
  BookRun & TiltedRun,
  LossBlock,
  ImportanceSampledLosses,
  Draft
> = {
  plan(options) {
    checkOptions(options);
    const book = checkAnyBook(options);
    checkTarget(options.target, () => maximumLossOf(book));
    const settings = { ...settingsFor(options.paths, options), ...options.target, shifts: givenShifts(options) };
    return { ...draftRun(book, options), settings };
  },
  tune: (draft) => tiltedRun(bookRun(draft), draft.settings),
  prepare: tiltedBlocks,
  merge: (plan) => tiltedMerger(plan, replayOf(plan)),
};

/**
 * The loss distribution with its paths put in the far tail, by the two-level importance sampling of Glasserman and Li
 * (2005). It takes every portfolio and copula that {@link simulateLosses} takes, and tunes itself to `target`. Every
 * measure works on the result; those near the target are the precise ones.
 *
 * @throws {@link InputError} for a bad obligor or option, or a target above the largest possible loss.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 50 }, (_, i) => ({ pd: 0.005, ead: 100 / (i + 1), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const losses = importanceSampleLosses({ portfolio, copula, target: { level: 0.9999 }, paths: 20_000, rng: createRng(1) });
 * expectedShortfall(losses, 0.9999);
 * ```
 */
export function importanceSampleLosses(options: ImportanceSampleLossesOptions): ImportanceSampledLosses {
  return simulate(importanceSimulation, options);
}
