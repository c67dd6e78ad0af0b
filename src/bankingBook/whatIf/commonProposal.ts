import type { Run } from "../../foundation/blocks/simulation.js";
import { borrowerOf, pickNames } from "../../parts/copula/factorModel.js";
import type { Jump, Proposal } from "../importanceSampling/proposal.js";
import { subjectOf, type Subject } from "../importanceSampling/subject.js";
import { findProposal, settingsFor } from "../importanceSampling/search/tuning.js";
import { pick } from "../../foundation/numerics/vectors.js";
import type { ModelledBook } from "../portfolio/modelledBook.js";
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
export function commonProposal(whole: Subject, rest: Int32Array, level: number, run: Run): Proposal {
  const settings = { ...settingsFor(run.paths), level };
  const larger = findProposal(whole, settings, run);
  if (rest.length === 0 || rest.length === whole.book.pd.length) return larger;
  const part = subjectOf(partOf(whole.book, rest));
  const smaller = findProposal(part, settings, run);

  const cohortOf = ({ place, book }: Subject, row: number): number => place[borrowerOf(book.model, row)];
  const [wasTwisted, twisted] = [new Set(smaller.twisted), new Set<number>()];
  rest.forEach((row, k) => wasTwisted.has(cohortOf(part, k)) && twisted.add(cohortOf(whole, row)));
  const jumps = new Map<number, Jump>();
  for (const { row, strength, share } of [
    ...smaller.jumps.map((jump) => ({ ...jump, row: rest[jump.row] })),
    ...larger.jumps,
  ]) {
    const known = jumps.get(row);
    jumps.set(row, {
      row,
      strength: (strength + (known?.strength ?? strength)) / 2,
      share: share / 2 + (known?.share ?? 0),
    });
  }
  return {
    ...smaller,
    shifts: [...smaller.shifts, ...larger.shifts],
    shares: [...smaller.shares, ...larger.shares].map((share) => share / 2),
    rays: [...smaller.rays, ...larger.rays].map((ray) => ({ ...ray, share: ray.share / 2 })),
    jumps: [...jumps.values()],
    twisted: [...twisted].filter((cohort) => cohort >= 0),
  };
}
