import * as obligor from "obligor";
import { readMatrix, readPortfolio, toCsv, toRows } from "obligor/csv";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { lumpyBook } from "../../../docs/examples/books.js";
import { EVERY_SIMULATION } from "../../everySimulation.js";
import { expectRefusal, range } from "../../support.js";

const optionsOf = (name) => Object.fromEntries(EVERY_SIMULATION)[name]();
const resultOf = (name) => obligor[name](optionsOf(name));
const groupings = { sector: range(60, (i) => i % 3), country: range(60, (i) => i % 4) };
const partsOf = ({ value, standardError, interval: [low, high] }) => ({ value, standardError, low, high });

test.each([
  [
    "a summary",
    () => obligor.lossSummary(resultOf("simulateLosses")),
    11,
    (r) => ({ measure: "valueAtRisk", level: 0.99, ...partsOf(r.levels[1].valueAtRisk) }),
  ],
  [
    "a summary of too few paths",
    () => obligor.lossSummary([1, 2], { levels: [0.99] }),
    5,
    () => ({ measure: "expectedShortfall", standardError: null, high: null }),
  ],
  [
    "contributions",
    () => resultOf("riskContributions"),
    53,
    (r) => ({ kind: "group", id: "2", valueAtRiskHigh: r.groups[2].valueAtRisk.interval[1] }),
  ],
  [
    "contributions with groupings",
    () =>
      obligor.exactContributions({ ...optionsOf("exactContributions"), groups: range(60, (i) => i % 2), groupings }),
    60 + 2 + 3 + 4,
    (r) => ({
      kind: "group",
      grouping: "country",
      id: "1",
      economicCapital: r.groupings.country[1].economicCapital.value,
    }),
  ],
  [
    "sensitivities",
    () => obligor.riskSensitivities({ ...optionsOf("exactContributions"), groupings }),
    60 + 3 + 4,
    (r) => ({ kind: "group", grouping: "sector", id: "2", pd: r.groupings.sector[2].pd.value, pdStandardError: 0 }),
  ],
  [
    "a change",
    () => resultOf("explainChange"),
    9,
    (r) => ({ measure: "causes.pd", level: r.level, ...partsOf(r.causes.pd) }),
  ],
  [
    "deals",
    () => resultOf("compareDeals"),
    optionsOf("compareDeals").deals.length,
    (r) => ({ expectedShortfall: r[1].expectedShortfall.value }),
  ],
  [
    "seasoned defaults",
    () => resultOf("simulateSeasonedDefaults"),
    24,
    (r) => ({ period: 7, time: r.times[6], expectedLoss: r.expectedLoss[6].value }),
  ],
  [
    "a granularity adjustment",
    () => obligor.granularityAdjustment({ ...lumpyBook(), level: 0.99, losses: [1, 5] }),
    4,
    (r) => ({ measure: "firstOrder", value: r.firstOrder, standardError: null }),
  ],
  ["a price", () => resultOf("simulateContractPrice"), 5, (r) => ({ measure: "value", ...partsOf(r.value) })],
  ["an estimate", () => obligor.expectedLoss([1, 2, 4]), 1, partsOf],
  [
    "a histogram",
    () => obligor.lossHistogram([0, 1, 3, 4], { bins: 2 }),
    2,
    () => ({ from: 2, to: 4, probability: 0.5 }),
  ],
  ["a matrix", () => readMatrix(",A,D\nA,0.9,0.1"), 2, () => ({ row: "A", column: "D", value: 0.1 })],
  [
    "a transition matrix",
    () => obligor.transitionMatrix({ grades: ["A", "D"], matrix: [[0.75, 0.25]] }),
    4,
    () => ({ row: "A", column: "D", value: 0.25 }),
  ],
  [
    "a fitted correlation",
    () => obligor.fitAssetCorrelation({ obligors: [500, 500, 500, 500], defaults: [1, 9, 3, 20] }),
    3,
    (r) => ({ measure: "correlation", ...partsOf(r.correlation) }),
  ],
  [
    "a fitted firm",
    () =>
      obligor.fitMerton({ equity: range(12, (t) => 30 + ((7 * t) % 5)), debt: 70, rate: 0, horizon: 1, step: 0.02 }),
    16,
    (r) => ({ measure: "volatility", ...partsOf(r.volatility) }),
  ],
  [
    "a standard CDS",
    () => {
      const terms = { tradeDate: "2026-05-14", maturity: "2027-06-20", coupon: 0.05, recovery: 0.3 };
      return obligor.priceStandardCds({ ...terms, discount: 0.03, quote: { spread: 0.074 } });
    },
    13,
    () => ({ measure: "settlementDate", value: "2026-05-19" }),
  ],
  [
    "a summary of gains",
    () =>
      obligor.lossSummary(obligor.discreteLosses({ losses: [-8, -2], probabilities: [0.5, 0.5] }), { levels: [0.9] }),
    5,
    () => ({ measure: "valueAtRisk", value: -2 }),
  ],
  [
    "figures that all lie in parts",
    () => ({ before: { loss: obligor.expectedLoss([1, 2]) }, after: { loss: obligor.expectedLoss([3, 5]) } }),
    2,
    () => ({ measure: "after.loss", value: 4 }),
  ],
  [
    "figures of a new kind",
    () => ({ pd: obligor.expectedLoss([1, 2]), fit: -3, path: [7, 8], notes: ["x"] }),
    4,
    () => ({ measure: "path[1]", value: 8 }),
  ],
])("%s gives the same rows after cloning and JSON, and its CSV loses no digit", (_, make, count, expected) => {
  const result = make();
  const rows = toRows(result);
  expect(rows).toHaveLength(count);
  expect(rows).toContainEqual(expect.objectContaining(expected(result)));
  expect(toRows(structuredClone(result))).toEqual(rows);
  expect(toRows(JSON.parse(JSON.stringify(result)))).toEqual(rows);
  const { data } = Papa.parse(toCsv(result), { header: true, skipEmptyLines: true });
  const asText = (row) => Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, String(cell ?? "")]));
  expect(data).toEqual(rows.map(asText));
});

