import type { SumsLayout } from "../../engine/attribution/batchSums.js";
import { refuseReplay, replayRunner } from "../../engine/attribution/replay.js";
import { highLosses } from "../../engine/book/largeLosses.js";
import { greatestLoss } from "../../engine/book/modelledBook.js";
import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import {
  checkNumber,
  checkOptional,
  fieldError,
  isObject,
  LEVEL,
  refuse,
  show,
} from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { LossDistribution, SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { revived } from "../../parts/lossMetrics/views/checkLosses.js";
import { refuseTranche } from "../../parts/lossMetrics/views/tranche.js";
import { type Book, checkAnyBook, PATH_KEYS, type PathOptions, withPathOptions } from "../portfolio/book.js";
import { fingerprintsOf, type Replay } from "../portfolio/bookRun.js";
import { expectedLosses } from "../portfolio/expectedLosses.js";
import { modelled, sureLosses } from "../portfolio/modelledBook.js";
import { type GroupOptions, labelsOf, type RowLabels, type WithGroupings } from "./labels.js";
import type { GroupedContributions, RiskContributions } from "./result.js";
import { contributionsMerger, type ContributionsPlan, planContributions } from "./simulatedResult.js";

/** The options of {@link riskContributions}. */
export interface RiskContributionsOptions extends PathOptions, GroupOptions, Pick<SimulationOptions, "onProgress"> {
  /** What {@link simulateLosses} or {@link importanceSampleLosses} returned for this portfolio and copula. */
  readonly losses: LossDistribution;
  /** The confidence level, as a fraction. */
  readonly level: number;
}

const INPUTS = "portfolio and copula";

/** A book, with paths that were drawn from it. */
export interface SimulatedBook extends Book {
  readonly losses: SampledLosses | WeightedLosses;
  readonly level: number;
  readonly labels: RowLabels;
}

/** Validates a book against the paths that are said to come from it. Options that were left out are those of the paths. */
export function checkSimulatedBook(options: RiskContributionsOptions): SimulatedBook {
  checkOptional(options.onProgress, "function", "onProgress");
  refuseTranche(options.losses);
  const losses = revived(options.losses) as SampledLosses | WeightedLosses;
  const replay = losses?.replay as Replay | undefined;
  const level = checkNumber(options.level, LEVEL, "level");
  const { lgdModel = replay?.lgdModel, wrongWay = replay?.wrongWay, protection = replay?.protection } = options;
  const hint = losses?.kind === ("exact" as string) ? "Use exactContributions." : "";
  // Paths of another book must be refused as such, before their options are found not to fit this one.
  const plain = checkAnyBook({ portfolio: options.portfolio, copula: options.copula, lgdModel });
  if (!replay?.key) refuse("losses", "the result of simulateLosses or importanceSampleLosses", losses, hint);
  if (replay.lgdModel && lgdModel !== replay.lgdModel)
    refuse("lgdModel", `${show(replay.lgdModel)}, as losses was simulated`, lgdModel);
  const { holdings, dependence } = fingerprintsOf(plain);
  if (replay.holdings !== holdings || replay.dependence !== dependence || !(replay.blockSize >= 1))
    refuseReplay(INPUTS);
  const book = withPathOptions(plain, { portfolio: options.portfolio, wrongWay, protection });
  if ((book.wrongWay ?? 0) !== (replay.wrongWay ?? 0))
    refuse("wrongWay", `${replay.wrongWay ?? 0}, as losses was simulated`, wrongWay);
  if (hashOf(book.protection) !== hashOf(replay.protection))
    refuse("protection", "that with which losses was simulated", protection);
  return { ...book, losses: { ...losses }, level, labels: labelsOf(options.portfolio, options, "portfolio") };
}

export function planBookContributions(draft: SimulatedBook, layout?: Partial<SumsLayout>): ContributionsPlan {
  const book = modelled(draft);
  const [sure, sizes] = [sureLosses(draft, book), highLosses(book)];
  const [most, typical] = [sure.slice(), new Float64Array(sure.length)];
  book.rows.forEach((i, row) => ([most[i], typical[i]] = [greatestLoss(book, row), sizes[row]]));
  const facts = { sure, least: sure, most, typical, pd: draft.pd, expectedLoss: expectedLosses(draft) };
  return planContributions(draft, facts, { book, inputs: INPUTS, ...layout });
}

export const contributionSimulation: Simulation<
  RiskContributionsOptions,
  ContributionsPlan,
  Float64Array,
  RiskContributions,
  SimulatedBook
> = {
  plan(options) {
    if (isObject(options) && "positions" in options)
      throw fieldError("positions", "riskContributions takes a portfolio. For positions, use migrationContributions.");
    checkKeys(options, [...PATH_KEYS, "losses", "level", "groups", "groupings", "onProgress"], "riskContributions");
    return checkSimulatedBook(options);
  },
  tune: (draft) => planBookContributions(draft),
  prepare: (plan) => replayRunner(plan),
  merge: contributionsMerger,
};

/** With `groups` and `groupings`, the result has both. */
export function riskContributions<Name extends string>(
  options: RiskContributionsOptions & {
    readonly groups: ArrayLike<string | number>;
    readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>>;
  },
): WithGroupings<GroupedContributions, Name>;
/** With `groupings`, the result has a list under each of their names. */
export function riskContributions<Name extends string>(
  options: RiskContributionsOptions & { readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>> },
): WithGroupings<RiskContributions, Name>;
/** With `groups`, the result has their contributions too. */
export function riskContributions(
  options: RiskContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each obligor's Euler contribution to expected shortfall and to VaR (Tasche, 1999), with standard errors. They sum to
 * the totals. `lgdModel`, `wrongWay` and `protection` are by default those of `losses`. The tail's paths are drawn again from their seeds, so no matrix of paths by obligors is ever held.
 *
 * @throws {@link InputError} unless `losses` was simulated from this very portfolio and copula.
 * @example
 * ```ts
 * const portfolio = ["A", "B", "C"].map((id, i) => ({ id, pd: 0.02, ead: 100 * (i + 1), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const losses = simulateLosses({ portfolio, copula, paths: 100_000, rng: createRng(1) });
 * console.log(riskContributions({ portfolio, copula, losses, level: 0.99 }));
 * ```
 */
export function riskContributions(options: RiskContributionsOptions): RiskContributions;
export function riskContributions(options: RiskContributionsOptions): RiskContributions {
  return simulate(contributionSimulation, options);
}
