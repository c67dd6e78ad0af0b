import { availableParallelism } from "node:os";
import { exactLosses } from "../../bankingBook/analytic/exactLosses.js";
import { exactContributions } from "../../bankingBook/contributions/exactContributions.js";
import type { GroupOptions } from "../../bankingBook/contributions/labels.js";
import type { RiskContributions } from "../../bankingBook/contributions/result.js";
import { riskContributions } from "../../bankingBook/contributions/riskContributions.js";
import { importanceSampleLosses } from "../../bankingBook/importanceSampling/importanceSampleLosses.js";
import { explainChange } from "../../bankingBook/whatIf/change/explainChange.js";
import type { ExplainedChange } from "../../bankingBook/whatIf/change/result.js";
import { formatNumber } from "../../foundation/display/format.js";
import { createRng } from "../../foundation/random/rng.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import type { Estimate } from "../../parts/lossMetrics/estimate.js";
import { valueAtRisk } from "../../parts/lossMetrics/measures.js";
import type { Pool } from "../../run/shards/pool.js";
import type { ModelledBook } from "./book.js";
import { ProgressLine } from "./output/terminal.js";
import type { Settings } from "./settings/settings.js";

/** What the report needs of a model. */
export interface Figures {
  /** How they were found, for the assumptions. */
  readonly method: string;
  readonly losses: LossDistribution;
  /** Those of the rows, with a grouping for each of the book's, under its place in their list. */
  readonly contributions: RiskContributions;
  /** Since the previous book, if there is one. */
  readonly change?: {
    readonly result: ExplainedChange;
    /** Only if both books are exact: the noise of two simulations would drown the change. */
    readonly earlierVar?: Estimate;
    readonly method: string;
  };
}

/** The functions that take the time, to be called on this thread. A pool has the same, and gives the same bits. */
const DIRECT = { exactLosses, exactContributions, importanceSampleLosses, riskContributions, explainChange };

type Engines = typeof DIRECT | Pool;

/** Some seconds of work, in rows or in rows times paths. Less would not repay threads, which each compile the code anew. */
const WORTH_THREADS = { exactRows: 5000, simulatedRows: 1e8 };

async function onEngines<T>(worthThreads: boolean, work: (on: Engines, line: ProgressLine) => Promise<T>): Promise<T> {
  const pool =
    worthThreads && availableParallelism() > 1
      ? (await import("../../run/parallel/createPool.js")).createPool()
      : undefined;
  const line = new ProgressLine();
  try {
    return await work(pool ?? DIRECT, line);
  } finally {
    await pool?.close();
    line.clear();
  }
}

/**
 * The most rows for which exact figures take seconds. A high correlation needs many more values of the factor, and a
 * random LGD or a borrower with several PDs far longer convolutions. No clock decides, so that every machine prints the same.
 */
const QUICK = { rows: 20_000, hardRows: 100, randomRows: 25, correlation: 0.75 };

/** The limit that applies to a book, and the reason if it is not the usual one. */
function quickRows({ book: { portfolio }, borrowers = [], highestCorrelation }: ModelledBook): [number, string?] {
  if (portfolio.some(({ lgd }) => typeof lgd === "object")) return [QUICK.randomRows, "a random LGD"];
  if (highestCorrelation > QUICK.correlation) return [QUICK.hardRows, `a correlation above ${QUICK.correlation}`];
  const pdOf = new Map(borrowers.map((borrower, i) => [borrower, portfolio[i].pd]));
  const nested = borrowers.some((borrower, i) => pdOf.get(borrower) !== portfolio[i].pd);
  return nested ? [QUICK.hardRows, "a borrower with several PDs"] : [QUICK.rows];
}

/** What speaks against exact figures, if anything does. */
function againstExact(modelled: ModelledBook): string | undefined {
  if (!modelled.oneFactor) return "the book has several factors";
  const [most, hard] = quickRows(modelled);
  if (modelled.book.portfolio.length <= most) return undefined;
  return `with over ${formatNumber(most)} rows${hard ? ` and ${hard}` : ""}, --method exact may be slow`;
}

