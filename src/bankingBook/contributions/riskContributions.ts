import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import type { Proposal } from "../importanceSampling/proposal.js";
import { subjectOf } from "../importanceSampling/subject.js";
import { WeightedPaths } from "../importanceSampling/paths/weightedPaths.js";
import type { LossDistribution, SampledLosses, WeightedLosses } from "../../parts/lossMetrics/distribution.js";
import { revived } from "../../parts/lossMetrics/views/checkLosses.js";
import { extent } from "../../foundation/numerics/vectors.js";
import { type Book, checkBook, type DownturnOptions } from "../portfolio/book.js";
import { fingerprintsOf, type Replay } from "../portfolio/bookRun.js";
import { modelled, type ModelledBook } from "../portfolio/modelledBook.js";
import { plainPaths } from "../portfolio/paths.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { checkNumber, checkOptional, isObject, LEVEL, refuse, show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { conditionalShares, reachOfBorrowers } from "./conditionalShares.js";
import { observedShares } from "./pathShares.js";
import { planReplay, refuseReplay, replayMerger, type ReplayPlan, replayRunner } from "./replay.js";
import type { RiskContributions, GroupedContributions } from "./result.js";
import { type Roster, rosterOf, sureLosses } from "./roster.js";

/** The options of {@link riskContributions}. */
export interface RiskContributionsOptions extends DownturnOptions, Pick<SimulationOptions, "onProgress"> {
  /** What {@link simulateLosses} or {@link importanceSampleLosses} returned for this portfolio and copula. */
  readonly losses: LossDistribution;
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** A key for each obligor, such as its sector. The result then has the groups' contributions too. */
  readonly groups?: ArrayLike<string | number>;
}

const SUBJECT = "portfolio and copula";

interface Draft extends Book {
  readonly losses: SampledLosses | WeightedLosses;
  readonly replay: Replay & { readonly proposal?: Proposal };
  readonly level: number;
  readonly roster: Roster;
}

type Plan = ReplayPlan & { readonly book: ModelledBook; readonly proposal?: Proposal };

export const contributionSimulation: Simulation<
  RiskContributionsOptions,
  Plan,
  Float64Array,
  RiskContributions,
  Draft
> = {
  plan(options) {
    if (isObject(options) && "positions" in options)
      throw new InputError("riskContributions takes a portfolio. For positions, use migrationContributions.");
    checkKeys(
      options,
      ["portfolio", "copula", "lgdModel", "losses", "level", "groups", "onProgress"],
      "riskContributions",
    );
    checkOptional(options.onProgress, "function", "onProgress");
    const losses = revived(options.losses) as SampledLosses | WeightedLosses;
    const replay = losses?.replay as Draft["replay"] | undefined;
    const level = checkNumber(options.level, LEVEL, "level");
    const book = checkBook({ ...options, lgdModel: options.lgdModel ?? replay?.lgdModel });
    if (!replay?.key)
      refuse(
        "losses",
        "the result of simulateLosses or importanceSampleLosses",
        losses,
        losses?.kind === ("exact" as string) ? "Use exactContributions." : "",
      );
    if (replay.lgdModel && options.lgdModel && replay.lgdModel !== options.lgdModel)
      refuse("lgdModel", `${show(replay.lgdModel)}, as losses was simulated`, options.lgdModel);
    const { holdings, dependence } = fingerprintsOf(book);
    if (replay.holdings !== holdings || replay.dependence !== dependence || !(replay.blockSize >= 1))
      refuseReplay(SUBJECT);
    return {
      ...book,
      losses: { ...losses },
      replay,
      level,
      roster: rosterOf(options.portfolio, options.groups, "portfolio"),
    };
  },

  tune(draft) {
    const { losses, replay, level, roster } = draft;
    const book = modelled(draft);
    const known = {
      roster,
      rows: book.rows,
      pd: book.pd,
      typical: severityMoments(book.severity).mean,
      sureLosses: sureLosses(draft, book),
    };
    const reach = replay.proposal?.smooth ? 0 : Math.max(0, extent(reachOfBorrowers(book))[1]);
    return { ...planReplay(losses, level, replay, known, reach), book, proposal: replay.proposal };
  },

  prepare(plan) {
    const { book, proposal, tail, paths } = plan;
    if (!proposal)
      return replayRunner(plan, { draw: plainPaths(book), explain: conditionalShares(book, tail) }, SUBJECT);
    const sampler = new WeightedPaths(subjectOf(book), proposal);
    const explain = proposal.smooth ? observedShares(tail) : conditionalShares(book, tail, sampler);
    return replayRunner(
      plan,
      { draw: sampler.draw, weightOf: (path) => Math.exp(sampler.logWeightIn(path, paths)), explain },
      SUBJECT,
    );
  },

  merge: replayMerger,
};

/** With `groups`, the result has their contributions too. */
export function riskContributions(
  options: RiskContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each obligor's Euler contribution to expected shortfall and to VaR (Tasche, 1999), with standard errors. They sum to
 * the totals. `lgdModel` is by default that of `losses`. The tail's paths are drawn again from their seeds, so no matrix of paths by obligors is ever held.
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
