import { weightedQuantile } from "../../../parts/lossMetrics/views/weightedView.js";
import { addInto, sum } from "../../../foundation/numerics/vectors.js";
import { Draws } from "../../../foundation/random/draws.js";
import type { Proposal } from "../proposal.js";
import type { Subject } from "../subject.js";
import { WeightedPaths } from "../paths/weightedPaths.js";

/** What a short run says of a proposal. Its paths are thrown away, so it causes no bias. */
export interface Pilot {
  /** The loss to aim at. */
  readonly loss: number;
  /** The shares of the second moments of the tail that are owed to the shifts, the rays and the jumps. */
  readonly credit?: number[];
}

export function runPilot(
  subject: Subject,
  proposal: Proposal,
  draws: Draws,
  paths: number,
  level: number | undefined,
): Pilot {
  const sampler = new WeightedPaths(subject, { ...proposal, strata: paths });
  const [losses, logWeights] = [new Float64Array(paths), new Float64Array(paths)];
  const credits = Array.from(losses, (_, path) => {
    losses[path] = sampler.draw(draws, path);
    logWeights[path] = sampler.logWeight;
    return sampler.credit.map((part) => Math.exp(part + sampler.logWeight));
  });
  const quantile = level === undefined ? proposal.targetLoss : weightedQuantile(losses, logWeights, level);
  // With VaR at 0, the tail is any loss at all.
  const loss =
    quantile > 0 || level === undefined
      ? quantile
      : losses.reduce((least, x) => (x > 0 ? Math.min(least, x) : least), proposal.targetLoss);
  // At the best shares each family is owed its own share. VaR rests on the first of these terms, and ES on the second.
  const credit = new Float64Array(3);
  for (const term of [
    (x: number): number => (x > quantile ? 1 : 0),
    (x: number): number => Math.max(0, x - quantile),
  ]) {
    const squares = losses.map((x, path) => (term(x) * Math.exp(logWeights[path])) ** 2);
    const owed = credit.map((_, family) => sum(squares.map((square, path) => square * credits[path][family])));
    if (!(sum(owed) > 0)) return { loss };
    addInto(
      credit,
      owed.map((part) => part / sum(owed) / 2),
    );
  }
  return { loss, credit: [...credit] };
}