function groupsOf({ groupings }: ModelledBook): GroupOptions {
  return { groupings: Object.fromEntries(groupings.map(({ cells }, k) => [k, cells])) };
}

/** How one book's losses are found. */
interface Choice {
  /** Absent for exact figures. */
  readonly paths?: number;
  readonly description: string;
}

function describeRun(paths: number, seed: string): string {
  return `simulation by importance sampling, ${formatNumber(paths)} paths, seed ${JSON.stringify(seed)}`;
}

/** The one place where the command chooses its model. */
function choiceFor(modelled: ModelledBook, { method, seed, factors, ...given }: Settings): Choice {
  if (method === "exact" && !modelled.oneFactor) {
    const fix = factors ? "the book has several. Leave it out" : "--sector-correlation gives several. Leave one out";
    throw new InputError(`--method exact needs a single factor, but ${fix}.`);
  }
  const reason = method ? undefined : againstExact(modelled);
  if (method !== "simulation" && !reason)
    return {
      description: "exact, by convolution with no simulation; VaR and ES are good to 0.1% unless a note says otherwise",
    };
  // Contributions cost rows times paths, and a large book's tail is smooth enough for fewer paths.
  const paths = given.paths ?? (modelled.book.portfolio.length > 5000 ? 20_000 : 100_000);
  return { paths, description: describeRun(paths, seed) + (reason ? `; ${reason}` : "") };
}

/** Both dates take the same paths, so only a small and lumpy book needs many. `explainChange` takes a million at most. */
function pathsForChange(rows: number, { paths }: Settings): number {
  return Math.min(1_000_000, paths ?? (rows > 5000 ? 2000 : rows > 500 ? 20_000 : 100_000));
}

export function runModel(
  modelled: ModelledBook,
  previous: ModelledBook | undefined,
  settings: Settings,
): Promise<Figures> {
  const [{ book }, { level, seed }] = [modelled, settings];
  const [rows, { paths, description }] = [book.portfolio.length, choiceFor(modelled, settings)];

  const changePaths = previous ? pathsForChange(rows, settings) : 0;
  const worthThreads =
    (paths === undefined && rows > Math.min(WORTH_THREADS.exactRows, quickRows(modelled)[0])) ||
    rows * ((paths ?? 0) + changePaths) > WORTH_THREADS.simulatedRows;
  return onEngines(worthThreads, async (on, line) => {
    const lossesOf = async (own: ModelledBook["book"], paths: number | undefined): Promise<LossDistribution> => {
      if (paths === undefined) return on.exactLosses({ ...own, onProgress: line.start("Convolving") });
      // Half the paths are plain, so that the expected loss is as sharp as the tail.
      const run = { target: { level }, plainShare: 0.5, paths, rng: createRng(seed) };
      return on.importanceSampleLosses({ ...own, ...run, onProgress: line.start("Simulating") });
    };
    const losses = await lossesOf(book, paths);
    const parts = { ...book, level, ...groupsOf(modelled), onProgress: line.start("Finding contributors") };
    const contributions = await (losses.kind === "exact"
      ? on.exactContributions({ ...parts, losses })
      : on.riskContributions({ ...parts, losses }));
    const figures = { method: description, losses, contributions };
    if (!previous) return figures;
    const areExact = paths === undefined && choiceFor(previous, settings).paths === undefined;
    const earlierVar = areExact ? valueAtRisk(await lossesOf(previous.book, undefined), level) : undefined;
    const run = { level, paths: changePaths, rng: createRng(seed), onProgress: line.start("Comparing the dates") };
    const result = await on.explainChange({ before: previous.book, after: book, ...run });
    return { ...figures, change: { result, earlierVar, method: describeRun(changePaths, seed) } };
  });
}
