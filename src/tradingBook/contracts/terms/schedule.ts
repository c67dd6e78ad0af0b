import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { edgesWithin } from "../../../foundation/numerics/calculus/quadrature.js";
import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { tabulate } from "../../../foundation/numerics/vectors.js";
import { type DiscountCurve, forwardsOf } from "../../../parts/curves/discountCurve.js";
import { paymentCount } from "../../../parts/curves/times.js";
import type { PremiumSchedule } from "./contract.js";

/** Regular periods, unless there is a schedule. */
export interface PremiumTiming {
  readonly maturity: number;
  readonly paymentsPerYear?: number;
  readonly schedule?: PremiumSchedule;
}

/** A stretch of time over which a premium of 1 a year accrues evenly. */
interface Piece {
  readonly start: number;
  /** Today's value of what has been paid by its start, and what is owed then. */
  readonly paid: number;
  readonly owed: number;
  /** How fast what is owed grows. */
  readonly pace: number;
}

/**
 * What survival to a period's end brings can differ from what a default just before it does, by a late payment or an
 * extra accrual. A kernel cannot hold that jump, so it is spread over the period's last two seconds.
 */
const RAMP = 2 ** -24;

/**
 * Premium dates and discounting. Both legs are integrals over time, by parts, of what is known at each time:
 *
 *     protection = D(T) paid(T) + integral of protectionKernel(t) paid(t) dt
 *     annuity    = accrual(0) outstanding(0) + integral of annuityKernel(t) outstanding(t) dt
 *
 * Taken from any time, that integral leaves out what has already accrued: it is clean. Only a contract with a schedule has
 * accrued anything by time 0. Its annuity kernel has narrow spikes, so every integral must respect `edges`.
 */
export class Schedule {
  /** 0, and then the end of each period. */
  readonly dates: Float64Array;
  readonly forwards: PiecewiseRate;
  readonly maturity: number;
  /** Undefined if the periods are not regular. */
  private readonly frequency?: number;
  /** The last starts at the maturity. */
  private readonly pieces: Piece[];

  constructor({ maturity, paymentsPerYear = 4, schedule }: PremiumTiming, discount: DiscountCurve) {
    [this.maturity, this.forwards] = [maturity, forwardsOf(discount)];
    if (schedule) {
      this.dates = Float64Array.from([0, ...schedule.periods.map(({ end }) => end)]);
      this.pieces = this.piecesOf(schedule);
      return;
    }
    const count = paymentCount(maturity, (this.frequency = paymentsPerYear));
    const dates = (this.dates = tabulate(count + 1, (j) => (j === 0 ? 0 : maturity - (count - j) / paymentsPerYear)));
    let paid = 0;
    this.pieces = Array.from(dates, (start, j) => {
      if (j > 0) paid += (start - dates[j - 1]) * this.discount(start);
      return { start, paid, owed: 0, pace: 1 };
    });
  }

  private piecesOf({ periods, start: first = 0, extraAccrual = 0 }: PremiumSchedule): Piece[] {
    const pieces: Piece[] = [];
    let paid = 0;
    periods.forEach(({ end, accrual, payment = end }, j) => {
      const [opening, start] = [periods[j - 1]?.end ?? first, this.dates[j]];
      const pace = accrual / (end - opening);
      const owedAt = (time: number): number => extraAccrual + pace * (time - opening);
      const coupon = accrual * this.discount(payment);
      const closing = coupon / this.discount(end) + (j < periods.length - 1 ? extraAccrual : 0);
      const turn = end - RAMP;
      pieces.push(
        { start, paid, owed: owedAt(start), pace },
        { start: turn, paid, owed: owedAt(turn), pace: (closing - owedAt(turn)) / (end - turn) },
      );
      paid += coupon;
    });
    return [...pieces, { start: this.maturity, paid, owed: 0, pace: 0 }];
  }

  discount(time: number): number {
    return Math.exp(-this.forwards.integral(time));
  }

  /** The last piece that starts at or before `time`, which is at most the maturity. */
  private pieceAt(time: number): Piece {
    const { pieces, frequency } = this;
    const next = frequency
      ? pieces.length - Math.ceil((this.maturity - time) * frequency)
      : firstIndex(pieces.length, (k) => pieces[k].start > time);
    return pieces[Math.max(0, next - 1)];
  }

  /** The years of premium owed at `time` and not yet paid. */
  accrual(time: number): number {
    const { start, owed, pace } = this.pieceAt(time);
    return owed + pace * (time - start);
  }

  /** The slope of `accrual`. */
  pace(time: number): number {
    return this.pieceAt(time).pace;
  }

  /** The value of a premium of 1 a year that stops at `time`, where what has accrued is paid. */
  annuityTo(time: number, discount: number): number {
    const { start, paid, owed, pace } = this.pieceAt(time);
    return paid + (owed + pace * (time - start)) * discount;
  }

  protectionKernel(time: number): number {
    return this.forwards.rateAt(time) * this.discount(time);
  }

  /** The slope of `annuityTo`. */
  annuityKernel(time: number): number {
    return this.discount(time) * (this.pace(time) - this.forwards.rateAt(time) * this.accrual(time));
  }

  /** Panels from `from` to the maturity, on each of which both kernels are smooth. */
  edges(from: number, more: Iterable<number> = []): number[] {
    const starts = this.pieces.map(({ start }) => start);
    return edgesWithin(from, this.maturity, [...starts, ...this.forwards.starts, ...more]);
  }
}
