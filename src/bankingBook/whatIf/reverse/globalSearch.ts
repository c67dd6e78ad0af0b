import { addRow } from "../../../foundation/numerics/linear/sparseRows.js";
import { normalCdf } from "../../../foundation/numerics/special/normal.js";
import { addInto, dot, unit, where } from "../../../foundation/numerics/vectors.js";
import { createRng } from "../../../foundation/random/rng.js";
import { addDirection } from "../../../parts/copula/factorModel.js";
import { type Crossing, descend, isAlike, reach } from "./localSearch.js";
import type { LossSurface } from "./lossSurface.js";

/** The starts times the size of the book stay near this, which takes about a second. */
const WORK = 3e6;
const [FEWEST_STARTS, MOST_STARTS] = [12, 150];
/** How many of the best answers have their neighbours tried. */
const EXCHANGED = 4;

/**
 * The shocks that would cost most at a distance, as unit vectors of the independent factors: first those to one driver,
 * then those to a direction that mixes several. Each may be a fall or a rise.
 */
function costliestShocks({ terms, sign }: LossSurface, distance: number, count: number): Float64Array[] {
  const { model, amount, intercept, slope, group } = terms;
  const { directions, drivers } = model;
  // Entry 2 k is for a fall in k, and entry 2 k + 1 for a rise.
  const [ofDirection, ofDriver] = [new Float64Array(2 * directions.height), new Float64Array(2 * drivers.height)];
  amount.forEach((size, k) => {
    const change = normalCdf(intercept[k] + sign * Math.abs(slope[k]) * distance) - normalCdf(intercept[k]);
    const rise = Number(sign * slope[k] < 0);
    const cost = size * (Math.abs(change) + 1e-9);
    const [from, to] = [directions.start[group[k]], directions.start[group[k] + 1]];
    if (to - from > 1) ofDirection[2 * group[k] + rise] += cost;
    for (let e = from; e < to; e++)
      ofDriver[2 * directions.column[e] + (directions.value[e] > 0 ? rise : 1 - rise)] +=
        cost * Math.abs(directions.value[e]);
  });
  const largest = (costs: Float64Array, most: number): number[] =>
    Array.from(where(costs.length, (k) => costs[k] > 0))
      .sort((a, b) => costs[b] - costs[a])
      .slice(0, most);
  return [
    ...largest(ofDriver, count).map((entry) => {
      const shock = new Float64Array(drivers.width);
      addRow(drivers, entry >> 1, entry % 2 ? 1 : -1, shock);
      return shock;
    }),
    ...largest(ofDirection, count / 4).map((entry) =>
      addDirection(model, entry >> 1, entry % 2 ? 1 : -1, new Float64Array(drivers.width)),
    ),
  ];
}

/** Searches for the crossings of a target that are nearer than all around them, from many starts. */
export class GlobalSearch {
  /** Nearest first. */
  readonly answers: Crossing[] = [];
  private readonly count: number;
  private readonly rng = createRng(0);

  constructor(
    private readonly surface: LossSurface,
    private readonly target: number,
    private readonly onStart?: () => void,
  ) {
    const { amount, model } = surface.terms;
    const size =
      amount.length + model.directions.value.length / 2 + model.drivers.value.length / 2 + 8 * model.drivers.width;
    this.count = Math.max(FEWEST_STARTS, Math.min(MOST_STARTS, Math.floor(WORK / size)));
  }

  /** It leaves off if the target is out of reach because `surface.highest` has come to `ceiling`. */
  run(ceiling: number): Crossing[] {
    const { surface, answers, rng, count } = this;
    const origin = new Float64Array(surface.terms.model.drivers.width);
    this.from(unit(surface.aim(origin).gradientAt(0)), 3);
    const distance = answers[0]?.distance ?? 3;
    const shocks = costliestShocks(surface, distance, count);
    const mixed = (): Float64Array => {
      const [point, share] = [origin.slice(), rng.uniform()];
      for (const shock of shocks) if (rng.uniform() < share) addInto(point, shock);
      return point;
    };
    for (let k = 0; k < shocks.length + count / 4; k++) {
      if (answers.length === 0 && surface.highest >= ceiling) return answers;
      this.from(shocks[k] ?? mixed(), distance);
    }
    if (answers.length > 1) this.exchange(shocks);
    return answers;
  }

  /** A book with several answers may need just the right sectors to fail together. So add, drop and swap them. */
  private exchange(shocks: readonly Float64Array[]): void {
    const { answers } = this;
    const tried = new Set<Crossing>();
    for (let left = 3 * this.count; left > 0;) {
      const [best, next] = [answers[0], answers.slice(0, EXCHANGED).find((answer) => !tried.has(answer))];
      if (!next) return;
      tried.add(next);
      const { direction, distance } = next;
      const shares = shocks.map((shock) => dot(shock, direction));
      const order = [...shocks.keys()].sort((a, b) => shares[b] - shares[a]);
      const largest = shares[order[0]];
      const held = order.filter((k) => shares[k] > 0.4 * largest);
      const others = [...shocks.keys()].filter((k) => !held.includes(k));
      for (const added of [-1, ...others]) {
        for (const dropped of [-1, ...held]) {
          if ((added < 0 && dropped < 0) || answers[0] !== best || left-- <= 0) continue;
          const plus = (j: number): number => (added < 0 ? 0 : (largest - shares[added]) * shocks[added][j]);
          const minus = (j: number): number => (dropped < 0 ? 0 : shares[dropped] * shocks[dropped][j]);
          this.from(
            direction.map((x, j) => x + plus(j) - minus(j)),
            distance,
          );
        }
      }
    }
  }

  private from(point: Float64Array, distance: number): void {
    const { surface, target, answers, rng } = this;
    this.onStart?.();
    // A symmetric book has saddle points, on which an exact start would stay.
    const noise = 0.01 / Math.sqrt(point.length);
    const start = unit(point).map((x) => distance * (x + noise * rng.normal()));
    const crossing = reach(surface, target, start);
    const found = crossing && descend(surface, target, crossing, answers);
    if (!found || answers.includes(found)) return;
    const twin = answers.findIndex(({ direction }) => isAlike(direction, found.direction));
    if (twin < 0) answers.push(found);
    else if (found.distance < answers[twin].distance) answers[twin] = found;
    answers.sort((a, b) => a.distance - b.distance);
  }
}
