import { gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { pathExposure } from "../../../src/engine/book/pathExposure.js";
import { RowLosses } from "../../../src/engine/book/rowLosses.js";
import { normalCdf } from "../../oracles.js";
import { range, total } from "../../support.js";
import { bookOf, expectMeans, gaussianPd, lossesByRow, outcomesOf, seededDraws } from "../support.js";

const copula = gaussianCopula({ correlation: 0.25 });
const stateAt = (z) => ({ factors: Float64Array.of(z), drivers: Float64Array.of(z), scale: 1 });

/** The rows' losses once a path's exposures are applied to `gross`, in which a row that survives is undefined. */
function applied(book, gross, draws, z = 0, exposure = pathExposure(book)) {
  const list = new RowLosses(gross.length);
  book.rows.forEach((i, row) => gross[i] !== undefined && list.add(row, gross[i]));
  const loss = exposure.apply(draws, stateAt(z), list);
  const losses = lossesByRow(book, list, gross.length);
  if (Math.abs(total(losses) - loss) > 1e-12) expect.fail(`The rows' ${losses} do not sum to ${loss}.`);
  return losses;
}

const closeTo = (list) => list.map((x) => expect.closeTo(x, 6));

test.each([-1, -0.4, 0, 0.7, 1])("at a wrongWay of %s, all rows take the scenario of the path's rank", (wrongWay) => {
  const values = [
    [9, -2, 4, 1],
    [0, 3, 8, 1],
  ];
  const rows = values.map((own, i) => ({
    pd: [0.03, 0.01][i],
    ead: { distribution: "scenarios", values: own },
    lgd: 1,
  }));
  const book = bookOf({ portfolio: [...rows, { pd: 0.1, ead: 5, lgd: 1 }], copula, wrongWay });
  // The scenarios' expected losses are 0.27, 0.03, 0.20 and 0.04.
  const ranked = [1, 3, 2, 0];
  for (const [z, noise] of range(60, (k) => [2 * Math.sin(k + 1), 2 * Math.cos(3 * k)])) {
    const scenario = ranked[Math.floor(4 * normalCdf(-wrongWay * z + Math.sqrt(1 - wrongWay ** 2) * noise))];
    const expected = [...values.map((own) => Math.max(0, own[scenario])), 5];
    // A row comes with its loss at its mean exposure.
    expect(applied(book, [3.5, 3, 5], { normal: () => noise }, z)).toEqual(closeTo(expected));
  }
});

test("on every set of defaults, a row keeps what is not covered and what its failed providers do not pay", () => {
  const portfolio = [
    { pd: 0.1, ead: 10, lgd: 1 },
    { pd: 0.1, ead: 20, lgd: 0.5 },
    { pd: 0.1, ead: 0, lgd: 0.6 },
    { pd: 0, ead: 0, lgd: 1 },
  ];
  const protection = [
    { row: 0, provider: 1, share: 0.3 },
    { row: 0, provider: 2, share: 0.5 },
    { row: 0, provider: 3, share: 0.1 },
    { row: 1, provider: 2, share: 1 },
  ];
  const book = bookOf({ portfolio, copula, protection });
  // One of these serves every path, so it must forget the last one's failures.
  const exposure = pathExposure(book);
  for (const { happened } of outcomesOf([0.5, 0.5, 0.5])) {
    const gross = portfolio.map(({ ead, lgd }, i) => (happened[i] ? ead * lgd : undefined));
    const expected = gross.map((loss) => loss ?? 0);
    for (const { row, provider, share } of protection)
      expected[row] -= (gross[row] ?? 0) * share * (happened[provider] ? 1 - portfolio[provider].lgd : 1);
    expect(applied(book, gross, seededDraws(), 0, exposure)).toEqual(closeTo(expected));
  }
});

/** A loan of 1 that is wholly covered by this provider. */
const coveredBy = (provider, lgdModel) =>
  bookOf({
    portfolio: [{ pd: 0.1, ead: 1, lgd: 1 }, provider],
    copula,
    lgdModel,
    protection: [{ row: 0, provider: 1, share: 1 }],
  });

test("a provider's beta LGD is the one drawn for its own exposure, or is drawn now if it has none", () => {
  const [lgd, draws] = [{ mean: 0.6, sd: 0.2 }, seededDraws()];
  expect(applied(coveredBy({ pd: 0.1, ead: 50, lgd }), [1, 17], draws)).toEqual(closeTo([0.34, 17]));
  const book = coveredBy({ pd: 0.1, ead: 0, lgd });
  const powers = () => [applied(book, [1, 0], draws)[0]].flatMap((loss) => [loss, loss * loss]);
  expectMeans(powers, 5000, [0.6, 0.6 ** 2 + 0.2 ** 2], 0.004);
});

test("under Frye and Jacobs' model a provider leaves more unpaid in a bad year", () => {
  const book = coveredBy({ pd: 0.1, ead: 0, lgd: 0.4 }, "frye-jacobs");
  const lgd = gaussianPd(0.04, [0.5], [-2.5]) / gaussianPd(0.1, [0.5], [-2.5]);
  expect(applied(book, [1, 0], seededDraws(), -2.5)).toEqual(closeTo([lgd, 0]));
});
