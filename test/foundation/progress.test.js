import * as obligor from "obligor";
import { readCubes, readPortfolio } from "obligor/csv";
import { createPool } from "obligor/parallel";
import { readWorkbook } from "obligor/xlsx";
import { afterAll, expect, test } from "vitest";
import { EVERY_CALL } from "../everyCall.js";
import { expectRefusal } from "../support.js";
import { bankWorkbook } from "../workbook.js";

/** These only pass over their input, and have nothing to report. */
const SILENT =
  /^(asrfValueAtRisk|economicCapital|expected(Loss|Shortfall|MigrationLoss)|lossHistogram|mertonPortfolio|stressPortfolio|tailProbability|trancheLosses|unexpectedLoss|valueAtRisk)$/;
const pool = createPool({ threads: 1 });
afterAll(() => pool.close());

function withProgress(args, onProgress) {
  const last = args.at(-1);
  return Array.isArray(last) ? [...args, { onProgress }] : [...args.slice(0, -1), { ...last, onProgress }];
}

async function expectRising(call, args, reports = 2) {
  const seen = [];
  const result = await call(...withProgress(args, (fraction) => seen.push(fraction)));
  expect(result).toEqual(await call(...args));
  expect(seen.length).toBeGreaterThanOrEqual(reports);
  expect(seen.filter((fraction, k) => !(fraction > (seen[k - 1] ?? 0)))).toEqual([]);
  expect(seen.at(-1)).toBe(1);
}

const calls = Object.fromEntries(EVERY_CALL);

test.each(EVERY_CALL.filter(([name]) => !SILENT.test(name)))(
  "%s reports a rise to 1, in a pool too",
  async (name, args) => {
    // Two of them report by the thousand rows, and a pool drops the reports that a quick call's result overtakes.
    await expectRising(obligor[name], args, ["cvaRange", "expectedCreditLoss"].includes(name) ? 1 : 2);
    await expectRising(pool[name], args, 1);
    expectRefusal(() => obligor[name](...withProgress(args, 5)), "onProgress must be a function");
  },
);

const { portfolio, copula } = calls.exactUnexpectedLoss[0];
const student = obligor.studentCopula({ correlation: 0.2, degreesOfFreedom: 5 });

test.each([
  ["a Student variance", obligor.exactUnexpectedLoss, [{ portfolio, copula: student }]],
  ["a downturn's variance", obligor.exactUnexpectedLoss, [{ portfolio, copula, lgdModel: "frye-jacobs" }]],
  [
    "a refined distribution",
    obligor.exactLosses,
    [{ portfolio: [{ pd: 1e-4, ead: 1e7 * Math.PI, lgd: 1 }, ...portfolio.slice(0, 5)], copula }],
  ],
  ["applyCollateral", obligor.applyCollateral, [{ ...calls.exposureMeasures[0], csa: { threshold: 1 } }]],
  ["readPortfolio", readPortfolio, ["pd,ead,lgd\n0.01,5,0.4", {}]],
  ["readCubes", readCubes, ["id,time,path,value\nA,0.5,1,3\nA,1,1,4", {}]],
  ["readWorkbook", readWorkbook, [bankWorkbook(), {}]],
])("%s reports a rise to 1", (_, call, args) => expectRising(call, args));

test("nearestCorrelation can still be given to map", () => {
  expect([[[1]], [[1]]].map(obligor.nearestCorrelation)).toEqual([[[1]], [[1]]]);
});
