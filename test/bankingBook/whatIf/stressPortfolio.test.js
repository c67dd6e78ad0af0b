import {
  createRng,
  creditRiskPlusLosses,
  effectiveNames,
  exactContributions,
  exactExpectedLoss,
  exactLosses,
  exactUnexpectedLoss,
  expectedLoss,
  gaussianCopula,
  granularityAdjustment,
  herfindahlIndex,
  simulateLosses,
  stressPortfolio,
  studentCopula,
  unexpectedLoss,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, expectWithinError, frozen, range, simpson } from "../../support.js";

const portfolio = frozen(
  range(6, (i) => ({ id: `loan ${i}`, pd: [0.002, 0.01, 0.05][i % 3], ead: 10 + i, lgd: 0.5, desk: "A" })),
);
const correlation = [0.1, 0.2, 0.3, 0.4, 0.5, 0.1];
const matrix = [
  [1, 0.6, -0.2],
  [0.6, 1, 0.3],
  [-0.2, 0.3, 1],
];
const sectorCorrelation = { sectors: ["oil", "cars", "gold"], matrix };
const sectors = ["oil", "oil", "cars", "cars", "gold", "oil"];
const loadings = [
  [0.5, 0.1, 0],
  [0, -0.4, 0.3],
  [0.2, 0.2, 0.2],
  [0, 0, 0.7],
  [0, 0, 0],
  [0.6, 0, 0],
];
const weights = [
  { oil: 2, cars: 1 },
  { cars: 1 },
  { gold: -1, oil: 3 },
  { oil: 1 },
  { gold: 1, cars: 0.2 },
  { oil: 4, cars: 2 },
];

test.each([
  ["one factor", { correlation }, "factor"],
  ["sectors", { correlation, sectors, sectorCorrelation: 0.5 }, "cars"],
  ["sectors that move apart", { correlation, sectors, sectorCorrelation: -0.45 }, "oil"],
  [
    "a matrix of sectors, and a borrower",
    { correlation, sectors, sectorCorrelation, borrowers: [0, 1, 2, 3, 4, 0] },
    "oil",
  ],
  ["a sector that no row is in", { correlation, sectors: range(6, (i) => sectors[i % 4]), sectorCorrelation }, "gold"],
  ["weights", { correlation, weights, sectorCorrelation, borrowers: [0, 1, 2, 3, 4, 0] }, "oil"],
  ["loadings", { loadings }, 1],
  ["correlated loadings", { loadings, factorCorrelation: matrix }, 0],
])(
  "%s: over all scenarios, the first two moments of the stressed books are those of the book",
  (_, dependence, factor) => {
    const copula = frozen(gaussianCopula(dependence));
    const moment = (book, power) => exactExpectedLoss(book) ** power + (power - 1) * exactUnexpectedLoss(book) ** 2;
    for (const power of [1, 2]) {
      const given = (z) => moment(stressPortfolio({ portfolio, copula, scenario: { [factor]: z } }), power);
      expectClose(
        simpson((z) => density(z) * given(z), -8, 8, 80),
        moment({ portfolio, copula }, power),
        1e-7,
      );
    }
  },
);

test("two sectors move a third by its regression on both, and rows keep their other fields", () => {
  const copula = gaussianCopula({ correlation, sectors, sectorCorrelation });
  const stressed = stressPortfolio({ portfolio, copula, scenario: { oil: -3, gold: 1 } });
  const [onOil, onGold] = [(0.6 + 0.2 * 0.3) / 0.96, (0.3 + 0.2 * 0.6) / 0.96];
  const [mean, explained] = [-3 * onOil + onGold, 0.6 * onOil + 0.3 * onGold];
  expectClose(
    stressed.portfolio[2].pd,
    normalCdf((normalQuantile(0.05) - Math.sqrt(0.3) * mean) / Math.sqrt(1 - 0.3 * explained)),
    1e-12,
  );
  expect(stressed.portfolio[2]).toMatchObject({ id: "loan 2", desk: "A" });
  // One factor is left, so the exact engine takes it.
  expectClose(expectedLoss(exactLosses(JSON.parse(JSON.stringify(stressed)))).value, exactExpectedLoss(stressed), 1e-7);
});

test("under Frye and Jacobs' model the LGD rises with the PD, as computed", () => {
  const options = {
    copula: gaussianCopula({ correlation: 0.1 }),
    scenario: { factor: normalQuantile(0.02) },
    lgdModel: "frye-jacobs",
  };
  const {
    portfolio: [row],
    lgdModel,
  } = stressPortfolio({ ...options, portfolio: [{ pd: 0.03, ead: 1, lgd: 1 / 3 }] });
  expectClose(row.pd, 0.09715268, 1e-7);
  expectClose(row.lgd, 0.39693861, 1e-7);
  expect(lgdModel).toBe("frye-jacobs");
});

test("PDs of 0 and 1 stay, and at a correlation of 1 the scenario decides", () => {
  const book = {
    portfolio: [0, 1, 0.01, 0.05].map((pd) => ({ pd, ead: 1, lgd: 1 })),
    copula: gaussianCopula({ correlation: 1 }),
  };
  expect(stressPortfolio({ ...book, scenario: { factor: -2 } }).portfolio.map(({ pd }) => pd)).toEqual([0, 1, 0, 1]);
});

