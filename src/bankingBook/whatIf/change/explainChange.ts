import { missableUnder, type Proposal } from "../../../engine/tilting/proposal.js";
import { commonProposal, halfTwisted } from "../../../engine/tilting/search/commonProposal.js";
import { pathWorkOf } from "../../../engine/tilting/search/tuning.js";
import { twistBookOf } from "../../../engine/tilting/twistBook.js";
import { simulate } from "../../../foundation/blocks/runner.js";
import {
  blockSizeFor,
  checkRunOptions,
  type Run,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
  startRun,
  streamOf,
} from "../../../foundation/blocks/simulation.js";
import { formatLevel } from "../../../foundation/display/format.js";
import { displayedAsTable } from "../../../foundation/display/table.js";
import { logChoose } from "../../../foundation/numerics/special/chiScale.js";
import { dot, sum, tabulate } from "../../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../../foundation/validation/allocate.js";
import { checkNumber, LEVEL, wholeNumber } from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { SingleLoss } from "../../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, estimateRows, rescale, UNSEEN } from "../../../parts/lossMetrics/estimate.js";
import { allowingUnmet } from "../../../parts/lossMetrics/oneMoreDefault.js";
import { sampleMean } from "../../../parts/lossMetrics/views/sampleMean.js";
import { effectivePaths } from "../../../parts/lossMetrics/views/weightedView.js";
import type { PortfolioOptions } from "../../portfolio/book.js";
import { fewPathsNotes } from "../fewPaths.js";
import { allowingUnmetIn, unmetIn } from "../unmet.js";
import { booksBetween, type ChangeBlock, ChangeReader, measuredBook } from "./changePaths.js";
import { CAUSES, checkDatedBook, type DatedBook } from "./datedBooks.js";
import { seldomMet, singleLossesBetween } from "./seldomMet.js";
import { drawnBook, partsToSample, type TwoDates, twoDates } from "./twoDates.js";

/** The options of {@link explainChange}. */
export interface ExplainChangeOptions extends SimulationOptions {
  /** The book at the earlier date. Every row needs an `id` of its own. */
  readonly before: PortfolioOptions;
  /** The book at the later date. Its rows may come in any order. */
  readonly after: PortfolioOptions;
  /** The confidence level, as a fraction. */
  readonly level: number;
}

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

interface Draft extends Run {
  readonly level: number;
  readonly books: readonly DatedBook[];
}

interface Plan extends Run {
  readonly level: number;
  readonly dates: TwoDates;
  readonly proposal: Proposal;
  /** Each book's VaR, roughly, from a pilot run. */
  readonly thresholds: Float64Array;
  /** Those of each book between the dates. */
  readonly singleLosses: readonly (readonly SingleLoss[])[];
  readonly notes: readonly string[];
}

/** A path keeps up to a kilobyte. */
const MAX_PATHS = 1_000_000;
const PILOT_PATHS = 2048;

const countOf = (causes: number): number => CAUSES.filter((_, k) => causes & (1 << k)).length;

/** A book's weight in a cause's Shapley value: the share of all orders in which that cause leads to it, or from it. */
function shapleyWeight(cause: number, causes: number, changed: number): number {
  if (!(changed & cause)) return 0;
  const [all, earlier] = [countOf(changed), countOf(causes & ~cause)];
  return (causes & cause ? 1 : -1) / all / Math.round(Math.exp(logChoose(all - 1, earlier)));
}

function resultOf(
  { level, paths, dates, proposal, singleLosses, notes: given }: Plan,
  block: ChangeBlock,
): ExplainedChange {
  const [{ weights, losses, controls }, { changed }] = [block, dates];
  const books = booksBetween(changed);
  const tails = books.map((_, b) => {
    const book = { ...measuredBook(block, b), singleLosses: singleLosses[b] };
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

export const changeSimulation: Simulation<ExplainChangeOptions, Plan, ChangeBlock, ExplainedChange, Draft> = {
  plan(options) {
    checkKeys(options, ["before", "after", "level", ...SIMULATION_KEYS], "explainChange");
    checkRunOptions(options);
    checkNumber(options.paths, wholeNumber(1, MAX_PATHS), "paths");
    const books = [checkDatedBook(options.before, "before"), checkDatedBook(options.after, "after")];
    return { books, level: checkNumber(options.level, LEVEL, "level"), ...startRun(options) };
  },

  tune(draft) {
    const [{ key, paths, level, books }, dates] = [draft, twoDates(draft.books)];
    const book = drawnBook(dates);
    const proposal = halfTwisted(commonProposal(book, partsToSample(dates, book), level, draft));
    const singleLosses = singleLossesBetween(dates, book, missableUnder(proposal, book, paths));
    const pilot = new ChangeReader(dates, book, proposal, PILOT_PATHS);
    const uncontrolled = booksBetween(dates.changed).map(() => Infinity);
    const block = pilot.drawBlock(streamOf([...key, -2], 0), 0, PILOT_PATHS, uncontrolled);
    const thresholds = tabulate(uncontrolled.length, (b) => measuredBook(block, b).quantile(1 - level));
    const blockSize = blockSizeFor(4 * pathWorkOf(twistBookOf(book), proposal));
    return {
      key,
      paths,
      blockSize,
      level,
      dates,
      proposal,
      thresholds,
      singleLosses,
      notes: [...new Set(books.flatMap(({ notes }) => notes))],
    };
  },

  prepare({ dates, proposal, paths: total, thresholds }) {
    const reader = new ChangeReader(dates, drawnBook(dates), proposal, total);
    return (draws, firstPath, paths) => reader.drawBlock(draws, firstPath, paths, thresholds);
  },

  merge(plan) {
    const books = plan.thresholds.length;
    const [weights, losses, controls] = [1, books, books].map((each) =>
      allocateFloats(each * plan.paths, "the losses of the paths"),
    );
    return {
      add(part, firstPath) {
        weights.set(part.weights, firstPath);
        losses.set(part.losses, firstPath * books);
        controls.set(part.controls, firstPath * books);
      },
      finish: () => resultOf(plan, { weights, losses, controls }),
    };
  },
};

/**
 * Splits the change in expected shortfall between two dates into its causes. Rows are matched by `id`. Each cause is its
 * Shapley value: the mean of its effect over every order in which the causes could be applied. All the books are measured
 * on the same importance-sampled paths, so a small change is not lost in their noise.
 *
 * @throws {@link InputError} for a bad obligor, or a row whose id is missing or repeated.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 200 }, (_, i) => ({ id: `L${i}`, pd: 0.01, ead: 100 + i, lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const after = { portfolio: portfolio.slice(5).map((row) => ({ ...row, pd: 0.011 })), copula };
 * console.log(explainChange({ before: { portfolio, copula }, after, level: 0.999, paths: 20_000, rng: createRng(1) }));
 * ```
 */
export function explainChange(options: ExplainChangeOptions): ExplainedChange {
  return simulate(changeSimulation, options);
}
