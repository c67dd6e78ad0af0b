import { simulate } from "../../foundation/blocks/runner.js";
import type { Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { addInto } from "../../foundation/numerics/vectors.js";
import { checkNumber, LEVEL, refuse } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { DiscreteLosses } from "../../parts/lossMetrics/distribution.js";
import { estimate, rescale } from "../../parts/lossMetrics/estimate.js";
import { checkLosses } from "../../parts/lossMetrics/views/checkLosses.js";
import { draftExact } from "../analytic/exactRun.js";
import type { DownturnOptions } from "../portfolio/book.js";
import {
  exactParts,
  type ExactSumsDraft,
  type ExactSumsPlan,
  exactSumsRunner,
  OWN_LOSSES,
  planExactSums,
  ROW_SUMS,
} from "./exactSums.js";
import { type GroupOptions, labelled, labelsOf, type WithGroupings, withGroups } from "./labels.js";
import { contribution, contributionsResult, type GroupedContributions, type RiskContributions } from "./result.js";

/** The options of {@link exactContributions}. */
export interface ExactContributionsOptions
  extends DownturnOptions, GroupOptions, Pick<SimulationOptions, "onProgress"> {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** What {@link exactLosses} returned for this book, if you have it. It is then not found again. */
  readonly losses?: DiscreteLosses;
}

function resultOf(plan: ExactSumsPlan, sums: Float64Array): RiskContributions {
  const [{ book, level, labels, unit, reach }, { parts, notes }] = [plan, exactParts(plan, sums)];
  const [toShortfall, toVar, means] = [...parts, plan.expectedLosses].map((list) => withGroups(labels, list));
  const valueAtRisk = rescale(plan.valueAtRisk, 1, book.sure);
  return contributionsResult({
    level,
    expectedShortfall: rescale(plan.expectedShortfall, 1, book.sure),
    valueAtRisk,
    window: [valueAtRisk.value - reach * unit, valueAtRisk.value + reach * unit],
    ...labelled(labels, (id, place) =>
      contribution(id, estimate(toShortfall[place]), estimate(toVar[place]), means[place]),
    ),
    ...(notes.length > 0 && { notes }),
  });
}

export const exactContributionSimulation: Simulation<
  ExactContributionsOptions,
  ExactSumsPlan,
  Float64Array,
  RiskContributions,
  ExactSumsDraft
> = {
  plan(options) {
    checkKeys(
      options,
      ["portfolio", "copula", "lgdModel", "level", "losses", "groups", "groupings", "onProgress"],
      "exactContributions",
    );
    const level = checkNumber(options.level, LEVEL, "level");
    const { losses } = options;
    if (losses !== undefined && losses?.kind !== "exact")
      refuse("losses", OWN_LOSSES, losses, losses?.replay ? "For simulated losses, use riskContributions." : "");
    return {
      ...(losses && { found: { ...(checkLosses(losses) as DiscreteLosses) } }),
      ...draftExact(options, "exactContributions"),
      level,
      labels: labelsOf(options.portfolio, options, "portfolio"),
    };
  },
  tune: planExactSums,
  prepare: (plan) => exactSumsRunner(plan),
  merge(plan) {
    const sums = new Float64Array(ROW_SUMS * plan.book.rows.length + 2);
    return { add: (part) => addInto(sums, part), finish: () => resultOf(plan, sums) };
  },
};

/** With `groups` and `groupings`, the result has both. */
export function exactContributions<Name extends string>(
  options: ExactContributionsOptions & {
    readonly groups: ArrayLike<string | number>;
    readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>>;
  },
): WithGroupings<GroupedContributions, Name>;
/** With `groupings`, the result has a list under each of their names. */
export function exactContributions<Name extends string>(
  options: ExactContributionsOptions & { readonly groupings: Readonly<Record<Name, ArrayLike<string | number>>> },
): WithGroupings<RiskContributions, Name>;
/** With `groups`, the result has their contributions too. */
export function exactContributions(
  options: ExactContributionsOptions & { readonly groups: ArrayLike<string | number> },
): GroupedContributions;
/**
 * Each obligor's Euler contribution to expected shortfall and to VaR, with no simulation, for the books that
 * {@link exactLosses} takes. They sum to its totals. Unless losses are whole multiples of one unit, "at VaR" is
 * within about 0.1% of it.
 *
 * @throws {@link InputError} as {@link exactLosses} does, or if `losses` is not its result for this book.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 1001 }, (_, i) => ({ pd: 0.00332, ead: i ? 1 : 100, lgd: 1 }));
 * exactContributions({ portfolio, copula: gaussianCopula({ correlation: 0.2 }), level: 0.9999 }).valueAtRisk.value; // 170
 * ```
 */
export function exactContributions(options: ExactContributionsOptions): RiskContributions;
export function exactContributions(options: ExactContributionsOptions): RiskContributions {
  return simulate(exactContributionSimulation, options);
}
