import { sum } from "../../../foundation/numerics/vectors.js";
import { type LargeLoss, MOST_LARGE_LOSSES } from "../../book/largeLosses.js";
import type { ModelledBook } from "../../book/modelledBook.js";
import type { Proposal } from "../proposal.js";
import { withShift } from "./factorsGivenDefault.js";

/** Where only a few names make the tail, each large one gets this share of the paths, and all of them no more than the second. */
const LEAST_SHARE = 0.03;
const LEAST_SHARES = 0.2;
/** Of all the paths, this share at most goes by what a pilot found. */
const OWED_SHARE = 0.6;
/** A name is large there from this share of the target, if it stands out from those that are too many to list. */
const NOTICEABLE = 1e-4;

/**
 * The large rows of a book in which two defaults reach the target, or that has hardly any more. Each set of them is a way into
 * the tail, and the search finds only the likeliest. For any other book there are none.
 */
export function lumpyRows(large: readonly LargeLoss[], target: number): number[] {
  const [first = 0, second = 0] = large.map(({ loss }) => loss).filter((loss) => loss > 0);
  const common = Math.abs(large[MOST_LARGE_LOSSES - 1]?.loss ?? 0);
  if (common > 0 && first + second < target) return [];
  const least = Math.max(NOTICEABLE * target, 2 * common);
  return [...new Set(large.filter(({ loss }) => Math.abs(loss) > least).map(({ row }) => row))];
}

/**
 * The same mixture, in which each of `rows` defaults on enough paths to be measured, whatever the search made of it. One that a pilot
 * found to be `owed` much of the tail gets more.
 */
export function withForcedRows(
  proposal: Proposal,
  book: ModelledBook,
  rows: readonly number[],
  owed?: ReadonlyMap<number, number>,
): Proposal {
  const { plainShare, shares, axisShifts } = proposal;
  const leastFor = (row: number): number =>
    (1 - plainShare) * Math.max(Math.min(LEAST_SHARE, LEAST_SHARES / rows.length), OWED_SHARE * (owed?.get(row) ?? 0));
  const known = new Map(proposal.forcedDefaults.map((forced) => [forced.row, forced]));
  const lacking = new Map(
    rows.map((row) => [row, leastFor(row) - plainShare * book.pd[row] - (known.get(row)?.share ?? 0)]),
  );
  for (const [row, share] of lacking)
    if (share <= 0) lacking.delete(row);
    else if (!known.has(row)) known.set(row, withShift(book, { row, strength: 0, share: 0 }));
  if (lacking.size === 0) return proposal;
  const kept = 1 - sum([...lacking.values()]) / (1 - plainShare);
  return {
    ...proposal,
    // One default may need two more to reach the tail.
    twistedForcedShare: proposal.twisted.length > 0 ? 0.5 : 0,
    shares: shares.map((share) => kept * share),
    axisShifts: axisShifts.map((line) => ({ ...line, share: kept * line.share })),
    forcedDefaults: [...known.values()].map((forced) => ({
      ...forced,
      share: kept * forced.share + (lacking.get(forced.row) ?? 0),
    })),
  };
}
