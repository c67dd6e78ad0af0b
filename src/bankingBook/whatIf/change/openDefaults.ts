/** Up to this many open defaults, all their outcomes are summed. */
const ENUMERATED = 6;
/** What is kept of each: its amount, its chance, 1 if it happened, and the uniform that settles it. */
const FIELDS = 4;

/** How far the excess of `gap` + x over 0 lies above the straight line that it follows at x = 0. */
function bendOf(gap: number, x: number): number {
  return Math.max(0, gap > 0 ? -gap - x : gap + x);
}

/**
 * The defaults that a path of the drawn book leaves open, for each part of a book. Those of one borrower are settled by one
 * uniform, so they happen in the order of their chances. Other borrowers' are independent.
 */
export class OpenDefaults {
  private readonly lists: number[][];
  private readonly lengths: Int32Array;
  private largest = 0.5;

  constructor(parts: number) {
    [this.lists, this.lengths] = [Array.from({ length: parts }, (): number[] => []), new Int32Array(parts)];
  }

  clear(): void {
    this.lengths.fill(0);
    this.largest = 0;
  }

  add(part: number, amount: number, chance: number, happened: boolean, uniform: number): void {
    const list = this.lists[part];
    const at = (this.lengths[part] += FIELDS) - FIELDS;
    list[at] = amount;
    list[at + 1] = chance;
    list[at + 2] = happened ? 1 : 0;
    list[at + 3] = uniform;
    this.largest = Math.max(this.largest, amount);
  }

  /**
   * What the open defaults of some parts do to the loss beyond a threshold, less its mean and its straight part. `gap` is the mean
   * loss less the threshold. Where there are many, each is taken alone.
   */
  bend(parts: readonly number[], gap: number): number {
    let count = 0;
    for (const part of parts) count += this.lengths[part] / FIELDS;
    if (count > 1 && count <= ENUMERATED) return Math.abs(gap) < count * this.largest ? this.together(parts, gap) : 0;
    let total = 0;
    if (Math.abs(gap) < this.largest)
      for (const part of parts)
        for (let at = 0, list = this.lists[part]; at < this.lengths[part]; at += FIELDS) {
          const amount = list[at];
          const chance = list[at + 1];
          total += (list[at + 2] - chance) * (bendOf(gap, (1 - chance) * amount) - bendOf(gap, -chance * amount));
        }
    return total;
  }

  private together(parts: readonly number[], gap: number): number {
    const open: { amount: number; chance: number; uniform: number }[] = [];
    let drawn = 0;
    for (const part of parts)
      for (let at = 0, list = this.lists[part]; at < this.lengths[part]; at += FIELDS) {
        open.push({ amount: list[at], chance: list[at + 1], uniform: list[at + 3] });
        drawn += (list[at + 2] - list[at + 1]) * list[at];
      }
    open.sort((a, b) => a.uniform - b.uniform || b.chance - a.chance);
    const mean = (k: number, x: number, lastHappened: boolean): number => {
      if (k === open.length) return bendOf(gap, x);
      const { amount, chance, uniform } = open[k];
      const given =
        k === 0 || uniform !== open[k - 1].uniform ? chance : lastHappened ? chance / open[k - 1].chance : 0;
      const happens = given && given * mean(k + 1, x + (1 - chance) * amount, true);
      return happens + (1 - given) * mean(k + 1, x - chance * amount, false);
    };
    return bendOf(gap, drawn) - mean(0, 0, false);
  }
}
