import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { dot, sum, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import { type CustomDependence, customPd } from "../../../parts/copula/custom/conditionalPd.js";
import { SCORE_NODES, TiltedLoss } from "../../../parts/severity/tilt.js";
import { type LargeLoss, MOST_LARGE_LOSSES } from "../../book/largeLosses.js";
import type { ModelledBook } from "../../book/modelledBook.js";
import type { ForcedDefault, Proposal } from "../proposal.js";
import type { TwistBook } from "../twistBook.js";

/** A loss below this share of the way to the target needs so much help from the rest of the book that shifts and twists find it. */
const LARGE = 0.3;

/** Where only a few names make the tail, each large one gets this share of the paths, and all of them no more than the second. */
const LEAST_SHARE = 0.03;
const LEAST_SHARES = 0.2;
/** Of all the paths, this share at most goes by what a pilot found. */
const OWED_SHARE = 0.6;
/** A name is large there from this share of the target, if it stands out from those that are too many to list. */
const NOTICEABLE = 1e-4;

/** Planes are searched at this many angles either side, and then again four times as finely. */
const ANGLES = 8;

/**
 * Roughly the means of a factor copula's factors given one row's default. They lie on the line through 0 along which the default is
 * likeliest, and that line is turned toward each factor in turn.
 */
function factorsGivenDefault(custom: CustomDependence, row: number, pd: number, count: number): number[] {
  const places = tabulate(25, (k) => (2 * (k - 12)) / 3);
  const along = (line: Float64Array): { line: Float64Array; mass: number; mean: number } => {
    const weights = places.map(
      (z) =>
        normalDensity(z) *
        customPd(
          custom,
          row,
          pd,
          line.map((x) => x * z),
        ),
    );
    return { line, mass: sum(weights), mean: dot(weights, places) / sum(weights) || 0 };
  };
  let best = along(tabulate(count, (j) => Number(j === 0)));
  for (const reach of count > 1 ? [Math.PI / 2, Math.PI / 8] : [])
    for (let j = 0; j < count; j++) {
      const { line } = best;
      for (let k = -ANGLES; k <= ANGLES; k++) {
        const angle = (reach * k) / ANGLES;
        const turned = along(unit(line.map((x, i) => Math.cos(angle) * x + Math.sin(angle) * Number(i === j))));
        if (turned.mass > best.mass) best = turned;
      }
    }
  return Array.from(best.line, (x) => x * best.mean);
}

function withShift({ pd, model: { custom, drivers } }: ModelledBook, forced: ForcedDefault): ForcedDefault {
  return custom ? { ...forced, shift: factorsGivenDefault(custom, forced.row, pd[forced.row], drivers.width) } : forced;
}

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

/**
 * The rows whose default alone goes far toward the target, each with a rough measure of its part in the tail, whose
 * probability is `tail`. No shift of the factors reaches a very safe name, and no twist the far tail of an exposure.
 * `twisted` tells the borrowers that the twist already serves.
 */
export function findForcedDefaults(
  { book, borrowers, amount, spread }: TwistBook,
  target: number,
  tail: number,
  twisted: (borrower: number) => boolean,
): ForcedDefault[] {
  const { pd, severity } = book;
  const { start, members } = borrowers;
  // The rest of the book brings its mean loss unasked.
  const usual = sum(amount.map((x, row) => (x <= target ? x * pd[row] : 0)));
  // A mean gain, as of a large short position, need not come on the same paths, so it puts the target no further off.
  const gap = Math.max(target - (target > 0 ? Math.max(0, usual) : usual), target / 20);
  // The chance that the rest of the book makes up the difference, times the excess, in units of a usual one.
  const pull = (loss: number): number =>
    loss < LARGE * gap ? 0 : tail ** (Math.max(0, 1 - loss / gap) ** 0.7) * (1 + 4 * Math.max(0, loss / gap - 1));
  const forcedDefaults: ForcedDefault[] = [];
  for (let b = 0; b + 1 < start.length; b++) {
    const alone = start[b + 1] - start[b] === 1;
    for (let first = start[b], end = first, together = 0; first < start[b + 1]; first = end) {
      // Rows of one PD default together, and with all the riskier ones.
      for (; end < start[b + 1] && pd[members[end]] === pd[members[first]]; end++) together += amount[members[end]];
      for (let at = first; at < end; at++) {
        const row = members[at];
        const parts = severity.random[row];
        if (!parts) {
          if (at === first && pull(together) > 0 && !(alone && together <= target && twisted(b)))
            forcedDefaults.push({ row, strength: 0, share: (pd[row] * pull(together)) / tail });
          continue;
        }
        if (severity.fixed[row] < 0) continue;
        if (!parts.ead && together + severity.fixed[row] + spread[row] < LARGE * gap) continue;
        const law = new TiltedLoss(severity.fixed[row], parts);
        const pullAt = (score: number): number => pull(together - amount[row] + law.typicalAt(score));
        if (pullAt(SCORE_NODES[SCORE_NODES.length - 1][0]) === 0) continue;
        const masses = SCORE_NODES.map(([score, probability]) => probability * pullAt(score));
        const strength = Math.max(0, sum(masses.map((mass, k) => mass * SCORE_NODES[k][0])) / sum(masses));
        forcedDefaults.push({ row, strength, share: (pd[row] * sum(masses)) / tail / (end - first) });
      }
    }
  }
  const total = sum(forcedDefaults.map(({ share }) => share));
  // A part of a thousandth is well inside any run's error.
  // A book too safe to fill the tail has nothing else in it.
  if (!(total > 1e-3 * Math.min(1, sum(pd) / tail))) return [];
  const kept = forcedDefaults.filter(({ share }) => share > (1e-3 * total) / forcedDefaults.length || share > 1e-4);
  return kept.map((forced) => withShift(book, forced));
}
