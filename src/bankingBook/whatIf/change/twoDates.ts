import type { ModelledBook } from "../../../engine/book/modelledBook.js";
import { type BookPart, partOf } from "../../../engine/tilting/search/commonProposal.js";
import { extent, indices, pick, where } from "../../../foundation/numerics/vectors.js";
import { withCheckedPds } from "../../../parts/copula/custom/checkConditionalPd.js";
import {
  borrowerOf,
  type FactorModel,
  factorModel,
  narrowed,
  pickNames,
  toThresholds,
} from "../../../parts/copula/factorModel.js";
import { severityMoments } from "../../../parts/severity/severity.js";
import { alignedWith, jointModel, sameLoadings } from "./commonFactors.js";
import { type DatedBook, DEPENDENCE, type MatchedRows, matchRows } from "./datedBooks.js";

/** Two dates' books, ready to be drawn together. It is plain data, unless a copula is the user's own. */
export interface TwoDates extends MatchedRows {
  /** For the rows of each date, on common factors. */
  readonly models: readonly FactorModel[];
  /** By row: its borrower. Those of the two dates are numbered apart. */
  readonly borrower: Int32Array;
  /** By borrower: the one at the other date whose shock it shares, or -1. */
  readonly twin: Int32Array;
}

/**
 * Each date's model. How much of a full matrix goes to the factors depends on which rows it has, so two such matrices are split alike.
 * Otherwise a new row would change the loadings of the others.
 */
function modelsOf(books: readonly DatedBook[]): FactorModel[] {
  const models = books.map(({ copula, ids }) => factorModel(copula, ids.length));
  if (!books.every(({ copula }) => "matrix" in copula)) return models;
  const least = Math.min(...models.map(({ residual }) => residual[0]));
  return models.map((model, date) =>
    model.residual[0] > least ? factorModel(books[date].copula, model.size, least * least) : model,
  );
}

export function twoDates(books: readonly DatedBook[]): TwoDates {
  const matched = matchRows(books);
  const { earlier, rows, other, pd } = matched;
  const [first, given] = modelsOf(books).map((whole, date) => {
    const own = date === 0 ? rows.slice(0, earlier) : rows.slice(earlier);
    const model = pickNames(whole, own);
    return withCheckedPds(model, (i) =>
      [i + date * earlier, other[i + date * earlier]].filter((row) => row >= 0).map((row) => pd[row]),
    );
  });
  const kept = where(earlier, (row) => other[row] >= 0);
  const pairs = [kept, kept.map((row) => other[row] - earlier)] as const;
  const second = alignedWith(first, given, pairs);

  const borrower = rows.map((_, row) =>
    row < earlier ? borrowerOf(first, row) : earlier + borrowerOf(second, row - earlier),
  );
  const twin = rows.map(() => -1);
  for (const row of kept) {
    const [a, b] = [borrower[row], borrower[other[row]]];
    if (twin[a] < 0 && twin[b] < 0) [twin[a], twin[b]] = [b, a];
  }
  // Borrowers whose rows have been regrouped get shocks of their own. With a common one, a safe row could default only when
  // a riskier borrower at the other date does, and no path could be aimed at that.
  for (const row of kept.filter((each) => twin[borrower[each]] !== borrower[other[each]]))
    for (const b of [borrower[row], borrower[other[row]]]) if (twin[b] >= 0) [twin[twin[b]], twin[b]] = [-1, -1];
  const same =
    first.degrees === second.degrees &&
    first.custom?.conditionalPd === second.custom?.conditionalPd &&
    kept.every(
      (row) => twin[borrower[row]] === borrower[other[row]] && (!first.custom || rows[row] === rows[other[row]]),
    ) &&
    sameLoadings([first, second], pairs);
  const changed = matched.changed | (same || kept.length === 0 ? 0 : DEPENDENCE);
  return { ...matched, changed, models: [first, second], borrower, twin };
}

/** Each row's mean loss if it defaults. */
function amountsOf({ ead, lgd }: TwoDates): Float64Array {
  const lgds = severityMoments(lgd).mean;
  return severityMoments(ead).mean.map((x, row) => x * lgds[row]);
}

/** The rows at whose tail the twist aims: those that both dates hold, or failing that all. */
function coreRows({ earlier, other }: TwoDates): Int32Array {
  const kept = where(earlier, (row) => other[row] >= 0);
  return kept.length > 0 ? kept : indices(earlier || other.length);
}

/** The book with other PDs and amounts. No amount is 0, as the engine would not draw such a row. */
function restated(
  book: Omit<ModelledBook, "pd" | "threshold" | "severity">,
  pd: Float64Array,
  amounts: Float64Array,
): ModelledBook {
  const least = 1e-12 * extent(amounts)[1] || 1;
  const severity = { fixed: amounts.map((x) => Math.max(x, least)), random: [] };
  return { ...book, pd, threshold: toThresholds(pd.slice(), book.model.degrees), severity };
}

/**
 * The book that is drawn. Each row has the higher of its two PDs, so that its defaults include those of every book between
 * the dates. The later date's row of a name is needed only if the dependence has changed. Amounts only steer the sampler.
 */
export function drawnBook(dates: TwoDates): ModelledBook {
  const { earlier, other, pd, changed, models } = dates;
  const rows = where(pd.length, (row) => row < earlier || other[row] < 0 || (changed & DEPENDENCE) > 0);
  const [amounts, steering, joint] = [amountsOf(dates), new Float64Array(pd.length), jointModel(models)];
  for (const row of coreRows(dates)) {
    // The smaller of a name's two losses, or its only one.
    const [own, later] = [amounts[row], amounts[other[row]] ?? 0];
    steering[row] = Math.min(own, later) || Math.max(own, later);
  }
  return restated(
    { ...narrowed(joint, rows), rows, allFactors: joint.drivers.width, sure: 0 },
    pick(
      pd.map((p, row) => Math.max(p, pd[other[row]] ?? 0)),
      rows,
    ),
    pick(steering, rows),
  );
}

/** The parts of the drawn book whose tails must be sampled: its core, and then each date's rows under each copula. */
export function partsToSample(dates: TwoDates, book: ModelledBook): BookPart[] {
  const { earlier, other, pd, changed } = dates;
  const [amounts, places] = [amountsOf(dates), new Map(Array.from(book.rows, (row, place) => [row, place]))];
  const own = (rows: Int32Array, drawnAs: (row: number) => number): BookPart => {
    const live = rows.filter((row) => pd[row] > 0 && amounts[row] > 0);
    const part = partOf(
      book,
      live.map((row) => places.get(drawnAs(row)) as number),
    );
    const model = pickNames(book.model, part.rows);
    return { rows: part.rows, book: restated({ ...part.book, model }, pick(pd, live), pick(amounts, live)) };
  };
  const later = indices(pd.length).subarray(earlier);
  const parts = [
    own(indices(earlier), (row) => row),
    own(later, (row) => (other[row] < 0 ? row : other[row])),
    ...(changed & DEPENDENCE
      ? [own(later, (row) => row), own(indices(earlier), (row) => (other[row] < 0 ? row : other[row]))]
      : []),
  ];
  return [partOf(book, coreRows(dates)), ...parts.filter(({ rows }) => rows.length > 0)];
}
