import { checkNumber, checkOptional, refuse, type Rule } from "../../../foundation/validation/checks.js";
import { checkKeysOf } from "../../../foundation/validation/keys.js";
import type { CashFlow } from "../terms/contract.js";
import type { Market } from "../terms/market.js";
import { Schedule } from "../terms/schedule.js";
import type { CustomTerms, StandardTerms, Terms } from "../terms/terms.js";
import type { DefaultOrder } from "./defaultTimes.js";

/** A contract's cash flows on one path, from the buyer's side. Times are at most the maturity. */
export interface PathFlows {
  /** Reads a new path. */
  load(path: DefaultOrder): void;
  /** Sets `protection`, `annuity` and `other` to today's value of what is paid if the contract stops at `time`. */
  sumTo(time: number): void;
  readonly protection: number;
  /** Per unit of spread, with what has accrued at `time`. */
  readonly annuity: number;
  /** That accrued part alone. */
  readonly accrued: number;
  /** A custom contract's payments that are not protection. */
  readonly other: number;
  /** The protection that falls due after `from` and up to `to`, discounted from its own dates. */
  claimsWithin(from: number, to: number): number;
}

class StandardFlows implements PathFlows {
  protection = 0;
  annuity = 0;
  accrued = 0;
  readonly other = 0;
  private readonly schedule: Schedule;
  /** By name, its place in the pool, or -1 outside it. A CDS needs no such list. */
  private readonly placeOf?: Int32Array;
  /** For each default that pays or ends some notional: its time, payment, discount factor, and the notional that it ends. */
  private readonly events: Float64Array;
  private end = 0;

  constructor(
    private readonly terms: StandardTerms,
    market: Market,
  ) {
    this.schedule = new Schedule(terms, market.discount);
    this.events = new Float64Array(4 * terms.names.length);
    if (terms.names.length === 1) return;
    const placeOf = (this.placeOf = new Int32Array(market.curveOf.length).fill(-1));
    terms.names.forEach((name, i) => (placeOf[name] = i));
  }

  load(path: DefaultOrder): void {
    const { order, time, count } = path;
    const { kind, names, amounts, maturity, writeDown } = this.terms;
    const { placeOf, events } = this;
    let { cushion, notional } = this.terms;
    let topCushion = writeDown ? writeDown.cushion : 0;
    this.end = 0;
    for (let k = 0; k < (placeOf ? count : 1) && notional > 0; k++) {
      const name = placeOf ? order[k] : names[0];
      const place = placeOf ? placeOf[name] : 0;
      if (time[name] > maturity) break;
      if (place < 0) continue;
      cushion -= kind === "basket" ? 1 : amounts[place];
      if (writeDown) topCushion -= writeDown.amounts[place];
      if (cushion >= 0 && topCushion >= 0) continue;
      const lost = kind === "basket" ? notional : Math.min(notional, Math.max(0, -cushion));
      const ended = Math.min(notional, lost + Math.max(0, -topCushion));
      events[this.end++] = time[name];
      events[this.end++] = kind === "basket" ? this.meanAmountAt(time[name], path) : lost;
      events[this.end++] = this.schedule.discount(time[name]);
      events[this.end++] = ended;
      notional -= ended;
      cushion = Math.max(0, cushion);
      topCushion = Math.max(0, topCushion);
    }
  }

  /** Names at correlation 1 can default at one instant, and each is then as likely to be the basket's trigger. */
  private meanAmountAt(instant: number, { time }: DefaultOrder): number {
    const { names, amounts } = this.terms;
    let total = 0;
    let tied = 0;
    for (let i = 0; i < names.length; i++) {
      if (time[names[i]] !== instant) continue;
      total += amounts[i];
      tied++;
    }
    return total / tied;
  }

  sumTo(time: number): void {
    const { events, schedule } = this;
    let { notional } = this.terms;
    let protection = 0;
    let annuity = 0;
    for (let at = 0; at < this.end && events[at] <= time; at += 4) {
      protection += events[at + 1] * events[at + 2];
      annuity += events[at + 3] * schedule.annuityTo(events[at], events[at + 2]);
      notional -= events[at + 3];
    }
    const discount = schedule.discount(time);
    this.protection = protection;
    this.annuity = annuity + notional * schedule.annuityTo(time, discount);
    this.accrued = notional * schedule.accrual(time) * discount;
  }

  claimsWithin(from: number, to: number): number {
    let total = 0;
    for (let at = 0; at < this.end; at += 4)
      if (this.events[at] > from && this.events[at] <= to) total += this.events[at + 1] * this.events[at + 2];
    return total;
  }
}

const AMOUNT: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "an amount from -1e50 to 1e50" };

class CustomFlows implements PathFlows {
  protection = 0;
  readonly annuity = 0;
  readonly accrued = 0;
  other = 0;
  private flows: readonly CashFlow[] = [];
  private readonly schedule: Schedule;
  private readonly inTerm: Rule;

  constructor(
    private readonly terms: CustomTerms,
    market: Market,
  ) {
    const { maturity } = terms;
    this.schedule = new Schedule({ maturity, paymentsPerYear: 1 }, market.discount);
    this.inTerm = {
      allows: (x) => x >= 0 && x <= maturity * (1 + 1e-12),
      description: `from 0 to the maturity, ${maturity}`,
    };
  }

  load({ time }: DefaultOrder): void {
    const { names, maturity, cashFlows, field } = this.terms;
    const flows = cashFlows(Array.from(names, (name) => (time[name] <= maturity ? time[name] : Infinity)));
    if (!Array.isArray(flows)) refuse(`${field}.cashFlows(...)`, "a list of { time, amount }", flows);
    this.flows = flows;
    this.flows.forEach((flow, i) => {
      const place =
        (key = "") =>
        () =>
          `${field}.cashFlows(...)[${i}]${key}`;
      checkKeysOf(flow, ["time", "amount", "protection"], place());
      checkNumber(flow.time, this.inTerm, place(".time"));
      checkNumber(flow.amount, AMOUNT, place(".amount"));
      checkOptional(flow.protection, "boolean", place(".protection"));
    });
  }

  sumTo(end: number): void {
    this.protection = this.other = 0;
    for (const { time, amount, protection } of this.flows) {
      if (time <= end * (1 + 1e-12)) this[protection ? "protection" : "other"] += amount * this.schedule.discount(time);
    }
  }

  claimsWithin(from: number, to: number): number {
    return this.flows.reduce(
      (total, { time, amount, protection }) =>
        total + (protection && time > from && time <= to ? amount * this.schedule.discount(time) : 0),
      0,
    );
  }
}

export function pathFlows(terms: Terms, market: Market): PathFlows {
  return terms.kind === "custom" ? new CustomFlows(terms, market) : new StandardFlows(terms, market);
}

/** The value to the buyer of what `sumTo` last summed. */
export function netOf({ protection, annuity, other }: PathFlows, spread: number): number {
  return protection + other - spread * annuity;
}
