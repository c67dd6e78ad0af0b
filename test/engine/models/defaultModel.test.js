import { gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { RowLosses } from "../../../src/engine/book/rowLosses.js";
import { conditionalModel, meanLossModel } from "../../../src/engine/models/conditionalModel.js";
import { expectClose, total } from "../../support.js";
import { bookOf, expectMeans, fixFactors, gaussianPd, lossesByRow, seededDraws } from "../support.js";

const FACTORS = [-1.5, 0.7];
const loadings = [
  [0.5, 0.1],
  [0.5, 0.1],
  [0.2, -0.6],
  [-0.3, 0.3],
];
const portfolio = [
  { pd: 0.1, ead: 2, lgd: 0.5 },
  { pd: 0.02, ead: 4, lgd: 0.25 },
  { pd: 0.05, ead: 3, lgd: 0.4 },
  { pd: 0.4, ead: 1, lgd: 0.9 },
];
const pds = portfolio.map(({ pd }, i) => gaussianPd(pd, loadings[i], FACTORS));
const means = portfolio.map(({ ead, lgd }, i) => pds[i] * ead * lgd);
/** Under Frye and Jacobs' model. */
const downturnMeans = portfolio.map(({ pd, ead, lgd }, i) => ead * gaussianPd(pd * lgd, loadings[i], FACTORS));
const randomRows = portfolio.map((row, i) => ({
  ...row,
  ...(i > 0 && { lgd: { mean: row.lgd, sd: 0.2 } }),
  ...(i % 2 === 0 && { ead: { distribution: "samples", samples: [row.ead - 1, row.ead + 1] } }),
}));

/** Each call draws a path at the same factors, and gives the rows' losses. */
function drawer({ borrowers, ...options }, modelOf = conditionalModel) {
  const book = bookOf({ portfolio, copula: gaussianCopula({ loadings, borrowers }), ...options });
  const [model, draws] = [modelOf(book), seededDraws()];
  const state = fixFactors(model.batch, FACTORS);
  return () => {
    const [loss, list] = [model.drawLoss(draws, state), new RowLosses(4)];
    model.listLosses(state, list);
    const losses = lossesByRow(book, list, 4);
    if (Math.abs(total(losses) - loss) > 1e-12) expect.fail(`The rows' ${losses} do not sum to ${loss}.`);
    return losses;
  };
}

test.each([
  ["fixed losses", {}, means],
  ["random exposures and LGDs", { portfolio: randomRows }, means],
  ["LGDs that rise with the PD", { lgdModel: "frye-jacobs" }, downturnMeans],
  ["both of those", { portfolio: randomRows, lgdModel: "frye-jacobs" }, downturnMeans],
])("with %s, each row has its mean loss given the factors", (_, options, expected) => {
  expectMeans(drawer(options), 20_000, expected, 0.005);
});

test("given the factors, borrowers are independent, and a borrower's safer row defaults only with its riskier one", () => {
  const draw = drawer({ borrowers: ["A", "A", "B", "C"] });
  const pairs = () => {
    const [riskier, safer, other] = draw().map(Math.sign);
    return [riskier, safer, safer * (1 - riskier), riskier * other];
  };
  expectMeans(pairs, 20_000, [pds[0], pds[1], 0, pds[0] * pds[2]], 0.004);
});

test("a borrower that is left out loses nothing, and the others are as they were", () => {
  const draw = drawer({ borrowers: ["A", "A", "B", "C"] }, (book) => conditionalModel(book, [0]));
  expectMeans(draw, 20_000, [0, 0, means[2], means[3]], 0.005);
});

test("drawing the rows alone visits each with its PD given the factors", () => {
  const model = conditionalModel(bookOf({ portfolio: randomRows, copula: gaussianCopula({ loadings }) }));
  const [draws, state] = [seededDraws(), fixFactors(model.batch, FACTORS)];
  const visits = () => {
    const counts = [0, 0, 0, 0];
    model.drawRows(draws, state, (row) => counts[row]++);
    return counts;
  };
  expectMeans(visits, 20_000, pds, 0.004);
});

test.each([
  ["independent", means],
  ["frye-jacobs", downturnMeans],
])("the infinitely granular book loses exactly those means, with LGD %s", (lgdModel, expected) => {
  drawer({ portfolio: randomRows, lgdModel }, meanLossModel)().forEach((loss, i) =>
    expectClose(loss, expected[i], 1e-7),
  );
});
