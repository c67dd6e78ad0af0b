import { CappedSum } from "../../../engine/convolution/sums/cappedSum.js";
import type { QuadratureRule } from "../../../foundation/numerics/calculus/quadrature.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { remembered, sum, tabulate } from "../../../foundation/numerics/vectors.js";
import type { GaussianPool } from "../../contracts/pool/gaussianPds.js";
import type { PoolState } from "../../contracts/pool/layers.js";
import type { Layer, PoolPayoff } from "../../contracts/pool/poolPayoff.js";
import type { PoolPricer } from "../../contracts/pool/poolPricer.js";
import { kinksOf } from "../../contracts/pool/timePanels.js";
import { TimeRule } from "../../contracts/pool/timeRule.js";
import type { Legs } from "../../contracts/terms/terms.js";

/** Of the whole pool, from the date to a later time, given the factor: each cohort's PD, and the law of the sum. */
interface WholePool {
  readonly pd: Float64Array;
  readonly mean: number;
  readonly mass: Float64Array;
}

/** Taking names out may magnify rounding this much. Beyond it the survivors are convolved afresh. */
const MAX_GROWTH = 1e5;
/** The tables of one pool at one time hold at most about this many numbers. */
const ROOM = 2 ** 18;

/**
 * Undoes `CappedSum.add` on the first `length` points, from the bottom up. An error grows by at most the result, which
 * is infinite for a name that is more likely than not to default.
 */
function takeOut(mass: Float64Array, length: number, steps: number, pd: number): number {
  const shift = Math.floor(steps);
  const far = pd * (steps - shift);
  const near = shift > 0 ? pd - far : 0;
  const scale = 1 / (1 - near - far);
  if (!(scale < 2)) return Infinity;
  for (let i = 0, end = Math.min(shift, length); i < end; i++) mass[i] *= scale;
  for (let i = shift, below = 0; i < length; i++) {
    const source = mass[i - shift];
    mass[i] = (mass[i] - near * source - far * below) * scale;
    below = mass[i - shift];
  }
  return scale / (2 - scale);
}

/**
 * Values a pool at one date for many histories. Given the factor, they differ only in the few names that have defaulted.
 * So the whole pool is convolved once, and each history takes its own defaults out of that.
 */
export class PoolAtDate {
  private readonly copula: GaussianPool;
  private readonly kinks: number[];
  private readonly layers = new Map<PoolPayoff, ReturnType<PoolAtDate["layerOf"]>>();

  constructor(
    private readonly pricer: PoolPricer,
    private readonly now: number,
  ) {
    this.copula = pricer.gaussian();
    this.kinks = kinksOf(pricer.cohorts, now, pricer.schedule.maturity);
  }

  /** A function that gives the expected payoff of a layer of one of the pool's sums, by a time. */
  private layerOf({ steps, unit, sum: { last } }: PoolPayoff) {
    const [{ cohorts }, cdf] = [this.pricer, quickNormalCdf()];
    const [{ slope, count }, start] = [cohorts, cohorts.interceptsAt(this.now)];
    const [total, mass] = [new CappedSum(last, 1e-30), new Float64Array(last)];
    const convolve = (alive: Float64Array, pd: Float64Array): Float64Array => {
      total.start(0, 1, 0);
      for (let k = 0; k < pd.length; k++) for (let member = 0; member < alive[k]; member++) total.add(steps[k], pd[k]);
      return total.mass.subarray(0, last);
    };
    const most = ROOM / (last + count.length);
    const survivalAt = remembered((z) => tabulate(count.length, (k) => cdf.at(slope[k] * z - start[k])), most);
    const wholeBy = remembered((time) => {
      const end = cohorts.interceptsAt(time);
      return remembered((z): WholePool => {
        const survival = survivalAt(z);
        const pd = tabulate(count.length, (k) =>
          survival[k] > 0 ? Math.max(0, 1 - cdf.at(slope[k] * z - end[k]) / survival[k]) : 1,
        );
        return {
          pd,
          mean: pd.reduce((mean, p, k) => mean + count[k] * steps[k] * p, 0),
          mass: convolve(count, pd).slice(),
        };
      }, most);
    }, 200);

    return (
      time: number,
      layer: Layer,
      alive: Float64Array,
      defaulted: readonly number[],
      rule: QuadratureRule,
    ): number => {
      const [wholeAt, open] = [wholeBy(time), layer.width === Infinity];
      const [bottom, top] = [layer.cushion / unit, (layer.cushion + (open ? 0 : layer.width)) / unit];
      const length = Math.min(last, Math.ceil(top));
      let expected = 0;
      for (let node = 0; node < rule.nodes.length; node++) {
        const whole = wholeAt(rule.nodes[node]);
        let { mean } = whole;
        let growth = 1;
        for (let i = 0; i < length; i++) mass[i] = whole.mass[i];
        for (const k of defaulted) {
          mean -= steps[k] * whole.pd[k];
          if (growth < MAX_GROWTH) growth *= takeOut(mass, length, steps[k], whole.pd[k]);
        }
        if (!(growth < MAX_GROWTH)) mass.set(convolve(alive, whole.pd));
        // The layer pays its width, or else the mean above its cushion, corrected on the outcomes below its top.
        let value = open ? mean - bottom : top - bottom;
        for (let i = 0; i < length; i++) value += mass[i] * (Math.max(0, bottom - i) - (open ? 0 : top - i));
        expected += rule.weights[node] * value;
      }
      return expected * unit;
    };
  }

  /** As `PoolPricer.legsFrom`, unless it is a basket of unlike amounts. `defaulted` has the cohort of each default so far. */
  legs(state: PoolState, defaulted: readonly number[], posterior: QuadratureRule): Legs {
    const { pricer, now, layers } = this;
    const terms = pricer.termsUnder(this.copula, state);
    const valuesAt = (time: number): number[] => {
      let [outstanding, lost] = [state.notional, 0];
      for (const { payoff, layer, scale, pays } of time > now ? terms : []) {
        const expectedBy = layers.get(payoff) ?? this.layerOf(payoff);
        layers.set(payoff, expectedBy);
        const ended = scale * expectedBy(time, layer, state.alive, defaulted, posterior);
        outstanding -= ended;
        if (pays) lost += ended;
      }
      return [outstanding, lost];
    };
    const rule = new TimeRule(pricer.schedule, now, this.kinks, valuesAt, {
      relative: pricer.effort.timeTolerance,
      absolute: () => 1e-6 * pricer.terms.notional + 1e-9 * sum(pricer.terms.amounts),
    });
    const share = pricer.terms.kind === "basket" ? pricer.terms.amounts[0] / state.notional : 1;
    return { protectionLeg: share * rule.protectionOf(1), annuity: rule.annuityOf(0) };
  }
}
