import {
  exactExpectedLoss,
  exactLosses,
  exactUnexpectedLoss,
  expectedLoss,
  gaussianCopula,
  stressPortfolio,
  studentCopula,
} from "obligor";
import { expect, test } from "vitest";
import { density, normalCdf, normalQuantile } from "../../oracles.js";
import { expectClose, expectRefusal, frozen, range, simpson } from "../../support.js";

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
