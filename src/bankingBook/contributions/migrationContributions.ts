import { refuseReplay, replayRunner } from "../../engine/attribution/replay.js";
import type { RatedHoldings } from "../../engine/book/modelledBook.js";
import { ratedBook, steppedBook } from "../../engine/book/ratedBook.js";
import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation } from "../../foundation/blocks/simulation.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import { checkNumber, checkOptional, LEVEL, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { checkAnyCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import type { LossDistribution, SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { revived } from "../../parts/lossMetrics/views/checkLosses.js";
import { refuseTranche } from "../../parts/lossMetrics/views/tranche.js";
import {
  checkPositions,
  expectedPositionLosses,
  lossRange,
  type MigrationBookOptions,
} from "../migration/positions.js";
import { migrationHash, type MigrationReplay } from "../migration/simulateMigrationLosses.js";
import { type GroupOptions, labelsOf, type RowLabels, type WithGroupings } from "./labels.js";
import type { GroupedContributions, RiskContributions } from "./result.js";
import type { RiskContributionsOptions } from "./riskContributions.js";
import { contributionsMerger, type ContributionsPlan, planContributions } from "./simulatedResult.js";

/** The options of {@link migrationContributions}. */
export interface MigrationContributionsOptions
  extends MigrationBookOptions, GroupOptions, Pick<RiskContributionsOptions, "level" | "onProgress"> {
  /** The one that was simulated. */
  readonly copula: Copula;
  /** What {@link simulateMigrationLosses} returned for these positions, transitions and copula. */
  readonly losses: LossDistribution;
}

const INPUTS = "set of positions, transitions and copula";

interface Draft {
  readonly holdings: RatedHoldings;
  readonly copula: Copula;
  readonly losses: SampledLosses | WeightedLosses;
  readonly level: number;
  readonly labels: RowLabels;
}

export const migrationContributionSimulation: Simulation<
  MigrationContributionsOptions,
  ContributionsPlan,
  Float64Array,
  RiskContributions,
  Draft
> = {
  plan(options) {
    const keys = ["positions", "transitions", "copula", "losses", "level", "groups", "groupings", "onProgress"];
    checkKeys(options, keys, "migrationContributions");
    checkOptional(options.onProgress, "function", "onProgress");
    const [level, holdings] = [checkNumber(options.level, LEVEL, "level"), checkPositions(options)];
    const copula = checkAnyCopula(options.copula, holdings.grade.length, "positions");
    refuseTranche(options.losses);
    const losses = revived(options.losses) as SampledLosses;
    const replay = losses?.replay as MigrationReplay | undefined;
    if (!replay?.migration) refuse("losses", "the result of simulateMigrationLosses", losses);
    if (replay.migration !== migrationHash(holdings, copula)) refuseReplay(INPUTS);
    return {
      holdings,
      copula,
      losses: { ...losses },
      level,
      labels: labelsOf(options.positions, options, "positions"),
    };
  },

  tune(draft) {
    const rated = ratedBook(draft.holdings, draft.copula);
    const { matrix, grade, losses, usual } = rated;
    const [column, ranges] = [
      (f: (i: number) => number): Float64Array => tabulate(grade.length, f),
      Array.from(grade, (_, i) => lossRange(rated, i)),
    ];
    const facts = {
      sure: column((i) => losses[i * matrix.length + usual[grade[i]]]),
      least: column((i) => ranges[i][0]),
      most: column((i) => ranges[i][1]),
      typical: column((i) => Math.max(-ranges[i][0], ranges[i][1])),
      pd: column((i) => matrix[grade[i]][matrix.length - 1]),
      expectedLoss: expectedPositionLosses(rated),
    };
    return planContributions(draft, facts, { book: steppedBook(rated), inputs: INPUTS });
  },

  prepare: (plan) => replayRunner(plan),
  merge: contributionsMerger,
};

/** With `groups` and `groupings`, the result has both. */
export function migrationContributions<Name extends string>(
  options: MigrationContributionsOptions & {
    readonly groups: ArrayLike<string | number>;
    readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>>;
  },
): WithGroupings<GroupedContributions, Name>;
/** With `groupings`, the result has a list under each of their names. */
export function migrationContributions<Name extends string>(
  options: MigrationContributionsOptions & { readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>> },
): WithGroupings<RiskContributions, Name>;
/** With `groups`, the result has their contributions too. */
export function migrationContributions(
  options: MigrationContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each position's Euler contribution to the expected shortfall and the VaR of a migration loss, by groups too. They sum
 * to the totals, and that of a hedge is negative. The tail's paths are drawn again from their seeds, and each issuer's own move is integrated out.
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
