import type { Merger } from "../../../foundation/blocks/simulation.js";
import { addInto, dot, sum, tabulate } from "../../../foundation/numerics/vectors.js";
import {
  bounded,
  type Estimate,
  estimate,
  fromDeviations,
  rescale,
  UNSEEN,
  Z95,
} from "../../../parts/lossMetrics/estimate.js";
import { type PnlPlan, slotCount } from "../plan.js";

/** A mean over paths that remembers how each batch differed, so that any sum of figures has the right error. */
export class Figure {
  value = 0;
  /** What simulated par spreads add to the error, through close-outs and through the risk-free flows. */
  spreadError = 0;
  /** What one more payment of protection would add. The error allows for a few such, which the paths may have missed. */
  unseen = 0;
  /** True if too few paths bear on it for an error to mean anything. */
  tooFewPaths = false;
  /** Each batch's sum less its share of the total, over the number of paths. */
  readonly deviations: Float64Array;

  constructor(batches: number) {
    this.deviations = new Float64Array(batches);
  }

  /** A figure with no error. */
  static known(value: number, batches: number): Figure {
    return Object.assign(new Figure(batches), { value });
  }

  /** Adds `times` another figure. At a kink, the error can be given a steeper slope than the value. */
  add(other: Figure, times = 1, errorTimes = times): this {
    this.value += times * other.value;
    this.spreadError += times * other.spreadError;
    if (errorTimes === 0) return this;
    this.tooFewPaths ||= other.tooFewPaths;
    this.allowFor(errorTimes * other.unseen);
    for (let b = 0; b < this.deviations.length; b++) this.deviations[b] += errorTimes * other.deviations[b];
    return this;
  }

  allowFor(payment: number): void {
    this.unseen = Math.max(this.unseen, Math.abs(payment));
  }

  /** A new figure: this plus `times` another. */
  plus(other: Figure, times = 1): Figure {
    return new Figure(this.deviations.length).add(this).add(other, times);
  }

  get variance(): number {
    return dot(this.deviations, this.deviations);
  }

  estimate(): Estimate {
    const { value, deviations, spreadError, unseen, variance } = this;
    if (this.tooFewPaths) return estimate(value, Infinity);
    const [cubes, batches] = [sum(deviations.map((x) => x ** 3)), deviations.length];
    const { standardError, interval } =
      variance > 0 ? fromDeviations(value, variance, cubes, batches, batches - 1) : estimate(value);
    const [below, above] = interval.map((end) => Math.hypot(end - value, Z95 * spreadError, UNSEEN * unseen));
    return estimate(value, Math.hypot(standardError, spreadError, unseen), value - below, value + above);
  }
}

/** The estimate of a mean that cannot be below 0, although a control's noise can take it there. */
export function atLeastZero(figure: Figure): Estimate {
  return bounded(rescale(figure.estimate(), 1, -Math.min(0, figure.value)), 0, Infinity);
}

/** Reads the mean of one slot. */
export type SlotReader = (slot: number) => Figure;

/** Sums replicates into batches, and hands `finish` a reader of the result. */
export function batchMerger<Result>(
  plan: PnlPlan,
  finish: (read: SlotReader) => Result,
  slots = slotCount(plan),
): Merger<Float64Array, Result> {
  const { batches, replicate, paths } = plan;
  const [sums, sizes] = [new Float64Array(batches * slots), new Float64Array(batches)];
  const read: SlotReader = (slot) => {
    const column = tabulate(batches, (b) => sums[b * slots + slot]);
    const figure = new Figure(batches);
    figure.value = sum(column) / paths;
    figure.deviations.set(column.map((total, b) => (total - sizes[b] * figure.value) / paths));
    return figure;
  };
  return {
    add(part, firstPath) {
      for (let at = 0, first = firstPath; at < part.length; at += slots, first += replicate) {
        const batch = (first / replicate) % batches;
        addInto(sums.subarray(batch * slots), part.subarray(at, at + slots));
        sizes[batch] += Math.min(replicate, paths - first);
      }
    },
    finish: () => finish(read),
  };
}
