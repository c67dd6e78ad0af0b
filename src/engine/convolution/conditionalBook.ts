import { kernelRuns } from "../../foundation/kernel/kernel.js";
import { binomialRoom, binomialTerms } from "../../foundation/numerics/special/binomial.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { extent, indices } from "../../foundation/numerics/vectors.js";
import { certain, type Lattice, plus, spreadOut, trimmed } from "./lattice.js";
import type { Risk } from "./risks.js";
import { stateLattices } from "./stateLattices.js";
import { Amounts } from "./sums/amounts.js";
import { type Chance, Convolver } from "./sums/convolver.js";
import { mixtureSum } from "./sums/mixtureSum.js";
import { MOST_ODDS } from "./sums/oddsSeries.js";
import { SMOOTHING, spectralSum } from "./sums/spectralSum.js";

/** Risks are added one by one in runs of this many, and the runs are then joined in pairs. */
const RUN = 96;
/** A book of up to this many risks gets finer steps, on which one run costs less than a Fourier transform. */
export const SMALL_BOOK = 200;
/** More like borrowers than this are added all at once. */
const FEW = 8;
/** Up to this many risks are quicker one by one than by a transform. */
const FEWEST_SUMMED = 32;

/** Beta losses that span more steps than this are quicker to multiply as transforms than to convolve in turn. */
const LONG_LATTICE = 128;

/** The mean and the variance of some risks' loss, and their expected number of defaults. */
export interface Moments {
  readonly mean: number;
  readonly variance: number;
  readonly defaults: number;
}

/** Some risks, their distribution, and the two halves that it came from. */
export interface Branch {
  readonly members: Int32Array;
  readonly lattice: Lattice;
  readonly halves?: readonly [Branch, Branch];
  /** True if they have fixed losses and small odds, and their distribution runs on past the top. */
  readonly summed?: boolean;
}

/** A one-factor book given its factor, when its borrowers default independently. */
export class ConditionalBook {
  readonly convolver = new Convolver();
  /** By risk: the probability that a member defaults at all, and that it does not. */
  readonly pd: Float64Array;
  readonly survival: Float64Array;
  /** The most that one borrower can lose. */
  readonly largest: number;
  private z = 0.5;
  /** By risk: intercept, slope, count, and its loss if that is fixed or else -1. */
  private readonly terms: Float64Array;
  /** By risk: the size of its first state. */
  private readonly least: Float64Array;
  private readonly amounts: Amounts;
  /** By unit, and then by risk: its loss in each state. */
  private readonly laid = new Map<number, Lattice[][]>();
  private readonly listed: Int32Array;

  /** Losses of more than `top` steps are left out of every distribution. */
  constructor(
    readonly risks: readonly Risk[],
    top = Infinity,
    /** Under a factor copula: a row's PD given the factor. */
    private readonly customPd?: (row: number, z: number) => number,
  ) {
    this.convolver.top = top;
    [this.pd, this.survival] = [new Float64Array(risks.length), new Float64Array(risks.length)];
    this.least = Float64Array.from(risks, ({ states }) => states[0].size);
    this.largest = extent(risks.map(({ states }) => states[states.length - 1].most))[1];
    [this.amounts, this.listed] = [new Amounts(risks.length), new Int32Array(risks.length)];
    this.terms = new Float64Array(4 * risks.length);
    risks.forEach(({ states, slope, members, size }, k) => {
      this.terms.set(
        [states[0].intercept, slope, members.length, states.length === 1 && states[0].betas === 0 ? size : -1],
        4 * k,
      );
    });
  }

  condition(z: number): void {
    const { terms, pd, survival } = this;
    // A small book can afford the real function, and may have a level that lies exactly on a step.
    const quick = pd.length > 500 ? quickNormalCdf() : undefined;
    this.z = z;
    if (this.customPd) {
      for (let k = 0; k < pd.length; k++) survival[k] = 1 - (pd[k] = this.customPd(this.risks[k].rows[0], z));
      return;
    }
    for (let k = 0; k < pd.length; k++) {
      const score = terms[4 * k] - terms[4 * k + 1] * z;
      const tail = quick ? quick.at(-Math.abs(score)) : normalCdf(-Math.abs(score));
      pd[k] = score < 0 ? tail : 1 - tail;
      survival[k] = score < 0 ? 1 - tail : tail;
    }
  }

