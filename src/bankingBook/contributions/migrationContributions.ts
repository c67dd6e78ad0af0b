import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation } from "../../foundation/blocks/simulation.js";
import { indices, tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkOptional, LEVEL, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { checkCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import type { LossDistribution, SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { revived } from "../../parts/lossMetrics/views/checkLosses.js";
import { migrationPaths, type RatedBook } from "../migration/migrationPaths.js";
import { checkPositions, lossRange, type MigrationBookOptions, type RatedHoldings } from "../migration/positions.js";
import { migrationHash, type MigrationReplay } from "../migration/simulateMigrationLosses.js";
import { observedShares } from "./pathShares.js";
import { planReplay, refuseReplay, replayMerger, type ReplayPlan, replayRunner } from "./replay.js";
import type { GroupedContributions, RiskContributions } from "./result.js";
import type { RiskContributionsOptions } from "./riskContributions.js";
import { type Roster, rosterOf } from "./roster.js";

/** The options of {@link migrationContributions}. */
export interface MigrationContributionsOptions
  extends MigrationBookOptions, Pick<RiskContributionsOptions, "level" | "groups" | "onProgress"> {
  /** The one that was simulated. */
  readonly copula: Copula;
  /** What {@link simulateMigrationLosses} returned for these positions, transitions and copula. */
  readonly losses: LossDistribution;
}

const SUBJECT = "set of positions, transitions and copula";

interface Draft {
  readonly holdings: RatedHoldings;
  readonly copula: Copula;
  readonly losses: SampledLosses;
  readonly level: number;
  readonly roster: Roster;
}

type Plan = ReplayPlan & { readonly book: RatedBook };

export const migrationContributionSimulation: Simulation<
  MigrationContributionsOptions,
  Plan,
  Float64Array,
  RiskContributions,
  Draft
> = {
  plan(options) {
    const keys = ["positions", "transitions", "copula", "losses", "level", "groups", "onProgress"];
    checkKeys(options, keys, "migrationContributions");
    checkOptional(options.onProgress, "function", "onProgress");
    const [level, holdings] = [checkNumber(options.level, LEVEL, "level"), checkPositions(options)];
    const copula = checkCopula(options.copula, holdings.grade.length, "positions");
    const losses = revived(options.losses) as SampledLosses;
    const replay = losses?.replay as MigrationReplay | undefined;
    if (!replay?.migration) refuse("losses", "the result of simulateMigrationLosses", losses);
    if (replay.migration !== migrationHash(holdings, copula)) refuseReplay(SUBJECT);
    return {
      holdings,
      copula,
      losses: { ...losses },
      level,
      roster: rosterOf(options.positions, options.groups, "positions"),
    };
  },

  tune({ holdings, copula, losses, level, roster }) {
    const size = holdings.grade.length;
    const typical = tabulate(size, (row) => Math.max(...lossRange(holdings, row).map(Math.abs)));
    const pd = tabulate(size, (row) => holdings.matrix[holdings.grade[row]][holdings.matrix.length - 1]);
    const known = { roster, pd, rows: indices(size), typical, sureLosses: new Float64Array(size) };
    const book = { ...holdings, model: factorModel(copula, size) };
    return { ...planReplay(losses, level, losses.replay as MigrationReplay, known, 0), book };
  },

  prepare: (plan) =>
    replayRunner(plan, { draw: migrationPaths(plan.book), explain: observedShares(plan.tail) }, SUBJECT),

  merge: replayMerger,
};

/** With `groups`, the result has their contributions too. */
export function migrationContributions(
  options: MigrationContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each position's Euler contribution to the expected shortfall and the VaR of a migration loss, by groups too. They sum
 * to the totals, and that of a hedge is negative. The tail's paths are drawn again from their seeds.
 *
 * @throws {@link InputError} unless `losses` was simulated from this very book.
 * @example
 * ```ts
 * const transitions = transitionMatrix({ grades: ["A", "B", "D"], matrix: [[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]] });
 * const positions = ["A", "A", "B"].map((grade) => ({ grade, values: [100, 90, 40] }));
 * const book = { positions, transitions, copula: gaussianCopula({ correlation: 0.2 }) };
 * const losses = simulateMigrationLosses({ ...book, paths: 50_000, rng: createRng(1) });
 * console.log(migrationContributions({ ...book, losses, level: 0.99 }));
 * ```
 */
export function migrationContributions(options: MigrationContributionsOptions): RiskContributions;
export function migrationContributions(options: MigrationContributionsOptions): RiskContributions {
  return simulate(migrationContributionSimulation, options);
}
