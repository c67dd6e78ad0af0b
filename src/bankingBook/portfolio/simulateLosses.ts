import { type LossBlock, lossBlocks } from "../../engine/paths/parts.js";
import { PlainPaths } from "../../engine/paths/plainPaths.js";
import { simulate } from "../../foundation/blocks/runner.js";
import {
  blockSizeFor,
  checkRunOptions,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
} from "../../foundation/blocks/simulation.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { factorWork } from "../../parts/copula/factorModel.js";
import type { SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { checkAnyBook, PATH_KEYS, type PathOptions } from "./book.js";
import { type BookDraft, type BookRun, bookRun, draftRun, replayOf } from "./bookRun.js";
import { plainMerger } from "./plainRun.js";

/** The options of {@link simulateLosses}. */
export interface SimulateLossesOptions extends PathOptions, SimulationOptions {}

export const lossSimulation: Simulation<SimulateLossesOptions, BookRun, LossBlock, SampledLosses, BookDraft> = {
  plan(options) {
    checkKeys(options, [...PATH_KEYS, ...SIMULATION_KEYS], "simulateLosses");
    checkRunOptions(options);
    return draftRun(checkAnyBook(options), options);
  },

  tune(draft) {
    const run = bookRun(draft);
    const { model, pd } = run.book;
    return { ...run, blockSize: blockSizeFor((model.custom ? 4 * pd.length : sum(pd)) + factorWork(model)) };
  },

  prepare: ({ book }) => lossBlocks(new PlainPaths(book), book.sure, false),
  merge: (plan) => plainMerger(plan, plan.book.sure, replayOf(plan)),
};

/**
 * The distribution of a portfolio's default loss over one horizon, by exact Monte Carlo simulation. A path costs in
 * proportion to its defaults. Memory is 8 bytes a path, and grows with the obligors but not with the product.
 *
 * @throws {@link InputError} for a bad obligor, naming its row and id, or a copula of another size.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 100 }, () => ({ pd: 0.01, ead: 1e6, lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * valueAtRisk(simulateLosses({ portfolio, copula, paths: 100_000, rng: createRng(1) }), 0.999);
 * ```
 */
export function simulateLosses(options: SimulateLossesOptions): SampledLosses {
  return simulate(lossSimulation, options);
}
