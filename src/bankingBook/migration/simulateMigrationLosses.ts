import { blindSpots, type RareLoss, rareLossesOf } from "../../engine/sampler/rareLosses.js";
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
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import { labelOf } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { unmodelledFieldsNote } from "../../foundation/validation/unmodelledFields.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { checkCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { factorModel, factorWork } from "../../parts/copula/factorModel.js";
import { distribution, type SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { migrationPaths, type RatedBook } from "./migrationPaths.js";
import { checkPositions, lossRange, type MigrationBookOptions, type RatedHoldings } from "./positions.js";

/** The options of {@link simulateMigrationLosses}. */
export interface SimulateMigrationLossesOptions extends MigrationBookOptions, SimulationOptions {
  /** Its rows are in the order of `positions`. Give an issuer's positions one key in `borrowers`. */
  readonly copula: Copula;
}

/** What it takes to draw a run's paths again. */
export type MigrationReplay = Omit<Run, "paths"> & { readonly migration: string };

type Draft = Run &
  RatedHoldings & { readonly note?: string; readonly copula: Copula; readonly ids: readonly (string | undefined)[] };
type Plan = Run & {
  readonly note?: string;
  readonly book: RatedBook;
  readonly rareLosses: RareLoss[];
  readonly migration: string;
};

/** Tells one rated book from another. */
export function migrationHash({ matrix, grade, losses, recoveries }: RatedHoldings, copula: Copula): string {
  return hashOf([matrix, Float64Array.from(grade), losses, recoveries, copula]);
}

export const migrationSimulation: Simulation<SimulateMigrationLossesOptions, Plan, Float64Array, SampledLosses, Draft> =
  {
    plan(options) {
      checkKeys(options, ["positions", "transitions", "copula", ...SIMULATION_KEYS], "simulateMigrationLosses", {
        portfolio: "positions",
      });
      checkRunOptions(options);
      const holdings = checkPositions(options);
      const copula = checkCopula(options.copula, holdings.grade.length, "positions");
      const note = unmodelledFieldsNote(options.positions, "positions");
      return { ...holdings, copula, note, ids: Array.from(options.positions, ({ id }) => id), ...startRun(options) };
    },

    tune({ key, paths, copula, note, ids, matrix, grade, losses, recoveries }) {
      const [size, last] = [grade.length, matrix.length - 1];
      const book = { matrix, grade, losses, recoveries, model: factorModel(copula, size) };
      const defaults = {
        pd: tabulate(size, (i) => (grade[i] < last ? matrix[grade[i]][last] : 0)),
        severity: { fixed: tabulate(size, (i) => losses[i * matrix.length + last]), random: [] },
        model: book.model,
      };
      const moves = grade.reduce((total, k) => total + 1.05 - matrix[k][k], 0);
      return {
        key,
        paths,
        blockSize: blockSizeFor(moves + factorWork(book.model)),
        book,
        note,
        rareLosses: rareLossesOf(defaults, paths, (row) => labelOf("positions", row, ids[row])),
        migration: migrationHash(book, copula),
      };
    },

    prepare({ book }) {
      const drawPath = migrationPaths(book);
      return (draws, firstPath, paths) => tabulate(paths, (i) => drawPath(draws, firstPath + i));
    },

    merge({ key, blockSize, paths, book, note, rareLosses, migration }) {
      const losses = allocateFloats(paths, "the losses of the paths");
      return {
        add: (part, firstPath) => losses.set(part, firstPath),
        finish() {
          const ranges = Array.from(book.grade, (_, row) => lossRange(book, row));
          const [minimumLoss, maximumLoss] = [0, 1].map((end) => sum(ranges.map((range) => range[end])));
          const replay: MigrationReplay = { key, blockSize, migration };
          const blind = blindSpots(losses, rareLosses);
          return distribution({
            kind: "sampled",
            losses,
            minimumLoss,
            maximumLoss,
            baseLoss: 0,
            ...blind,
            ...(note && { notes: [note, ...(blind.notes ?? [])] }),
            replay,
          });
        },
      };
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
export function simulateMigrationLosses(options: SimulateMigrationLossesOptions): SampledLosses {
  return simulate(migrationSimulation, options);
}
