import { gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { CORRELATION_FIGURE, LOSS_FIGURE, PD_FIGURE } from "../../../src/engine/attribution/batchSums.js";
import { PdSlopes } from "../../../src/engine/attribution/ownDefault.js";
import { roundedReach, SmallRows } from "../../../src/engine/attribution/smallRows.js";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, range, total } from "../../support.js";
import { bookOf, dot, seededDraws } from "../support.js";
import { slopeOf, tally } from "./support.js";

// Directions of one, two and three factors. Rows 6 apart share a conditional PD, and have like sizes or unlike ones.
const SIZE = 14;
const directions = [
  [1, 0, 0],
  [0.6, -0.8, 0],
  [2 / 3, 2 / 3, 1 / 3],
];
const correlations = range(SIZE, (i) => [0.1, 0.4][i % 2]);
const portfolio = range(SIZE, (i) => ({
  pd: [0.002, 0.03, 0.2][i % 3],
  ead: i < 12 ? 1 + (i % 6) + i / 100 : i,
  lgd: 0.5,
}));
const copula = gaussianCopula({
  loadings: range(SIZE, (i) => directions[i % 3].map((x) => x * Math.sqrt(correlations[i]))),
});
const reach = Float64Array.from(portfolio, ({ ead }) => roundedReach(ead / 2));

// More paths than are kept at once.
const draws = seededDraws();
const paths = range(600, () => ({
  drivers: Float64Array.from(range(3, () => draws.normal() - 1)),
  scale: 0.8 + 0.4 * draws.uniform(),
  distance: 9 * draws.uniform(),
  weights: range(3, () => draws.uniform()),
}));

/** The sum of row i's conditional PD times its weight j, over the paths that are beyond its reach. */
function plainSum(i, j, pd, correlation = correlations[i]) {
  const threshold = normalQuantile(pd);
  const given = ({ drivers, scale }) =>
    normalCdf(
      (threshold * scale - Math.sqrt(correlation) * dot(directions[i % 3], drivers)) / Math.sqrt(1 - correlation),
    );
  return total(paths.filter(({ distance }) => distance > reach[i]).map((path) => path.weights[j] * given(path)));
}

/** Row 4 is not among the small rows. */
function summed(lgdModel) {
  const [book, sums] = [bookOf({ portfolio, copula, lgdModel }), tally(SIZE)];
  const small = new SmallRows(
    book,
    Int32Array.from(range(SIZE, (i) => i).filter((i) => i !== 4)),
    reach,
    new PdSlopes(book),
  );
  paths.forEach((path, p) => {
    small.add(path, path.distance, ...path.weights);
    if (p === 40) small.flush(sums);
  });
  small.flush(sums);
  expect(sums.totals[4].flat()).toEqual(new Array(9).fill(0));
  return [...sums.totals.entries()].filter(([i]) => i !== 4);
}

test.each(["independent", "frye-jacobs"])(
  "with LGD %s, each row gets its mean loss on the paths beyond its reach",
  (lgdModel) => {
    for (const [i, figures] of summed(lgdModel)) {
      const { pd, ead, lgd } = portfolio[i];
      const plain = (j) =>
        lgdModel === "independent" ? ead * lgd * plainSum(i, j, pd) : ead * plainSum(i, j, pd * lgd);
      figures[LOSS_FIGURE].forEach((found, j) => expectClose(found, plain(j), 1e-4));
    }
  },
);

test("the slopes are those of that sum in the row's PD and correlation", () => {
  for (const [i, figures] of summed("independent")) {
    const { pd, ead, lgd } = portfolio[i];
    // A density is read as flat across each cell of the normal table.
    for (const j of [0, 1]) {
      expectClose(figures[PD_FIGURE][j], ead * lgd * slopeOf((x) => plainSum(i, j, x), pd), 5e-3);
      expectClose(
        figures[CORRELATION_FIGURE][j],
        ead * lgd * slopeOf((x) => plainSum(i, j, pd, x), correlations[i]),
        5e-3,
      );
    }
  }
});

test("a reach is never rounded down, nor up by more than a fifth", () => {
  for (const x of range(200, (k) => 1e-6 * 1.17 ** k)) {
    expect(roundedReach(x)).toBeGreaterThanOrEqual(x);
    expect(roundedReach(x)).toBeLessThan(1.2 * x);
  }
});
