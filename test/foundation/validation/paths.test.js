import * as obligor from "obligor";
import { joinTables, readCubes, readMatrix, readPortfolio } from "obligor/csv";
import { createPool } from "obligor/parallel";
import { createJob } from "obligor/shards";
import { readWorkbook } from "obligor/xlsx";
import { expect, test } from "vitest";
import { EVERY_CALL } from "../../everyCall.js";
import { EVERY_SIMULATION } from "../../everySimulation.js";

const { exactExpectedLoss, gaussianCopula, InputError } = obligor;
const row = { pd: 0.01, ead: 1, lgd: 0.5 };

function pathOf(run) {
  try {
    run();
  } catch (error) {
    if (error instanceof InputError) return error.path;
    throw error;
  }
}

/** The path of each number in a value, in the last entry of each list. */
function numbersIn(value, path = []) {
  if (typeof value === "number") return [path];
  if (typeof value !== "object" || value === null || path.at(-1) === "rng" || path.at(-1) === "replay") return [];
  const keys = "length" in value ? [value.length - 1] : Object.keys(value);
  return keys.flatMap((key) => numbersIn(value[key], [...path, key]));
}

function spoilt(value, [key, ...rest]) {
  if (key === undefined) return NaN;
  return Object.assign("length" in value ? Array.from(value) : { ...value }, { [key]: spoilt(value[key], rest) });
}

function expectEveryPath(call, options, paths = numbersIn(options)) {
  expect(paths.map((path) => pathOf(() => call(spoilt(options, path))))).toEqual(paths);
  expect(pathOf(() => call({ ...options, "no.such[0]": 1 }))).toEqual(["no.such[0]"]);
}

test.each(EVERY_SIMULATION)("%s points to any number that is spoilt", (name, optionsOf) => {
  const unread = name === "simulateAssetPaths" ? ["debt", "ead", "lgd"] : [];
  const paths = numbersIn(optionsOf()).filter((path) => path[0] !== "losses" && !unread.includes(path.at(-1)));
  expectEveryPath((options) => createJob(name, options), optionsOf(), paths);
});

const curve = obligor.hazardCurve({ times: [1, 2], hazards: [0.01, 0.02] });
const discount = obligor.discountCurve({ times: [1, 2], zeroRates: [0.01, 0.02] });
const matrix = [
  [1, 0.3],
  [0.3, 1],
];
const portfolio = [
  row,
  { id: "B", pd: 0.02, ead: { distribution: "normal", mean: 5, sd: 1 }, lgd: { mean: 0.4, sd: 0.1 } },
];
const cube = {
  times: [1, 2],
  values: [
    [1, 2],
    [3, -1],
  ],
  today: 0,
};
const dates = { tradeDate: "2026-08-12", maturity: "2031-06-20" };
const transitions = {
  grades: ["A", "B", "D"],
  matrix: [
    [0.9, 0.09, 0.01],
    [0.1, 0.8, 0.1],
  ],
};
const OTHER_CALLS = [
  ...[
    { correlation: [0.1, 0.2], sectors: ["a", "b"], sectorCorrelation: { sectors: ["a", "b"], matrix } },
    { correlation: 0.2, weights: [{ a: 1 }, { a: 1, b: 2 }], sectorCorrelation: 0.3 },
    {
      loadings: [
        [0.1, 0.2],
        [0.3, 0.1],
      ],
      factorCorrelation: matrix,
    },
    { matrix },
  ].flatMap((form) => [
    ["gaussianCopula", form],
    [
      "exactExpectedLoss",
      { portfolio, copula: gaussianCopula(form), protection: [{ row: 0, provider: 1, share: 0.5 }] },
    ],
  ]),
  ["hazardCurve", { times: [1, 2], hazards: [0.01, 0.02] }],
  ["discountCurve", { times: [1, 2], zeroRates: [0.01, 0.02] }],
  ["transitionMatrix", transitions],
  ["discreteLosses", { losses: [0, 1], probabilities: [0.5, 0.5] }],
  ["weightedLosses", { losses: [0, 1], weights: [1.5, 0.5] }],
  ["mertonPd", { assetValue: 140, debt: 100, volatility: 0.25, drift: 0.05, horizon: 1 }],
  ["cva", { cube, counterparty: { curve, recovery: 0.4 }, self: { curve, recovery: 0.4 }, discount }],
  ["applyCollateral", { cube, csa: { threshold: 1, marginPeriod: 0.04 }, rng: obligor.createRng(1) }],
  ["priceStandardCds", { ...dates, coupon: 0.01, recovery: 0.4, quote: { curve }, discount }],
];

const OPTION_CALLS = EVERY_CALL.filter(([, [first, second]]) => !second && !first.length && !first.losses);

test.each([...OPTION_CALLS.map(([name, [options]]) => [name, options]), ...OTHER_CALLS])(
  "%s points to any number that is spoilt",
  (name, options) => expectEveryPath(obligor[name], options),
);

test("a positional argument goes by its parameter's name", () => {
  expect(pathOf(() => obligor.valueAtRisk([1, NaN], 0.9))).toEqual(["losses", 1]);
  expect(pathOf(() => obligor.valueAtRisk([1, 2], 99))).toEqual(["level"]);
  expect(pathOf(() => obligor.lossSummary([1, 2], { levels: [0.5, 2] }))).toEqual(["levels", 1]);
  expect(
    pathOf(() =>
      obligor.nearestCorrelation([
        [1, NaN],
        [0, 1],
      ]),
    ),
  ).toEqual(["matrix", 0, 1]);
});

