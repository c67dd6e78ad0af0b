import { availableParallelism } from "node:os";
import { exactLosses } from "../../bankingBook/analytic/exactLosses.js";
import { exactContributions } from "../../bankingBook/contributions/exactContributions.js";
import type { GroupOptions } from "../../bankingBook/contributions/labels.js";
import type { RiskContributions } from "../../bankingBook/contributions/result.js";
import { riskContributions } from "../../bankingBook/contributions/riskContributions.js";
import { importanceSampleLosses } from "../../bankingBook/importanceSampling/importanceSampleLosses.js";
import { explainChange, type ExplainedChange } from "../../bankingBook/whatIf/change/explainChange.js";
import { formatNumber } from "../../foundation/display/format.js";
import { createRng } from "../../foundation/random/rng.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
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
  readonly change?: { readonly result: ExplainedChange; readonly method: string };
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

async function exactFigures(on: Engines, line: ProgressLine, modelled: ModelledBook, level: number): Promise<Figures> {
  const { book } = modelled;
  const losses = await on.exactLosses({ ...book, onProgress: line.start("Convolving") });
  const onProgress = line.start("Finding contributors");
  return {
    method: "exact, by convolution with no simulation; VaR and ES are good to 0.1% unless a note says otherwise",
    losses,
    contributions: await on.exactContributions({ ...book, losses, level, ...groupsOf(modelled), onProgress }),
  };
}

function describeRun(paths: number, seed: string): string {
  return `simulation by importance sampling, ${formatNumber(paths)} paths, seed ${JSON.stringify(seed)}`;
}

async function simulatedFigures(
  on: Engines,
  line: ProgressLine,
  modelled: ModelledBook,
  { level, seed, paths }: Settings & { readonly paths: number },
): Promise<Figures> {
  const { book } = modelled;
  // Half the paths are plain, so that the expected loss is as sharp as the tail.
  const run = { target: { level }, plainShare: 0.5, paths, rng: createRng(seed) };
  const losses = await on.importanceSampleLosses({ ...book, ...run, onProgress: line.start("Simulating") });
  const onProgress = line.start("Finding contributors");
  const contributions = await on.riskContributions({ ...book, losses, level, ...groupsOf(modelled), onProgress });
  return { method: describeRun(paths, seed), losses, contributions };
}

/** Both dates take the same paths, so few are needed. The most is the limit of `explainChange`. */
const CHANGE_PATHS = { usual: 20_000, most: 1_000_000 };

/** The one place where the command chooses its model. */
export function runModel(
  modelled: ModelledBook,
  previous: ModelledBook | undefined,
  settings: Settings,
): Promise<Figures> {
  const [{ method, level, seed }, rows] = [settings, modelled.book.portfolio.length];
  if (method === "exact" && !modelled.oneFactor) {
    const fix = settings.factors
      ? "the book has several. Leave it out"
      : "--sector-correlation gives several. Leave one out";
    throw new InputError(`--method exact needs a single factor, but ${fix}.`);
  }
  const reason = method ? undefined : againstExact(modelled);
  const isExact = method !== "simulation" && !reason;
  // Contributions cost rows times paths, and a large book's tail is smooth enough for fewer paths.
  const paths = settings.paths ?? (rows > 5000 ? 20_000 : 100_000);
  const changePaths = previous ? Math.min(CHANGE_PATHS.most, settings.paths ?? CHANGE_PATHS.usual) : 0;
  const worthThreads =
    (isExact && rows > Math.min(WORTH_THREADS.exactRows, quickRows(modelled)[0])) ||
    rows * ((isExact ? 0 : paths) + changePaths) > WORTH_THREADS.simulatedRows;
  return onEngines(worthThreads, async (on, line) => {
    const found = await (isExact
      ? exactFigures(on, line, modelled, level)
      : simulatedFigures(on, line, modelled, { ...settings, paths }));
    const figures = reason ? { ...found, method: `${found.method}; ${reason}` } : found;
    if (!previous) return figures;
    const run = { level, paths: changePaths, rng: createRng(seed), onProgress: line.start("Comparing the dates") };
    const result = await on.explainChange({ before: previous.book, after: modelled.book, ...run });
    return { ...figures, change: { result, method: describeRun(changePaths, seed) } };
  });
}
