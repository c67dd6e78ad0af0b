import { formatNumber } from "../../../foundation/display/format.js";
import { displayedAsTable } from "../../../foundation/display/table.js";
import { type Estimate, estimateRows, rescale } from "../../../parts/lossMetrics/estimate.js";
import type { PnlPlan } from "../plan.js";
import { type Account, accountsOf, controlled, corrected, widthShare } from "./accounts.js";
import { Figure, type SlotReader } from "./figure.js";

/** Two figures between which a true one lies. */
export interface Bounds {
  /** The least that it can be. */
  readonly lower: Estimate;
  /** The most that it can be. */
  readonly upper: Estimate;
}

/** The P&L of some trades, in money, from our side. `lower` and `upper` bound it with counterparty risk. */
export interface PnlFigures extends Bounds {
  /** The P&L that is booked if counterparty risk is ignored. */
  readonly riskFree: Estimate;
  /** Turnbull's FP: the P&L when all flows stop at a default and unsettled protection is cut, before any close-out. */
  readonly failureToPerform: Estimate;
  /** How far `riskFree` overstates the P&L. */
  readonly misstatement: Bounds;
  /** The same as a fraction of the size of `riskFree`. It is absent unless `riskFree` is surely not 0. */
  readonly misstatementShare?: Bounds;
}

/** What the control variate did for one bound. */
export interface ControlVariateEffect {
  /** The multiple of the control's error that was taken off. */
  readonly beta: number;
  /** The fraction of the variance of plain simulation that this removed. */
  readonly varianceSaved: number;
}

/** The P&L of a book with counterparty risk. It logs, and shows in a notebook, as a table. */
export interface PnlBounds extends PnlFigures {
  /** By the id of each counterparty. Our own default counts under the counterparty whose trades it ends. */
  readonly byCounterparty: Record<string, PnlFigures>;
  /** With `varianceReduction: "control-variate"` alone. */
  readonly controlVariate?: { readonly lower: ControlVariateEffect; readonly upper: ControlVariateEffect };
  /** What you must know before you trust this run, if anything. */
  readonly notes?: string[];
}

function boundsOf({ tight }: PnlPlan, account: Account): [Figure, Figure] {
  return tight ? [account.tightLower, account.tightUpper] : [account.lower, account.upper];
}

function figuresOf(plan: PnlPlan, account: Account): PnlFigures {
  const riskFree = corrected(plan, account, account.riskFree);
  const [failure, lower, upper] = [account.failure, ...boundsOf(plan, account)].map((part) =>
    corrected(plan, account, part),
  );
  const booked = riskFree.estimate();
  const size = Math.abs(booked.value);
  // The error of a ratio is that of its top less the ratio times its bottom.
  const share = (part: Figure): Estimate =>
    rescale(
      new Figure(plan.batches)
        .add(part)
        .add(riskFree, 0, -part.value / booked.value)
        .estimate(),
      -1 / size,
    );
  const hasSize = booked.interval[0] * booked.interval[1] > 0 && size > 1e-9 * Math.abs(failure.value);
  return {
    riskFree: booked,
    failureToPerform: riskFree.plus(failure).estimate(),
    lower: riskFree.plus(lower).estimate(),
    upper: riskFree.plus(upper).estimate(),
    misstatement: { lower: rescale(upper.estimate(), -1), upper: rescale(lower.estimate(), -1) },
    ...(hasSize && { misstatementShare: { lower: share(upper), upper: share(lower) } }),
  };
}

function asTable<T extends PnlFigures>(figures: T, title: string, notes?: string[]): T {
  const both = (name: string, bounds?: Bounds): [string, Estimate][] =>
    bounds
      ? [
          [`${name}, at least`, bounds.lower],
          [`${name}, at most`, bounds.upper],
        ]
      : [];
  return displayedAsTable(
    figures,
    title,
    () =>
      estimateRows(
        "Figure",
        [
          ["Risk-free P&L", figures.riskFree],
          ["With failure to perform", figures.failureToPerform],
          ...both("P&L", figures),
          ...both("Misstatement", figures.misstatement),
        ],
        both("Misstated share", figures.misstatementShare),
      ),
    notes,
  );
}

/** A change from one more trade is judged against its own size, since Turnbull's figures do not bound it. */
function widthNotes({ nesting, sets }: PnlPlan, total: Account): string[] {
  if (!nesting) return [];
  const [lower, upper] = [total.tightLower.value, total.tightUpper.value];
  const marginal = sets.some(({ weight }) => weight < 0);
  const share = marginal ? (upper - lower) / Math.max(Math.abs(lower), Math.abs(upper)) : widthShare(total);
  if (!(share > 0.1)) return [];
  const percent = `${formatNumber(100 * share, 2)}%`;
  const width = marginal
    ? `${percent} of the change in the misstatement apart`
    : `${percent} as far apart as Turnbull's`;
  return [`With ${nesting.continuations} continuations, the bounds are ${width}. Ask for more to narrow them.`];
}

export function boundsResult(plan: PnlPlan, read: SlotReader, title: string): PnlBounds {
  const accounts = accountsOf(plan, read);
  const total = accounts[accounts.length - 1];
  const effect = (part: Figure): ControlVariateEffect => {
    const { beta, varianceSaved } = controlled(total.riskFree.plus(part), total.control);
    return { beta, varianceSaved };
  };
  const [lower, upper] = boundsOf(plan, total);
  const notes = [...plan.notes, ...widthNotes(plan, total)];
  const byCounterparty = plan.counterparties.map(
    ({ id }, k) => [id, asTable(figuresOf(plan, accounts[k]), title)] as const,
  );
  return asTable(
    {
      ...figuresOf(plan, total),
      byCounterparty: Object.fromEntries(byCounterparty),
      ...(plan.method === "control-variate" && {
        controlVariate: { lower: effect(lower), upper: effect(upper) },
      }),
      ...(notes.length > 0 && { notes }),
    },
    title,
    notes,
  );
}
