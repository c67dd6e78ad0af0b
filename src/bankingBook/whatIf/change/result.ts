import type { Proposal } from "../../../engine/tilting/proposal.js";
import type { Run } from "../../../foundation/blocks/simulation.js";
import { formatLevel } from "../../../foundation/display/format.js";
import { displayedAsTable } from "../../../foundation/display/table.js";
import { logChoose } from "../../../foundation/numerics/special/chiScale.js";
import { dot, sum } from "../../../foundation/numerics/vectors.js";
import type { SingleLoss } from "../../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, estimateRows, rescale, UNSEEN } from "../../../parts/lossMetrics/estimate.js";
import { allowingUnmet } from "../../../parts/lossMetrics/oneMoreDefault.js";
import { sampleMean } from "../../../parts/lossMetrics/views/sampleMean.js";
import { effectivePaths } from "../../../parts/lossMetrics/views/weightedView.js";
import { fewPathsNotes } from "../fewPaths.js";
import { allowingUnmetIn, unmetIn } from "../unmet.js";
import { booksBetween, type ChangeBlock, measuredBook } from "./changePaths.js";
import { CAUSES } from "./datedBooks.js";
import { seldomMet } from "./seldomMet.js";
import type { TwoDates } from "./twoDates.js";

/** The parts of a change in expected shortfall, in money. A cause in which the dates do not differ is exactly 0. */
export interface ChangeCauses {
  /** Rows that only the later book has. */
  readonly added: Estimate;
  /** Rows that only the earlier book has. */
  readonly removed: Estimate;
  /** This and the next three are changes in the rows that both books have. */
  readonly exposure: Estimate;
  readonly pd: Estimate;
  readonly lgd: Estimate;
  /** The copula: its correlations, its family, or which rows share a borrower. */
  readonly dependence: Estimate;
}

/** Why expected shortfall moved between two dates. It logs as a table. */
export interface ExplainedChange {
  /** The confidence level, as a fraction. */
  readonly level: number;
  /** Expected shortfall at the earlier date. */
  readonly before: Estimate;
  /** Expected shortfall at the later date. */
  readonly after: Estimate;
  /** Their difference, which is known far better than either. The causes sum to it. */
  readonly change: Estimate;
  readonly causes: ChangeCauses;
  /** What you must know before you trust these figures, if anything. */
  readonly notes?: string[];
}

/** In the order in which they are shown. */
export const CAUSE_LABELS: Record<keyof ChangeCauses, string> = {
  added: "New rows",
  removed: "Removed rows",
  exposure: "Exposure",
  pd: "PD",
  lgd: "LGD",
  dependence: "Dependence",
};

export interface ChangePlan extends Run {
  readonly level: number;
  readonly dates: TwoDates;
  readonly proposal: Proposal;
  /** Each book's VaR, roughly, from a pilot run. */
  readonly thresholds: Float64Array;
  /** Those of each book between the dates. */
  readonly singleLosses: readonly (readonly SingleLoss[])[];
  readonly notes: readonly string[];
}

const countOf = (causes: number): number => CAUSES.filter((_, k) => causes & (1 << k)).length;

/** A book's weight in a cause's Shapley value: the share of all orders in which that cause leads to it, or from it. */
function shapleyWeight(cause: number, causes: number, changed: number): number {
  if (!(changed & cause)) return 0;
  const [all, earlier] = [countOf(changed), countOf(causes & ~cause)];
  return (causes & cause ? 1 : -1) / all / Math.round(Math.exp(logChoose(all - 1, earlier)));
}

export function explainedChange(
  { level, paths, dates, proposal, singleLosses, notes: given }: ChangePlan,
  block: ChangeBlock,
): ExplainedChange {
  const [{ weights, losses, controls }, { changed }] = [block, dates];
  const books = booksBetween(changed);
  const tails = books.map((_, b) => {
    const book = { ...measuredBook(block, b), singleLosses: singleLosses[b], twisted: false };
    const valueAtRisk = book.quantile(1 - level);
    return {
      valueAtRisk,
      worth: effectivePaths(book.losses, weights, valueAtRisk),
      unmet: unmetIn(book, paths, level),
    };
  });
  const [vars, unmet] = [tails.map(({ valueAtRisk }) => valueAtRisk), tails.map(({ unmet }) => unmet)];
  const worth = Math.min(...tails.map(({ worth }) => worth));
  const missed = seldomMet(dates, block, vars, level);
  const shortfall = (weightOf: (causes: number) => number): Estimate => {
    const shares = books.map(weightOf);
    if (shares.every((share) => share === 0)) return estimate(0);
    const terms = weights.map((weight, path) => {
      let total = 0;
      for (let b = 0, at = path * books.length; b < books.length; b++, at++)
        total += shares[b] * (Math.max(0, losses[at] - vars[b]) - controls[at]);
      return weight * total;
    });
    const found = rescale(sampleMean({ losses: terms, strata: proposal.strata }), 1 / (1 - level), dot(shares, vars));
    if (worth < UNSEEN) return estimate(found.value, Infinity);
    const [more, [low, high]] = [dot(shares, missed), found.interval];
    const error = Math.hypot(found.standardError, more / UNSEEN);
    const widened = estimate(found.value, error, low + Math.min(0, more), high + Math.max(0, more));
    return allowingUnmetIn(
      widened,
      unmet,
      shares,
      shares.some((share) => share < 0) ? Math.abs(found.value) : Infinity,
    );
  };
  const names = Object.keys(CAUSE_LABELS) as (keyof ChangeCauses)[];
  const causes = names.map((name) => shortfall((each) => shapleyWeight(1 << CAUSES.indexOf(name), each, changed)));
  // A change in probabilities counts by how far its outcomes lie beyond VaR, so its effect jumps when VaR does.
  const jump = Math.max(...unmet.map((book) => book.jump));
  const jumps = names.map((name, k) =>
    name === "pd" || name === "dependence" ? Math.min(jump, Math.abs(causes[k].value) / 2) : 0,
  );
  const notes = [...given, ...fewPathsNotes(worth)];
  const result = {
    level,
    before: shortfall((each) => Number(each === 0)),
    after: shortfall((each) => Number(each === changed)),
    change: allowingUnmet(
      shortfall((each) => Number(each === changed) - Number(each === 0)),
      sum(jumps),
      sum(jumps),
    ),
    causes: Object.fromEntries(
      names.map((name, k) => [name, allowingUnmet(causes[k], jumps[k], jumps[k])]),
    ) as unknown as ChangeCauses,
    ...(notes.length > 0 && { notes }),
  };
  const rows = (): string[][] =>
    estimateRows("", [
      ["Before", result.before],
      ...names.map((name) => [CAUSE_LABELS[name], result.causes[name]] as const),
      ["After", result.after],
    ]);
  return displayedAsTable(result, `Why ES at ${formatLevel(level)} changed`, rows, notes);
}
