import { simulate } from "../../foundation/blocks/runner.js";
import { type Simulation, startRun } from "../../foundation/blocks/simulation.js";
import { type Estimate, noted } from "../../parts/lossMetrics/estimate.js";
import { accountsOf, corrected } from "./accounting/accounts.js";
import { batchMerger } from "./accounting/figure.js";
import { planExact, refuseCustom } from "./exactPlan.js";
import type { PnlOptions } from "./options.js";
import { pnlPaths } from "./paths.js";
import type { PnlDraft, PnlPlan } from "./plan.js";
import { checkTradeBook, CLOSE_OUT_KEYS } from "./tradeBook.js";

export const exactSimulation: Simulation<PnlOptions, PnlPlan, Float64Array, Estimate, PnlDraft> = {
  plan(options) {
    const book = checkTradeBook(options, "exactPnl", CLOSE_OUT_KEYS);
    refuseCustom(book, "exactPnl", "Use pnlBounds.");
    return { ...book, ...startRun(options) };
  },

  tune: (book) => planExact(book, "exactPnl"),

  prepare: pnlPaths,

  merge: (plan) =>
    batchMerger(plan, (read) => {
      const total = accountsOf(plan, read)[plan.counterparties.length];
      return noted(
        corrected(plan, total, total.riskFree.plus(total.cva, -1).plus(total.dva)).estimate(),
        plan.notes.join(" "),
      );
    }),
};

/**
 * The P&L with counterparty risk itself, in money, which {@link pnlBounds} brackets. A close-out is valued on what is
 * known when it happens: which of the set's reference entities and parties have defaulted and when, but not the factor.
 * CDS on one name need quadrature alone, and have no sampling error. For any other set the history is simulated, and
 * the value is integrated over the factor's posterior.
 *
 * @throws {@link InputError} unless the copula is one-factor Gaussian and no contract is custom.
 * @example
 * ```ts
 * const names = Object.entries({ Acme: 0.01, Dealer: 0.005 }).map(([id, rate]) => ({ id, curve: flatHazard(rate), recovery: 0.35 }));
 * const trades = [{ contract: cds({ reference: "Acme", notional: 1e6, maturity: 5 }), side: "buy", counterparty: "Dealer" }] as const;
 * const copula = gaussianCopula({ correlation: 0.25 });
 * exactPnl({ trades, names, copula, discount: 0.02, paths: 1, rng: createRng(1) }).value; // -423.5
 * ```
 */
export function exactPnl(options: PnlOptions): Estimate {
  return simulate(exactSimulation, options);
}
