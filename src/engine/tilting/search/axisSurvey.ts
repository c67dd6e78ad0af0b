import { addRow, rowDot } from "../../../foundation/numerics/linear/sparseRows.js";
import { chiScale } from "../../../foundation/numerics/special/chiScale.js";
import { sum, tabulate, unit, where } from "../../../foundation/numerics/vectors.js";
import type { FactorModel } from "../../../parts/copula/factorModel.js";
import { addAxis, alongAxis, axisOf } from "../axes.js";
import type { Axis, AxisShift } from "../proposal.js";
import { Twist } from "../twist.js";
import { MAX_STRENGTH, pickTwistCohorts, type TwistBook, type TwistCohorts } from "../twistBook.js";
import { smoothed, thinned } from "./cohortSample.js";
import { dimensionOf, logBound, type Mode, NEGLIGIBLE_HEIGHT } from "./modeSearch.js";

/** The best point of one driver's line. `own` is the share of the excess loss there that its own names bring, and `greatestLoss` all that they can lose. */
export interface AxisPeak extends Omit<AxisShift, "share"> {
  readonly height: number;
  readonly own: number;
  readonly greatestLoss: number;
}

/** How many cohorts stand for a driver's own names, and for the rest of the book. */
const SAMPLE = 32;
const DISTANCES = [2, 2.6, 3.2, 3.7, 4.2, 4.7, 5.3, 6, 7];
/** Drivers as closely correlated as this are one way to fail. */
const CLOSE_CORRELATION = 0.7;
/** Multiplications that may go to finding which are. */
const GATHERING_BUDGET = 2e8;

/** For each driver, the cohorts that load on it. */
function usersOf({ directions }: FactorModel, { group }: TwistCohorts, picks: Int32Array): number[][] {
  const { start, column, value, width } = directions;
  const users = Array.from({ length: width }, (): number[] => []);
  for (const k of picks)
    for (let e = start[group[k]]; e < start[group[k] + 1]; e++) if (Math.abs(value[e]) > 0.2) users[column[e]].push(k);
  return users;
}

/** The drivers of a full matrix are single names, so a sector there is a driver together with those closely correlated with it. */
function gatherCorrelated({ drivers }: FactorModel, users: number[][]): void {
  if (drivers.value.length <= 2 * drivers.height) return;
  const taken = new Uint8Array(drivers.height);
  for (let d = 0, spent = 0; d < drivers.height && spent < GATHERING_BUDGET; d++) {
    if (taken[d]) continue;
    const axis = new Float64Array(drivers.width);
    addRow(drivers, d, 1, axis);
    for (let other = d + 1; other < drivers.height; other++) {
      if (taken[other] || rowDot(drivers, other, axis) < CLOSE_CORRELATION) continue;
      taken[other] = 1;
      users[d] = [...new Set(users[d].concat(users[other]))];
      users[other] = [];
    }
    spent += drivers.value.length;
  }
}

/** Looks along every driver for a way to reach a loss. Each costs a few small sums, so there may be any number. */
export class AxisSurvey {
  private readonly users: number[][];
  private readonly rest: TwistCohorts;
  private readonly expected: number;

  constructor(
    private readonly twistBook: TwistBook,
    picks: Int32Array,
    private readonly granular: boolean,
  ) {
    const { book, cohorts } = twistBook;
    this.users = usersOf(book.model, cohorts, picks);
    gatherCorrelated(book.model, this.users);
    this.rest = thinned(cohorts, picks, SAMPLE);
    this.expected = picks.reduce((total, k) => total + cohorts.count[k] * cohorts.amount[k] * cohorts.pd[k], 0);
  }

  /** A driver's own names and then the rest, as a book on its axis alone: the other factors join their shocks. */
  private projected(driver: number, axis: Axis, scratch: Float64Array): { cohorts: TwistCohorts; own: number } {
    const { drivers, directions } = this.twistBook.book.model;
    const own = thinned(this.twistBook.cohorts, Int32Array.from(this.users[driver]), SAMPLE);
    const mean = ({ count, amount, pd }: TwistCohorts): number =>
      count.reduce((total, n, k) => total + n * amount[k] * pd[k], 0);
    const mine = new Set(this.users[driver].map((k) => this.twistBook.cohorts.group[k]));
    const rest = pickTwistCohorts(
      this.rest,
      where(this.rest.count.length, (k) => !mine.has(this.rest.group[k])),
    );
    const stretch = Math.max(0, this.expected - mean(own)) / (mean(rest) || 1);
    const joined = (key: Exclude<keyof TwistCohorts, "name">): Float64Array =>
      Float64Array.of(...own[key], ...rest[key]);
    const [count, intercept, slope] = [joined("count"), joined("intercept"), joined("slope")];
    addAxis(this.twistBook.book.model, axis, 1, scratch);
    joined("group").forEach((g, k) => {
      let cosine = 0;
      for (let e = directions.start[g]; e < directions.start[g + 1]; e++)
        cosine += directions.value[e] * rowDot(drivers, directions.column[e], scratch);
      const residual = Math.sqrt(1 + slope[k] ** 2 * Math.max(0, 1 - cosine * cosine));
      intercept[k] /= residual;
      slope[k] *= cosine / residual;
      if (k >= own.count.length) count[k] *= stretch;
    });
    addAxis(this.twistBook.book.model, axis, -1, scratch);
    const cohorts = {
      count,
      intercept,
      slope,
      amount: joined("amount"),
      pd: joined("pd"),
      spread: joined("spread"),
      group: new Int32Array(count.length),
      name: new Int32Array(count.length),
    };
    return { cohorts: smoothed(cohorts, this.granular), own: own.count.length };
  }

