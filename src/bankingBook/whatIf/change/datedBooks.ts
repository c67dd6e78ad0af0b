import { pick, tabulate, where } from "../../../foundation/numerics/vectors.js";
import { refuse } from "../../../foundation/validation/checks.js";
import { checkKeysOf } from "../../../foundation/validation/keys.js";
import { within } from "../../../foundation/validation/paths.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { Copula } from "../../../parts/copula/dependence.js";
import { checkExposure, checkLgd } from "../../../parts/severity/checks.js";
import { emptySeverity, pickSeverity, setSeverity, type Severity } from "../../../parts/severity/severity.js";
import { checkAnyBook, type PortfolioOptions, refuseScenarios } from "../../portfolio/book.js";

/** The causes of a change. A book between two dates is a set of them, with a bit for each that has taken effect. */
export const CAUSES = ["exposure", "pd", "lgd", "dependence", "added", "removed"] as const;
export const [EXPOSURE, PD, LGD, DEPENDENCE, ADDED, REMOVED] = [1, 2, 4, 8, 16, 32];

/** A validated book, with its exposures and its LGDs apart. */
export interface DatedBook {
  readonly ids: readonly string[];
  readonly pd: Float64Array;
  readonly ead: Severity;
  readonly lgd: Severity;
  readonly copula: Copula;
  readonly notes: readonly string[];
}

function checkRows(given: PortfolioOptions): DatedBook {
  const { portfolio } = given;
  const book = checkAnyBook(given);
  refuseScenarios(book, portfolio);
  const [ead, lgd, rows] = [
    emptySeverity(portfolio.length),
    emptySeverity(portfolio.length),
    new Map<string, number>(),
  ];
  Array.from(portfolio).forEach((row, i) => {
    const id = row.id ?? refuse(`portfolio[${i}].id`, "a string, by which the two dates' rows are matched", row.id);
    if (rows.has(id)) refuse(`portfolio[${i}].id`, `unlike that of portfolio[${rows.get(id)}]`, id);
    rows.set(id, i);
    setSeverity(ead, i, checkExposure(row.ead, String), 1);
    setSeverity(lgd, i, 1, checkLgd(row.lgd, String));
  });
  return { ids: [...rows.keys()], pd: book.pd, ead, lgd, copula: book.copula, notes: book.notes };
}

export function checkDatedBook(given: PortfolioOptions, name: "before" | "after"): DatedBook {
  checkKeysOf(given, ["portfolio", "copula"], name);
  return within(name, () => checkRows(given), `In ${name}, `);
}

/** The rows of both dates in one list: the earlier date's and then the later one's, each in the order of their ids. */
export interface MatchedRows {
  /** How many are the earlier date's, and each row's place in its own portfolio. */
  readonly earlier: number;
  readonly rows: Int32Array;
  /** The row with the same id at the other date, or -1. */
  readonly other: Int32Array;
  readonly pd: Float64Array;
  readonly ead: Severity;
  readonly lgd: Severity;
  /** The bits of the causes that differ between the dates, dependence aside. */
  readonly changed: number;
}

function joined([first, second]: Severity[]): Severity {
  const random = [first, second].flatMap((part) => Array.from(part.fixed, (_, i) => part.random[i] ?? null));
  return { fixed: concatenated(first.fixed, second.fixed), random: random.some(Boolean) ? random : [] };
}

function concatenated(first: Numbers, second: Numbers): Float64Array {
  return tabulate(first.length + second.length, (k) => (k < first.length ? first[k] : second[k - first.length]));
}

/** A row that can lose nothing, whichever date each of its inputs is taken from, is left out. */
export function matchRows(books: readonly DatedBook[]): MatchedRows {
  const places = books.map(({ ids }) => new Map(ids.map((id, i) => [id, i])));
  const picks = books.map(({ ids }, date) => {
    const atEither = (i: number, input: (book: DatedBook) => Float64Array): boolean =>
      input(books[date])[i] > 0 || input(books[1 - date])[places[1 - date].get(ids[i]) ?? -1] > 0;
    const canLose = (i: number): boolean =>
      atEither(i, ({ pd }) => pd) && atEither(i, ({ ead }) => ead.fixed) && atEither(i, ({ lgd }) => lgd.fixed);
    return where(ids.length, canLose).sort((a, b) => (ids[a] < ids[b] ? -1 : 1));
  });
  const [earlier, rows] = [picks[0].length, Int32Array.from(concatenated(picks[0], picks[1]))];
  const [other, first] = [rows.map(() => -1), new Map(Array.from(picks[0], (i, row) => [books[0].ids[i], row]))];
  for (let row = earlier; row < rows.length; row++) {
    other[row] = first.get(books[1].ids[rows[row]]) ?? -1;
    if (other[row] >= 0) other[other[row]] = row;
  }
  const pd = concatenated(pick(books[0].pd, picks[0]), pick(books[1].pd, picks[1]));
  const [ead, lgd] = (["ead", "lgd"] as const).map((key) =>
    joined(books.map((book, date) => pickSeverity(book[key], picks[date]))),
  );
  const differ = ({ fixed, random }: Severity, a: number, b: number): boolean =>
    fixed[a] !== fixed[b] || JSON.stringify(random[a]) !== JSON.stringify(random[b]);
  let changed = 0;
  other.forEach((match, row) => {
    if (match < 0) changed |= row < earlier ? REMOVED : ADDED;
    else if (row < earlier)
      changed |=
        (pd[row] !== pd[match] ? PD : 0) |
        (differ(ead, row, match) ? EXPOSURE : 0) |
        (differ(lgd, row, match) ? LGD : 0);
  });
  return { earlier, rows, other, pd, ead, lgd, changed };
}
