import { streamOf } from "../../../foundation/blocks/simulation.js";
import { fieldError } from "../../../foundation/validation/checks.js";
import { accountsOf, widthShare } from "../accounting/accounts.js";
import { batchMerger } from "../accounting/figure.js";
import { closeOutChance, pnlPaths } from "../paths.js";
import { MAX_STRIDE, type Nesting, type PnlPlan } from "../plan.js";

/** The width that the default aims at, as a share of Turnbull's. It leaves room for a pilot's noise under a tenth. */
const AIM = 0.03;
const PILOT_HISTORIES = 128;
const [FEWEST, MOST] = [64, 8192];
/** A run has at least about this many histories continued, if it has that many close-outs. */
const HISTORIES = 512;

/**
 * V's smaller part is all that continuations must measure, so a share of the close-outs is enough: one that keeps the
 * cost to about eight continuations a path.
 */
export function nestingFor(continuations: number, closeOuts: number): Nesting {
  const stride = Math.max(1, Math.min(continuations / 8, closeOuts / HISTORIES, MAX_STRIDE));
  return { continuations, stride: 2 ** Math.floor(Math.log2(stride)) };
}

/** The width of the tight bounds over that of Turnbull's, in a short run of its own. */
function pilotShare(plan: PnlPlan, continuations: number): number {
  const stride = continuations / 8;
  const paths = PILOT_HISTORIES * stride;
  const pilot = {
    ...plan,
    // Turnbull's two changes from a marginal trade can all but meet, so the width is judged on the set with the trade.
    sets: plan.sets.filter(({ weight }) => weight > 0),
    solved: [],
    method: "conditional" as const,
    nesting: { continuations, stride },
    paths,
    replicate: paths,
    batches: 1,
  };
  const merger = batchMerger(pilot, (read) => widthShare(accountsOf(pilot, read)[plan.counterparties.length]));
  merger.add(pnlPaths(pilot)(streamOf(plan.key, -1 - continuations), 0, paths), 0);
  return merger.finish();
}

/** The width falls as 1 over the continuations or, where V is always near 0, as 1 over their root. */
function enoughContinuations(plan: PnlPlan): number {
  let [continuations, share] = [FEWEST, pilotShare(plan, FEWEST)];
  while (share > 2 * AIM && 8 * continuations < MOST) share = pilotShare(plan, (continuations *= 4));
  const wanted = continuations * Math.max(1, share / AIM) ** 1.5;
  if (wanted > 4 * MOST && "matrix" in plan.market.copula)
    throw fieldError(
      "bounds",
      'bounds "tight" cannot be reached on this full matrix. Give copula sectors, weights or loadings.',
    );
  return Math.min(MOST, 2 ** Math.round(Math.log2(wanted)));
}

/** The plan of a run with tight bounds. By default pilot runs choose the number of continuations. */
export function withNesting(plan: PnlPlan, continuations?: number): PnlPlan {
  if (plan.sets.length === 0) return plan;
  const chance = closeOutChance(plan);
  const closeOuts = chance * plan.paths;
  // Most of the noise of a long stride cancels in a marginal trade's change, so it takes all that cost no more.
  const marginal = plan.sets.some(({ weight }) => weight < 0);
  const free = marginal ? Math.min(MOST, 2 ** Math.floor(Math.log2((8 * closeOuts) / HISTORIES))) : 0;
  const nesting = nestingFor(continuations ?? Math.max(free, enoughContinuations(plan)), closeOuts);
  // A continuation costs about a path. Blocks shrink to match, so that progress and an abort stay prompt.
  const work = 2 ** Math.floor(Math.log2(1 + (chance * nesting.continuations) / nesting.stride));
  return { ...plan, nesting, blockSize: Math.max(plan.replicate, plan.blockSize / work) };
}
