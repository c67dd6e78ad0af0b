import { simulate } from "../../foundation/blocks/runner.js";
import { startRun, type Simulation } from "../../foundation/blocks/simulation.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import { checkNumber, refuse } from "../../foundation/validation/checks.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import { batchMerger } from "./accounting/figure.js";
import { boundsResult, type PnlBounds } from "./accounting/result.js";
import type { MarginalPnlOptions, PnlBoundsOptions, Trade } from "./options.js";
import { pnlPaths } from "./paths.js";
import type { PnlDraft, PnlPlan } from "./plan.js";
import { planSolved } from "./replacement/solvedSets.js";
import { withNesting } from "./tight/effort.js";
import { checkTradeBook, CLOSE_OUT_KEYS, CONTINUATIONS } from "./tradeBook.js";

type Draft = PnlDraft & { readonly tight: boolean; readonly continuations?: number };

/** What quadrature may cost: a few seconds for Turnbull's bounds, and more where paths would be dear too. */
const BUDGET = 500;
const TIGHT_BUDGET = 5000;

function draftOf(options: PnlBoundsOptions, caller: string, added?: { readonly trade: Trade }): Draft {
  const book = checkTradeBook(options, caller, [...CLOSE_OUT_KEYS, "bounds", "continuations"], added);
  const { bounds = "turnbull", continuations } = options;
  const tight = checkChoice(bounds, ["turnbull", "tight"], "bounds") === "tight";
  if (continuations !== undefined && !tight)
    refuse("continuations", 'left out unless bounds is "tight"', continuations);
  if (continuations !== undefined) checkNumber(continuations, CONTINUATIONS, "continuations");
  return { ...book, tight, continuations, ...startRun(options) };
}

function planBounds({ continuations, ...book }: Draft): PnlPlan {
  const model = factorModel(book.market.copula, book.market.curveOf.length);
  const budget = book.method !== "conditional" ? 0 : book.tight ? TIGHT_BUDGET : BUDGET;
  const plan = planSolved(book, model, budget);
  return book.tight ? withNesting({ ...plan, tight: true }, continuations) : plan;
}

export const boundsSimulation: Simulation<PnlBoundsOptions, PnlPlan, Float64Array, PnlBounds, Draft> = {
  plan: (options) => draftOf(options, "pnlBounds"),
  tune: planBounds,
  prepare: pnlPaths,
  merge: (plan) => batchMerger(plan, (read) => boundsResult(plan, read, "P&L with counterparty risk")),
};

export const marginalSimulation: Simulation<MarginalPnlOptions, PnlPlan, Float64Array, PnlBounds, Draft> = {
  plan: (options) => draftOf(options, "marginalPnlBounds", { trade: options?.trade }),
  tune: planBounds,
  prepare: pnlPaths,
  merge: (plan) => batchMerger(plan, (read) => boundsResult(plan, read, "Change from one more trade")),
};

/**
 * Turnbull's (2005) lower and upper bounds on the P&L of a book of credit derivatives when a counterparty, or we, can
 * default. It takes any contract and any copula; wrong-way risk comes from the counterparty's own correlation. With
 * `bounds: "tight"` the bounds close on the true value. CDS on one name need no paths, and have no sampling error.
 *
 * @throws {@link InputError} for a bad trade, or an id that is not among `names`.
 * @example
 * ```ts
 * const names = Object.entries({ Acme: 0.01, Dealer: 0.005 }).map(([id, rate]) => ({ id, curve: flatHazard(rate), recovery: 0.35 }));
 * const trades = [{ contract: cds({ reference: "Acme", notional: 1e6, maturity: 5 }), side: "buy", counterparty: "Dealer" }] as const;
 * const copula = gaussianCopula({ correlation: 0.25 });
 * console.log(pnlBounds({ trades, names, copula, discount: 0.02, paths: 100_000, rng: createRng(1) }));
 * ```
 */
export function pnlBounds(options: PnlBoundsOptions): PnlBounds {
  return simulate(boundsSimulation, options);
}

/**
 * How one more trade changes each figure of {@link pnlBounds} (Turnbull, 2005, section 4.5). The book with it and the
 * book without it run on the same paths, and only the netting set that it joins is simulated, so the errors are those
 * of the difference. With Turnbull's bounds the results are changes in the bounds, and `lower` can exceed `upper`. Tight
 * bounds are bounds on the change itself.
 *
 * @throws {@link InputError} as {@link pnlBounds} does.
 * @example
 * ```ts
 * const names = ["Acme", "Dealer"].map((id) => ({ id, curve: flatHazard(0.01), recovery: 0.35 }));
 * const contract = cds({ reference: "Acme", notional: 1e6, maturity: 5 });
 * const [bought, sold] = (["buy", "sell"] as const).map((side) => ({ contract, side, counterparty: "Dealer", nettingSet: "ISDA" }));
 * const copula = gaussianCopula({ correlation: 0.25 });
 * marginalPnlBounds({ trades: [bought], trade: sold, names, copula, discount: 0.02, paths: 100_000, rng: createRng(1) });
 * ```
 */
export function marginalPnlBounds(options: MarginalPnlOptions): PnlBounds {
  return simulate(marginalSimulation, options);
}
