import { snapped } from "../../../engine/convolution/lattice.js";
import { CappedSum } from "../../../engine/convolution/sums/cappedSum.js";
import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { dot, extent } from "../../../foundation/numerics/vectors.js";
import type { ConditionalPds } from "./conditionalPds.js";
import { OutcomeTree } from "./outcomeTree.js";

/** The part of a sum that lies above `cushion`, up to `width` of it. */
export interface Layer {
  readonly cushion: number;
  readonly width: number;
}

/** The spacing of a sum's grid, and whether going outcome by outcome is quicker than using it. */
export interface SumMethod {
  readonly unit: number;
  readonly enumerated: boolean;
}

const NEGLIGIBLE = 1e-16;

/**
 * The expected payoff of a layer of a pool's sum, which is its loss, its recoveries or its number of defaults. Given the
 * factor the names are independent, so the sum's distribution is a convolution, needed only up to the layer's top.
 */
export class PoolPayoff {
  readonly unit: number;
  readonly enumerated: boolean;
  readonly sum: CappedSum;
  private tree?: OutcomeTree;
  /** Each cohort's amount, in units. */
  readonly steps: Float64Array;
  readonly longest: number;
  /** The cohort with the most members, which are added all at once. */
  readonly largest: number;
  /** The cohorts' PDs, and the sum's moments in units, at the node that was last loaded. */
  readonly pd: Float64Array;
  mean = 0;
  private variance = 0;
  /** The PDs of names of one step, which wait to be added by fours. */
  private readonly waiting = new Float64Array(4);

  /**
   * `layer` is the most that will be asked for. One of infinite width pays the sum's mean less what lies below the
   * cushion, which needs only a short grid.
   */
  constructor(count: Float64Array, amount: Float64Array, { unit, enumerated }: SumMethod, { cushion, width }: Layer) {
    [this.unit, this.enumerated] = [unit, enumerated];
    this.steps = amount.map((each) => snapped(each / unit));
    this.longest = Math.ceil(extent(this.steps)[1]);
    this.largest = count.indexOf(extent(count)[1]);
    this.pd = new Float64Array(count.length);
    const top = width === Infinity ? cushion : cushion + width;
    this.sum = new CappedSum(Math.ceil((top / unit) * (1 - 1e-14)), NEGLIGIBLE);
  }

  load(pds: ConditionalPds, node: number, alive: Float64Array): void {
    const { pd, steps } = this;
    pds.pdsAt(node, pd);
    let mean = 0;
    let variance = 0;
    for (let k = 0; k < pd.length; k++) {
      const part = alive[k] * steps[k] * pd[k];
      mean += part;
      variance += part * steps[k] * (1 - pd[k]);
    }
    this.mean = mean;
    this.variance = variance;
  }

  /** By Bennett's inequality, the most by which the sum is expected to stray more than `gap` units to one side of its mean. */
  strayBeyond(gap: number): number {
    const { variance, longest } = this;
    if (variance === 0 || gap === Infinity) return gap >= 0 ? 0 : Infinity;
    if (!(gap > 0)) return Infinity;
    const tilt = Math.log1p((longest * gap) / variance) / longest;
    return Math.exp(gap / longest - (variance / longest + gap) * tilt - 1) / tilt;
  }

  private convolve(alive: Float64Array): void {
    const { sum, steps, pd, largest, waiting } = this;
    sum.start(alive[largest], steps[largest], pd[largest]);
    let queued = 0;
    for (let k = 0; k < pd.length; k++) {
      if (k === largest || pd[k] === 0) continue;
      for (let member = 0; member < alive[k]; member++) {
        if (steps[k] === 1) waiting[queued++] = pd[k];
        else sum.add(steps[k], pd[k]);
        if (queued < 4) continue;
        sum.addFour(waiting[0], waiting[1], waiting[2], waiting[3]);
        queued = 0;
      }
    }
    while (queued > 0) sum.add(1, waiting[--queued]);
  }

  treeFor(alive: Float64Array, cushion: number, width: number): OutcomeTree {
    const { tree } = this;
    if (tree?.alive === alive && tree.cushion === cushion && tree.width === width) return tree;
    return (this.tree = new OutcomeTree(this.steps, alive, cushion, width));
  }

  /** At the loaded node, in units, and good to `slack`. */
  private payoff(alive: Float64Array, cushion: number, width: number, slack: number): number {
    const { mean, sum } = this;
    // The payoff is straight between its two kinks, so where the sum is far from both only its mean counts.
    const stray = cushion === 0 ? 0 : this.strayBeyond(Math.abs(cushion - mean));
    if (stray <= slack && stray + this.strayBeyond(Math.abs(cushion + width - mean)) <= slack)
      return Math.max(0, Math.min(width, mean - cushion));
    if (this.enumerated) return this.treeFor(alive, cushion, width).expected(this.pd);
    this.convolve(alive);
    const { mass, low, high } = sum;
    let total = 0;
    if (width === Infinity) {
      for (let i = low; i <= high; i++) total += mass[i] * Math.min(i, cushion);
      return Math.max(0, mean - total);
    }
    for (let i = Math.max(low, Math.ceil(cushion)); i <= high; i++) total += mass[i] * Math.min(width, i - cushion);
    return total;
  }

  /** The first node up to `end` at which the mean is below some number of units, for PDs that fall from node to node. */
  firstBelow(pds: ConditionalPds, alive: Float64Array, units: number, end: number): number {
    return firstIndex(end, (node) => (this.load(pds, node, alive), this.mean < units));
  }

  /**
   * The mean over the factor. It works outward from a node that counts for much, and whatever it then leaves out, at one
   * node or beyond the last, is below `tolerance` of the total so far.
   */
  expected(pds: ConditionalPds, alive: Float64Array, layer: Layer, tolerance: number): number {
    const { rule, falling } = pds;
    const [cushion, width] = [layer.cushion / this.unit, layer.width / this.unit];
    const most = Math.min(width, dot(alive, this.steps) - cushion);
    if (!(most > 0)) return 0;
    const start = falling && cushion > 0 ? this.firstBelow(pds, alive, cushion, rule.median) : rule.median;
    let total = 0;
    for (let side = 1; side >= -1; side -= 2) {
      for (let node = side > 0 ? start : start - 1; node >= 0 && node < rule.nodes.length; node += side) {
        const weight = rule.weights[node];
        this.load(pds, node, alive);
        const value = this.payoff(alive, cushion, width, (tolerance * total) / weight);
        total += weight * value;
        const rest = side > 0 ? rule.after[node] : rule.before[node];
        const room = !falling ? most : side > 0 ? value : most - value;
        if (rest * room > tolerance * total) continue;
        total += rest * value;
        break;
      }
    }
    return total * this.unit;
  }
}
