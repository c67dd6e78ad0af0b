import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { Proposal } from "../../engine/tilting/proposal.js";
import { pathWorkOf } from "../../engine/tilting/search/tuning.js";
import { twistBookOf } from "../../engine/tilting/twistBook.js";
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
import { formatLevel, formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable } from "../../foundation/display/table.js";
import { dot, where } from "../../foundation/numerics/vectors.js";
import { checkList, checkNumber, LEVEL, obeys, refuse, wholeNumber } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { bounded, type Estimate, estimate, estimateRows, rescale, UNSEEN } from "../../parts/lossMetrics/estimate.js";
import { FIT_PATHS } from "../../parts/lossMetrics/views/weightedView.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { type Book, checkAnyBook, type DownturnOptions, maximumLossOf, refuseScenarios } from "../portfolio/book.js";
import { modelled, sureLosses } from "../portfolio/modelledBook.js";
import { commonProposal } from "./commonProposal.js";
import { dealPaths, emptyOutcomes, mainBorrowers, type Outcomes } from "./dealPaths.js";
import { Increments } from "./increments.js";

/** The options of {@link incrementalRisk}. */
export interface IncrementalRiskOptions extends DownturnOptions, SimulationOptions {
  /** The deal: indices into `portfolio`, from 0. `portfolio` and `copula` are the book with the deal in it. */
  readonly rows: Numbers;
  /** The confidence level, as a fraction. */
  readonly level: number;
}

/** The book with a deal, less the book without it, in money. It logs as a table. */
export interface IncrementalRisk {
  /** It is exact. */
  readonly expectedLoss: Estimate;
  /** Where losses come in lumps this jumps from one level to the next, and its interval is as wide as a lump. */
  readonly valueAtRisk: Estimate;
  /** The steadiest of the four measures of a deal. */
  readonly expectedShortfall: Estimate;
  /** VaR less expected loss. */
  readonly economicCapital: Estimate;
  /** What you must know before you trust this run, if anything. */
  readonly notes?: string[];
}

type Draft = Run & Book & { readonly level: number; readonly deal: Int32Array };

interface Plan extends Run {
  readonly level: number;
  readonly book: ModelledBook;
  readonly proposal: Proposal;
  /** 1 for each row of the modelled book that is in the deal. */
  readonly inDeal: Int32Array;
  readonly main: readonly number[];
  /** The deal's expected loss, the part of that which is sure, and the most that it can lose. */
  readonly mean: number;
  readonly sure: number;
  readonly most: number;
  readonly notes: readonly string[];
}

/** A path keeps up to 120 bytes. */
const MAX_PATHS = 10_000_000;

function checkRows(rows: Numbers, size: number): Int32Array {
  const deal = new Int32Array(size);
  Array.from(checkList(rows, "rows")).forEach((row, k) => {
    const rule = wholeNumber(0, size - 1);
    if (!obeys(row, rule)) refuse(`rows[${k}]`, `an index into portfolio, ${rule.description}`, row);
    if (deal[row]++) throw new InputError(`rows[${k}] repeats ${row}. List each row once.`);
  });
  return deal;
}

function resultOf(
  { level, paths, proposal, mean, sure, most, main, notes: given }: Plan,
  outcomes: Outcomes,
): IncrementalRisk {
  const increments = new Increments(outcomes, paths, proposal.strata, 1 - level);
  const worth = main.length > 0 ? increments.tailPaths() : Infinity;
  const figure = (measure: () => Estimate): Estimate => {
    if (main.length === 0) return estimate(sure);
    const found = rescale(measure(), 1, sure);
    return bounded(worth < UNSEEN ? estimate(found.value, Infinity) : found, sure, most);
  };
  const valueAtRisk = figure(() => increments.valueAtRisk());
  const few = `The tail is worth only ${formatNumber(worth, 2)} paths, too few for the errors to be sure. Use more paths.`;
  const notes = worth < FIT_PATHS ? [...given, few] : [...given];
  const result = {
    expectedLoss: estimate(mean),
    valueAtRisk,
    expectedShortfall: figure(() => increments.shortfall()),
    economicCapital: rescale(valueAtRisk, 1, -mean),
    ...(notes.length > 0 && { notes }),
  };
  const rows = (): string[][] =>
    estimateRows("Measure", [
      ["Expected loss", result.expectedLoss],
      ["VaR", result.valueAtRisk],
      ["ES", result.expectedShortfall],
      ["Economic capital", result.economicCapital],
    ]);
  return displayedAsTable(result, `What the deal adds at ${formatLevel(level)}`, rows, notes);
}

export const incrementalSimulation: Simulation<IncrementalRiskOptions, Plan, Outcomes, IncrementalRisk, Draft> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", "rows", "level", ...SIMULATION_KEYS], "incrementalRisk");
    checkRunOptions(options);
    checkNumber(options.paths, wholeNumber(1, MAX_PATHS), "paths");
    const book = checkAnyBook(options);
    refuseScenarios(book, options.portfolio);
    const [level, deal] = [checkNumber(options.level, LEVEL, "level"), checkRows(options.rows, book.pd.length)];
    return { ...book, level, deal, ...startRun(options) };
  },

  tune(draft) {
    const { key, paths, level, deal } = draft;
    const book = modelled(draft);
    const [twistBook, inDeal] = [twistBookOf(book), book.rows.map((row) => deal[row])];
    const rest = where(inDeal.length, (row) => !inDeal[row]);
    const proposal = commonProposal(twistBook, rest, level, draft);
    const pd = draft.pd.map((p, i) => p * deal[i]);
    return {
      key,
      paths,
      blockSize: blockSizeFor(pathWorkOf(twistBook, proposal)),
      level,
      book,
      proposal,
      inDeal,
      main: mainBorrowers(twistBook, inDeal),
      mean: dot(pd, severityMoments(draft.severity).mean),
      sure: dot(deal, sureLosses(draft, book)),
      most: maximumLossOf({ ...draft, pd }),
      notes: draft.notes,
    };
  },

  prepare: ({ book, proposal, inDeal, main, paths }) => dealPaths(twistBookOf(book), proposal, inDeal, main, paths),

  merge(plan) {
    const each = plan.main.length + 1;
    const outcomes = emptyOutcomes(plan.paths * each);
    return {
      add(part, firstPath) {
        for (const list of ["weights", "before", "after"] as const) outcomes[list].set(part[list], firstPath * each);
      },
      finish: () => resultOf(plan, outcomes),
    };
  },
};

/**
 * What some rows add to a book's expected loss, VaR, expected shortfall and capital. Both books are measured on the same
 * importance-sampled paths, and the deal's own default is integrated out, so its effect is not lost in their noise.
 *
 * @throws {@link InputError} for a bad obligor, or a row that is not in the portfolio or is listed twice.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 200 }, (_, i) => ({ pd: 0.01, ead: 100 + Math.sqrt(i), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * console.log(incrementalRisk({ portfolio, copula, rows: [199], level: 0.999, paths: 20_000, rng: createRng(1) }));
 * ```
 */
export function incrementalRisk(options: IncrementalRiskOptions): IncrementalRisk {
  return simulate(incrementalSimulation, options);
}