  private peakOf(
    axis: Axis,
    sign: number,
    { cohorts, own }: ReturnType<AxisSurvey["projected"]>,
    loss: number,
  ): Omit<AxisPeak, "greatestLoss"> {
    const { degrees } = this.twistBook.book.model;
    const twist = new Twist(cohorts);
    let [best, theta] = [{ axis, shift: 0, mixing: 0, height: -Infinity, own: 0 }, 0];
    for (const lean of degrees === undefined ? [0] : [0.35, 0.7]) {
      for (const distance of DISTANCES) {
        if (-(distance ** 2) / 2 < best.height) break;
        const [shift, mixing] = [sign * distance * Math.sqrt(1 - lean * lean), -distance * lean + 0];
        twist.condition(Float64Array.of(shift), degrees === undefined ? 1 : chiScale(mixing, degrees));
        theta = twist.aim(loss, theta, 5e-3);
        const height = logBound(twist, loss, theta) - distance ** 2 / 2;
        if (height <= best.height) continue;
        const gain = sum(
          tabulate(own, (k) => cohorts.count[k] * cohorts.amount[k] * (twist.twisted(k) - cohorts.pd[k])),
        );
        best = { axis, shift, mixing, height, own: gain / Math.max(twist.mean - this.expected, 1e-300) };
      }
    }
    return best;
  }

  /** The peak of each driver whose own names could make up much of `loss`, highest first. */
  peaks(loss: number): AxisPeak[] {
    const { book, cohorts } = this.twistBook;
    const scratch = new Float64Array(book.model.drivers.width);
    const found = this.users.flatMap((users, driver) => {
      const greatestLoss = users.reduce(
        (total, k) => total + cohorts.count[k] * (cohorts.amount[k] + MAX_STRENGTH * cohorts.spread[k]),
        0,
      );
      if (greatestLoss === 0 || greatestLoss < 0.2 * (loss - this.expected)) return [];
      const axis = axisOf(book.model, cohorts, driver, users, scratch);
      const view = this.projected(driver, axis, scratch);
      const slopes = view.cohorts.slope.subarray(0, view.own);
      return [-1, 1]
        .filter((sign) => slopes.some((slope) => sign * slope < 0))
        .map((sign) => ({ ...this.peakOf(axis, sign, view, loss), greatestLoss }));
    });
    return found.sort((a, b) => b.height - a.height);
  }
}

/** A peak as a unit vector of all the normal variates. */
export function peakDirection(model: FactorModel, { axis, shift, mixing }: AxisPeak): Float64Array {
  const direction = new Float64Array(dimensionOf(model));
  addAxis(model, axis, shift, direction);
  if (model.degrees !== undefined) direction[model.drivers.width] = mixing;
  return unit(direction);
}

/** The axis shifts that are ways to fail in their own right, if the modes leave any of them bare. */
export function separatePeaks(model: FactorModel, peaks: readonly AxisPeak[], modes: readonly Mode[]): AxisPeak[] {
  const floor = Math.max(modes[0].height, peaks[0]?.height ?? 0) - NEGLIGIBLE_HEIGHT - Math.log(peaks.length);
  const separate = peaks.filter(({ own, height }) => own > 1 / 3 && height > Math.max(floor, -400));
  const bare = ({ axis, shift, mixing }: AxisPeak): boolean =>
    modes.every(({ direction, distance }) => {
      const overlap = shift * alongAxis(model, axis, direction) + mixing * (direction[model.drivers.width] ?? 0);
      return shift * shift + mixing * mixing + distance * distance - 2 * distance * overlap > 4;
    });
  return separate.some(bare) ? separate : [];
}