test("what cannot be stressed is refused", () => {
  const stress = (copula, scenario) => () => stressPortfolio({ portfolio, copula, scenario });
  const bySector = (value) => gaussianCopula({ correlation, sectors, sectorCorrelation: value });
  expectRefusal(stress(bySector(0.5), { car: -2 }), 'Did you mean "cars"?');
  expectRefusal(stress(bySector(0.5), {}), "at least one factor");
  expectRefusal(stress(bySector(0.5), { oil: NaN }), 'scenario["oil"] must be');
  expectRefusal(stress(bySector(1), { oil: -2, cars: -1 }), "must be -2, as the factors before it fix it");
  expectRefusal(stress(studentCopula({ correlation, degreesOfFreedom: 5 }), { factor: -2 }), "Student t");
  expectRefusal(
    stress(gaussianCopula({ matrix: range(6, (i) => range(6, (j) => Number(i === j))) }), { 0: -2 }),
    "names no factor",
  );
});

test.each([
  [{ correlation }, { factor: -2 }],
  [{ correlation, sectors, sectorCorrelation: 0.5 }, { oil: -2 }],
  [{ correlation, weights, sectorCorrelation }, { oil: -2 }],
  [{ loadings }, { 0: -2 }],
])("a factor that has been fixed cannot be stressed again: %#", (dependence, scenario) => {
  const stressed = stressPortfolio({ portfolio, copula: gaussianCopula(dependence), scenario });
  expectRefusal(() => stressPortfolio({ ...stressed, scenario }), "stressed before");
});

const downturn = (dependence, scenario, rows = portfolio) =>
  stressPortfolio({ portfolio: rows, copula: gaussianCopula(dependence), scenario, lgdModel: "frye-jacobs" });
const NEED_INDEPENDENT_LGD = [
  exactLosses,
  (book) => exactContributions({ ...book, level: 0.9 }),
  (book) => granularityAdjustment({ ...book, level: 0.9 }),
];

test("with no factor left, Frye and Jacobs' model has no further effect in any function", () => {
  const book = downturn({ correlation }, { factor: -2 });
  for (const f of [exactExpectedLoss, exactUnexpectedLoss, herfindahlIndex, effectiveNames, ...NEED_INDEPENDENT_LGD])
    expect(f(book)).toEqual(f({ portfolio: book.portfolio, copula: book.copula }));
  const losses = simulateLosses({ ...book, paths: 1000, rng: createRng(1) });
  expect(granularityAdjustment({ ...book, losses, level: 0.9 }).adjustment.value).toBeGreaterThan(0);
});

test("with a factor left, a method that cannot follow it says so", () => {
  const book = downturn({ correlation, sectors, sectorCorrelation }, { oil: -2, cars: -1 });
  for (const f of NEED_INDEPENDENT_LGD) expectRefusal(() => f(book), 'but lgdModel is "frye-jacobs". Use');
  const copula = studentCopula({ correlation: 0, degreesOfFreedom: 5 });
  expectRefusal(() => exactUnexpectedLoss({ ...book, copula }), "Under a Student t copula");
  expectRefusal(() => creditRiskPlusLosses(book), "copula must be left out");
  expectRefusal(() => exactExpectedLoss({ ...book, lgdModel: "frye" }), "lgdModel must be one of");
});

test("under Frye and Jacobs' model, the moments are those of the stressed books and of a simulation", () => {
  const rows = portfolio.map((row, i) => ({
    ...row,
    pd: [0.1, 0.3, 1, 0.05, 0, 0.2][i],
    lgd: i % 2 ? { mean: 0.3, sd: 0.2 } : 0.6,
    ead: i === 1 ? { distribution: "lognormal", mean: 9, sd: 4 } : row.ead,
  }));
  const dependence = { correlation: [0.5, 0.2, 0.3, 0.9, 0.5, 0.5], borrowers: [0, 1, 2, 3, 0, 0] };
  const book = { portfolio: rows, copula: gaussianCopula(dependence), lgdModel: "frye-jacobs" };
  const square = (of) => exactExpectedLoss(of) ** 2 + exactUnexpectedLoss(of) ** 2;
  const given = (z) => density(z) * square(downturn(dependence, { factor: z }, rows));
  expectClose(simpson(given, -8, 8, 320), square(book), 1e-9);
  const left = downturn({ correlation, weights, sectorCorrelation }, { gold: -2 }, rows);
  const losses = simulateLosses({ ...left, paths: 200_000, rng: createRng(1) });
  expectWithinError(unexpectedLoss(losses), exactUnexpectedLoss(left), 0.02);
});

test.each([0, 0.4, 1])("thousands of sectors at a correlation of %d need no matrix", (between) => {
  const stress = (size) =>
    stressPortfolio({
      portfolio: range(size, (i) => portfolio[i % 6]),
      copula: gaussianCopula({ correlation: 0.3, sectors: range(size, (i) => i), sectorCorrelation: between }),
      scenario: { 0: -2, 3: between < 1 ? 0.5 : -2 },
    });
  const [few, many] = [stress(6), stress(20_000)];
  few.portfolio.forEach(({ pd }, i) => expectClose(many.portfolio[i].pd, pd, 1e-13));
  few.copula.correlation.forEach((left, i) => expect(many.copula.correlation[i]).toBeCloseTo(left, 13));
  expect(many.copula.sectorCorrelation).toBeCloseTo(few.copula.sectorCorrelation.matrix[1][2], 13);
  expectRefusal(() => stressPortfolio({ ...many, scenario: { 0: -1 } }), "stressed before");
});
