import { firstIndex } from "../../../foundation/numerics/calculus/roots.js";
import { largestFirst } from "../../../foundation/numerics/sorting/largestFirst.js";
import type { SingleLoss } from "../../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, fromInterval, rescale } from "../../../parts/lossMetrics/estimate.js";
import { sampleMean } from "../../../parts/lossMetrics/views/sampleMean.js";
import { justAbove, justBelow, leastAbove } from "../../../parts/lossMetrics/views/view.js";
import { effectivePaths, tailQuantiles } from "../../../parts/lossMetrics/views/weightedView.js";
import { allowingUnmetIn, unmetIn } from "../unmet.js";
import type { Outcomes } from "./dealPaths.js";

/** A VaR lies this many standard errors of the tail's probability from where the paths put it, at most. */
const REACH = 2.2;
/** With fewer paths on each side than this, the error of a window is itself unsure. */
const FEWEST_IN_WINDOW = 50;

/** It takes no branch, as losses in no order would mislead the processor's guesses. */
function positivePart(x: number): number {
  return (x + Math.abs(x)) / 2;
}

/** Losses with `each` outcomes to a path, their places from the largest down, and their quantiles by tail probability. */
export interface Ranked {
  readonly losses: Float64Array;
  readonly each: number;
  readonly order: Int32Array;
  readonly quantile: (tail: number) => number;
}

export function ranked(losses: Float64Array, weights: Float64Array, paths: number): Ranked {
  const order = largestFirst(losses, weights);
  return { losses, each: losses.length / paths, order, quantile: tailQuantiles(losses, weights, paths, order) };
}

/** What a deal adds to the measures of a tail, from common paths. Differences are taken on each path. */
export class Increments {
  private readonly before: (tail: number) => number;
  private readonly after: (tail: number) => number;
  private readonly each: number;
  private readonly terms: Float64Array;
  private readonly rankings: readonly [Ranked, Ranked];
  private worth?: number;

  constructor(
    private readonly outcomes: Outcomes,
    paths: number,
    private readonly strata: number,
    private readonly tail: number,
    without = ranked(outcomes.before, outcomes.weights, paths),
  ) {
    [this.each, this.terms] = [outcomes.weights.length / paths, new Float64Array(paths)];
    this.rankings = [without, ranked(outcomes.after, outcomes.weights, paths)];
    [this.before, this.after] = this.rankings.map(({ quantile }) => quantile);
  }

  /** On each path, the weight of the outcomes whose loss reaches `high` with the deal, less those that reach `low` without it. */
  private reaching(low: number, high: number): Float64Array {
    const [{ weights, before, after }, { terms, each }] = [this.outcomes, this];
    for (let path = 0, k = 0; path < terms.length; path++) {
      let term = 0;
      for (const end = k + each; k < end; k++)
        term += weights[k] * (Number(after[k] >= high) - Number(before[k] >= low));
      terms[path] = term;
    }
    return terms;
  }

  /** On each path, the weighted loss from `high` to `highCap` with the deal, less that from `low` to `lowCap` without it. */
  private layers(low: number, lowCap: number, high: number, highCap: number): Float64Array {
    const [{ weights, before, after }, { terms, each }] = [this.outcomes, this];
    for (let path = 0, k = 0; path < terms.length; path++) {
      let term = 0;
      for (const end = k + each; k < end; k++) {
        const withDeal = positivePart(after[k] - high) - positivePart(after[k] - highCap);
        term += weights[k] * (withDeal - (positivePart(before[k] - low) - positivePart(before[k] - lowCap)));
      }
      terms[path] = term;
    }
    return terms;
  }

  private mean(terms: Float64Array): Estimate {
    return sampleMean({ losses: terms, strata: this.strata });
  }

  /** How many equal paths the thinner of the two tails is worth. */
  tailPaths(): number {
    // The first terms are negative, which does not alter what they are worth.
    const worth = (terms: Float64Array): number => effectivePaths(terms, terms);
    return (this.worth ??= Math.min(
      worth(this.reaching(this.before(this.tail), Infinity)),
      worth(this.reaching(Infinity, this.after(this.tail))),
    ));
  }

  /** The mean of the change in the quantile, over the tail probabilities from `inner` to `outer`. */
  private averaged(inner: number, outer: number): Estimate {
    const [low, high] = [this.before, this.after].map((quantile) => quantile(outer));
    const [lowCap, highCap] = [this.before, this.after].map((quantile) =>
      inner > 0 ? quantile(inner) : Number.MAX_VALUE / 2,
    );

    const ends = outer * (high - low) - (inner > 0 ? inner * (highCap - lowCap) : 0);
    const change = this.mean(this.layers(low, lowCap, high, highCap));
    return rescale(change, 1 / (outer - inner), ends / (outer - inner));
  }

