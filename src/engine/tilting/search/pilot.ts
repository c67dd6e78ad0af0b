import { addInto, dot, sum } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { tailQuantiles } from "../../../parts/lossMetrics/views/weightedView.js";
import type { Proposal } from "../proposal.js";
import type { TwistBook } from "../twistBook.js";
import { WeightedPaths } from "../weightedPaths.js";

/** What a short run says of a proposal. Its paths are thrown away, so it causes no bias. */
export interface Pilot {
  /** The loss to aim at. */
  readonly loss: number;
  /** The shares of the second moments of the tail that are owed to the shifts, the axis shifts and the forced defaults. */
  readonly posterior?: number[];
  /** By row: the part of the last of those that is owed to its own forced default. */
  readonly byRow?: ReadonlyMap<number, number>;
  /** The mean over the tail of the normal variate that chooses a market scenario. */
  readonly scenarioShift: number;
}

export function runPilot(
  twistBook: TwistBook,
  proposal: Proposal,
  draws: Draws,
  paths: number,
  level: number | undefined,
): Pilot {
  const sampler = new WeightedPaths(twistBook, { ...proposal, strata: paths });
  const [losses, logWeights, noises] = [0, 1, 2].map(() => new Float64Array(paths));
  const forced: [path: number, row: number, posterior: number][] = [];
  const posteriors = Array.from(losses, (_, path) => {
    losses[path] = sampler.draw(draws, path);
    logWeights[path] = sampler.logWeight;
    noises[path] = sampler.exposure?.noise ?? 0;
    for (const { part, density } of sampler.density.met)
      forced.push([path, part.row, density * Math.exp(sampler.logWeight) || 0]);
    return sampler.density.logParts.map((part) => Math.exp(part + sampler.logWeight) || 0);
  });
  const weights = logWeights.map(Math.exp);
  const quantile = level === undefined ? proposal.targetLoss : tailQuantiles(losses, weights, paths)(1 - level);
  const inTail = weights.map((weight, path) => (losses[path] >= quantile ? weight : 0));
  const scenarioShift = Math.max(-3, Math.min(3, dot(inTail, noises) / sum(inTail) || 0));
  // With VaR at 0, the tail is any loss at all.
  const loss =
    quantile > 0 || level === undefined
      ? quantile
      : losses.reduce((least, x) => (x > 0 ? Math.min(least, x) : least), proposal.targetLoss);
  // At the best shares each family is owed its own share. VaR rests on the first of these terms, and ES on the second.
  const [posterior, byRow] = [new Float64Array(3), new Map<number, number>()];
  for (const term of [
    (x: number): number => (x > quantile ? 1 : 0),
    (x: number): number => Math.max(0, x - quantile),
  ]) {
    const squares = losses.map((x, path) => (term(x) * weights[path]) ** 2);
    const owed = posterior.map((_, family) => sum(squares.map((square, path) => square * posteriors[path][family])));
    if (!(sum(owed) > 0)) return { loss, scenarioShift };
    addInto(
      posterior,
      owed.map((part) => part / sum(owed) / 2),
    );
    for (const [path, row, own] of forced)
      byRow.set(row, (byRow.get(row) ?? 0) + (squares[path] * own) / sum(owed) / 2);
  }
  return { loss, scenarioShift, posterior: [...posterior], byRow };
}
