import { dot, extent, sum } from "../../foundation/numerics/vectors.js";
import { type Estimate, estimate, fromInterval, rescale } from "../../parts/lossMetrics/estimate.js";
import { sampleMean } from "../../parts/lossMetrics/views/sampleMean.js";
import { justAbove } from "../../parts/lossMetrics/views/view.js";
import { tailQuantiles } from "../../parts/lossMetrics/views/weightedView.js";
import type { Outcomes } from "./dealPaths.js";

/** A VaR lies this many standard errors of the tail's probability from where the paths put it, at most. */
const REACH = 2.2;
/** With fewer paths on each side than this, the error of a window is itself unsure. */
const FEWEST_IN_WINDOW = 50;

/** What a deal adds to the measures of a tail, from common paths. Differences are taken on each path. */
export class Increments {
  private readonly before: (tail: number) => number;
  private readonly after: (tail: number) => number;
  private readonly each: number;

  constructor(
    private readonly outcomes: Outcomes,
    private readonly paths: number,
    private readonly strata: number,
    private readonly tail: number,
  ) {
    this.each = outcomes.weights.length / paths;
    this.before = tailQuantiles(outcomes.before, outcomes.weights, paths);
    this.after = tailQuantiles(outcomes.after, outcomes.weights, paths);
  }

  /** Each path's sum of a function of the two losses, times the weights. */
  private terms(f: (before: number, after: number) => number): Float64Array {
    const { weights, before, after } = this.outcomes;
    const terms = new Float64Array(this.paths);
    for (let k = 0; k < weights.length; k++) terms[Math.floor(k / this.each)] += weights[k] * f(before[k], after[k]);
    return terms;
  }

  private mean(f: (before: number, after: number) => number): Estimate {
    return sampleMean({ losses: this.terms(f), strata: this.strata }, (term) => term);
  }

  /** How many equal paths the thinner of the two tails is worth. */
  tailPaths(): number {
    const [low, high] = [this.before(this.tail), this.after(this.tail)];
    const sizes = [this.terms((x) => Number(x >= low)), this.terms((_, y) => Number(y >= high))];
    return Math.min(...sizes.map((terms) => sum(terms) ** 2 / dot(terms, terms)));
  }

  /** The mean of the change in the quantile, over the tail probabilities from `inner` to `outer`. */
  private averaged(inner: number, outer: number): Estimate {
    const [low, high] = [this.before, this.after].map((quantile) => quantile(outer));
    const [lowCap, highCap] = [this.before, this.after].map((quantile) => (inner > 0 ? quantile(inner) : Infinity));
    const excess = (loss: number, from: number, to: number): number => Math.max(0, Math.min(loss, to) - from);
    const ends = outer * (high - low) - (inner > 0 ? inner * (highCap - lowCap) : 0);
    const change = this.mean((x, y) => excess(y, high, highCap) - excess(x, low, lowCap));
    return rescale(change, 1 / (outer - inner), ends / (outer - inner));
  }

  shortfall(): Estimate {
    return this.averaged(0, this.tail);
  }

  /** The largest gap between the losses near VaR if they come in lumps, which is infinite for one lump. Otherwise 0. */
  private lumpGap(losses: Float64Array, quantile: (tail: number) => number, width: number): number {
    const [from, to] = [quantile(this.tail + width), quantile(this.tail - width)];
    if (to <= justAbove(from)) return Infinity;
    const near = losses.filter((x, k) => k % this.each === this.each - 1 && x >= from && x <= to).sort();
    const gaps = [from, ...near, to]
      .map((x, k, all) => (x > justAbove(all[k - 1]) ? x - all[k - 1] : 0))
      .filter((gap) => gap > 0);
    return 2 * gaps.length < near.length ? extent(gaps)[1] : 0;
  }

  /**
   * A small deal moves VaR by less than the gap between two paths, so the change is averaged over a window of levels. A
   * wider one has less noise and more bias, which grows as the square of the width, so the widest that agrees
   * with all the narrower ones is taken.
   */
  private smoothed(widest: number): { figure: Estimate; width: number } {
    const { tail } = this;
    const halvings = Math.max(
      1,
      Math.min(6, Math.floor(Math.log2((widest * this.tailPaths()) / tail / FEWEST_IN_WINDOW))),
    );
    const widths = Array.from({ length: halvings + 1 }, (_, k) => widest / 2 ** (halvings - k));
    const windows = widths.map((width) => this.averaged(tail - width, tail + width));
    // A narrow window may have missed the heavy paths, so its error is taken as no less than that of any wider one.
    const errors = windows.map((_, k) => Math.max(...windows.slice(k).map(({ standardError }) => standardError)));
    const agrees = (k: number): boolean =>
      windows.slice(0, k).every(({ value }, j) => Math.abs(windows[k].value - value) <= 1.5 * errors[j]);
    let chosen = 0;
    while (chosen < halvings && agrees(chosen + 1)) chosen++;
    const { value } = windows[chosen];
    const bias = chosen < halvings ? (windows[chosen + 1].value - value) / 3 : value - windows[chosen - 1].value;
    return { figure: estimate(value, Math.hypot(errors[chosen], bias)), width: widths[chosen] };
  }

  /** The least and the greatest change in VaR that the errors of the tails allow: that of one, and that of their gap. */
  private allowed(margin: number, apart: number): [number, number] {
    const changes = Array.from({ length: 201 }, (_, k) => k / 100 - 1).flatMap((x) => {
      const [at, slip] = [this.tail + margin * x, apart * Math.sqrt(1 - x * x)];
      return [-slip, 0, slip].map((more) => this.after(at + more) - this.before(at));
    });
    return extent(changes);
  }

  /**
   * A change that stands well clear of the noise in one VaR is the plain difference. A smaller one is smoothed. Where
   * losses come in lumps the true change jumps about within any window, and the interval allows for a lump.
   */
  valueAtRisk(): Estimate {
    const { tail, before, after, outcomes } = this;
    const [low, high, room] = [before(tail), after(tail), Math.min(tail, 1 - tail)];
    const reachOf = (f: (x: number, y: number) => number): number => Math.min(room, REACH * this.mean(f).standardError);
    const margin = reachOf((x) => Number(x > justAbove(low)));
    const apart = reachOf((x, y) => Number(y > justAbove(high)) - Number(x > justAbove(low)));
    const [least, most] = this.allowed(margin, apart);
    if (least > 2 * (before(tail - margin) - before(tail + margin)))
      return estimate(high - low, (most - least) / (2 * REACH), least, most);

    const { figure, width } = this.smoothed(0.4 * room);
    const gaps = [
      this.lumpGap(outcomes.before, before, Math.max(width, margin)),
      this.lumpGap(outcomes.after, after, Math.max(width, apart)),
    ];
    const gap = Math.max(...gaps);
    if (gap === 0) return figure;
    const within = (x: number): number => Math.max(least, Math.min(most, x));
    return fromInterval(within(figure.value), within(figure.interval[0] - gap), within(figure.interval[1] + gap));
  }
}
