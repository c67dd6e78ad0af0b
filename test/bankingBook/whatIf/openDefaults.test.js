import { expect, test } from "vitest";
import { OpenDefaults } from "../../../src/bankingBook/whatIf/change/openDefaults.js";
import { range, total } from "../../support.js";

// Amounts and chances. The first two are one borrower's, and the second lies in another part of the book.
const ROWS = [
  [3, 0.3],
  [5, 0.8],
  [2, 0.5],
];
const mean = total(ROWS.map(([amount, chance]) => amount * chance));
/** Uniforms in steps that meet every chance, for the two borrowers. */
const pairs = range(100, (k) => [0.05 + (k % 10) / 10, 0.051 + Math.floor(k / 10) / 10]);
const lossAt = ([u, v]) => total(ROWS.map(([amount, chance], k) => amount * ((k < 2 ? u : v) < chance)));

test.each([1, 4, 6.5, 9])(
  "with a threshold of %s, the control takes all the noise of a few open defaults",
  (threshold) => {
    const excess = total(pairs.map((pair) => Math.max(0, lossAt(pair) - threshold))) / pairs.length;
    for (const pair of pairs) {
      const open = new OpenDefaults(2);
      open.clear();
      ROWS.forEach(([amount, chance], k) => open.add(k % 2, amount, chance, pair[k >> 1] < chance, pair[k >> 1]));
      const control = (mean > threshold ? lossAt(pair) - mean : 0) + open.bend([0, 1], mean - threshold);
      expect(Math.max(0, lossAt(pair) - threshold) - control).toBeCloseTo(excess, 12);
    }
  },
);
