import { type LargeLoss, largeLossesOf, singleLossesOf } from "../../../engine/book/largeLosses.js";
import type { ModelledBook } from "../../../engine/book/modelledBook.js";
import { missableUnder, type Proposal } from "../../../engine/tilting/proposal.js";
import { commonProposal, halfTwisted, partOf } from "../../../engine/tilting/search/commonProposal.js";
import { pathWorkOf } from "../../../engine/tilting/search/tuning.js";
import { twistBookOf } from "../../../engine/tilting/twistBook.js";
import { simulate } from "../../../foundation/blocks/runner.js";
import {
  type BlockRunner,
  blockSizeFor,
  checkRunOptions,
  type Merger,
  type Run,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
  startRun,
} from "../../../foundation/blocks/simulation.js";
import { formatLevel } from "../../../foundation/display/format.js";
import { displayedAsTable } from "../../../foundation/display/table.js";
import { dot, indices, pick, sum, tabulate, where } from "../../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  fieldError,
  LEVEL,
  obeys,
  refuse,
  wholeNumber,
} from "../../../foundation/validation/checks.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { borrowerOf } from "../../../parts/copula/factorModel.js";
import {
  bounded,
  type Estimate,
  estimate,
  estimateRows,
  estimateWriter,
  rescale,
  UNSEEN,
} from "../../../parts/lossMetrics/estimate.js";
import { pickSeverity, severityMoments } from "../../../parts/severity/severity.js";
import { type Book, checkAnyBook, type DownturnOptions, maximumLossOf, refuseScenarios } from "../../portfolio/book.js";
import { modelled, sureLosses } from "../../portfolio/modelledBook.js";
import { fewPathsNotes } from "../fewPaths.js";
import {
  dealPaths,
  type DealRows,
  emptyOutcomes,
  INTEGRATED,
  mainBorrowers,
  type Outcomes,
  outcomesPerPath,
} from "./dealPaths.js";
import { Increments, type Ranked, ranked } from "./increments.js";

/** The options of {@link incrementalRisk}. */
export interface IncrementalRiskOptions extends DownturnOptions, SimulationOptions {
  /** The deal: indices into `portfolio`, from 0. `portfolio` and `copula` are the book with the deal in it. */
  readonly rows: Numbers;
  /** The confidence level, as a fraction. */
  readonly level: number;
}

