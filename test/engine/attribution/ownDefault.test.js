import { gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { CORRELATION_FIGURE, LOSS_FIGURE, PD_FIGURE } from "../../../src/engine/attribution/batchSums.js";
import { OwnDefault, PdSlopes, reachOfBorrowers } from "../../../src/engine/attribution/ownDefault.js";

import { range, total } from "../../support.js";
import { bookOf, expectMeans, gaussianPd, seededDraws } from "../support.js";
import { slopeOf, tally } from "./support.js";

const Z = -1.2;
const state = { factors: Float64Array.of(Z), drivers: Float64Array.of(Z), scale: 1 };
/** VaR is 10, and 0.3 of the paths that lose just that are in the tail. The window runs from 8.5 to 11.5. */
const tail = {
  below: 10 - 1e-9,
  above: 10 + 1e-9,
  tieShare: 0.3,
  from: 8.5,
  to: 11.5,
  nearby: [],
  lowest: 8.5,
  highest: 11.5,
};
const [TAIL_WEIGHT, WINDOW_WEIGHT] = [0.7, 1.9];

// One borrower, whose rows are not in the order of their PDs.
const portfolio = [0.02, 0.2, 0.07].map((pd, i) => ({ pd, ead: [4, 1, 2][i], lgd: 1 }));
const copula = gaussianCopula({ correlation: 0.3, borrowers: ["A", "A", "A"] });

/** Each call integrates the borrower out of one path on which the rest of the book loses `rest`. */
function integrator(book) {
  const [source, draws] = [{ state, isForced: () => false, marginalFactor: () => 1 }, seededDraws()];
  return (rest) => {
    const sums = tally(book.pd.length);
    const own = new OwnDefault(book, source, tail, sums, new PdSlopes(book));
    [own.tailWeight, own.windowWeight] = [TAIL_WEIGHT, WINDOW_WEIGHT];
    own.addBorrower(0, rest, draws);
    return sums.totals;
  };
}

/** The mean of a function of the rows' losses and the book's. The borrower's uniform decides which rows default. */
function plainMean(rest, f, pds = portfolio.map(({ pd }) => pd), correlations = [0.3, 0.3, 0.3]) {
  const given = pds.map((pd, i) => gaussianPd(pd, [Math.sqrt(correlations[i])], [Z]));
  const cuts = [0, ...given, 1].sort((a, b) => a - b);
  const terms = range(4, (k) => {
    const losses = portfolio.map(({ ead }, i) => (cuts[k + 1] <= given[i] ? ead : 0));
    return (cuts[k + 1] - cuts[k]) * f(losses, rest + total(losses));
  });
  return total(terms);
}

const RESTS = [0, 3, 5, 7, 8, 9, 10, 14];

test.each(RESTS)("with %s lost elsewhere, each row gets its loss over all of its borrower's outcomes", (rest) => {
  integrator(bookOf({ portfolio, copula }))(rest).forEach((figures, i) => {
    const inTail = plainMean(rest, (losses, loss) => losses[i] * (loss > 10 ? 1 : loss === 10 ? 0.3 : 0));
    const inWindow = plainMean(rest, (losses, loss) => losses[i] * (loss >= 8.5 && loss <= 11.5));
    expect(figures[LOSS_FIGURE]).toEqual(
      [TAIL_WEIGHT * inTail, WINDOW_WEIGHT * inWindow, 0].map((x) => expect.closeTo(x, 7)),
    );
  });
});

test.each(RESTS)("with %s lost elsewhere, the slopes are those of the mean excess over VaR", (rest) => {
  const excess = (...inputs) => TAIL_WEIGHT * plainMean(rest, (_, loss) => Math.max(0, loss - 10), ...inputs);
  const pds = portfolio.map(({ pd }) => pd);
  integrator(bookOf({ portfolio, copula }))(rest).forEach((figures, i) => {
    expect(figures[PD_FIGURE][0]).toBeCloseTo(
      slopeOf((x) => excess(pds.with(i, x)), pds[i]),
      5,
    );
    expect(figures[CORRELATION_FIGURE][0]).toBeCloseTo(
      slopeOf((x) => excess(pds, [0.3, 0.3, 0.3].with(i, x)), 0.3),
      5,
    );
  });
});

test("a random loss is drawn where its size decides whether the path is in the tail", () => {
  // A uniform loss from 0 to 8, on top of 6.
  const row = { pd: 0.2, ead: 8, lgd: { mean: 0.5, sd: Math.sqrt(1 / 12) } };
  const integrate = integrator(bookOf({ portfolio: [row], copula: gaussianCopula({ correlation: 0.3 }) }));
  const pd = gaussianPd(0.2, [Math.sqrt(0.3)], [Z]);
  const expected = [(TAIL_WEIGHT * pd * (8 ** 2 - 4 ** 2)) / 16, (WINDOW_WEIGHT * pd * (5.5 ** 2 - 2.5 ** 2)) / 16];
  expectMeans(() => integrate(6)[0][LOSS_FIGURE], 4000, expected, 0.03);
  expect(integrate(12)[0][LOSS_FIGURE][0]).toBeCloseTo(TAIL_WEIGHT * pd * 4, 7);
});

test("a borrower's reach is the most that all its rows can lose", () => {
  const rows = [
    { pd: 0.1, ead: 4, lgd: 0.5 },
    { pd: 0.2, ead: 3, lgd: { mean: 0.2, sd: 0.1 } },
    { pd: 0.1, ead: { distribution: "scenarios", values: [-1, 2, 10] }, lgd: 0.4 },
  ];
  const book = bookOf({ portfolio: rows, copula: gaussianCopula({ correlation: 0.3, borrowers: ["A", "A", "B"] }) });
  expect([...reachOfBorrowers(book)]).toEqual([5, 4].map((x) => expect.closeTo(x, 12)));
});
