import { sum } from "../../../foundation/numerics/vectors.js";
import { SCORE_NODES, TiltedLoss } from "../../../parts/severity/tilt.js";
import type { ForcedDefault } from "../proposal.js";
import type { TwistBook } from "../twistBook.js";
import { withShift } from "./factorsGivenDefault.js";

/** A loss below this share of the way to the target needs so much help from the rest of the book that shifts and twists find it. */
const LARGE = 0.3;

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
