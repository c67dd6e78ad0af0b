import { exactLosses } from "../../bankingBook/analytic/exactLosses.js";
import { exactContributions } from "../../bankingBook/contributions/exactContributions.js";
import { exactContribution, type RiskContributions } from "../../bankingBook/contributions/result.js";
import { riskContributions } from "../../bankingBook/contributions/riskContributions.js";
import { groupTotals, rosterOf } from "../../bankingBook/contributions/roster.js";
import { formatNumber } from "../../foundation/display/format.js";
import { importanceSampleLosses } from "../../bankingBook/importanceSampling/importanceSampleLosses.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { createRng } from "../../foundation/random/rng.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { ModelledBook } from "./book.js";
import type { Settings } from "./settings.js";

/** What the report needs of a model. */
export interface Figures {
  /** How they were found, for the assumptions. */
  readonly method: string;
  readonly losses: LossDistribution;
  readonly contributionsBy: (groups: string[] | undefined) => RiskContributions;
}

function progress(label: string): (fraction: number) => void {
  let shown: number | undefined;
  return (fraction) => {
    const percent = Math.floor(100 * fraction);
    if (process.stderr.isTTY && percent !== shown) {
      process.stderr.write(`\r\x1b[K${fraction < 1 ? `${label} ${percent}%` : ""}`);
    }
    shown = percent;
  };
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

function exactFigures({ book }: ModelledBook, { level }: Settings): Figures {
  const losses = exactLosses({ ...book, onProgress: progress("Convolving") });
  const whole = exactContributions({ ...book, level, onProgress: progress("Finding contributors") });
  // Exact contributions have no errors to combine, so one run serves every grouping.
  const contributionsBy = (groups: string[] | undefined): RiskContributions => {
    const roster = rosterOf(book.portfolio, groups, "portfolio");
    const [shortfall, atRisk] = (["expectedShortfall", "valueAtRisk"] as const).map((measure) =>
      groupTotals(
        roster,
        Float64Array.from(whole.obligors, (row) => row[measure].value),
      ),
    );
    return { ...whole, groups: roster.groups?.keys.map((id, g) => exactContribution(id, shortfall[g], atRisk[g])) };
  };
  return { method: "exact, by convolution with no simulation; VaR and ES are good to 0.1%", losses, contributionsBy };
}

function simulatedFigures({ book }: ModelledBook, { level, seed, ...given }: Settings, reason?: string): Figures {
  // Contributions cost rows times paths, and a large book's tail is smooth enough for fewer paths.
  const paths = given.paths ?? (book.portfolio.length > 5000 ? 20_000 : 100_000);
  // Half the paths are plain, so that the expected loss is as sharp as the tail.
  const run = { target: { level }, plainShare: 0.5, paths, rng: createRng(seed), onProgress: progress("Simulating") };
  const losses = importanceSampleLosses({ ...book, ...run });
  const how = `simulation by importance sampling, ${formatNumber(paths)} paths, seed ${JSON.stringify(seed)}`;
  return {
    method: reason ? `${how}; ${reason}` : how,
    losses,
    contributionsBy: (groups) =>
      riskContributions({ ...book, losses, level, groups, onProgress: progress("Finding contributors") }),
  };
}

/** The one place where the command chooses its model. */
export function runModel(book: ModelledBook, settings: Settings): Figures {
  const { method } = settings;
  if (method === "exact" && !book.oneFactor) {
    throw new InputError(
      "--method exact needs a single factor, but --sector-correlation gives several. Leave one out.",
    );
  }
  const reason = method ? undefined : againstExact(book);
  return method === "simulation" || reason ? simulatedFigures(book, settings, reason) : exactFigures(book, settings);
}
