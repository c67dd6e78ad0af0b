import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { Numbers } from "../../../foundation/validation/types.js";

/** A rule for a mean over the factor, with its nodes rising. */
export class FactorNodes {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
  /** The weight of the nodes before each node, and of those after it. */
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** The node that has about half the weight on each side. */
  readonly median: number;

  /** The weights are scaled to sum to 1. */
  constructor(nodes: Numbers, weights: Numbers) {
    const [count, total] = [nodes.length, sum(weights)];
    this.nodes = Float64Array.from(nodes);
    this.weights = tabulate(count, (j) => weights[j] / total);
    [this.before, this.after] = [new Float64Array(count), new Float64Array(count)];
    for (let j = 1, k = count - 2; j < count; j++, k--) {
      this.before[j] = this.before[j - 1] + this.weights[j - 1];
      this.after[k] = this.after[k + 1] + this.weights[k + 1];
    }
    this.median = firstIndex(count, (j) => this.after[j] <= 0.5);
  }
}

/** The chance that each cohort's members have defaulted by one time, given the factor. It is all that a copula decides. */
export interface ConditionalPds {
  readonly rule: FactorNodes;
  /** True if no PD rises from one node to the next. */
  readonly falling: boolean;
  pdsAt(node: number, out: Float64Array): void;
  /** The slopes of those PDs in time. */
  densitiesAt(node: number, out: Float64Array): void;
}

/** A copula of one factor, as a pool's pricer sees it. */
export interface PoolCopula {
  by(time: number): ConditionalPds;
}
