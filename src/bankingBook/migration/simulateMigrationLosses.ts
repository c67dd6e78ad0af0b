import type { ReplayKey } from "../../engine/attribution/replay.js";
import { largeLossesOf, MOST_LARGE_LOSSES } from "../../engine/book/largeLosses.js";
import type { RatedBook, RatedHoldings } from "../../engine/book/modelledBook.js";
import { badRecovery, ratedBook, steppedBook } from "../../engine/book/ratedBook.js";
import { migrationModel } from "../../engine/models/migrationModel.js";
import { type LossBlock, lossBlocks } from "../../engine/paths/parts.js";
import { plainLosses } from "../../engine/paths/plainPaths.js";
import { rareLossesOf } from "../../engine/rareOutcomes/rareLosses.js";
import { settingsFor } from "../../engine/tilting/search/tuning.js";
import { simulate } from "../../foundation/blocks/runner.js";
import {
  blockSizeFor,
  checkRunOptions,
  type Run,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
  startRun,
} from "../../foundation/blocks/simulation.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { largestFirst } from "../../foundation/numerics/sorting/largestFirst.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { labelOf } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { unmodelledFieldsNote } from "../../foundation/validation/unmodelledFields.js";
import { checkAnyCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { factorWork } from "../../parts/copula/factorModel.js";
import type { SampledLosses } from "../../parts/lossMetrics/distribution.js";
import type { ImportanceSampledLosses } from "../importanceSampling/diagnostics.js";
import { checkTarget, type ImportanceTarget } from "../importanceSampling/options.js";
import { tiltedBlocks, tiltedMerger, type TiltedRun, tiltedRun } from "../importanceSampling/tiltedRun.js";
import { type LossRange, type LossRun, plainMerger } from "../portfolio/plainRun.js";
import { checkPositions, lossRange, type MigrationBookOptions } from "./positions.js";

/** The options of {@link simulateMigrationLosses}. */
export interface SimulateMigrationLossesOptions extends MigrationBookOptions, SimulationOptions {
  /** Its rows are in the order of `positions`. Give an issuer's positions one key in `borrowers`. */
  readonly copula: Copula;
  /** With this, the paths are importance sampled, toward the VaR of a confidence level or toward a loss in money. */
  readonly target?: ImportanceTarget;
}

/** What it takes to draw a run's paths again. */
export type MigrationReplay = ReplayKey & { readonly migration: string };

type Draft = Run & {
  readonly holdings: RatedHoldings;
  readonly copula: Copula;
  readonly target?: ImportanceTarget;
  readonly ids: readonly (string | undefined)[];
  readonly notes: string[];
};

type Plan = LossRun & {
  readonly rated: RatedBook;
  readonly migration: string;
  /** If it is importance sampled. */
  readonly tilted?: TiltedRun;
};

/** Tells one rated book from another. */
export function migrationHash({ matrix, grade, losses, recoveries }: RatedHoldings, copula: Copula): string {
  return hashOf([matrix, Float64Array.from(grade), losses, recoveries, copula]);
}

/** The book's range, and the positions whose values can move most. */
function rangeOf(holdings: RatedHoldings): { range: LossRange; largest: Int32Array } {
  const ranges = Array.from(holdings.grade, (_, row) => lossRange(holdings, row));
  const [minimumLoss, maximumLoss] = [0, 1].map((end) => sum(ranges.map((range) => range[end])));
  const spans = Float64Array.from(ranges, ([least, most]) => most - least);
  return {
    range: { minimumLoss, maximumLoss, baseLoss: 0 },
    largest: largestFirst(spans, spans).subarray(0, MOST_LARGE_LOSSES),
  };
}

type Losses = SampledLosses | ImportanceSampledLosses;

export const migrationSimulation: Simulation<SimulateMigrationLossesOptions, Plan, LossBlock, Losses, Draft> = {
  plan(options) {
    const keys = ["positions", "transitions", "copula", "target", ...SIMULATION_KEYS];
    checkKeys(options, keys, "simulateMigrationLosses", { portfolio: "positions" });
    checkRunOptions(options);
    const [holdings, { positions, target }] = [checkPositions(options), options];
    const copula = checkAnyCopula(options.copula, holdings.grade.length, "positions");
    if (target !== undefined) checkTarget(target, () => rangeOf(holdings).range.maximumLoss);
    const note = unmodelledFieldsNote(positions, "positions");
    return {
      holdings,
      copula,
      target,
      notes: note ? [note] : [],
      ids: Array.from(positions, ({ id }) => id),
      ...startRun(options),
    };
  },

  tune({ key, paths, holdings, copula, target, ids, notes }) {
    const rated = ratedBook(holdings, copula);
    const { matrix, grade, losses, model } = rated;
    const [size, last] = [grade.length, matrix.length - 1];
    const defaults = {
      pd: tabulate(size, (i) => (grade[i] < last ? matrix[grade[i]][last] : 0)),
      severity: { fixed: tabulate(size, (i) => losses[i * matrix.length + last]), random: [] },
      model,
      otherOutcomes: (add: (row: number, loss: number, probability: number) => void) =>
        grade.forEach((from, i) => {
          for (let to = 0; to < last; to++) add(i, losses[i * matrix.length + to], matrix[from][to]);
          const [more, chance] = badRecovery(rated, i);
          if (chance < 0.5) add(i, losses[i * matrix.length + last] + more, chance * matrix[from][last]);
        }),
    };
    const moves = model.custom ? 4 * size : grade.reduce((total, k) => total + 1.05 - matrix[k][k], 0);
    const { range, largest } = rangeOf(holdings);
    // Plain paths have no other use for steps.
    const book = steppedBook(rated, target ? undefined : largest);
    const plan = {
      key,
      paths,
      blockSize: blockSizeFor(moves + factorWork(model)),
      rated,
      range,
      rareLosses: rareLossesOf(defaults, paths, (row) => labelOf("positions", row, ids[row])),
      largeLosses: largeLossesOf(book),
      migration: migrationHash(holdings, copula),
      notes,
    };
    if (!target) return plan;
    const tilted = tiltedRun({ ...plan, book }, { ...settingsFor(paths), ...target });
    return { ...plan, blockSize: tilted.blockSize, tilted };
  },

  prepare({ rated, tilted }) {
    if (tilted) return tiltedBlocks(tilted);
    return lossBlocks(plainLosses(migrationModel(rated), rated.model.degrees), rated.sure, false);
  },

  merge(plan) {
    const { key, blockSize, migration, tilted } = plan;
    const replay: MigrationReplay = { key, blockSize, migration };
    return tilted ? tiltedMerger(tilted, replay) : plainMerger(plan, 0, replay);
  },
};

/**
 * The distribution of a rated book's mark-to-market loss over one period of its transitions (CreditMetrics, 1997). Each
 * position's latent value decides its grade at the horizon. Its loss is its value in its present grade less its value in
 * the grade reached, so a gain is a negative loss. A path costs in proportion to its moves.
 *
 * @throws {@link InputError} for a bad position, naming its row and id, a copula of another size, or grades
 * that are out of order.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "B", "D"], matrix: [[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]] });
 * const positions = Array.from({ length: 100 }, (_, i) => ({ grade: i % 2 ? "A" : "B", values: [100, 90, 40] }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * valueAtRisk(simulateMigrationLosses({ positions, transitions, copula, paths: 50_000, rng: createRng(1) }), 0.99);
 * ```
 */
export function simulateMigrationLosses(
  options: SimulateMigrationLossesOptions & { readonly target: ImportanceTarget },
): ImportanceSampledLosses;
/** Without a `target`, the paths are equally likely. */
export function simulateMigrationLosses(
  options: SimulateMigrationLossesOptions & { readonly target?: undefined },
): SampledLosses;
/** The paths are weighted if there is a `target`. */
export function simulateMigrationLosses(
  options: SimulateMigrationLossesOptions,
): SampledLosses | ImportanceSampledLosses;
export function simulateMigrationLosses(options: SimulateMigrationLossesOptions): Losses {
  return simulate(migrationSimulation, options);
}
