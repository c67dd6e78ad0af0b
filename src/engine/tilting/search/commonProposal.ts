import type { Run } from "../../../foundation/blocks/simulation.js";
import { pick, sum } from "../../../foundation/numerics/vectors.js";
import { borrowerOf, pickNames } from "../../../parts/copula/factorModel.js";
import { pickSeverity } from "../../../parts/severity/severity.js";
import type { ModelledBook } from "../../book/modelledBook.js";
import type { ForcedDefault, Proposal } from "../proposal.js";
import { twistBookOf } from "../twistBook.js";
import { findProposal, settingsFor } from "./tuning.js";

/** One of several books that are to be measured on the same paths, and the place of each of its rows in the book that is drawn. */
export interface BookPart {
  readonly book: ModelledBook;
  readonly rows: Int32Array;
}

/** Some rows of a book, on all of its factors. */
export function partOf(whole: ModelledBook, rows: Int32Array): BookPart {
  if (rows.length === whole.pd.length) return { book: whole, rows };
  const { downturn } = whole;
  const book = {
    ...whole,
    rows: rows.map((row) => whole.rows[row]),
    model: pickNames(whole.model, rows),
    pd: pick(whole.pd, rows),
    threshold: pick(whole.threshold, rows),
    severity: pickSeverity(whole.severity, rows),
    downturn: downturn && { lgd: pick(downturn.lgd, rows), threshold: pick(downturn.threshold, rows) },
  };
  return { book, rows };
}

/**
 * One proposal for the tails of several books: an even mixture of their own. The twist can aim at one loss only. It serves
 * the first, which should be the smallest, as a larger book needs no more than its further rows to reach its own tail.
 */
export function commonProposal(whole: ModelledBook, parts: readonly BookPart[], level: number, run: Run): Proposal {
  const settings = { ...settingsFor(run.paths), level };
  const own = parts.map(({ book }) => findProposal(twistBookOf(book), settings, run));
  const cohortOf = (book: ModelledBook, row: number): number => twistBookOf(book).place[borrowerOf(book.model, row)];
  if (parts.length === 1 && parts[0].book === whole) return own[0];

  const [wasTwisted, twisted] = [new Set(own[0].twisted), new Set<number>()];
  parts[0].rows.forEach((row, k) => wasTwisted.has(cohortOf(parts[0].book, k)) && twisted.add(cohortOf(whole, row)));
  const forcedDefaults = new Map<number, ForcedDefault>();
  own.forEach((proposal, k) => {
    for (const { strength, share, ...forced } of proposal.forcedDefaults) {
      const row = parts[k].rows[forced.row];
      const known = forcedDefaults.get(row);
      forcedDefaults.set(row, {
        ...forced,
        row,
        strength: (strength + (known?.strength ?? strength)) / 2,
        share: share / own.length + (known?.share ?? 0),
      });
    }
  });
  return {
    ...own[0],
    plainShare: sum(own.map(({ plainShare }) => plainShare)) / own.length,
    shifts: own.flatMap(({ shifts }) => shifts),
    shares: own.flatMap(({ shares }) => shares.map((share) => share / own.length)),
    axisShifts: own.flatMap(({ axisShifts }) =>
      axisShifts.map((line) => ({ ...line, share: line.share / own.length })),
    ),
    forcedDefaults: [...forcedDefaults.values()],
    twistedForcedShare: Math.max(...own.map(({ twistedForcedShare = 0 }) => twistedForcedShare)),
    twisted: [...twisted].filter((cohort) => cohort >= 0),
  };
}

/** For books whose tails are unlike: the twist aims at one of them, and on every path it would hide the others. */
export function halfTwisted(proposal: Proposal): Proposal {
  return { ...proposal, untwistedShare: 0.5 };
}
