import { availableParallelism } from "node:os";
import { exactLosses } from "../../bankingBook/analytic/exactLosses.js";
import { exactContributions } from "../../bankingBook/contributions/exactContributions.js";
import type { GroupOptions } from "../../bankingBook/contributions/labels.js";
import type { RiskContributions } from "../../bankingBook/contributions/result.js";
import { riskContributions } from "../../bankingBook/contributions/riskContributions.js";
import { importanceSampleLosses } from "../../bankingBook/importanceSampling/importanceSampleLosses.js";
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
}

/** The functions that take the time, to be called on this thread. A pool has the same, and gives the same bits. */
const DIRECT = { exactLosses, exactContributions, importanceSampleLosses, riskContributions };

type Engines = typeof DIRECT | Pool;

/** Some seconds of work, in rows or in rows times paths. Less would not repay threads, which each compile the code anew. */
const WORTH_THREADS = { exactRows: 1500, simulatedRows: 1e8 };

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

function exactFigures(modelled: ModelledBook, { level }: Settings): Promise<Figures> {
  const { book } = modelled;
  const worthThreads = book.portfolio.length > Math.min(WORTH_THREADS.exactRows, quickRows(modelled)[0]);
  return onEngines(worthThreads, async (on, line) => {
    // The contributions start with a long step that one thread must do, and the others convolve meanwhile.
    const [contributions, losses] = await Promise.all([
      on.exactContributions({ ...book, level, ...groupsOf(modelled), onProgress: line.start("Finding contributors") }),
      on.exactLosses({ ...book, onProgress: line.start("Convolving") }),
    ]);
    return {
      method: "exact, by convolution with no simulation; VaR and ES are good to 0.1% unless a note says otherwise",
      losses,
      contributions,
    };
  });
}

function simulatedFigures(
  modelled: ModelledBook,
  { level, seed, ...given }: Settings,
  reason?: string,
): Promise<Figures> {
  const { book } = modelled;
  // Contributions cost rows times paths, and a large book's tail is smooth enough for fewer paths.
  const paths = given.paths ?? (book.portfolio.length > 5000 ? 20_000 : 100_000);
  const how = `simulation by importance sampling, ${formatNumber(paths)} paths, seed ${JSON.stringify(seed)}`;
  return onEngines(book.portfolio.length * paths > WORTH_THREADS.simulatedRows, async (on, line) => {
    // Half the paths are plain, so that the expected loss is as sharp as the tail.
    const run = { target: { level }, plainShare: 0.5, paths, rng: createRng(seed) };
    const losses = await on.importanceSampleLosses({ ...book, ...run, onProgress: line.start("Simulating") });
    const onProgress = line.start("Finding contributors");
    const contributions = await on.riskContributions({ ...book, losses, level, ...groupsOf(modelled), onProgress });
    return { method: reason ? `${how}; ${reason}` : how, losses, contributions };
  });
}

/** The one place where the command chooses its model. */
export function runModel(book: ModelledBook, settings: Settings): Promise<Figures> {
  const { method } = settings;
  if (method === "exact" && !book.oneFactor) {
    throw new InputError(
      `--method exact needs a single factor, but ${settings.factors ? "the book has several. Leave it out" : "--sector-correlation gives several. Leave one out"}.`,
    );
  }
  const reason = method ? undefined : againstExact(book);
  return method === "simulation" || reason ? simulatedFigures(book, settings, reason) : exactFigures(book, settings);
}
