import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { combineRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { chiScale } from "../../../foundation/numerics/special/chiScale.js";
import { normalDensity } from "../../../foundation/numerics/special/normal.js";
import { dot, extent, norm, sum, tabulate, unit } from "../../../foundation/numerics/vectors.js";
import { type FactorModel, systematicAt } from "../../../parts/copula/factorModel.js";
import { conditionCohorts } from "../../book/cohorts.js";
import { Twist } from "../twist.js";
import { type TwistCohorts, twistReach } from "../twistBook.js";

/** A likeliest place for the factors, given a large loss. For Student's copula the mixing variable's score is last. */
export interface Mode {
  readonly direction: Float64Array;
  readonly distance: number;
  /** The log of the factors' density there times the bound on the conditional tail, up to a constant. */
  readonly height: number;
  readonly theta: number;
}

/** A normal tail beyond this is below 1e-190. */
const FARTHEST = 30;
/** Shifts closer than this cover the same ground. */
const SAME_PLACE = 0.7;
/** A region with under e^-8 of the best one's probability is left to the paths that are not shifted. */
export const NEGLIGIBLE_HEIGHT = 8;
/** The distances at which each starting line is first looked at. */
const SURVEY = [1, 2, 3, 3.75, 4.5, 5.5];

/** The step of a numerical slope. It is wide enough to see past the rounding of a user's function. */
const DIFFERENCE = 0.01;

function gap(a: Mode, b: Mode): number {
  return norm(a.direction.map((x, j) => x * a.distance - b.direction[j] * b.distance));
}

/** The log of the Chernoff bound on reaching `loss`, for a twist that has been aimed at it. */
export function logBound(twist: Twist, loss: number, theta: number): number {
  // A loss out of reach here has no chance at all, whatever the bound on the nearest one in reach.
  const reached = theta > 0 ? twist.mean >= loss - 0.01 * Math.sqrt(twist.variance) : twist.mean >= loss;
  return reached ? Math.min(0, twist.cumulant() - theta * loss) : -(FARTHEST ** 2);
}

/** How many normal variates drive the copula. */
export function dimensionOf({ drivers, degrees }: FactorModel): number {
  return drivers.width + (degrees === undefined ? 0 : 1);
}

/**
 * Level 1 of Glasserman and Li (2005): the factors z that maximise F(z) - |z|^2 / 2, where e^F is the Chernoff bound
 * on P(L > loss | z). In a large book F is nearly a wall, which defeats plain gradient steps. So the search finds the
 * best point on a line exactly, and then turns the line toward the gradient.
 */
export class ModeSearch {
  private readonly twist: Twist;
  private readonly systematic: Float64Array;
  /** The directions' values at the last point, and by cohort the slope of F in its PD there. */
  private readonly point: Float64Array;
  private readonly gains: Float64Array;
  /** The gradient of F, by direction and by the mixing score. */
  private readonly pull: Float64Array;
  private mixingPull = 0;
  private theta = 0;
  private line?: Float64Array;

  constructor(
    private readonly model: FactorModel,
    private readonly sample: TwistCohorts,
  ) {
    this.twist = new Twist(sample, model.custom);
    [this.point, this.gains] = [new Float64Array(model.directions.height), new Float64Array(sample.count.length)];
    this.systematic = new Float64Array(model.directions.height);
    this.pull = new Float64Array(model.directions.height);
  }

  /** Moves to a point on the current line and returns the slope of F along it. */
  private visit(loss: number, distance: number, mixing: number): number {
    const { twist, pull, point, gains } = this;
    const { count, amount, intercept, slope, group } = this.sample;
    const { degrees, custom } = this.model;
    const scale = degrees === undefined ? 1 : chiScale(distance * mixing, degrees);
    for (let g = 0; g < point.length; g++) point[g] = distance * this.systematic[g];
    twist.condition(point, scale);
    const theta = (this.theta = twist.aim(loss, this.theta, 1e-3));
    // With no twist F is flat, and the mean loss shows the way instead.
    for (let k = 0; k < count.length; k++)
      gains[k] = count[k] * (theta > 0 ? (twist.odds[k] - 1) / (1 + twist.pd[k] * (twist.odds[k] - 1)) : amount[k]);
    if (custom) return theta > 0 ? this.slopeAlong(this.systematic) : 0;
    pull.fill(0);
    let byScale = 0;
    for (let k = 0; k < count.length; k++) {
      const byScore = gains[k] * normalDensity(intercept[k] * scale - slope[k] * point[group[k]]);
      if (byScore === 0) continue;
      pull[group[k]] -= byScore * slope[k];
      byScale += byScore * intercept[k];
    }
    if (degrees !== undefined)
      this.mixingPull = (byScale * (chiScale(distance * mixing + 1e-4, degrees) - scale)) / 1e-4;
    return theta > 0 ? dot(pull, this.systematic) + this.mixingPull * mixing : 0;
  }

  /** Under a factor copula: the slope of F at the last point along some direction, by a difference. */
  private slopeAlong(direction: Float64Array): number {
    const moved = new Float64Array(this.gains.length);
    conditionCohorts(
      this.sample,
      this.model.custom,
      this.point.map((x, j) => x + DIFFERENCE * direction[j]),
      1,
      moved,
    );
    return (
      dot(
        this.gains,
        moved.map((pd, k) => pd - this.twist.pd[k]),
      ) / DIFFERENCE
    );
  }

  /** Makes `direction` the current line, and returns its mixing score. */
  private aimAlong(direction: Float64Array): number {
    if (direction !== this.line) systematicAt(this.model, (this.line = direction), this.systematic);
    return direction[this.model.drivers.width] ?? 0;
  }

  /** The peak of a line that lies around `near`. */
  private bestAlong(loss: number, direction: Float64Array, near: number): Mode {
    const mixing = this.aimAlong(direction);
    const known = new Map<number, number>();
    const rise = (r: number): number =>
      known.get(r) ?? (known.set(r, this.visit(loss, r, mixing) - r).get(r) as number);
    let [low, high] = [0.8 * near, 1.1 * near + 0.1];
    while (high < FARTHEST && rise(high) > 0) [low, high] = [high, Math.min(FARTHEST, 1.5 * high)];
    while (low > 0 && rise(low) <= 0) [low, high] = [low > 0.3 ? low / 2 : 0, low];
    const distance = rise(high) > 0 ? high : rise(low) <= 0 ? 0 : findRoot(rise, low, high, 3e-4);
    return this.pointAt(loss, direction, distance);
  }

  private pointAt(loss: number, direction: Float64Array, distance: number): Mode {
    this.visit(loss, distance, this.aimAlong(direction));
    return {
      direction,
      distance,
      height: logBound(this.twist, loss, this.theta) - distance ** 2 / 2,
      theta: this.theta,
    };
  }

  /** The unit vector along which the conditional tail rises fastest. */
  private ascentAt(loss: number, { direction, distance }: Pick<Mode, "direction" | "distance">): Float64Array {
    const { directions, drivers } = this.model;
    this.visit(loss, distance, this.aimAlong(direction));
    if (this.model.custom)
      return unit(direction.map((_, j) => this.slopeAlong(direction.map((_, i) => Number(i === j)))));
    const ascent = combineRows(drivers, combineRows(directions, this.pull), new Float64Array(direction.length));
    if (direction.length > drivers.width) ascent[drivers.width] = this.mixingPull;
    return unit(ascent);
  }

  /** The local maximum reached from the best point of a line. It stops early on coming near one of `known`. */
  private climb(loss: number, start: Mode, known: readonly Mode[] = []): Mode {
    let [best, ascent] = [start, this.ascentAt(loss, start)];
    for (let step = 0, turn = 1; step < 25 && turn > 0.05; step++) {
      const { direction, distance } = best;
      if (dot(direction, ascent) > 0.9999 || known.some((mode) => gap(mode, best) < SAME_PLACE)) break;
      const next = this.bestAlong(loss, unit(direction.map((x, j) => x + turn * (ascent[j] - x))), distance);
      if (next.height > best.height) [best, ascent] = [next, this.ascentAt(loss, next)];
      else turn /= 2;
    }
    return best;
  }

  /** The direction in which the mean loss rises fastest. */
  private steepest(): Float64Array {
    return this.ascentAt(0, { direction: new Float64Array(dimensionOf(this.model)), distance: 0 });
  }

  /** Every separate mode that matters, highest first. The search starts along the steepest line and along `directions`. */
  modes(loss: number, directions: readonly Float64Array[]): Mode[] {
    const goal = Math.min(loss, this.ceiling());
    const starts = [this.steepest(), ...directions];
    const [found, passed]: Mode[][] = [[], []];
    for (const [s, start] of starts.entries()) {
      if (starts.slice(0, s).some((tried) => dot(tried, start) > 0.9999)) continue;
      // Steep names can raise a second peak behind a valley, so the line is surveyed before it is searched.
      const survey = SURVEY.map((distance) => this.pointAt(goal, start, distance));
      const highest = survey.reduce((best, point) => (point.height > best.height ? point : best));
      const peak = this.bestAlong(goal, start, highest.distance);
      passed.push(...survey, peak);
      const mode = this.climb(goal, peak.height >= highest.height ? peak : highest, found);
      const twin = found.findIndex((other) => gap(other, mode) < SAME_PLACE);
      if (twin < 0) found.push(mode);
      else if (mode.height > found[twin].height) found[twin] = mode;
    }
    found.sort((a, b) => b.height - a.height);
    const matters = ({ height }: Mode): boolean => height >= found[0].height - NEGLIGIBLE_HEIGHT;
    const modes = found.filter(matters);
    // A region need not have a peak of its own: it may be a long ridge. So a point that was passed on the way is kept
    // too, if under every shift so far it would add more to the second moment than the highest peak does.
    for (const point of passed.filter(matters).sort((a, b) => b.height - a.height)) {
      if (modes.every((mode) => gap(mode, point) ** 2 / 2 > 2 * (modes[0].height - point.height) + 0.25))
        modes.push(point);
    }
    return modes;
  }

  /** Just under the loss of the whole sample, which no finite twist reaches. */
  private ceiling(): number {
    const smallest = extent(this.sample.amount.map((amount, k) => this.sample.spread[k] || Math.abs(amount)))[0];
    return Math.max(0, twistReach(this.sample) - smallest / 2);
  }

  /** The same modes, for a loss nearby. */
  moved(loss: number, modes: readonly Mode[]): Mode[] {
    const goal = Math.min(loss, this.ceiling());
    return modes.map((mode, k) =>
      k === 0 && mode.distance > 0 ? this.bestAlong(goal, mode.direction, mode.distance) : mode,
    );
  }

  /** A first guess at VaR: the loss whose mode is as unlikely as a normal variate at `score`. */
  lossAt(score: number): number {
    const { count, amount, pd } = this.sample;
    const [least, most] = [
      sum(tabulate(pd.length, (k) => count[k] * Math.max(0, amount[k]) * pd[k])) / 100,
      this.ceiling(),
    ];
    if (score <= 0 || !(least > 0 && least < most)) return Math.min(100 * least, most);
    let last = { direction: this.steepest(), distance: score };
    const excess = (logLoss: number): number => {
      const mode = this.climb(Math.exp(logLoss), this.bestAlong(Math.exp(logLoss), last.direction, last.distance));
      if (mode.distance > 0 && mode.distance < 2 * score) last = mode;
      return Math.sqrt(-2 * mode.height) - score;
    };
    // The search is warm-started, so the ends are remembered and not found twice with different rounding.
    const [low, high] = [Math.log(least), Math.log(most)];
    const [atLow, atHigh] = [excess(low), excess(high)];
    if (atLow >= 0 || atHigh <= 0) return atLow >= 0 ? least : most;
    return Math.exp(findRoot((x) => (x === low ? atLow : x === high ? atHigh : excess(x)), low, high, 0.02));
  }
}
