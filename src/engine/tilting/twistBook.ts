import { logNormalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { type Lists, pick } from "../../foundation/numerics/vectors.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { borrowerOf, pickNames } from "../../parts/copula/factorModel.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";
import { type Cohorts, cohortsOf, pickCohorts } from "../book/cohorts.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { badYearAmounts } from "../book/pathExposure.js";

/** The strongest tilt that the twist gives a random loss. Beyond that, a loss is large enough to be a forced default. */
export const MAX_STRENGTH = 3.5;

/** A row this much safer than the head of its borrower's last tier is a risk of its own, and heads another. */
export const NEW_TIER = 0.2;

/** Cohorts of tiers, which are rows of one borrower with like PDs. A tilt of strength s raises a member's mean loss by about s times `spread`. */
export interface TwistCohorts extends Cohorts {
  readonly spread: Float64Array;
}

/** A book with what both tuning and sampling derive from it. Amounts here only steer the sampler. */
export interface TwistBook {
  readonly book: ModelledBook;
  readonly borrowers: Lists;
  /** By row: its mean loss in a bad year, and its spread. */
  readonly amount: Float64Array;
  readonly spread: Float64Array;
  readonly cohorts: TwistCohorts;
  /** The cohort of each borrower's first tier, or -1 if that can lose nothing. */
  readonly place: Int32Array;
  /** By row: the cohort of the later tier that it heads, or -1. */
  readonly laterTier: Int32Array;
  /** By cohort: 1 if it may be twisted. Of two borrowers that exclude each other only one may, and no gain is. */
  readonly twistable: Uint8Array;
}

/** What Frye and Jacobs' model multiplies a row's LGD by when its own direction is three deviations bad. */
function downturnOf({ model, pd, downturn }: ModelledBook, row: number): number {
  if (!downturn || downturn.lgd[row] === 0) return 1;
  const logPd = (p: number): number =>
    logNormalCdf((normalQuantile(p) + 3 * Math.abs(model.loading[row])) / Math.max(0.1, model.residual[row]));
  return Math.exp(logPd(pd[row] * downturn.lgd[row]) - logPd(pd[row])) / downturn.lgd[row];
}

const twistBooks = /* @__PURE__ */ new WeakMap<ModelledBook, TwistBook>();

/** A run that is tuned and drawn on one thread derives this once. */
export function twistBookOf(book: ModelledBook): TwistBook {
  const twistBook = twistBooks.get(book) ?? derive(book);
  twistBooks.set(book, twistBook);
  return twistBook;
}

function derive(book: ModelledBook): TwistBook {
  const { model, pd, severity, threshold } = book;
  const { mean, variance } = severityMoments(severity);
  const plain = book.downturn ? mean.map((x, row) => x * downturnOf(book, row)) : mean;
  const amount = book.scenarios || book.covers ? badYearAmounts(book, plain) : plain;
  const spread = variance.map((square, row) => {
    const parts = square > 0 && mean[row] > 0 && severity.random[row];
    if (!parts) return 0;
    const rise = new TiltedLoss(severity.fixed[row], parts).typicalAt(MAX_STRENGTH) - mean[row];
    return Math.max(0, Math.min(Math.sqrt(square), rise / MAX_STRENGTH)) * Math.min(1, amount[row] / plain[row]);
  });
  const borrowers = rowsByBorrower(model.borrower, pd);
  const { start, members } = borrowers;
  const [tierOf, laterTier] = [new Int32Array(pd.length), new Int32Array(pd.length).fill(-1)];
  const heads = new Int32Array(pd.length);
  const [later, total, squares] = [0, 1, 2].map(() => new Float64Array(pd.length));
  let t = -1;
  for (let b = 0; b + 1 < start.length; b++) {
    for (let at = start[b]; at < start[b + 1]; at++) {
      const row = members[at];
      if (at === start[b] || pd[row] < NEW_TIER * pd[heads[t]]) {
        heads[++t] = row;
        later[t] = at > start[b] ? 1 : 0;
      }
      tierOf[row] = t;
      // In a bad year, a safer row follows the head of its tier more often than their PDs suggest.
      total[t] += pd[row] === pd[heads[t]] ? amount[row] : amount[row] * (pd[row] / pd[heads[t]]) ** 0.7;
      squares[t] += spread[row] ** 2;
    }
  }
  const firsts = heads.subarray(0, t + 1);
  const risks = new Float64Array(book.opposite?.length ?? 0);
  if (book.opposite) pd.forEach((p, row) => (risks[borrowerOf(model, row)] += amount[row] * Math.sqrt(p)));
  const outranked = (b: number, other: number): boolean => other >= 0 && (risks[other] - risks[b] || other - b) > 0;
  const barred = firsts.map((row) =>
    Number(outranked(borrowerOf(model, row), book.opposite?.[borrowerOf(model, row)] ?? -1)),
  );
  const { place, ...cohorts } = cohortsOf(
    model.borrower ? pickNames(model, firsts) : model,
    pick(pd, firsts),
    total,
    pick(threshold, firsts),
    squares,
    later,
    barred,
  );
  const twistable = Uint8Array.from(cohorts.name, (tier, k) => Number(!barred[tier] && cohorts.amount[k] > 0));
  const spreads = new Float64Array(cohorts.count.length);
  place.forEach((k, tier) => {
    if (k >= 0) spreads[k] = Math.sqrt(squares[tier]);
    if (later[tier]) laterTier[heads[tier]] = k;
  });
  return {
    book,
    borrowers,
    amount,
    spread,
    cohorts: { ...cohorts, spread: spreads, name: cohorts.name.map((tier) => firsts[tier]) },
    twistable,
    place: model.borrower ? start.subarray(0, -1).map((at) => place[tierOf[members[at]]]) : place,
    laterTier,
  };
}

export function pickTwistCohorts(cohorts: TwistCohorts, picks: Numbers): TwistCohorts {
  return { ...pickCohorts(cohorts, picks), spread: pick(cohorts.spread, picks) };
}

/** What a member loses on a bad draw. If that alone passes the target, a twist would see no other way there. */
export function sizeOf({ amount, spread }: TwistCohorts, cohort: number): number {
  return amount[cohort] + 2 * spread[cohort];
}

/** About the most that a twist can make some cohorts lose. */
export function twistReach({ count, amount, spread }: TwistCohorts): number {
  return count.reduce((total, members, k) => total + members * Math.max(0, amount[k] + MAX_STRENGTH * spread[k]), 0);
}