/** The options of {@link compareDeals}. */
export interface CompareDealsOptions extends Omit<IncrementalRiskOptions, "rows"> {
  /** Each deal's indices into `portfolio`, which holds the rows of them all. Deals may share rows. */
  readonly deals: readonly Numbers[];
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

type Draft = Run & Book & { readonly level: number; readonly deals: readonly Int32Array[] };

/** A deal with its expected loss, the part of that which is sure, and the most that it can lose. */
interface Deal extends DealRows {
  readonly mean: number;
  readonly sure: number;
  readonly most: number;
}

interface Plan extends Run {
  readonly level: number;
  readonly book: ModelledBook;
  readonly proposal: Proposal;
  /** 1 for each row of the modelled book that is in a deal. */
  readonly offered: Uint8Array;
  readonly deals: readonly Deal[];
  readonly largeLosses: readonly LargeLoss[];
  readonly notes: readonly string[];
}

/** An outcome keeps 24 bytes. */
const MAX_OUTCOMES = 50_000_000;

function checkRows(rows: Numbers, size: number, name: string): Int32Array {
  const [seen, rule] = [new Set<number>(), wholeNumber(0, size - 1)];
  Array.from(checkList(rows, name)).forEach((row, k) => {
    if (!obeys(row, rule)) refuse(`${name}[${k}]`, `an index into portfolio, ${rule.description}`, row);
    if (seen.has(row)) throw fieldError(`${name}[${k}]`, `${name}[${k}] repeats ${row}. List each row once.`);
    seen.add(row);
  });
  return Int32Array.from(seen).sort();
}

function draftOf(
  options: Omit<IncrementalRiskOptions, "rows">,
  lists: readonly (readonly [name: string, rows: Numbers])[],
): Draft {
  checkRunOptions(options);
  const book = checkAnyBook(options);
  refuseScenarios(book, options.portfolio);
  const [level, deals] = [
    checkNumber(options.level, LEVEL, "level"),
    lists.map(([name, rows]) => checkRows(rows, book.pd.length, name)),
  ];
  const outcomes = sum(deals.map((rows) => 1 + Math.min(INTEGRATED, rows.length)));
  checkNumber(options.paths, wholeNumber(1, Math.floor(MAX_OUTCOMES / Math.max(outcomes, 1 + INTEGRATED))), "paths");
  return { ...book, level, deals, ...startRun(options) };
}

/** A deal is large if it can lose this share of what the rest of the book can. */
const LARGE_DEAL = 0.1;

function tune(draft: Draft): Plan {
  const { key, paths, level, pd, severity, downturn, notes } = draft;
  const book = modelled(draft);
  const [twistBook, offered, places] = [
    twistBookOf(book),
    new Uint8Array(book.pd.length),
    new Int32Array(pd.length).fill(-1),
  ];
  book.rows.forEach((i, row) => (places[i] = row));
  const [{ mean }, sure] = [severityMoments(severity), sureLosses(draft, book)];
  for (const given of draft.deals) for (const i of given) if (places[i] >= 0) offered[places[i]] = 1;
  const deals = draft.deals.map((given) => {
    const rows = given.map((i) => places[i]).filter((row) => row >= 0);
    const own = {
      pd: pick(pd, given),
      severity: pickSeverity(severity, given),
      downturn: downturn && pick(downturn, given),
    };
    return {
      rows,
      main: mainBorrowers(twistBook, rows, offered),
      mean: dot(own.pd, pick(mean, given)),
      sure: sum(pick(sure, given)),
      most: maximumLossOf(own),
    };
  });
  const [rest, all] = [where(offered.length, (row) => !offered[row]), indices(offered.length)];
  // A deal that is large against the rest makes a tail of its own, unlike that of the rest and that of all the deals.
  const sizeOf = (rows: Int32Array): number => sum(pick(twistBook.amount, rows));
  const least = LARGE_DEAL * sizeOf(rest);
  const large = deals.filter(({ rows }) => sizeOf(rows) > least && rest.length + rows.length < all.length);
  const parts = [
    ...(rest.length === 0 || rest.length === all.length ? [all] : [rest, all]),
    ...large.map(({ rows }) => Int32Array.from([...rest, ...rows]).sort()),
  ];
  const common = commonProposal(
    book,
    parts.map((rows) => partOf(book, rows)),
    level,
    draft,
  );
  const proposal = large.length > 0 ? halfTwisted(common) : common;
  return {
    key,
    paths,
    blockSize: blockSizeFor(pathWorkOf(twistBook, proposal)),
    level,
    book,
    proposal,
    offered,
    deals,
    largeLosses: largeLossesOf(book),
    notes,
  };
}

function resultOf(
  { level, paths, book, proposal, offered, largeLosses, notes: given }: Plan,
  { rows: own, mean, sure, most, main }: Deal,
  outcomes: Outcomes,
  without?: Ranked,
): IncrementalRisk {
  const increments = new Increments(outcomes, paths, proposal.strata, 1 - level, without);
  const worth = main.length > 0 ? increments.tailPaths() : Infinity;
  const figure = (measure: () => Estimate): Estimate => {
    if (main.length === 0) return estimate(sure);
    const found = rescale(measure(), 1, sure);
    return bounded(worth < UNSEEN ? estimate(found.value, Infinity) : found, sure, most);
  };
  const singleLosses = [false, true].map((withDeal) =>
    singleLossesOf(
      largeLosses.filter(({ row }) => !offered[row] || (withDeal && own.includes(row))),
      missableUnder(proposal, book, paths),
    ),
  );
  const valueAtRisk = figure(() => increments.valueAtRisk());
  const notes = [...given, ...fewPathsNotes(worth)];
  const result = {
    expectedLoss: estimate(mean),
    valueAtRisk,
    expectedShortfall: figure(() => increments.shortfall(singleLosses)),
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

/** A table with a row for each deal. It is made when shown, so it follows a list that has been sorted in place. */
function displayedAsComparison(deals: IncrementalRisk[], level: number): IncrementalRisk[] {
  const given = [...deals];
  const rows = (): string[][] => {
    const write = estimateWriter(given.flatMap((deal) => [deal.valueAtRisk, deal.expectedShortfall]));
    return [
      ["Deal", "Expected loss", "VaR", "Std error", "ES", "Std error", "Economic capital"],
      ...deals.map((deal) => [
        `#${given.indexOf(deal)}`,
        write(deal.expectedLoss)[0],
        ...write(deal.valueAtRisk).slice(0, 2),
        ...write(deal.expectedShortfall).slice(0, 2),
        write(deal.economicCapital)[0],
      ]),
    ];
  };
  const notes = [...new Set(deals.flatMap(({ notes = [] }) => notes))].map((note) => {
    const noted = deals.flatMap(({ notes }, d) => (notes?.includes(note) ? `#${d}` : []));
    return noted.length === deals.length ? note : `For ${noted.join(", ")}: ${note}`;
  });
  return displayedAsTable(deals, `What each deal adds at ${formatLevel(level)}`, rows, notes);
}

function prepare({ book, proposal, offered, deals, paths }: Plan): BlockRunner<Outcomes[]> {
  return dealPaths(twistBookOf(book), proposal, offered, deals, paths);
}

/** The losses without a deal, where all the outcomes of a path have the same one. */
function rankedWithout({ weights, before }: Outcomes, paths: number): Ranked {
  const each = weights.length / paths;
  const byPath = new Float64Array(paths);
  for (let k = 0; k < weights.length; k++) byPath[Math.floor(k / each)] += weights[k];
  return ranked(
    tabulate(paths, (path) => before[path * each]),
    byPath,
    paths,
  );
}

function merge(plan: Plan): Merger<Outcomes[], IncrementalRisk[]> {
  const each = plan.deals.map(outcomesPerPath);
  const outcomes = each.map((count) => emptyOutcomes(plan.paths * count));
  return {
    add(parts, firstPath) {
      parts.forEach((part, d) => {
        for (const list of ["weights", "before", "after"] as const)
          outcomes[d][list].set(part[list], firstPath * each[d]);
      });
    },
    finish() {
      // Deals whose borrowers are all new have the same losses without them, which are ranked once.
      const known = new Set(
        where(plan.offered.length, (row) => !plan.offered[row]).map((row) => borrowerOf(plan.book.model, row)),
      );
      const isNew = plan.deals.map(({ main }) => main.every(({ borrower }) => !known.has(borrower)));
      const first = isNew.indexOf(true);
      const without = first < 0 ? undefined : rankedWithout(outcomes[first], plan.paths);
      const results = plan.deals.map((deal, d) => resultOf(plan, deal, outcomes[d], isNew[d] ? without : undefined));
      return displayedAsComparison(results, plan.level);
    },
  };
}

export const incrementalSimulation: Simulation<IncrementalRiskOptions, Plan, Outcomes[], IncrementalRisk, Draft> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", "rows", "level", ...SIMULATION_KEYS], "incrementalRisk");
    return draftOf(options, [["rows", options.rows]]);
  },
  tune,
  prepare,
  merge(plan) {
    const merger = merge(plan);
    return { ...merger, finish: () => merger.finish()[0] };
  },
};

export const dealsSimulation: Simulation<CompareDealsOptions, Plan, Outcomes[], IncrementalRisk[], Draft> = {
  plan(options) {
    checkKeys(options, ["portfolio", "copula", "lgdModel", "deals", "level", ...SIMULATION_KEYS], "compareDeals");
    const deals = Array.from(checkList(options.deals, "deals", 10_000), (rows, d) => [`deals[${d}]`, rows] as const);
    return draftOf(options, deals);
  },
  tune,
  prepare,
  merge,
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

/**
 * What each of several candidate deals would add, alone, to the rows that are in no deal. It gives the figures of
 * {@link incrementalRisk} for each, in order, from one set of paths. The list logs as one table, in which `#0` is `deals[0]`.
 *
 * @throws {@link InputError} for a bad obligor, or a row that is not in the portfolio or is listed twice in one deal.
 * @example
 * ```ts
 * const portfolio = Array.from({ length: 200 }, (_, i) => ({ pd: 0.01, ead: 100 + Math.sqrt(i), lgd: 0.45 }));
 * const copula = gaussianCopula({ correlation: 0.2 });
 * const deals = compareDeals({ portfolio, copula, deals: [[197], [198, 199]], level: 0.999, paths: 20_000, rng: createRng(1) });
 * deals.length; // 2
 * ```
 */
export function compareDeals(options: CompareDealsOptions): IncrementalRisk[] {
  return simulate(dealsSimulation, options);
}
