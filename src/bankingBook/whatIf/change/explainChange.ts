import { missableUnder } from "../../../engine/tilting/proposal.js";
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
import { tabulate } from "../../../foundation/numerics/vectors.js";
import { allocateFloats } from "../../../foundation/validation/allocate.js";
import { checkNumber, LEVEL, wholeNumber } from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { PortfolioOptions } from "../../portfolio/book.js";
import { booksBetween, type ChangeBlock, ChangeReader, measuredBook } from "./changePaths.js";
import { checkDatedBook, type DatedBook } from "./datedBooks.js";
import { type ChangePlan, type ExplainedChange, explainedChange } from "./result.js";
import { singleLossesBetween } from "./seldomMet.js";
import { drawnBook, partsToSample, twoDates } from "./twoDates.js";

/** The options of {@link explainChange}. */
export interface ExplainChangeOptions extends SimulationOptions {
  /** The book at the earlier date. Every row needs an `id` of its own. */
  readonly before: PortfolioOptions;
  /** The book at the later date. Its rows may come in any order. */
  readonly after: PortfolioOptions;
  /** The confidence level, as a fraction. */
  readonly level: number;
}

interface Draft extends Run {
  readonly level: number;
  readonly books: readonly DatedBook[];
}

/** A path keeps up to a kilobyte. */
const MAX_PATHS = 1_000_000;
const PILOT_PATHS = 2048;

export const changeSimulation: Simulation<ExplainChangeOptions, ChangePlan, ChangeBlock, ExplainedChange, Draft> = {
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
      finish: () => explainedChange(plan, { weights, losses, controls }),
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
