import type { ModelledBook } from "../../engine/book/modelledBook.js";
import type { ForcedDefault, Proposal } from "../../engine/tilting/proposal.js";
import { findProposal, settingsFor } from "../../engine/tilting/search/tuning.js";
import { type TwistBook, twistBookOf } from "../../engine/tilting/twistBook.js";
import type { Run } from "../../foundation/blocks/simulation.js";
import { pick } from "../../foundation/numerics/vectors.js";
import { borrowerOf, pickNames } from "../../parts/copula/factorModel.js";
import { pickSeverity } from "../../parts/severity/severity.js";

/** Some rows of a book, on all of its factors. */
function partOf(book: ModelledBook, rows: Int32Array): ModelledBook {
  const { downturn } = book;
  return {
    ...book,
    rows: rows.map((row) => book.rows[row]),
    model: pickNames(book.model, rows),
    pd: pick(book.pd, rows),
    threshold: pick(book.threshold, rows),
    severity: pickSeverity(book.severity, rows),
    downturn: downturn && { lgd: pick(downturn.lgd, rows), threshold: pick(downturn.threshold, rows) },
  };
}

/**
 * One proposal for the tails of both books, with the `rest` of the rows alone and with all: an even mixture of their own.
 * The twist can aim at one loss only. It serves the smaller book, to whose tail the larger needs no more than the deal.
 */
export function commonProposal(whole: TwistBook, rest: Int32Array, level: number, run: Run): Proposal {
  const settings = { ...settingsFor(run.paths), level };
  const larger = findProposal(whole, settings, run);
  if (rest.length === 0 || rest.length === whole.book.pd.length) return larger;
  const part = twistBookOf(partOf(whole.book, rest));
  const smaller = findProposal(part, settings, run);

  const cohortOf = ({ place, book }: TwistBook, row: number): number => place[borrowerOf(book.model, row)];
  const [wasTwisted, twisted] = [new Set(smaller.twisted), new Set<number>()];
  rest.forEach((row, k) => wasTwisted.has(cohortOf(part, k)) && twisted.add(cohortOf(whole, row)));
  const forcedDefaults = new Map<number, ForcedDefault>();
  for (const { row, strength, share } of [
    ...smaller.forcedDefaults.map((forced) => ({ ...forced, row: rest[forced.row] })),
    ...larger.forcedDefaults,
  ]) {
    const known = forcedDefaults.get(row);
    forcedDefaults.set(row, {
      row,
      strength: (strength + (known?.strength ?? strength)) / 2,
      share: share / 2 + (known?.share ?? 0),
    });
  }
  return {
    ...smaller,
    shifts: [...smaller.shifts, ...larger.shifts],
    shares: [...smaller.shares, ...larger.shares].map((share) => share / 2),
    axisShifts: [...smaller.axisShifts, ...larger.axisShifts].map((line) => ({ ...line, share: line.share / 2 })),
    forcedDefaults: [...forcedDefaults.values()],
    twisted: [...twisted].filter((cohort) => cohort >= 0),
  };
}
