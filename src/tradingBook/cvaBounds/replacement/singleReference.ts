import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { edgesWithin, integrate } from "../../../foundation/numerics/calculus/quadrature.js";
import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { bivariateAt } from "../../../foundation/numerics/special/bivariateNormal.js";
import { normalCdf } from "../../../foundation/numerics/special/normal.js";
import { studentCdf, studentQuantile } from "../../../foundation/numerics/special/student.js";
import { dot, remembered, sum } from "../../../foundation/numerics/vectors.js";
import { addDirection, sharpnessOf } from "../../../parts/copula/factorModel.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import { Schedule } from "../../contracts/terms/schedule.js";
import { isSingleName, type StandardTerms } from "../../contracts/terms/terms.js";
import type { PricedBook } from "../plan.js";
import { type CloseOutSet, defaultersOf, SAME_TIME, type TradeBook } from "../tradeBook.js";

/** True for a set of CDS on one name. Its history is only the time of the default. */
export function hasSingleReference(book: TradeBook, set: CloseOutSet): boolean {
  const reference = book.positions[set.positions[0]].terms.names[0];
  return set.positions.every(
    (i) => isSingleName(book.positions[i].terms) && book.positions[i].terms.names[0] === reference,
  );
}

/** A name, seen from the defaulter: given the defaulter's latent value y, its own is correlation * y plus noise. */
interface ConditionalName {
  readonly hazards: PiecewiseRate;
  readonly correlation: number;
  readonly sharpness: number;
  readonly thresholdAt: (time: number) => number;
}

/** The means of a close-out given the defaulter's latent value, each times the chance that there is one. */
export interface CloseOutMeans {
  /** Of Turnbull's C, which is V too, and of its positive part. */
  readonly remaining: number;
  readonly gain: number;
  readonly unsettled: number;
}

/**
 * A set that {@link hasSingleReference}, ended by one of its parties. Only the pairwise correlations of the reference and
 * the parties matter, so any form of copula will do. Under Student's there must be no second party.
 */
export class SingleReference {
  readonly defaulter: ConditionalName;
  readonly swaps: (StandardTerms & { readonly sign: number; readonly spread: number; readonly timing: Schedule })[];
  /** The error allowed, in money. */
  readonly absolute: number;
  private readonly reference: ConditionalName;
  private readonly other?: ConditionalName;
  /** The joint law of the reference and the other party, given the defaulter. */
  private readonly joint: (x: number, y: number) => number;
  /** The times between which everything is smooth. */
  private readonly edges: number[];

  constructor(
    private readonly plan: PricedBook,
    readonly set: CloseOutSet,
    private readonly role: number,
  ) {
    const { market, positions, pricing, model } = plan;
    const parties = defaultersOf(plan, set);
    const names = [
      parties[role].name,
      positions[set.positions[0]].terms.names[0],
      ...(parties.length > 1 ? [parties[1 - role].name] : []),
    ];
    const vectors = names.map((i) =>
      addDirection(model, model.group[i], model.loading[i], new Float64Array(model.drivers.width)),
    );
    const correlationOf = (a: number, b: number): number => {
      const found = names[a] === names[b] ? 1 : dot(vectors[a], vectors[b]);
      return Math.abs(found) > 1 - 1e-13 ? Math.sign(found) : found;
    };
    [this.defaulter, this.reference, this.other] = names.map((name, k): ConditionalName => {
      const [hazards, correlation] = [hazardsOf(market.curves[market.curveOf[name]]), correlationOf(0, k)];
      const thresholdAt = remembered((time) =>
        studentQuantile(-Math.expm1(-hazards.integral(Math.max(0, time))), model.degrees),
      );
      return { hazards, correlation, sharpness: sharpnessOf(Math.sqrt(1 - correlation ** 2)), thresholdAt };
    });
    const { reference, other } = this;
    const covariance = other ? correlationOf(1, 2) - reference.correlation * other.correlation : 0;
    this.joint = bivariateAt(Math.max(-1, Math.min(1, covariance * reference.sharpness * (other?.sharpness ?? 0))));
    this.swaps = set.positions.map((i) => {
      const terms = positions[i].terms as StandardTerms;
      return {
        ...terms,
        sign: positions[i].sign,
        spread: pricing[i].spread,
        timing: new Schedule(terms, market.discount),
      };
    });
    this.absolute = 1e-9 * sum(this.swaps.map(({ notional }) => notional));
    this.edges = edgesWithin(
      0,
      set.maturity,
      this.swaps.flatMap(({ timing }) => timing.edges(0, reference.hazards.starts)),
    );
  }

