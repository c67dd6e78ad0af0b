import { type Closeness, interpolate } from "../../../foundation/numerics/calculus/chebyshev.js";
import { edgesWithin, panelRule } from "../../../foundation/numerics/calculus/quadrature.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { Schedule } from "../terms/schedule.js";

/** Some functions of time at the nodes of a rule, and what a value at each node counts for in a contract's legs. */
export class TimeRule {
  /** In order. Where two panels meet, a time comes twice. */
  readonly times: number[] = [];
  readonly values: Numbers[] = [];
  private readonly protectionWeights: number[] = [];
  private readonly annuityWeights: number[] = [];

  /**
   * An expected loss is smooth between jumps in hazard, whatever the premium dates, so it is needed at only a dozen times
   * and its polynomial is then integrated against the schedule. It starts as a power of time, which a polynomial in the
   * square root of time follows much better. `absolute` is a tolerance on the values themselves.
   */
  constructor(
    schedule: Schedule,
    from: number,
    kinks: readonly number[],
    f: (time: number) => Numbers,
    closeness: Closeness,
  ) {
    const { maturity } = schedule;
    const timeAt = (root: number): number => (root === 1 ? maturity : from + (maturity - from) * root * root);
    const rootOf = (time: number): number => Math.sqrt((time - from) / (maturity - from));
    const dates = schedule.edges(from);
    const edges = edgesWithin(0, 1, kinks.map(rootOf));
    let next = 1;
    for (const piece of interpolate((root) => f(timeAt(root)), edges, { ...closeness, density: (root) => 2 * root })) {
      const times = Array.from(piece.nodes, timeAt);
      const cuts = times.slice();
      for (; dates[next] < times[piece.degree]; next++) cuts.push(dates[next]);
      const [shares, protection, annuity] = [0, 1, 2].map(() => new Float64Array(times.length));
      const { nodes, weights } = panelRule(
        cuts.sort((a, b) => a - b),
        3,
      );
      nodes.forEach((time, i) => {
        const [paid, earned] = [schedule.protectionKernel(time), schedule.annuityKernel(time)];
        piece.sharesAt(rootOf(time), shares);
        for (let j = 0; j < shares.length; j++) {
          protection[j] += weights[i] * paid * shares[j];
          annuity[j] += weights[i] * earned * shares[j];
        }
      });
      if (piece.to === 1) protection[piece.degree] += schedule.discount(maturity);
      this.times.push(...times);
      this.values.push(...piece.values);
      this.protectionWeights.push(...protection);
      this.annuityWeights.push(...annuity);
    }
  }

  /** Today's value of the payments whose running total is one of the functions. */
  protectionOf(component: number): number {
    return this.values.reduce((total, value, j) => total + this.protectionWeights[j] * value[component], 0);
  }

  /** Today's value of a premium of 1 a year on one of the functions, without what has already accrued. */
  annuityOf(component: number): number {
    return this.values.reduce((total, value, j) => total + this.annuityWeights[j] * value[component], 0);
  }
}