  /** The probability of each state of a risk. Here and below, states whose size passes `ceiling` are left out. */
  chances(k: number, ceiling = Infinity): number[] {
    const { states, slope, rows } = this.risks[k];
    if (states.length === 1) return [this.least[k] > ceiling ? 0 : this.pd[k]];
    let deepest = this.pd[k];
    const reached = states.map(({ intercept, rows: count }, m) => {
      if (m > 0)
        deepest = Math.min(deepest, this.customPd?.(rows[count - 1], this.z) ?? normalCdf(intercept - slope * this.z));
      return deepest;
    });
    return reached.map((chance, m) => (states[m].size > ceiling ? 0 : chance - (reached[m + 1] ?? 0)));
  }

  moments(from: number, to: number, ceiling = Infinity): Moments {
    const { terms, pd, risks } = this;
    let [mean, variance, defaults] = [0, 0, 0];
    for (let k = from; k < to; k++) {
      if (this.least[k] > ceiling) continue;
      const count = terms[4 * k + 2];
      let first = pd[k] * terms[4 * k + 3];
      let second = first * terms[4 * k + 3];
      if (terms[4 * k + 3] < 0) {
        const chances = this.chances(k, ceiling);
        first = second = 0;
        for (let m = 0; m < chances.length; m++) {
          const state = risks[k].states[m];
          first += chances[m] * state.mean;
          second += chances[m] * (state.variance + state.mean ** 2);
        }
      }
      mean += count * first;
      variance += count * Math.max(0, second - first * first);
      defaults += count * pd[k];
    }
    return { mean, variance, defaults };
  }

  /** 1 or -1 if the loss on a `unit` is above or below `amount` but for `chance`, or 1e-15 if that is more. Else 0. */
  sideOf(amount: number, unit: number, chance = 0): number {
    const { mean, variance, defaults } = this.moments(0, this.risks.length);
    const [gap, exponent] = [Math.abs(mean - amount), Math.min(35, -Math.log(Math.min(chance, 1e-3)))];
    // Bernstein's bound is quick, but takes every default to be as large as the largest.
    const spread = variance + (defaults * unit * unit) / 4 + ((this.largest + unit) * gap) / 3;
    const isSure =
      gap * gap > 2 * exponent * spread ||
      (chance > 0 &&
        gap * gap > exponent * variance &&
        this.isBeyondChernoff(amount, unit, (amount - mean) / spread, exponent));
    return isSure ? Math.sign(mean - amount) : 0;
  }

  /**
   * Whether Chernoff's bound on passing `amount`, on the side of the `tilt`'s sign, is below exp(-exponent). Any tilt gives
   * a bound, and a few of Newton's steps come near the best. It serves fixed losses alone.
   */
  private isBeyondChernoff(amount: number, unit: number, tilt: number, exponent: number): boolean {
    const { terms, pd, survival } = this;
    for (let step = 0, t = tilt; step < 3 && t * tilt > 0; step++) {
      let [cumulant, mean, variance] = [0, 0, 0];
      // Splitting an amount between two points adds at most this to its cumulant, by Hoeffding's lemma.
      const split = (t * unit) ** 2 / 8;
      for (let k = 0; k < pd.length; k++) {
        const count = terms[4 * k + 2];
        const size = terms[4 * k + 3];
        if (size < 0) return false;
        const tilted = pd[k] * Math.exp(t * size + split);
        const whole = survival[k] + tilted;
        cumulant += count * Math.log(whole);
        mean += (count * size * tilted) / whole;
        variance += (count * size * size * tilted * survival[k]) / (whole * whole);
      }
      if (t * amount - cumulant > exponent && Number.isFinite(cumulant)) return true;
      t += (mean * Math.log(amount / mean)) / variance;
    }
    return false;
  }