  /** A function that gives the chance that the reference is alive at a time, and that the other party was at `time`. */
  survivalGiven(y: number, time: number): (until: number) => number {
    const { reference, other, joint } = this;
    const { degrees } = this.plan.model;
    const scoreOf = (name: ConditionalName, t: number): number =>
      (name.correlation * y - name.thresholdAt(t)) * name.sharpness;
    if (degrees !== undefined) {
      const stretch = Math.sqrt(degrees + 1) / Math.hypot(Math.sqrt(degrees), y);
      return (t) => studentCdf(stretch * scoreOf(reference, t), degrees + 1);
    }
    // In a tie between the parties, the counterparty is the defaulter.
    const otherScore = other ? scoreOf(other, time + (this.role === 0 ? -SAME_TIME : SAME_TIME)) : Infinity;
    return otherScore === Infinity
      ? (t) => normalCdf(scoreOf(reference, t))
      : (t) => joint(scoreOf(reference, t), otherScore);
  }

  /** What the swaps that are still open at `within` pay in all, from time 0, if the reference defaults at `t`. */
  private paidAt(t: number, within: number): number {
    let total = 0;
    for (const { sign, spread, notional, amounts, timing, maturity } of this.swaps) {
      const [end, open] = [Math.min(t, maturity), within < maturity];
      const discount = timing.discount(end);
      total += sign * ((open ? amounts[0] * discount : 0) - spread * notional * timing.annuityTo(end, discount));
    }
    return total;
  }

  private readonly slopeAt = remembered((t) =>
    this.swaps.reduce(
      (total, { sign, spread, notional, amounts, timing, maturity }) =>
        t < maturity
          ? total - sign * (amounts[0] * timing.protectionKernel(t) + spread * notional * timing.annuityKernel(t))
          : total,
      0,
    ),
  );

  /** The value of 1 paid at the reference's default, if that falls in the settlement period before `time`. */
  private dueLately(alive: (until: number) => number, time: number): number {
    const [{ timing }, from] = [this.swaps[0], time - this.plan.settlementPeriod];
    const atFirst = alive(from - SAME_TIME);
    const atEnd = timing.discount(time) * (atFirst - alive(time + SAME_TIME));
    if (from === time) return atEnd;
    const interest = (t: number): number => timing.protectionKernel(t) * (atFirst - alive(t));
    return atEnd + integrate(interest, edgesWithin(Math.max(0, from), time, this.edges), { absolute: 1e-10, order: 2 });
  }

  /** C is a function of the reference's default time. It is integrated by parts, on panels where it keeps its sign. */
  given(uniform: number, time: number): CloseOutMeans {
    const { swaps, reference, set, absolute } = this;
    const { netted, model } = this.plan;
    const [y, now] = [studentQuantile(Math.min(uniform, 1 - 2 ** -53), model.degrees), time + SAME_TIME];
    if (now >= set.maturity) return { remaining: 0, gain: 0, unsettled: 0 };
    const alive = this.survivalGiven(y, time);
    let [before, claims, remaining, gain] = [this.paidAt(now, Infinity), 0, 0, 0];
    for (const { sign, spread, notional, amounts, timing } of swaps.filter(({ maturity }) => now < maturity)) {
      if (netted) before += sign * spread * notional * timing.accrual(now) * timing.discount(now);
      claims += sign * amounts[0];
    }
    const add = (part: number): void => void ([remaining, gain] = [remaining + part, gain + Math.max(0, part)]);
    // At a correlation near 1, the chance of survival falls as a step here.
    const median =
      reference.sharpness > 3
        ? [reference.hazards.inverse(-Math.log(studentCdf(-reference.correlation * y, model.degrees)))]
        : [];
    const edges = edgesWithin(now, set.maturity, [...this.edges, ...median]);
    const aliveNow = alive(now);
    let survival = aliveNow;
    for (let k = 1; k < edges.length; k++) {
      const flows = (t: number): number => this.paidAt(t, edges[k - 1]) - before;
      const ends = [edges[k - 1], edges[k]];
      const values = ends.map(flows);
      if (values[0] * values[1] < 0) {
        ends.splice(1, 0, findRoot(flows, ends[0], ends[1]));
        values.splice(1, 0, 0);
      }
      for (let j = 1; j < ends.length; j++) {
        const [earlier, later] = [survival, (survival = alive(ends[j]))];
        const inner = integrate((t) => this.slopeAt(t) * (alive(t) - later), [ends[j - 1], ends[j]], {
          absolute: absolute / 4,
          order: 2,
        });
        add(values[j - 1] * (earlier - later) + inner);
      }
    }
    add((this.paidAt(set.maturity, Infinity) - before) * survival);
    const unsettled = claims * this.dueLately(alive, time);
    return { remaining, gain, unsettled: this.role === 0 ? Math.max(0, unsettled) : Math.min(0, unsettled) };
  }
}
