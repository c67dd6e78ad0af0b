import { gaussianCopula } from "obligor";
import { describe, expect, test } from "vitest";
import { conditionalBookOf } from "../../../src/bankingBook/analytic/exactRun.js";
import { oneFactorBook } from "../../../src/bankingBook/analytic/oneFactorBook.js";
import { checkAnyBook } from "../../../src/bankingBook/portfolio/book.js";
import { valuesOn } from "../../../src/engine/convolution/lattice.js";
import { leaveOneOut } from "../../../src/engine/convolution/leaveOneOut.js";
import { range, total } from "../../support.js";
import { gaussianPd } from "../support.js";

const Z = -1.5;

/** The textbook recursion, for whole losses. */
function recursion(names) {
  let chances = Float64Array.of(1);
  for (const { ead, given } of names) {
    const next = new Float64Array(chances.length + ead);
    chances.forEach((p, loss) => {
      next[loss] += p * (1 - given);
      next[loss + ead] += p * given;
    });
    chances = next;
  }
  return chances;
}

describe.each([
  ["a small book with like names", range(40, (i) => ({ pd: [0.01, 0.3][i % 2], ead: i < 24 ? 2 : 1 + (i % 7) }))],
  [
    "a book large enough for a transform",
    range(260, (i) => ({ pd: i % 20 ? 0.002 + i / 9000 : 0.6, ead: 1 + (i % 5) })),
  ],
])("given the factor, %s", (_, rows) => {
  const names = rows.map((row) => ({ ...row, lgd: 1, given: gaussianPd(row.pd, [0.5], [Z]) }));
  const input = checkAnyBook({ portfolio: names, copula: gaussianCopula({ correlation: 0.25 }) });
  const book = conditionalBookOf(oneFactorBook(input, "", ""));
  book.condition(Z);
  const expected = recursion(names);

  test("has the distribution of the textbook recursion", () => {
    const { mass } = valuesOn(book.lossOf(0, book.risks.length, 1), 0, expected.length);
    expect(Math.max(...mass.map((p, loss) => Math.abs(p - expected[loss])))).toBeLessThan(1e-11);
  });

  test("gives each name the chance that the others, with its own loss, stay within a limit", () => {
    const [limit, tree] = [Math.round(total(names.map(({ ead, given }) => ead * given))), book.branches(1)];
    const within = valuesOn(
      { low: 0, mass: new Float64Array(limit + 1).fill(1) },
      tree.lattice.low,
      tree.lattice.mass.length,
    );
    const found = new Map();
    leaveOneOut(book, tree, [within], 1, (k, meansOf) => {
      const [row] = book.risks[k].rows;
      found.set(row, meansOf({ low: names[row].ead, mass: Float64Array.of(1) })[0]);
    });
    expect(found.size).toBe(book.risks.length);
    for (const [row, chance] of [...found].filter((_, k) => k % Math.ceil(found.size / 16) === 0)) {
      const others = recursion(names.toSpliced(row, 1));
      expect(chance).toBeCloseTo(total(others.subarray(0, limit + 1 - names[row].ead)), 9);
    }
  });
});
