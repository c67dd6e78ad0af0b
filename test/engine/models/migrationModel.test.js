import { factorCopula, gaussianCopula, transitionMatrix } from "obligor";
import { describe, expect, test } from "vitest";
import { checkPositions } from "../../../src/bankingBook/migration/positions.js";
import { ratedBook, steppedBook } from "../../../src/engine/book/ratedBook.js";
import { RowLosses } from "../../../src/engine/book/rowLosses.js";
import { conditionalModel } from "../../../src/engine/models/conditionalModel.js";
import { range, total } from "../../support.js";
import { claytonPd, dot, expectMeans, fixFactors, gaussianPd, lossesByRow, seededDraws } from "../support.js";

const grades = ["A", "B", "C", "D"];
// Grade C is more often left than kept, so part of its loss counts as sure.
const matrix = [
  [0.8, 0.12, 0.05, 0.03],
  [0.15, 0.65, 0.12, 0.08],
  [0.25, 0.35, 0.25, 0.15],
];
const transitions = transitionMatrix({ grades, matrix });
const positions = [
  { grade: "A", values: [10, 9, 7, 4] },
  { grade: "B", values: [-5, -4, -3.5, -1] },
  { grade: "C", values: [8, 7, 5, 2] },
];
const FACTORS = [-0.9];

/** Each call draws a path at the same factors, and gives each position's value at the horizon. */
function drawer(copula, held = positions) {
  const rated = ratedBook(checkPositions({ positions: held, transitions }), copula);
  const book = steppedBook(rated);
  const [model, draws] = [conditionalModel(book), seededDraws()];
  const state = fixFactors(model.batch, FACTORS);
  return () => {
    const [loss, list] = [model.drawLoss(draws, state), new RowLosses(book.pd.length)];
    model.listLosses(state, list);
    const values = lossesByRow(book, list, 3).map((lost, i) => held[i].values[rated.usual[i]] - lost);
    const fall = total(held.map((position, i) => position.values[i] - values[i]));
    if (Math.abs(fall - book.sure - loss) > 1e-12) expect.fail(`The steps lose ${fall}, and not ${book.sure + loss}.`);
    return values;
  };
}

describe.each([
  [
    "a Gaussian copula",
    (more) => gaussianCopula({ correlation: 0.25, ...more }),
    (pd) => gaussianPd(pd, [0.5], FACTORS),
  ],
  [
    "a factor copula",
    (more) => factorCopula({ factors: 1, conditionalPd: claytonPd, ...more }),
    (pd) => claytonPd(pd, FACTORS),
  ],
])("given the factor of %s", (_, copulaOf, given) => {
  /** The chance that position i ends in grade k or a worse one. */
  const atOrBelow = (i, k) => (k === 0 ? 1 : k === 4 ? 0 : given(total(matrix[i].slice(k))));
  const chances = range(3, (i) => range(4, (k) => atOrBelow(i, k) - atOrBelow(i, k + 1)));
  const gradesOf = (values) => values.map((value, i) => positions[i].values.indexOf(value));

  test("each position reaches each grade with its own probability", () => {
    const draw = drawer(copulaOf());
    const reached = () => gradesOf(draw()).flatMap((grade) => range(4, (k) => Number(k === grade)));
    expectMeans(reached, 10_000, chances.flat(), 0.006);
  });

  test("the positions of one borrower move on one latent value", () => {
    const draw = drawer(copulaOf({ borrowers: ["X", "X", "Y"] }));
    const bothDown = () => {
      const [first, second, other] = gradesOf(draw());
      return [first >= 1 && second >= 2, first === 3 && second < 3, first >= 1 && other === 3].map(Number);
    };
    const expected = [Math.min(atOrBelow(0, 1), atOrBelow(1, 2)), 0, atOrBelow(0, 1) * atOrBelow(2, 3)];
    expectMeans(bothDown, 10_000, expected, 0.006);
  });

  test("a random recovery keeps the mean value, and adds its own variance in default", () => {
    const held = positions.map((own) => ({ ...own, randomRecovery: { notional: own.values[0], sd: 0.3 } }));
    const draw = drawer(copulaOf(), held);
    // In shares of the notional.
    const powers = (values) =>
      values.flatMap((value, i) => [value / held[i].values[0], (value / held[i].values[0]) ** 2]);
    const expected = held.flatMap(({ values }, i) => {
      const shares = values.map((value) => value / values[0]);
      return [
        dot(chances[i], shares),
        dot(
          chances[i],
          shares.map((x) => x * x),
        ) +
          chances[i][3] * 0.3 ** 2,
      ];
    });
    expectMeans(() => powers(draw()), 20_000, expected, 0.003);
  });
});