test("the contributions' newer columns come after their first ones", () => {
  const columnsOf = (more) =>
    Object.keys(toRows(obligor.exactContributions({ ...optionsOf("exactContributions"), ...more }))[0]);
  const figures = ["expectedShortfall", "valueAtRisk", "expectedLoss", "economicCapital"];
  const columns = [
    "kind",
    "level",
    "id",
    ...figures.flatMap((name) => ["", "StandardError", "Low", "High"].map((part) => name + part)),
  ];
  expect(columnsOf({})).toEqual(columns);
  expect(columnsOf({ groupings })).toEqual([...columns, "grouping"]);
});

test("P&L bounds have rows for the book and for each counterparty", () => {
  const bounds = resultOf("pnlBounds");
  const [[counterparty, part]] = Object.entries(bounds.byCounterparty);
  expect(toRows(bounds)).toEqual(
    expect.arrayContaining([
      { measure: "lower", counterparty: null, ...partsOf(bounds.lower) },
      { measure: "misstatement.upper", counterparty, ...partsOf(part.misstatement.upper) },
    ]),
  );
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1"])(
  "the text %j stays text, and -1.5 a number",
  (text) => {
    const { data } = Papa.parse(toCsv([{ [text]: text, x: -1.5 }], { decimal: "," }), {
      delimiter: ";",
      newline: "\n",
    });
    expect(data.slice(0, 2)).toEqual([
      [`'${text}`, "x"],
      [`'${text}`, "-1,5"],
    ]);
  },
);

test.each([{}, { decimal: "," }, { decimal: ",", delimiter: "," }, { delimiter: "\t" }])(
  "a portfolio written with %j reads back",
  (options) => {
    const portfolio = [{ id: 'A, "B"; C', pd: 1e-7 / 3, ead: 1234.5, lgd: 0.1 + 0.2 }];
    expect(readPortfolio(toCsv(portfolio, options)).portfolio).toEqual(portfolio);
  },
);

test("what is no table is refused", () => {
  expectRefusal(() => toRows(resultOf("simulateLosses")), "lossSummary");
  expectRefusal(() => toRows([1, 2]), "result[0]");
  expectRefusal(() => toRows(null), "result must be");
  expectRefusal(() => toRows(new Float64Array(3)), "result must be");
  expectRefusal(() => toCsv([], { delimeter: ";" }), 'Did you mean "delimiter"?');
});
