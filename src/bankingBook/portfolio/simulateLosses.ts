import { simulate } from "../../foundation/blocks/runner.js";
import {
  blockSizeFor,
  checkRunOptions,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
} from "../../foundation/blocks/simulation.js";
import { factorWork } from "../../parts/copula/factorModel.js";
import { distribution, type SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { blindSpots } from "../../engine/sampler/rareLosses.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkBook, type DownturnOptions } from "./book.js";
import { type BookDraft, type BookRun, bookRun, draftRun, replayOf } from "./bookRun.js";
import { plainPaths } from "./paths.js";

/** The options of {@link simulateLosses}. */
export interface SimulateLossesOptions extends DownturnOptions, SimulationOptions {}

export const lossSimulation: Simulation<SimulateLossesOptions, BookRun, Float64Array, SampledLosses, BookDraft> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", ...SIMULATION_KEYS], "simulateLosses");
    checkRunOptions(options);
    return draftRun(checkBook(options), options);
  },

  tune(draft) {
    const run = bookRun(draft);
    return { ...run, blockSize: blockSizeFor(sum(run.book.pd) + factorWork(run.book.model)) };
  },

  prepare({ book }) {
    const drawPath = plainPaths(book);
    return (draws, firstPath, paths) => {
      const losses = new Float64Array(paths);
      for (let i = 0; i < paths; i++) losses[i] = book.sure + drawPath(draws, firstPath + i);
      return losses;
    };
  },

  merge(plan) {
    const losses = allocateFloats(plan.paths, "the losses of the paths");
    return {
      add: (part, firstPath) => losses.set(part, firstPath),
      finish: () =>
        distribution({
          kind: "sampled",
          losses,
          ...plan.range,
          ...blindSpots(losses, plan.rareLosses, plan.book.sure),
          replay: replayOf(plan),
        }),
    };
  },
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