  /** The variance that splitting amounts on `unit` adds to the loss of some risks, with one default more than usual. */
  splitVariance(from: number, to: number, unit: number): number {
    const { terms, pd, risks } = this;
    let splits = 1;
    for (let k = from; k < to; k++) {
      const last = terms[4 * k + 3] < 0 ? risks[k].states[risks[k].states.length - 1] : undefined;
      const each = Math.min(
        last ? last.betas + Math.sign(last.fixed) : 1,
        (6 * (last?.mean ?? terms[4 * k + 3])) / unit,
      );
      splits += terms[4 * k + 2] * pd[k] * each;
    }
    return (splits * unit * unit) / 6;
  }

  /** States above the ceiling are not laid, as a giant's loss would take too many of a small loss's steps. */
  private statesOn(k: number, unit: number, ceiling: number): Lattice[] {
    const [laid, states] = [this.laid.get(unit) ?? [], this.risks[k].states.filter(({ size }) => size <= ceiling)];
    this.laid.set(unit, laid);
    if (!(laid[k]?.length >= states.length))
      laid[k] = stateLattices({ ...this.risks[k], states }, unit, this.convolver);
    return laid[k].slice(0, states.length);
  }

  /** The loss of `copies` members of a risk. */
  latticeOf(k: number, copies: number, unit: number, ceiling = Infinity): Lattice {
    const { terms, pd, survival, convolver } = this;
    if (terms[4 * k + 3] >= 0) {
      const chances = new Float64Array(binomialRoom(copies));
      const { first, count } = binomialTerms(copies, pd[k], survival[k], chances);
      const likely = trimmed({ low: first, mass: chances.subarray(0, count) }, convolver.negligible);
      return spreadOut(
        likely.mass.length,
        (j) => convolver.stepsOf((likely.low + j) * terms[4 * k + 3], unit),
        (j) => likely.mass[j],
      );
    }
    const [chances, lattices] = [this.chances(k, ceiling), this.statesOn(k, unit, ceiling)];
    const one = chances.reduce<Lattice>(
      (total, chance, m) => (chance === 0 ? total : plus(total, lattices[m], chance)),
      { low: 0, mass: Float64Array.of(survival[k]) },
    );
    return convolver.power(one, copies);
  }

  /** The loss of some risks, added to `start`, by joining runs of them in pairs. The cost grows as their number times its log. */
  private tree(members: Int32Array, unit: number, ceiling: number, start = certain()): Branch {
    const { terms, pd, survival, convolver } = this;
    const isPlain = (k: number): boolean => terms[4 * k + 3] >= 0 && terms[4 * k + 2] <= FEW;
    const run = members.every(isPlain) ? RUN : 2;
    if (members.length > run && this.risks.length > SMALL_BOOK) {
      const middle = members.length >> 1;
      const [left, right] = [members.subarray(0, middle), members.subarray(middle)].map((half) =>
        this.tree(half, unit, ceiling),
      );
      const lattice = convolver.sum(left.lattice, right.lattice);
      return { members, halves: [left, right], lattice: convolver.sum(start, lattice) };
    }
    const amounts: Chance[] = [];
    let lattice = start;
    for (const k of members) {
      const count = terms[4 * k + 2];
      if (!isPlain(k)) lattice = convolver.sum(lattice, this.latticeOf(k, count, unit, ceiling));
      else
        for (let m = 0; m < count; m++)
          amounts.push({ steps: convolver.stepsOf(terms[4 * k + 3], unit), chance: pd[k], complement: survival[k] });
    }
    return { members, lattice: amounts.length === 0 ? lattice : convolver.addAll(lattice, amounts) };
  }

