import { exactExpectedLoss, gaussianCopula, reverseStress, stressPortfolio, studentCopula } from "obligor";
import { expect, test } from "vitest";
import { normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, frozen, range, total } from "../../support.js";

const rows = (...pairs) => frozen(pairs.map(([pd, ead]) => ({ pd, ead, lgd: 1 })));
const portfolio = rows([0.01, 500], [0.02, 300], [0.005, 200]);
const sectors = ["oil", "cars", "food"];
const matrix = range(3, (a) => range(3, (b) => (a === b ? 1 : 0.4)));
const book = { portfolio, copula: gaussianCopula({ correlation: 0.2, sectors, sectorCorrelation: 0.4 }) };
const costOf = (of, { scenario }) => exactExpectedLoss(stressPortfolio({ ...of, scenario }));
const apart = (correlation, size) =>
  gaussianCopula({ correlation, sectors: range(size, (i) => i), sectorCorrelation: 0 });
/** The factor at which one name's PD becomes `stressed`. */
const factorFor = (pd, stressed, correlation) =>
  (normalQuantile(pd) - Math.sqrt(1 - correlation) * normalQuantile(stressed)) / Math.sqrt(correlation);

test.each([
  { correlation: 0.2, sectors, sectorCorrelation: 0.4 },
  { correlation: 0.2, weights: sectors.map((name) => ({ [name]: 3 })), sectorCorrelation: { sectors, matrix } },
  { loadings: range(3, (a) => range(3, (b) => (a === b ? Math.sqrt(0.2) : 0))), factorCorrelation: matrix },
])("three sectors, as computed, in form %#", (dependence) => {
  const own = { portfolio, copula: gaussianCopula(dependence) };
  const result = reverseStress({ ...own, loss: 100 });
  [-2.780646, -2.358161, -1.630313].forEach((z, k) => expect(Object.values(result.scenario)[k]).toBeCloseTo(z, 5));
  expect(result.distance).toBeCloseTo(3.100644, 6);
  expectClose(costOf(own, result), 100, 1e-12);
  expect(result.notes).toEqual([]);
  expect(String(result)).toMatch(/distance of 3.101[^]*-2.781/);
});

test.each([1e-6, 0.001, 0.3, 0.999])("on one factor, a default rate of %d has its closed form", (rate) => {
  const own = { portfolio: rows([0.01, 1], [0, 5]), copula: gaussianCopula({ correlation: 0.2 }) };
  expectClose(reverseStress({ ...own, loss: rate }).scenario.factor, factorFor(0.01, rate, 0.2), 1e-9);
});

test("under Frye and Jacobs' model, and with a sure loss, the scenario costs the loss", () => {
  const lgds = portfolio.map((row, i) => ({ ...row, lgd: 0.4, ...(i === 2 && { pd: 1 }) }));
  for (const lgdModel of ["independent", "frye-jacobs"]) {
    const own = { ...book, portfolio: lgds, lgdModel };
    expectClose(costOf(own, reverseStress({ ...own, loss: 200 })), 200, 1e-12);
  }
});

test("of two local answers the nearer is found, though the gradient leads to the other, which is noted", () => {
  const own = { portfolio: rows([0.03, 100], [0.005, 100]), copula: apart([0.3, 0.9], 2) };
  const result = reverseStress({ ...own, loss: 40 });
  const secondLoss = 100 * normalCdf(normalQuantile(0.03) / Math.sqrt(0.7));
  expect(result.scenario[1]).toBeCloseTo(factorFor(0.005, (40 - secondLoss) / 100, 0.9), 1);
  expect(result.second.scenario[0]).toBeCloseTo(factorFor(0.03, 0.4, 0.3), 4);
  expect(result.notes[0]).toMatch(/second scenario, at a distance of 3.047/);
});

test("where several sectors must fail together, it finds the cheapest set", () => {
  const pairs = range(10, (i) => [0.002 * 1.35 ** ((7 * i) % 10), 10 + ((3 * i) % 10) * 4]);
  const sets = range(1024, (set) => pairs.filter((_, i) => (set >> i) & 1));
  for (const loss of [60, 100, 150]) {
    const enough = sets.filter((set) => total(set.map(([, ead]) => ead)) >= loss);
    const least = Math.min(...enough.map((set) => Math.hypot(...set.map(([pd]) => normalQuantile(pd)))));
    const own = { portfolio: rows(...pairs), copula: apart(1, 10) };
    const result = reverseStress({ ...own, loss });
    expectClose(result.distance, least, 1e-4);
    expect(costOf(own, result)).toBeGreaterThanOrEqual(loss);
    expect(/jumps past/.test(result.notes.join())).toBe(costOf(own, result) > loss);
  }
});

test("with loadings of both signs, the nearer side wins and the range is what the factor can reach", () => {
  const own = { portfolio: rows([0.001, 100], [0.05, 60]), copula: gaussianCopula({ loadings: [[0.6], [-0.6]] }) };
  expect(reverseStress({ ...own, loss: 30 }).scenario[0]).toBeCloseTo(-factorFor(0.05, 0.5, 0.36), 6);
  expect(reverseStress({ ...own, loss: 70 }).scenario[0]).toBeCloseTo(factorFor(0.001, 0.7, 0.36), 6);
  expectRefusal(() => reverseStress({ ...own, loss: 120 }), /above 0.\d+ and below 100,/);
});

test("a stressed book's scenario names only the factors that are left", () => {
  const stressed = stressPortfolio({ ...book, scenario: { oil: -1 } });
  const result = reverseStress({ ...stressed, loss: 100 });
  expect(Object.keys(result.scenario)).toEqual(["cars", "food"]);
  expectClose(costOf(stressed, result), 100, 1e-12);
});

test("what no scenario can do is refused", () => {
  const reverse =
    (copula, loss = 100) =>
    () =>
      reverseStress({ portfolio, copula, loss });
  for (const loss of [0, 1000, 2000]) expectRefusal(reverse(book.copula, loss), "above 0 and below 1,000,");
  expectRefusal(reverse(book.copula, NaN), "loss must be");
  expectRefusal(reverse(gaussianCopula({ correlation: 1e-4 })), "from -40 to 40");
  expectRefusal(reverse(gaussianCopula({ correlation: 0 })), "is 12 in every scenario");
  expectRefusal(reverse(gaussianCopula({ matrix })), "names no factor");
  expectRefusal(reverse(studentCopula({ correlation: 0.2, degreesOfFreedom: 5 })), "Student t");
});

test("a loss too small for the search to resolve is refused as such", () => {
  const portfolio = [0.009, 0.02].map((pd) => ({ pd, ead: 1, lgd: 1 }));
  const copula = gaussianCopula({ loadings: [[0.97], [-0.97]] });
  expectRefusal(() => reverseStress({ portfolio, copula, loss: 1e-30 }), /does not tell losses apart/);
});
