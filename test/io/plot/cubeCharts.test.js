import { cva, cvaRange, exposureMeasures } from "obligor/exposure";
import { plotCvaRange, plotExposure, renderSvg } from "obligor/plot";
import { expect, test } from "vitest";
import { range } from "../../support.js";
import { latticeCube, party } from "../../tradingBook/exposure/support.js";

test("the chart of CVA holds cva's figures between cvaRange's, and says when the paths are too few", async () => {
  const options = { cube: latticeCube(50), counterparty: party(0.02), discount: 0.03 };
  const chart = plotCvaRange(options, { unit: "EUR" });
  const {
    value,
    interval: [low, high],
  } = cva({ ...options, wrongWay: 0.5 }).cva;
  expect(chart.data.values[15]).toMatchObject({ wrongWay: 0.5, value, low, high });
  const { least, greatest } = cvaRange(options);
  expect(chart.layer[0].data.values.map((point) => point.value)).toEqual([greatest, greatest, least, least]);
  expect(await renderSvg(chart)).toMatch(/CVA \(EUR\)[^]*50 paths, which are too few/);
});

test("a cube's exposure is drawn before or after JSON, with what we owe below 0", async () => {
  const measures = exposureMeasures({ cube: latticeCube(50) });
  const chart = plotExposure(measures);
  expect(plotExposure(JSON.parse(JSON.stringify(measures)))).toEqual(chart);
  expect(chart.data.values.at(-1).value).toBe(-measures.expectedNegative[19].value);
  expect(await renderSvg(chart)).toContain("PFE 95%");
});

test("a fine grid is thinned, and keeps its spike", () => {
  const cube = { times: range(2000, (j) => (j + 1) / 365), values: [range(2000, (j) => (j === 777 ? 9 : 1))] };
  const { values } = plotExposure(exposureMeasures({ cube })).data;
  expect(values.length).toBeLessThan(500);
  expect(Math.max(...values.map(({ value }) => value))).toBe(9);
});
