/** One loan's default on one path. */
export interface DefaultEvent {
  /** The loan's index in `loans`, from 0. */
  readonly loan: number;
  /** The period, from 1. Its balance is `ead[period - 1]`. */
  readonly period: number;
  /** What was lost, in money, discounted if `discount` was given. */
  readonly loss: number;
}

/** One loan's prepayment on one path. */
export interface PrepaymentEvent {
  /** The loan's index in `loans`, from 0. */
  readonly loan: number;
  /** The period, from 1. */
  readonly period: number;
}

export type PathListener = (defaults: DefaultEvent[], path: number, prepayments: PrepaymentEvent[]) => void;

/**
 * `events` has for each path the number of defaults and the loan, period and loss of each, and then the number of
 * prepayments and the loan and period of each.
 */
export function reportEvents(events: Float64Array, firstPath: number, onPath: PathListener): void {
  const inOrder = (a: PrepaymentEvent, b: PrepaymentEvent): number => a.period - b.period || a.loan - b.loan;
  for (let at = 0, path = firstPath; at < events.length; path++) {
    const next = (): PrepaymentEvent => ({ loan: events[at++], period: events[at++] + 1 });
    const defaults = Array.from({ length: events[at++] }, () => ({ ...next(), loss: events[at++] }));
    onPath(defaults.sort(inOrder), path, Array.from({ length: events[at++] }, next).sort(inOrder));
  }
}
