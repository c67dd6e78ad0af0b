import { panelRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { extent, remembered, sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { DiscountCurve } from "../../../parts/curves/discountCurve.js";
import { type NameCohorts, thresholdAt } from "../../contracts/pool/nameCohorts.js";
import { Schedule } from "../../contracts/terms/schedule.js";
import type { StandardTerms } from "../../contracts/terms/terms.js";

/** A CDS of a set. `cohort` is its reference's among the set's observed names. */
export interface Swap {
  readonly terms: StandardTerms;
  readonly sign: number;
  readonly spread: number;
  readonly cohort: number;
}

/** Gauss nodes to a panel. */
const ORDER = 3;
/** The tables of one set hold at most about this many numbers. */
const ROOM = 2 ** 22;

/**
 * One CDS, given the factor. With S the chance of survival, A the payment at default and D the discount factor, what
 * remains of it at t is worth A D(t) - G(t) / S(t) to the buyer, by parts. Here
 *
 *     G(t) = A D(T) S(T) + integral from t to T of (A protectionKernel + premium annuityKernel) S
 */
class SwapIntegral {
  readonly schedule: Schedule;
  readonly edges: number[];
  /** G is a sum of weights times N(slope * z - intercept), with the maturity's term last. */
  private readonly whole: { weights: Float64Array; intercepts: Float64Array };

  constructor(
    readonly swap: Swap,
    private readonly cohorts: NameCohorts,
    discount: DiscountCurve,
  ) {
    const { terms, cohort } = swap;
    const { maturity, amounts } = terms;
    const { starts, rates } = cohorts.hazards[cohort];
    this.schedule = new Schedule(terms, discount);
    // A panel is short against the time that the name can be expected to last, and shorter still near 0.
    const width = Math.max(1 / 64, Math.min(1 / 4, 0.5 / extent(rates)[1]));
    const even = tabulate(Math.floor(maturity / width), (k) => maturity - (k + 1) * width);
    this.edges = this.schedule.edges(0, [...starts, ...even, width / 4, width / 16]);
    const { weights, intercepts } = this.termsOver(this.edges);
    this.whole = {
      weights: Float64Array.from([...weights, amounts[0] * this.schedule.discount(maturity)]),
      intercepts: Float64Array.from([...intercepts, this.interceptAt(maturity)]),
    };
  }

  private interceptAt(time: number): number {
    const [{ hazards, sharpness }, { cohort }] = [this.cohorts, this.swap];
    return thresholdAt(hazards[cohort], time) * sharpness[cohort];
  }

  private termsOver(edges: readonly number[]): { weights: number[]; intercepts: number[] } {
    const [{ terms, spread }, { schedule }] = [this.swap, this];
    const { nodes, weights } = panelRule(edges, ORDER);
    const kernelAt = (time: number): number =>
      terms.amounts[0] * schedule.protectionKernel(time) + spread * terms.notional * schedule.annuityKernel(time);
    return {
      weights: nodes.map((time, i) => weights[i] * kernelAt(time)),
      intercepts: nodes.map((time) => this.interceptAt(time)),
    };
  }

  /** G at each edge. */
  tableAt(z: number): Float64Array {
    const [{ weights, intercepts }, cdf] = [this.whole, quickNormalCdf()];
    const [common, table] = [this.cohorts.slope[this.swap.cohort] * z, new Float64Array(this.edges.length)];
    for (let i = weights.length - 1, total = 0; i >= 0; i--) {
      total += weights[i] * cdf.at(common - intercepts[i]);
      if (i % ORDER === 0) table[i / ORDER] = total;
    }
    return table;
  }

  /** Its value to us at `now`, before its maturity, as a function of the factor and of the table there. */
  from(now: number, netted: boolean): (z: number, table: Float64Array) => number {
    const { edges, schedule, swap } = this;
    const [slope, cdf] = [this.cohorts.slope[swap.cohort], quickNormalCdf()];
    const next = firstIndex(edges.length, (k) => edges[k] > now);
    const [{ weights, intercepts }, start] = [this.termsOver([now, edges[next]]), this.interceptAt(now)];
    const accrued = netted ? swap.spread * swap.terms.notional * schedule.accrual(now) : 0;
    const atOnce = (swap.terms.amounts[0] - accrued) * schedule.discount(now);
    return (z, table) => {
      const survival = cdf.at(slope * z - start);
      let rest = table[next];
      for (let i = 0; i < ORDER; i++) rest += weights[i] * cdf.at(slope * z - intercepts[i]);
      return swap.sign * (survival > 0 ? atOnce - rest / survival : atOnce);
    };
  }
}

/** The values of a set's CDS given the factor. Each has a table in time at each node, which all histories share. */
export class SwapValues {
  private readonly integrals: SwapIntegral[];
  private readonly tablesAt: (z: number) => Float64Array[];

  constructor(swaps: readonly Swap[], cohorts: NameCohorts, discount: DiscountCurve) {
    const integrals = (this.integrals = swaps.map((swap) => new SwapIntegral(swap, cohorts, discount)));
    const size = sum(integrals.map(({ edges }) => edges.length));
    this.tablesAt = remembered((z) => integrals.map((integral) => integral.tableAt(z)), ROOM / (size + 100));
  }

  /** For each swap, what remains of it at `now` if its reference is alive, discounted to today. */
  from(now: number, netted: boolean): (z: number) => Float64Array {
    const values = this.integrals.map((each) => (now < each.schedule.maturity ? each.from(now, netted) : undefined));
    return remembered(
      (z) => {
        const tables = this.tablesAt(z);
        return tabulate(values.length, (i) => values[i]?.(z, tables[i]) ?? 0);
      },
      ROOM / (values.length + 100),
    );
  }
}
