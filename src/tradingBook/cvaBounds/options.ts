import type { SimulationOptions } from "../../foundation/blocks/simulation.js";
import type { Contract } from "../contracts/terms/contract.js";
import type { MarketOptions } from "../contracts/terms/market.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";

/** One contract with one counterparty. Other fields of your own are ignored, with a note for one such as `csa` or `guarantor`. */
export interface Trade {
  /** Its reference entities must be among `names`. */
  readonly contract: Contract;
  /** Whether we buy protection or sell it. */
  readonly side: "buy" | "sell";
  /** An id among `names`. Give it `flatHazard(0)` if it cannot default. */
  readonly counterparty: string;
  /** Trades with one counterparty and one label are closed out as one amount. By default a trade stands alone. */
  readonly nettingSet?: string;
}

/** The fractions of a close-out amount that are paid when one party defaults. */
export interface CloseOut {
  /** Of what the defaulter owes, unsettled protection included. The default is its `recovery`. */
  readonly defaulterRecovery?: number;
  /** Of what the survivor owes. The default is 1; 0 is a walk-away clause. */
  readonly survivorRecovery?: number;
}

/**
 * - `"conditional"` takes the risk-free value in closed form where there is one, and simulates only paths on which a
 *   party defaults in time to matter, stratified by when it does.
 * - `"control-variate"` is Turnbull's (2005): plain paths, corrected by their error in the risk-free value.
 * - `"none"` is plain simulation.
 */
export type VarianceReduction = "conditional" | "control-variate" | "none";

/** The options of {@link exactPnl}, which {@link pnlBounds} has too. */
export interface PnlOptions extends MarketOptions, SimulationOptions {
  /** From 1 to 100,000 trades. */
  readonly trades: readonly WithOwnFields<Trade>[];
  /** Our own id among `names`, if we too can default. */
  readonly self?: string;
  /** In years. Protection due this shortly before its seller defaults is paid only at recovery. The default is 0. */
  readonly settlementPeriod?: number;
  /** By the id of the party that defaults. */
  readonly closeOut?: Readonly<Record<string, CloseOut>>;
  /** At a close-out, accrued premium is `"paid"` in full, the default, or `"netted"` into the close-out amount. */
  readonly accruedPremium?: "paid" | "netted";
  /** The default is `"conditional"`. */
  readonly varianceReduction?: VarianceReduction;
}

/** The options of {@link pnlBounds}. */
export interface PnlBoundsOptions extends PnlOptions {
  /** The default is `"turnbull"`. `"tight"` continues each history many times, and its bounds close on the true value. */
  readonly bounds?: "turnbull" | "tight";
  /**
   * For tight bounds: how many times a history is continued, from 2. More are narrower and slower. By default a pilot run
   * finds how many give about a thirtieth of Turnbull's width.
   */
  readonly continuations?: number;
}

/** The options of {@link marginalPnlBounds}. */
export interface MarginalPnlOptions extends PnlBoundsOptions {
  /** The trade to add. `trades` may then be empty. */
  readonly trade: WithOwnFields<Trade>;
}
