import { extent, sum } from "../../../foundation/numerics/vectors.js";

/** Whether an amount is the sum of `count` others, to within their rounding. */
export type SumTest = (amount: number, sum: number, count: number) => boolean;

/** The power of ten that makes every amount whole: 100 for cents. */
export function decimalScale(amounts: readonly number[]): number {
  let scale = 1;
  for (let i = 0; i < amounts.length; i++) {
    while (scale < 1e9 && Math.abs(amounts[i] * scale - Math.round(amounts[i] * scale)) > 1e-4) scale *= 10;
  }
  return scale;
}

/** A test that allows each amount half a unit of the column's last decimal, but no more than `share` of the sum. */
export function sumTest(scale: number, share: number): SumTest {
  return (amount, sum, count) =>
    amount > 0 && Math.abs(amount - sum) <= 1e-10 * sum + Math.min((count + 1) / 2 / scale, share * sum);
}

/** A running sum. */
export class RunningSum {
  sum = 0;
  count = 0;

  add(amount: number): void {
    this.sum += amount;
    if (amount > 0) this.count++;
  }
}

/** How sure it is that a row is a total. */
export const UNLIKELY = 0;
export const POSSIBLE = 1;
export const CERTAIN = 2;

export interface Finding {
  /** The place of the row. */
  readonly index: number;
  readonly certainty: number;
  /** How many rows it sums, or 0 if only its label speaks against it. */
  readonly count: number;
  /** Whether it makes the sum only together with the rows beyond it. */
  readonly together?: boolean;
}

/** Round amounts add up by chance far more often than others do. */
function isRound(amount: number, digits = 3): boolean {
  return Number(amount.toPrecision(digits)) === amount;
}

/** One pass that takes each row equal to the sum of those since the last such row for a subtotal. */
function subtotalsFromStart(amounts: readonly number[], isSum: SumTest, shortest: number): Finding | undefined {
  const loans = new RunningSum();
  let block = new RunningSum();
  let first: Omit<Finding, "certainty"> | undefined;
  // The same sum twice, as in 1, 2, 3, 1, 2, 3, is no more of a sign than once.
  const [blocks, sums] = [new Set<number>(), new Set<number>()];
  amounts.forEach((amount, index) => {
    const grand = blocks.size > 0 && index === amounts.length - 1 && isSum(amount, loans.sum, loans.count);
    // Of 100, 100 and 200, the total is the third.
    const early = block.count === 1 && isSum(amounts[index + 1], 2 * amount, 2);
    if (grand || (block.count >= shortest && !early && isSum(amount, block.sum, block.count))) {
      if (grand || block.count > 1) sums.add(amount);
      if (block.count > 1) first ??= { index, count: block.count };
      blocks.add(grand ? Infinity : amount);
      block = new RunningSum();
    } else {
      block.add(amount);
      loans.add(amount);
    }
  });
  if (!first) return undefined;
  const [whole, round] = [block.count === 0, isRound(amounts[first.index], first.count > 2 ? 3 : 4)];
  if (whole && sums.size > 1) return { ...first, certainty: CERTAIN };
  const significant = sums.size > 2 || !round || (whole && blocks.size > 1);
  return { ...first, certainty: significant ? POSSIBLE : UNLIKELY };
}

/**
 * Whether the rows up to `last` fall wholly into blocks that each end in their sum. It works from the end, where no sum
 * that arises by chance among round amounts can lead it astray, as one can {@link subtotalsFromStart}.
 */
function subtotalsFromEnd(amounts: readonly number[], isSum: SumTest, last: number): Finding | undefined {
  let first: Finding | undefined;
  const sums = new Set<number>();
  let blocks = 0;
  for (let at = last; at >= 0;) {
    const [index, block] = [at--, new RunningSum()];
    while (at >= 0 && (amounts[at] === 0 || !isSum(amounts[index], block.sum, block.count))) block.add(amounts[at--]);
    if (!isSum(amounts[index], block.sum, block.count)) return undefined;
    if (block.count < 2) continue;
    first = { index, count: block.count, certainty: POSSIBLE };
    // A few like amounts may repeat a sum, as in 1, 2, 3, 1, 2, 3.
    if (block.count > 2 || !sums.has(amounts[index])) blocks++;
    sums.add(amounts[index]);
  }
  return blocks > 1 ? first : undefined;
}

/** A summary at the foot is looked for among this many last rows. */
const SUMMARY_ROWS = 30;

/** A last row that sums all the others, or some last rows that do so between them, with or without a total of theirs. */
function closingSummary(amounts: readonly number[], isSum: SumTest): Finding | undefined {
  const last = amounts.length - 1;
  const [least, most] = extent(amounts.slice(0, last));
  let [body, foot] = [sum(amounts), 0];
  for (let index = last; index > 2 && index > last - SUMMARY_ROWS && 3 * (last - index) < 2 * index; index--) {
    [body, foot] = [body - amounts[index], foot + amounts[index]];
    if (index === last && isSum(foot, body, index)) {
      const sure = least < most && (index > 4 || !isRound(foot));
      return { index, count: index, certainty: sure ? CERTAIN : POSSIBLE };
    }
    const closed = isSum(amounts[last], body, index) && isSum(foot / 2, body, index);
    if (closed || (isSum(foot, body, index) && (!isRound(body, 2) || startsSummary(amounts, index, isSum)))) {
      return { index, count: index, certainty: POSSIBLE, together: true };
    }
  }
  return undefined;
}

/** Whether a row is the sum of the first few, as the first line of a summary is when the book is sorted. */
function startsSummary(amounts: readonly number[], index: number, isSum: SumTest): boolean {
  const head = new RunningSum();
  for (let i = 0; i < index && head.sum < 0.999 * amounts[index]; i++) head.add(amounts[i]);
  return head.count > 1 && isSum(amounts[index], head.sum, head.count);
}

/** The rows that the amounts alone show to be totals of rows before them. One round sum of two rows is no sign. */
export function unlabelledTotals(amounts: readonly number[], isSum: SumTest): Finding[] {
  const last = amounts.length - 1;
  // A grand total is half of the rows and subtotals before it.
  const grand = isSum(amounts[last], (sum(amounts) - amounts[last]) / 2, last);
  return [
    subtotalsFromStart(amounts, isSum, 1),
    subtotalsFromStart(amounts, isSum, 2),
    subtotalsFromEnd(amounts, isSum, last),
    grand ? subtotalsFromEnd(amounts, isSum, last - 1) : undefined,
    closingSummary(amounts, isSum),
  ].flatMap((each) => each ?? []);
}
