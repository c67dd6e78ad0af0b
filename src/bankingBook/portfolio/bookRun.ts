import type { ReplayKey } from "../../engine/attribution/replay.js";
import { largeLossesOf } from "../../engine/book/largeLosses.js";
import type { ModelledBook } from "../../engine/book/modelledBook.js";
import { rareLossesOf } from "../../engine/rareOutcomes/rareLosses.js";
import { type Run, type SimulationOptions, startRun } from "../../foundation/blocks/simulation.js";
import { hashOf } from "../../foundation/numerics/hash.js";
import { orderStatistics } from "../../foundation/numerics/sorting/orderStatistics.js";
import { where } from "../../foundation/numerics/vectors.js";
import { labelOf } from "../../foundation/validation/checks.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { type Book, holdingsHash, type LgdModel, maximumLossOf, type PortfolioOptions } from "./book.js";
import { lossesAtRisk } from "./lossesAtRisk.js";
import { floorsOf, modelled } from "./modelledBook.js";
import type { LossRun } from "./plainRun.js";

/** A run on a portfolio, as validation leaves it. */
export interface BookDraft extends Run, Book {
  /** The ids of the largest rows, by row, for notes. */
  readonly labels: Record<number, string>;
}

/** Hashes, so that paths are never replayed on another book. */
export interface Fingerprints {
  readonly holdings: string;
  readonly dependence: string;
}

/** The same run, ready for its blocks and its result. */
export interface BookRun extends LossRun, Fingerprints, Pick<Book, "wrongWay" | "protection"> {
  readonly book: ModelledBook;
}

/** What it takes, beside the book itself, to draw a run's paths again. */
export interface Replay extends ReplayKey, Fingerprints, Pick<Book, "wrongWay" | "protection"> {
  readonly lgdModel: LgdModel;
}

/** Ids are costly to send to a worker, and a note names only a large row. */
const LABELLED = 256;

export function draftRun(book: Book, options: PortfolioOptions & SimulationOptions): BookDraft {
  const { mean, variance } = severityMoments(book.severity);
  const size = mean.map((x, i) => (book.pd[i] > 0 && book.pd[i] < 1 ? x + 4 * Math.sqrt(variance[i]) : 0));
  const [least] = orderStatistics(size, [Math.max(0, size.length - LABELLED)]);
  const rows = [
    ...where(size.length, (i) => size[i] > least),
    ...where(size.length, (i) => size[i] === least).subarray(0, LABELLED),
  ];
  return {
    ...book,
    labels: Object.fromEntries(rows.map((i) => [i, labelOf("portfolio", i, options.portfolio[i].id)])),
    ...startRun(options),
  };
}

export function fingerprintsOf(book: Book): Fingerprints {
  return { holdings: holdingsHash(book), dependence: hashOf(book.copula) };
}

/** A row is right-way if its expected loss is below this share of what it would be with no tie to the scenarios. */
const RIGHT_WAY = 0.05;

export function bookRun(draft: BookDraft): BookRun {
  const { key, paths, blockSize, labels, notes, wrongWay, protection } = draft;
  const book = modelled(draft);
  const label = (row: number): string => labels[book.rows[row]] ?? labelOf("portfolio", book.rows[row]);
  const large = largeLossesOf(book);
  const atRisk = { ...book, ...lossesAtRisk(draft, book, large) };
  const largeLosses = large.map((each) => ({
    ...each,
    probability: Math.min(each.probability, atRisk.pd[each.covered ?? each.row]),
  }));
  const isTied = (row: number): boolean => Boolean(wrongWay) && (book.scenarios?.place[row] ?? -1) >= 0;
  const range = { maximumLoss: maximumLossOf(draft), ...floorsOf(book) };
  return {
    key,
    paths,
    blockSize,
    book,
    range,
    rareLosses: rareLossesOf(atRisk, paths, label),
    largeLosses,
    rightWayLosses: largeLosses
      .filter(
        ({ row, covered, probability }) =>
          covered === undefined && isTied(row) && probability < RIGHT_WAY * book.pd[row],
      )
      .map(({ row, loss, probability }) => ({ loss, probability, label: label(row) })),
    notes,
    wrongWay,
    protection,
    ...fingerprintsOf(draft),
  };
}

export function replayOf({ key, blockSize, holdings, dependence, book, wrongWay, protection }: BookRun): Replay {
  const lgdModel = book.downturn ? "frye-jacobs" : "independent";
  return {
    key,
    blockSize,
    holdings,
    dependence,
    lgdModel,
    ...(wrongWay && { wrongWay }),
    ...(protection && { protection }),
  };
}
