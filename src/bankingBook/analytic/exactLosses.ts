import type { GridSums } from "../../engine/convolution/mixture.js";
import { Progress } from "../../foundation/blocks/progress.js";
import { blockCount, fractionDone, simulate } from "../../foundation/blocks/runner.js";
import type { Simulation } from "../../foundation/blocks/simulation.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { DiscreteLosses } from "../../parts/lossMetrics/distribution.js";
import {
  distributionMerger,
  distributionRunner,
  draftExact,
  type ExactDraft,
  type ExactLossesOptions,
  type ExactPlan,
  planExact,
  withFingerprint,
} from "./exactRun.js";

export const exactLossSimulation: Simulation<ExactLossesOptions, ExactPlan, GridSums, DiscreteLosses, ExactDraft> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", "lossUnit", "onProgress"], "exactLosses");
    return draftExact(options, "exactLosses");
  },
  tune: (draft) => planExact(draft),
  prepare: distributionRunner,
  merge(plan, options) {
    // The finer grids that a distribution may need come after its last block, and share that block's part of the progress.
    const last = fractionDone(plan, blockCount(plan) - 1);
    const finer = new Progress(4, (fraction) => options?.onProgress?.(last + (1 - last) * fraction));
    const merger = distributionMerger(plan, undefined, finer.step);
    return { ...merger, finish: () => withFingerprint(plan, merger.finish()) };
  },
};

/**
 * The loss distribution of a one-factor Gaussian book, with no simulation: given the factor the borrowers are
 * convolved, and the factor is integrated out. It takes fixed or beta LGD. The mean is kept, no probability is negative,
 * and VaR and ES are within 0.1%, or have a note. Losses that are whole multiples of one unit come out exactly.
 *
 * @throws {@link InputError} for any other copula, a random exposure, or an `lgdModel` that moves some LGD. The message
 * names the function to use.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 1001 }, (_, i) => ({ pd: 0.00332, ead: i ? 1 : 100, lgd: 1 }));
 * valueAtRisk(exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.2 }) }), 0.9999).value; // 170
 * ```
 */
export function exactLosses(options: ExactLossesOptions): DiscreteLosses {
  return simulate(exactLossSimulation, options);
}