  /**
   * Of the risks from `from` up to `to`: the chance that none above the ceiling defaults, the sum of those that one
   * transform can take if there are enough of them, and the others. `divisible` keeps the sum to small odds.
   */
  private divide(
    from: number,
    to: number,
    unit: number,
    ceiling: number,
    divisible: boolean,
  ): [none: number, sum: Branch | undefined, others: Int32Array] {
    const { terms, pd, survival, least, amounts, listed } = this;
    let [none, count, smoothing] = [1, 0, 0];
    for (let k = from; k < to; k++) {
      if (least[k] > ceiling) {
        // Past the smallest normal number, a product is many times slower.
        if (none > 1e-250) none *= terms[4 * k + 2] === 1 ? survival[k] : survival[k] ** terms[4 * k + 2];
        else none = 0;
      } else if (pd[k] > 0) {
        listed[count++] = k;
        if (terms[4 * k + 3] >= 0)
          smoothing += terms[4 * k + 2] * pd[k] * survival[k] * Math.min(1, terms[4 * k + 3] / unit);
      }
    }
    const all = listed.slice(0, none === 0 ? 0 : count);
    if (all.length <= FEWEST_SUMMED || this.risks.length <= SMALL_BOOK || !kernelRuns()) return [none, undefined, all];
    const anyOdds = !divisible && smoothing > 1.5 * SMOOTHING;
    amounts.length = count = 0;
    for (let j = 0; j < all.length; j++) {
      const k = all[j];
      if (terms[4 * k + 3] < 0 || !(anyOdds || pd[k] <= MOST_ODDS * survival[k])) listed[count++] = k;
      else amounts.push(k, this.convolver.stepsOf(terms[4 * k + 3], unit), pd[k], survival[k], terms[4 * k + 2]);
    }
    const lattice = amounts.length > FEWEST_SUMMED ? spectralSum(amounts, this.convolver) : undefined;
    if (!lattice) return [none, undefined, all];
    return [none, { members: amounts.label.slice(0, amounts.length), lattice, summed: true }, listed.slice(0, count)];
  }

  /** The loss of the risks from `from` up to `to`. */
  lossOf(from: number, to: number, unit: number, ceiling = Infinity): Lattice {
    const [none, sum, others] = this.divide(from, to, unit, ceiling, false);
    const isLong = (k: number): boolean => {
      const { betas, most } = this.risks[k].states[this.risks[k].states.length - 1];
      return betas > 0 && most > LONG_LATTICE * unit;
    };
    const long = kernelRuns() ? others.filter(isLong) : [];
    const parts = Array.from(long.length <= SMALL_BOOK ? long : [], (k) => ({
      lattices: this.statesOn(k, unit, ceiling),
      chances: this.chances(k, ceiling),
      survival: this.survival[k],
      copies: this.terms[4 * k + 2],
    }));
    const together = parts.length > 1 || parts[0]?.copies > 1;
    const start = this.convolver.sum(
      sum?.lattice ?? certain(),
      together ? mixtureSum(parts, this.convolver) : certain(),
    );
    const { lattice } = this.tree(together ? others.filter((k) => !isLong(k)) : others, unit, ceiling, start);
    return none === 1 ? lattice : this.convolver.sum(lattice, { low: 0, mass: Float64Array.of(none) });
  }

  /** The loss of the whole book, with the parts that it was built from. */
  branches(unit: number): Branch {
    const [, sum, others] = this.divide(0, this.risks.length, unit, Infinity, true);
    const rest = this.tree(others, unit, Infinity);
    return sum
      ? {
          members: indices(this.risks.length),
          halves: [sum, rest],
          lattice: this.convolver.sum(sum.lattice, rest.lattice),
        }
      : rest;
  }
}

/**
 * The largest unit on which splitting amounts is harmless. Each default adds a sixth of its square to the variance,
 * and that may move a far quantile by 0.02%. That holds only while it is a small part of the variance, so a loss that is
 * all but certain may be blurred by no more than about 0.01%.
 */
export function harmlessUnit({ mean, variance, defaults }: Moments): number {
  const allowed = Math.max(8e-8 * mean * mean, Math.min(8e-4 * mean * Math.sqrt(variance), 0.1 * variance));
  return defaults > 4 ? Math.sqrt(allowed / defaults) : Infinity;
}