  /** `singleLosses` are those of the book without the deal, and with it. */
  shortfall(singleLosses: readonly (readonly SingleLoss[])[]): Estimate {
    const [{ outcomes, terms, tail, before, after }, change] = [this, this.averaged(0, this.tail)];
    const books = [
      { losses: outcomes.before, quantile: before },
      { losses: outcomes.after, quantile: after },
    ].map((book, k) =>
      unmetIn(
        { ...book, weights: outcomes.weights, singleLosses: singleLosses[k], twisted: true },
        terms.length,
        1 - tail,
      ),
    );
    return allowingUnmetIn(change, books, [-1, 1], Math.max(change.value, after(tail) - before(tail)));
  }

  /** The largest gap between the losses near VaR if they come in lumps, which is infinite for one lump. Otherwise 0. */
  private lumpGap({ losses, each, order, quantile }: Ranked, width: number): number {
    const [from, to] = [quantile(this.tail + width), quantile(this.tail - width)];
    if (to <= justAbove(from)) return Infinity;
    let [near, gaps, widest, last] = [0, 0, 0, to];
    for (let j = firstIndex(order.length, (k) => losses[order[k]] <= to); j <= order.length; j++) {
      const inside = j < order.length && losses[order[j]] >= from;
      // One outcome of each path is enough to show the lumps.
      if (inside && order[j] % each !== each - 1) continue;
      const next = inside ? losses[order[j]] : from;
      if (last > justAbove(next)) [gaps, widest] = [gaps + 1, Math.max(widest, last - next)];
      if (!inside) break;
      last = next;
      near++;
    }
    return 2 * gaps < near ? widest : 0;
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

  /**
   * The least and the greatest change in VaR that the errors of the tails allow: that of one, and that of their gap. Each has two
   * sizes, for the probability of exceeding VaR and of reaching it, which differ where VaR is a lump.
   */
  private allowed(margins: readonly number[], aparts: readonly number[]): [number, number] {
    let [least, most] = [Infinity, -Infinity];
    for (let k = 0; k <= 200; k++) {
      const x = k / 100 - 1;
      const [at, slip] = [this.tail + margins[x < 0 ? 0 : 1] * x, Math.sqrt(1 - x * x)];
      const from = this.before(at);
      least = Math.min(least, this.after(at + slip * aparts[1]) - from);
      most = Math.max(most, this.after(at - slip * aparts[0]) - from);
    }
    return [least, most];
  }

  /**
   * A change that stands well clear of the noise in one VaR is the plain difference. A smaller one is smoothed. Where
   * losses come in lumps the true change jumps about within any window, and the interval allows for a lump.
   */
  valueAtRisk(): Estimate {
    const { tail, before, after, rankings } = this;
    const [low, high, room] = [before(tail), after(tail), Math.min(tail, 1 - tail)];
    const reachOf = (terms: Float64Array): number => Math.min(room, REACH * this.mean(terms).standardError);
    const [margin, apart] = [Infinity, leastAbove(high)].map((other) => reachOf(this.reaching(leastAbove(low), other)));
    // A lump that is much heavier than the tail does not end near its edge, so the error of its probability does not count.
    const [lowEnd, highEnd] = [before, after].map((quantile, k) => {
      const loss = k === 0 ? low : high;
      return justAbove(quantile(tail + room)) < loss ? justBelow(loss) : leastAbove(loss);
    });
    const [reachMargin, reachApart] = [Infinity, highEnd].map((other) => reachOf(this.reaching(lowEnd, other)));
    const [least, most] = this.allowed([margin, reachMargin], [apart, reachApart]);
    if (least > 2 * (before(tail - margin) - before(tail + margin)))
      return estimate(high - low, (most - least) / (2 * REACH), least, most);

    const { figure, width } = this.smoothed(0.4 * room);
    const gaps = [
      this.lumpGap(rankings[0], Math.max(width, margin)),
      this.lumpGap(rankings[1], Math.max(width, apart)),
    ];
    const gap = Math.max(...gaps);
    if (gap === 0) return figure;
    const within = (x: number): number => Math.max(least, Math.min(most, x));
    return fromInterval(within(figure.value), within(figure.interval[0] - gap), within(figure.interval[1] + gap));
  }
}
