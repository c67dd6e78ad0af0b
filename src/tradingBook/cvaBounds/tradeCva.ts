import { simulate } from "../../foundation/blocks/runner.js";
import { type Simulation, startRun } from "../../foundation/blocks/simulation.js";
import { displayedAsTable, type Rows } from "../../foundation/display/table.js";
import { type Estimate, estimateWriter } from "../../parts/lossMetrics/estimate.js";
import { accountsOf, corrected } from "./accounting/accounts.js";
import { atLeastZero, batchMerger, type SlotReader } from "./accounting/figure.js";
import { type CollateralOptions, withCollateral } from "./collateral.js";
import { planExact, refuseCustom } from "./exactPlan.js";
import type { PnlOptions } from "./options.js";
import { pnlPaths } from "./paths.js";
import type { PnlDraft, PnlPlan } from "./plan.js";
import { checkTradeBook, CLOSE_OUT_KEYS } from "./tradeBook.js";

/** The options of {@link tradeCva}. */
export interface TradeCvaOptions extends PnlOptions, CollateralOptions {}

/** What counterparty risk takes from the value of some trades and adds to it, in today's money. Each is 0 or more. */
export interface CvaFigures {
  /** The credit valuation adjustment: what we expect to be owed at a close-out, and not be paid. */
  readonly cva: Estimate;
  /** The debit valuation adjustment: what we expect to owe at a close-out, and not pay. */
  readonly dva: Estimate;
}

/** The CVA and DVA of a book. It logs, and shows in a notebook, as a table. */
export interface TradeCva extends CvaFigures {
  /** By the id of each counterparty. They sum to the book's. */
  readonly byCounterparty: Record<string, CvaFigures>;
  /** What you must know before you trust this run, if anything. */
  readonly notes?: string[];
}

function cvaResult(plan: PnlPlan, read: SlotReader): TradeCva {
  const figures = accountsOf(plan, read).map((account): CvaFigures => {
    const [cva, dva] = [account.cva, account.dva].map((figure) => atLeastZero(corrected(plan, account, figure)));
    return { cva, dva };
  });
  const [total, notes] = [figures[figures.length - 1], [...plan.notes]];
  const parts = plan.counterparties.map(({ id }, k) => [id, figures[k]] as const);
  const rows = (): Rows => {
    const write = estimateWriter([total.cva, total.dva]);
    return [
      ["Counterparty", "CVA", "Std error", "DVA", "Std error"],
      ...[...parts, ["Total", total] as const].map(([id, { cva, dva }]) => [
        id,
        ...[cva, dva].flatMap((figure) => write(figure).slice(0, 2)),
      ]),
    ];
  };
  const result = { ...total, byCounterparty: Object.fromEntries(parts), ...(notes.length > 0 && { notes }) };
  return displayedAsTable(result, "CVA and DVA", rows, notes);
}

export const tradeCvaSimulation: Simulation<TradeCvaOptions, PnlPlan, Float64Array, TradeCva, PnlDraft> = {
  plan(options) {
    const book = withCollateral(checkTradeBook(options, "tradeCva", [...CLOSE_OUT_KEYS, "collateral"]), options);
    refuseCustom(book, "tradeCva", "Use pnlBounds.");
    return { ...book, ...startRun(options) };
  },
  tune: (book) => planExact(book, "tradeCva"),
  prepare: pnlPaths,
  merge: (plan) => batchMerger(plan, (read) => cvaResult(plan, read)),
};

/**
 * The CVA and DVA of a book of credit derivatives, and of each counterparty, in today's money. Only the first of the two
 * parties to default closes a netting set out, so with `self` each figure counts the other's earlier default. Without
 * collateral, {@link exactPnl} is the risk-free P&L less `cva` plus `dva`.
 *
 * Collateral follows the value that was known before the default, so the jump in value that the default itself brings
 * is not covered. CDS on one name need no paths, and have no sampling error.
 *
 * @throws {@link InputError} unless the copula is one-factor Gaussian and no contract is custom; and for a bad agreement,
 * or collateral with a `settlementPeriod`.
 * @example
 * ```ts
 * const names = [{ id: "Acme", curve: flatHazard(0.02), recovery: 0.4 }, { id: "Dealer", curve: flatHazard(0.015), recovery: 0.4 }];
 * const contract = cds({ reference: "Acme", notional: 1e6, maturity: 5, spread: 0.006045 });
 * const copula = gaussianCopula({ correlation: 0.3 });
 * const book = { names, copula, discount: 0.03, paths: 1, rng: createRng(1) };
 * const collateral = { Dealer: { threshold: 10_000 } };
 * tradeCva({ ...book, trades: [{ contract, side: "buy", counterparty: "Dealer" }], collateral }).cva.value; // 1884.5
 * ```
 */
export function tradeCva(options: TradeCvaOptions): TradeCva {
  return simulate(tradeCvaSimulation, options);
}
