import type { Numbers } from "../../foundation/validation/types.js";

/** How many loans share one pass over the periods. */
export const LANES = 4;

/** A sum is discounted at least this often, in years, so that compounding it cannot overflow. */
const LONGEST_STRETCH = 100;

/**
 * The one pass over every balance of every loan. Reading them is most of its cost, so it checks them too, and takes four
 * loans at a time: their reads overlap, and they share each period's PD and total.
 */
export class BalancePass {
  /** For each lane: its loan's balances, what it loses on each unit of them, and the log of a period's compounding. */
  readonly balances: Numbers[] = [];
  readonly amount = new Float64Array(LANES);
  readonly logGrowth = new Float64Array(LANES);
  /** How many periods each lives for. They may not fall from one lane to the next. */
  readonly term = new Int32Array(LANES);
  /** The result: each lane's discounted sum of balance times PD. It is not finite if a balance in some lane is bad. */
  readonly value = new Float64Array(LANES);
  /** Each lane's compounding over a period. */
  readonly growth = new Float64Array(LANES);
  private readonly weight = new Float64Array(LANES);
  private readonly compounded = new Float64Array(LANES);
  private readonly longest: number;

  constructor(periodLength: number) {
    this.longest = Math.ceil(LONGEST_STRETCH / periodLength);
  }

  /** Values the first `lanes` lanes, and adds their amounts times their balances to `totals`. */
  run(lanes: number, pd: Float64Array, totals: Float64Array): void {
    const { balances, amount, logGrowth, term, value, growth, weight, compounded } = this;
    for (let lane = 0; lane < LANES; lane++) {
      growth[lane] = lane < lanes ? Math.exp(logGrowth[lane]) : 1;
      value[lane] = 0;
    }
    // A lane with no loan, or whose loan has matured, reads the longest list and gives it no weight.
    const listOf = (lane: number, to: number): Numbers => {
      const lives = lane < lanes && term[lane] >= to;
      weight[lane] = lives ? amount[lane] : 0;
      return balances[lives ? lane : lanes - 1];
    };
    for (let first = 0, from = 0; first < lanes; first++) {
      while (from < term[first]) {
        const to = Math.min(term[first], from + this.longest);
        this.compound(listOf(0, to), listOf(1, to), listOf(2, to), listOf(3, to), pd, totals, from, to);
        for (let lane = first; lane < lanes; lane++) value[lane] += compounded[lane] * Math.exp(-logGrowth[lane] * to);
        from = to;
      }
    }
  }

  /** Sums balance times PD over some periods, compounded to the end of the last. */
  private compound(
    listA: Numbers,
    listB: Numbers,
    listC: Numbers,
    listD: Numbers,
    pd: Float64Array,
    totals: Float64Array,
    from: number,
    to: number,
  ): void {
    const { weight, growth, compounded } = this;
    const weightA = weight[0], weightB = weight[1], weightC = weight[2], weightD = weight[3]; // prettier-ignore
    const growthA = growth[0], growthB = growth[1], growthC = growth[2], growthD = growth[3]; // prettier-ignore
    let sumA = 0, sumB = 0, sumC = 0, sumD = 0; // prettier-ignore
    for (let t = from; t < to; t++) {
      const a = listA[t], b = listB[t], c = listC[t], d = listD[t], p = pd[t]; // prettier-ignore
      if (!(isBalance(a) && isBalance(b) && isBalance(c) && isBalance(d))) return void compounded.fill(NaN);
      totals[t] += weightA * a + weightB * b + (weightC * c + weightD * d);
      sumA = sumA * growthA + a * p;
      sumB = sumB * growthB + b * p;
      sumC = sumC * growthC + c * p;
      sumD = sumD * growthD + d * p;
    }
    compounded[0] = sumA;
    compounded[1] = sumB;
    compounded[2] = sumC;
    compounded[3] = sumD;
  }
}

function isBalance(value: unknown): boolean {
  return typeof value === "number" && value >= 0;
}

/** The discounted sum of the first `count` balances times their PDs. `factor` discounts over one period. */
export function presentValue(balances: Numbers, pd: Float64Array, count: number, factor: number): number {
  let value = 0;
  for (let t = count - 1; t >= 0; t--) value = (value + balances[t] * pd[t]) * factor;
  return value;
}

/** Adds `amount` times the first `count` balances, discounted, to `totals`. */
export function addDiscounted(
  totals: Float64Array,
  amount: number,
  balances: Numbers,
  count: number,
  factor: number,
): void {
  let scale = amount;
  for (let t = 0; t < count; t++) totals[t] += (scale *= factor) * balances[t];
}
