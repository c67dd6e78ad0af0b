import type { DefaultSampler } from "../../../engine/sampler/defaultSampler.js";
import { createSampler, toHazards } from "../../../engine/sampler/sampler.js";
import { onePeriod } from "../../../engine/sampler/thresholds.js";
import type { PiecewiseRate } from "../../../foundation/numerics/calculus/piecewiseRate.js";
import { spreadSort } from "../../../foundation/numerics/sorting/spreadSort.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import { studentQuantile } from "../../../foundation/numerics/special/student.js";
import { sum } from "../../../foundation/numerics/vectors.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { customPd, customUniform } from "../../../parts/copula/custom/conditionalPd.js";
import {
  conditionOnLatent,
  drawScale,
  type FactorModel,
  factorWork,
  toThresholds,
} from "../../../parts/copula/factorModel.js";
import { hazardsOf } from "../../../parts/curves/defaultCurve.js";
import type { Market } from "../terms/market.js";

/** Some names, and the time up to which their defaults matter. */
export interface Watch {
  readonly names: Iterable<number>;
  readonly maturity: number;
}

/** Each name's probability of default while it is watched. */
export function watchedPds({ curves, curveOf }: Market, watches: readonly Watch[]): Float64Array {
  const horizon = new Float64Array(curveOf.length);
  for (const { names, maturity } of watches)
    for (const name of names) horizon[name] = Math.max(horizon[name], maturity);
  const hazards = curves.map(hazardsOf);
  return horizon.map((time, name) => -Math.expm1(-hazards[curveOf[name]].integral(time)) + 0);
}

export function pathWork(market: Market, model: FactorModel, watches: readonly Watch[]): number {
  return 20 * sum(watchedPds(market, watches)) + 10 * watches.length + factorWork(model) + 20;
}

/** Who defaults when: all that cash flows depend on. */
export type DefaultOrder = Pick<DefaultTimes, "time" | "order" | "count">;

/** Draws correlated default times (Li, 2000). Only the names that default are given one. */
export class DefaultTimes {
  /** By name: its default time, or Infinity, and its latent value if it defaulted. */
  readonly time: Float64Array;
  readonly latent: Float64Array;
  /** The first `count` are the names that defaulted, earliest first. */
  readonly order: Int32Array;
  count = 0;
  /** The scale S of the path. */
  scale = 1;
  private readonly unsorted: Int32Array;
  private readonly bins: Int32Array;
  private readonly hazards: PiecewiseRate[];
  private readonly sampler: DefaultSampler;

  constructor(
    market: Market,
    private readonly model: FactorModel,
    watches: readonly Watch[],
  ) {
    const size = market.curveOf.length;
    const curves = market.curves.map(hazardsOf);
    this.hazards = Array.from(market.curveOf, (curve) => curves[curve]);
    this.sampler = createSampler(model, onePeriod(toThresholds(watchedPds(market, watches), model.degrees)));
    this.time = new Float64Array(size).fill(Infinity);
    this.latent = new Float64Array(size);
    this.unsorted = new Int32Array(size);
    this.bins = new Int32Array(size + 1);
    this.order = new Int32Array(size);
  }

  /** The factors of the path. */
  get factors(): Float64Array {
    return this.sampler.batch.factors[this.sampler.batch.current];
  }

  draw(draws: Draws): void {
    this.sampler.batch.next(draws);
    this.scale = drawScale(draws, this.model.degrees);
    this.collect(this.sampler.drawGiven(draws, this.scale), draws);
  }

  /** Draws the others given that `name` has the copula uniform `uniform`. `score` is as for `conditionOnLatent`. */
  drawGiven(draws: Draws, name: number, uniform: number, score: number): void {
    const { batch } = this.sampler;
    const latent = studentQuantile(uniform, this.model.degrees);
    batch.fill(draws, 1);
    this.scale = conditionOnLatent(this.model, batch.factors[0], name, latent, score, draws);
    batch.mix(1);
    this.collect(this.sampler.drawGiven(draws, this.scale), draws, name, latent);
  }

  /**
   * Draws a path on which `name`, whose PD is `pd`, defaults, and returns its weight. `depth` is a uniform that places the
   * default. A factor copula cannot draw the factors given a default, so they keep their own law and are weighted.
   */
  drawGivenDefault(draws: Draws, name: number, pd: number, depth: number, score: number): number {
    const [{ custom }, { batch }] = [this.model, this.sampler];
    if (!custom) {
      this.drawGiven(draws, name, pd * depth, score);
      return 1;
    }
    batch.fill(draws, 1);
    batch.factors[0][0] = score;
    batch.mix(1);
    const chance = customPd(custom, name, pd, batch.drivers[0]);
    const latent = normalQuantile(customUniform(custom, name, pd, batch.drivers[0], depth * chance));
    this.collect(this.sampler.drawGiven(draws, 1), draws, name, latent);
    return chance / pd;
  }

  /** Takes in the sampler's draw. The sampler's own word on `given`, if that is a name, gives way to `givenLatent`. */
  private collect(found: number, draws: Draws, given = -1, givenLatent = 0): void {
    const { order, time, latent, unsorted, hazards, sampler } = this;
    const latents = sampler.drawLatents(found, draws);
    for (let k = 0; k < this.count; k++) time[order[k]] = Infinity;
    let count = 0;
    for (let k = 0; k < found; k++) {
      unsorted[count] = sampler.order[sampler.defaults[k]];
      if (unsorted[count] !== given) latents[count++] = latents[k];
    }
    if (given >= 0) {
      unsorted[count] = given;
      latents[count++] = givenLatent;
    }
    for (let k = 0; k < count; k++) latent[unsorted[k]] = latents[k];
    toHazards(latents, count, this.model.degrees);
    for (let k = 0; k < count; k++) time[unsorted[k]] = hazards[unsorted[k]].inverse(latents[k]);
    spreadSort(unsorted, (this.count = count), time, order, this.bins);
  }
}
