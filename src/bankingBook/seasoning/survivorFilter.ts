import { findRootNear } from "../../foundation/numerics/calculus/roots.js";
import { narrowCdf, narrowDensity, narrowReach } from "../../foundation/numerics/special/narrowNormal.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { dot, rememberLast, tabulate } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { toThresholds } from "../../parts/copula/factorModel.js";

/** The grid of the factor ends this many deviations out. */
const REACH = 9;
const FINEST_STEP = 2e-4;

/** The step of a grid that resolves the chance of having survived, as a function of the factor. */
function stepFor(innovation: number, blur: number): number {
  const step = Math.min(0.25, Math.max(Math.min(innovation, 0.4), blur / 2.5) / 4);
  if (step < FINEST_STEP) {
    throw fieldError(
      "persistence",
      "A correlation and a persistence that are both this near 1 cannot be resolved. Make both exactly 1, or lower one.",
    );
  }
  // A few sizes of grid then serve every loading.
  return 0.25 * 0.8 ** Math.ceil(Math.log(step / 0.25) / Math.log(0.8));
}

/** A grid of the factor, and the AR(1) step on it. */
class FactorGrid {
  readonly nodes: Float64Array;
  readonly density: Float64Array;
  /** Each node draws on `span` nodes from its first, with these weights. */
  private readonly firsts: Int32Array;
  private readonly weights: Float64Array;
  private readonly span: number;

  constructor(
    readonly step: number,
    private readonly coefficient: number,
  ) {
    const half = Math.ceil(REACH / step);
    const [size, deviation] = [2 * half + 1, Math.sqrt(1 - coefficient ** 2) / step];
    const reach = Math.ceil(narrowReach(deviation));
    this.nodes = tabulate(size, (j) => (j - half) * step);
    this.density = this.nodes.map(normalDensity);
    this.span = Math.min(size, 2 * reach + 1);
    [this.firsts, this.weights] = [new Int32Array(size), new Float64Array(size * this.span)];
    for (let j = 0; j < size; j++) {
      const centre = half + coefficient * (j - half);
      this.firsts[j] = Math.max(0, Math.min(size - this.span, Math.round(centre) - reach));
      for (let k = Math.round(centre) - reach; k <= Math.round(centre) + reach; k++) {
        const within = Math.max(0, Math.min(size - 1, k));
        this.weights[j * this.span + within - this.firsts[j]] += narrowDensity(k - centre, deviation);
      }
    }
  }

  /** The mean of a function of the last period's factor, given this period's. An AR(1) looks the same backwards. */
  advance(last: Float64Array, out: Float64Array): void {
    const { firsts, weights, span } = this;
    if (this.coefficient === 1) return out.set(last);
    for (let j = 0; j < out.length; j++) {
      let total = 0;
      for (let k = 0, at = j * span, first = firsts[j]; k < span; k++) total += weights[at + k] * last[first + k];
      out[j] = total;
    }
  }
}

/**
 * Solves the triggers of loans on a factor that follows an AR(1). Survivors have seen better factors than average, so the
 * trigger that gives a period's PD is higher than its normal quantile. The filter carries the chance of having survived,
 * as a function of the factor, from period to period. Each PD is met to about 1e-7 of itself.
 */
export class SurvivorFilter {
  private readonly grids = new Map<number, FactorGrid>();

  /** `coefficient` is the correlation of the factor with itself a period later. */
  constructor(private readonly coefficient: number) {}

  /** Turns each period's PD, given survival so far, into its trigger. `loading` is 0 or above. */
  solve(pds: Float64Array, loading: number): void {
    const [innovation, blur] = [Math.sqrt(1 - this.coefficient ** 2), Math.sqrt(1 - loading * loading) / loading];
    if (loading < 1e-8 || this.coefficient === 0) return void toThresholds(pds, undefined);
    let logSurvival = 0;
    if (innovation + blur === 0) {
      // The latent value never changes, so a trigger is the quantile of all the defaults so far.
      pds.forEach(
        (pd, t) => (pds[t] = pd > 0 ? normalQuantile(-Math.expm1((logSurvival += Math.log1p(-pd)))) : -Infinity),
      );
      return;
    }
    const step = stepFor(innovation, blur);
    const grid = this.grids.get(step) ?? new FactorGrid(step, this.coefficient);
    this.grids.set(step, grid);
    const { nodes, density } = grid;
    const [survived, mass, chance] = [nodes.map(() => 1), nodes.slice(), nodes.slice()];
    const scoreAt = (trigger: number): number => {
      for (let j = 0; j < nodes.length; j++) chance[j] = narrowCdf((trigger / loading - nodes[j]) / step, blur / step);
      return normalQuantile(Math.max(1e-300, Math.min(1 - 1e-16, dot(mass, chance))));
    };
    let lift = 0;
    pds.forEach((pd, t) => {
      const [score, total] = [normalQuantile(pd), dot(survived, density)];
      for (let j = 0; j < nodes.length; j++) mass[j] = (survived[j] /= total) * density[j];
      // No run can meet a loan that is this unlikely to be alive, or to default.
      if (logSurvival < -25 || pd < 1e-14 || pd > 1 - 1e-9) {
        pds[t] = score;
        chance.fill(0);
      } else {
        const miss = rememberLast((trigger) => scoreAt(trigger) - score);
        pds[t] = findRootNear(miss, -40, 40, { guess: score + lift, slope: 1, residual: 1e-9 });
        // `chance` must be that of the root.
        miss(pds[t]);
        lift = pds[t] - score;
      }
      logSurvival += Math.log1p(-pd);
      for (let j = 0; j < nodes.length; j++) chance[j] = survived[j] * (1 - chance[j]);
      grid.advance(chance, survived);
    });
  }
}
