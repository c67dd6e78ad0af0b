import { streamOf } from "../../../foundation/blocks/simulation.js";
import { sum } from "../../../foundation/numerics/vectors.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { widthShare } from "../accounting/accounts.js";
import { batchMerger } from "../accounting/figure.js";
import { pnlPaths, risksOf } from "../paths.js";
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
    solved: [],
    method: "conditional" as const,
    nesting: { continuations, stride },
    paths,
    replicate: paths,
    batches: 1,
  };
  const merger = batchMerger(pilot, (read) => widthShare(pilot, read));
  merger.add(pnlPaths(pilot)(streamOf(plan.key, -1 - continuations), 0, paths), 0);
  return merger.finish();
}

/** The width falls as 1 over the continuations or, where V is always near 0, as 1 over their root. */
function enoughContinuations(plan: PnlPlan): number {
  let [continuations, share] = [FEWEST, pilotShare(plan, FEWEST)];
  while (share > 2 * AIM && 8 * continuations < MOST) share = pilotShare(plan, (continuations *= 4));
  const wanted = continuations * Math.max(1, share / AIM) ** 1.5;
  if (wanted > 4 * MOST && "matrix" in plan.market.copula)
    throw new InputError(
      'bounds "tight" cannot be reached on this full matrix. Give copula sectors, weights or loadings.',
    );
  return Math.min(MOST, 2 ** Math.round(Math.log2(wanted)));
}

/** The plan of a run with tight bounds. By default pilot runs choose the number of continuations. */
export function withNesting(plan: PnlPlan, continuations?: number): PnlPlan {
  if (plan.sets.length === 0) return plan;
  const chance = plan.method === "conditional" ? 1 : Math.min(1, sum(risksOf(plan).map(({ pd }) => pd)));
  return { ...plan, nesting: nestingFor(continuations ?? enoughContinuations(plan), chance * plan.paths) };
}
