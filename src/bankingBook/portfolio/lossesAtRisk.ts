import type { LargeLoss } from "../../engine/book/largeLosses.js";
import type { ModelledBook } from "../../engine/book/modelledBook.js";
import { providerLgds, retainedShare } from "../../engine/book/pathExposure.js";
import { pickSeverity, severityMoments } from "../../parts/severity/severity.js";
import type { Book } from "./book.js";
import { expectedLosses } from "./expectedLosses.js";

/**
 * The rows of a modelled book as plain loans, for the search for rare losses. Each loses what it would if its providers failed. Where
 * protection or `wrongWay` makes that rarer than a default, a `large` row has the PD that gives its true expected loss.
 */
export function lossesAtRisk(
  given: Book,
  book: ModelledBook,
  large: readonly LargeLoss[],
): Pick<ModelledBook, "pd" | "severity"> {
  const { rows, pd, scenarios, covers } = book;
  // What scenarios make of a row's loss shows only in the book as it was given.
  const gross = scenarios ? pickSeverity(given.severity, rows) : book.severity;
  if (!covers && !given.wrongWay) return { pd, severity: gross };
  const lgds = providerLgds(covers);
  const unpaid = (provider: number): number => lgds.get(provider) ?? 0;
  const severity = {
    ...gross,
    fixed: gross.fixed.map((x, row) => (covers ? x * retainedShare(covers, row, unpaid) : x)),
  };
  const [{ mean }, isLarge] = [
    severityMoments(severity),
    new Set(large.map(({ row, covered = row }) => rows[covered])),
  ];
  const means = expectedLosses(
    {
      ...given,
      protection: given.protection?.filter(({ row }) => isLarge.has(row)),
    },
    given.scenarioRows.filter((row) => isLarge.has(row)),
  );
  // Of a row that usually defaults, it is the survival that may be rare.
  return {
    pd: pd.map((p, row) => (mean[row] > 0 && p <= 0.5 ? Math.min(p, means[rows[row]] / mean[row]) : p)),
    severity,
  };
}
