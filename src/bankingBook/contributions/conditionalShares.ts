import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { borrowerOf, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { WeightedPaths } from "../importanceSampling/paths/weightedPaths.js";
import { multiplyRows } from "../../foundation/numerics/linear/sparseRows.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { extent, indices } from "../../foundation/numerics/vectors.js";
import { lgdStress, type ModelledBook, scoreGiven } from "../portfolio/modelledBook.js";
import { PathRecord } from "../portfolio/paths.js";
import { Draws } from "../../foundation/random/draws.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";
import { type Explainer, PathShares } from "./pathShares.js";
import type { Tail } from "./tailPaths.js";

/** For each borrower, a loss that it seldom or never exceeds. */
export function reachOfBorrowers({ severity, downturn, model, pd }: ModelledBook): Float64Array {
  const { mean, variance } = severityMoments(severity);
  const reach = new Float64Array(model.borrower ? extent(model.borrower)[1] + 1 : pd.length);
  mean.forEach((x, row) => {
    const most = severity.random[row]?.ead ? x + 4 * Math.sqrt(variance[row]) : severity.fixed[row];
    reach[borrowerOf(model, row)] += downturn && !severity.random[row]?.lgd ? most / downturn.lgd[row] : most;
  });
  return reach;
}

/**
 * Integrates each borrower's own default out. Given the factors it is independent of the rest of the book, so on every
 * path it gets its conditional PD times its loss, if the rest's loss is within that of the tail. That has the mean of
 * what it lost itself, and far less noise. A borrower from whose reach the rest is too far gets what it lost.
 */
export function conditionalShares(book: ModelledBook, tail: Tail, sampler?: WeightedPaths): Explainer {
  const { model, pd, threshold, severity, downturn } = book;
  const [{ start, members }, reach, cdf] = [
    rowsByBorrower(model.borrower, pd),
    reachOfBorrowers(book),
    quickNormalCdf(),
  ];
  const order = indices(reach.length).sort((a, b) => reach[b] - reach[a]);
  const isSimple = (b: number): boolean =>
    start[b + 1] - start[b] === 1 && !downturn && !severity.random[members[start[b]]] && !sampler?.hasJump(b);
  // In that order, and in one list, so that the loop over a large book reads memory straight through.
  const [terms, links] = [new Float64Array(3 * order.length), new Int32Array(2 * order.length)];
  order.forEach((b, k) => {
    const row = members[start[b]];
    const sharpness = sharpnessOf(model.residual[row]);
    terms.set([reach[b], threshold[row] * sharpness, model.loading[row] * sharpness], 3 * k);
    links.set([isSimple(b) ? row : -1, model.group[row]], 2 * k);
  });
  const [lost, systematic] = [new Float64Array(reach.length), new Float64Array(model.directions.height)];
  const amounts = new Float64Array(pd.length);
  const [mean, laws] = [
    severityMoments(severity).mean,
    severity.random.map((parts, row) => parts && new TiltedLoss(severity.fixed[row], parts)),
  ];

  /** A borrower's rows default in order. Each row gets its loss in every state that reaches it. */
  const addNested = (b: number, rest: number, { drivers, scale }: PathRecord, draws: Draws, out: PathShares): void => {
    let total = 0;
    for (let at = start[b]; at < start[b + 1]; at++) {
      const row = members[at];
      const stress = lgdStress(book, row, drivers, scale);
      // Beyond the window the size of the loss changes nothing, so its mean will do.
      total += amounts[at] = (rest <= tail.to ? laws[row]?.draw(draws, 0, stress) : undefined) ?? mean[row] * stress;
    }
    const steady = sampler?.hasJump(b) ? sampler : undefined;
    let [deeper, byTail, byWindow, bySide, byEdge] = [0, 0, 0, 0, 0];
    for (let at = start[b + 1] - 1; at >= start[b]; total -= amounts[at--]) {
      const chance =
        steady?.steadyChance(members[at]) ??
        cdf.at(scoreGiven(model, members[at], threshold[members[at]], drivers, scale));
      out.add(tail, members[at], chance - deeper, rest + total);
      const last = out.count - 1;
      out.tail[last] = amounts[at] * (byTail += out.tail[last]);
      out.window[last] = amounts[at] * (byWindow += out.window[last]);
      out.side[last] = amounts[at] * (bySide += out.side[last]);
      out.edge[last] = amounts[at] * (byEdge += out.edge[last]);
      deeper = chance;
    }
  };

  return (record, loss, draws, out) => {
    const { names, losses, count, drivers, scale } = record;
    for (let k = 0; k < count; k++) lost[borrowerOf(model, names[k])] += losses[k];
    multiplyRows(model.directions, drivers, systematic);
    for (let k = 0; k < order.length && loss + terms[3 * k] >= tail.from; k++) {
      const rest = loss - lost[order[k]];
      const size = terms[3 * k];
      if (rest + size < tail.from) continue;
      if (links[2 * k] < 0) addNested(order[k], rest, record, draws, out);
      else
        out.add(
          tail,
          links[2 * k],
          size * cdf.at(terms[3 * k + 1] * scale - terms[3 * k + 2] * systematic[links[2 * k + 1]]),
          rest + size,
        );
    }
    for (let k = 0; k < count && loss >= tail.from; k++) {
      const b = borrowerOf(model, names[k]);
      if (loss - lost[b] + reach[b] < tail.from) out.add(tail, names[k], losses[k], loss);
    }
    for (let k = 0; k < count; k++) lost[borrowerOf(model, names[k])] = 0;
  };
}