test.each(['a"].pd[3]', "x) (id 'y'", "back\\", "7", "line\nbreak\u2028", "__proto__", "$&", "é".repeat(200)])(
  "the id or key %j is never misread",
  (text) => {
    expect(pathOf(() => exactExpectedLoss({ portfolio: [row, { ...row, id: text, pd: 2 }] }))).toEqual([
      "portfolio",
      1,
      "pd",
    ]);
    const weighted = () => gaussianCopula({ correlation: 0.2, weights: [{ [text]: NaN }], sectorCorrelation: 0.3 });
    expect(pathOf(weighted)).toEqual(["weights", 0, text]);
    expect(weighted).toThrow(/^weights.{0,80} must be/s);
    expect(pathOf(() => obligor.netCubes({ [text]: { ...cube, times: [1, NaN] } }))).toEqual([
      "cubes",
      text,
      "times",
      1,
    ]);
    const names = [{ id: text, curve: { ...curve, hazards: [0.1, -1] }, recovery: 0.4 }];
    const contract = obligor.cds({ reference: text, notional: 1, maturity: 5, spread: 0.01 });
    const price = () =>
      obligor.priceContract({ contract, names, discount, copula: gaussianCopula({ correlation: 0 }) });
    expect(pathOf(price)).toEqual(["names", 0, "curve", "hazards", 1]);
  },
);

test("an unknown key, a sum and a clash have paths too", () => {
  expect(pathOf(() => exactExpectedLoss({ portfolio: [{ ...row, lgd: { mean: 0.4, std: 0.1 } }] }))).toEqual([
    "portfolio",
    0,
    "lgd",
    "std",
  ]);
  const aimed = {
    portfolio: [row],
    copula: gaussianCopula({ correlation: 0.2 }),
    paths: 99,
    rng: obligor.createRng(1),
  };
  expect(pathOf(() => obligor.importanceSampleLosses({ ...aimed, target: { lvl: 0.9 } }))).toEqual(["target", "lvl"]);
  expect(pathOf(() => obligor.discreteLosses({ losses: [0, 1], probabilities: [0.5, 0.4] }))).toEqual([
    "probabilities",
  ]);
  expect(pathOf(() => gaussianCopula({ loadings: [[0.1], [0.2], [0.3]], borrowers: [1, 2, 1] }))).toEqual([
    "borrowers",
    2,
  ]);
  expect(pathOf(() => obligor.simulateLosses({ ...aimed, copula: gaussianCopula({ matrix }) }))).toEqual(["copula"]);
  expect(pathOf(() => obligor.simulateLosses())).toEqual([]);
});

test("a reader points to the cell", async () => {
  expect(pathOf(() => readPortfolio("Book\n\nPD,EAD,LGD\n0.01,5,0.4\n0.02,five,0.4"))).toEqual(["data", 4, "EAD"]);
  expect(
    pathOf(() =>
      readPortfolio([
        ["PD", "EAD", "LGD"],
        [0.01, 5, -1],
      ]),
    ),
  ).toEqual(["data", 1, "LGD"]);
  expect(
    pathOf(() =>
      readPortfolio([
        { " pd": 0.1, ead: 1, lgd: 1 },
        { ead: 1, lgd: 1 },
      ]),
    ),
  ).toEqual(["data", 1, " pd"]);
  expect(pathOf(() => readPortfolio("PD,EAD,LGD\n0.01,5,0.4", { columns: { pd: "Risk" } }))).toEqual(["columns", "pd"]);
  expect(pathOf(() => readMatrix(",A,B\nA,1,0.2\nB,x,1"))).toEqual(["data", 2, "A"]);
  expect(pathOf(() => readCubes("id,date,path,value\nA,0.5,1,3\nA,soon,1,4"))).toEqual(["data", 2, "date"]);
  await expect(readWorkbook(new Uint8Array(9))).rejects.toMatchObject({ path: ["bytes"] });
});

test("a join points into the table that is at fault", () => {
  const book = "Loan,Rating,EAD,LGD\nL1,BB,100,0.45\nL2,B,100,0.45";
  const join = (table, more) => joinTables(book, [{ table, on: "Rating", ...more }]);
  expect(pathOf(() => readPortfolio(join("Rating,PD\nB,high\nBB,0.01")))).toEqual(["joins", 0, "table", 1, "PD"]);
  expect(pathOf(() => join("Rating,PD\nBB,0.01"))).toEqual(["book", 2]);
  expect(pathOf(() => join("Rating,PD\nB,0.1\nBB,0.01\nB,0.2"))).toEqual(["joins", 0, "table", 3]);
  expect(pathOf(() => join(""))).toEqual(["joins", 0, "table"]);
  expect(pathOf(() => join("Rating,PD\nB,0.1", { decimal: "!" }))).toEqual(["joins", 0, "decimal"]);
});

test("the path comes back from a pool's thread", async () => {
  const pool = createPool({ threads: 1 });
  const error = await pool.fitAssetCorrelation({ obligors: [9, 9], defaults: [1, -1] }).catch((found) => found);
  await pool.close();
  expect([error instanceof InputError, error.path]).toEqual([true, ["defaults", 1]]);
});
