import * as obligor from "obligor";
import {
  plotContributions,
  plotExpectedCreditLoss,
  plotLossHistogram,
  plotPnlBounds,
  plotSeasoning,
  plotTailProbability,
  renderSvg,
} from "obligor/plot";
import { expect, test, vi } from "vitest";
import { EVERY_SIMULATION } from "../../everySimulation.js";
import { expectRefusal, range, total } from "../../support.js";

const resultOf = (name) => obligor[name](Object.fromEntries(EVERY_SIMULATION)[name]());
const [losses, contributions, bounds] = ["simulateLosses", "riskContributions", "pnlBounds"].map(resultOf);
const HOSTILE = '</text><script>"&\u0000';
const ESCAPED = '&lt;/text&gt;&lt;script&gt;"&amp;';

test.each([
  [
    "histogram",
    () => plotLossHistogram(losses, { title: HOSTILE }),
    ["Loss", "Probability", "VaR 99.9%", "ES 99.9%", "Expected loss", "20M", ESCAPED],
  ],
  ["histogram of no loss", () => plotLossHistogram([0, 0]), ["too few paths"]],
  [
    "tail",
    () => plotTailProbability({ [HOSTILE]: losses, weighted: resultOf("importanceSampleLosses") }),
    ["0.01%", "weighted", ESCAPED],
  ],
  ["tail of one list", () => plotTailProbability([1, 2]), ["Probability of a larger loss"]],
  [
    "seasoning",
    () => plotSeasoning(resultOf("simulateSeasonedDefaults")),
    ["Input curves", "Simulated", "Years from now"],
  ],
  [
    "contributions",
    () => plotContributions({ ...contributions, groups: contributions.groups.map((row) => ({ ...row, id: HOSTILE })) }),
    [ESCAPED, "(3)"],
  ],
  [
    "P&L",
    () =>
      plotPnlBounds(
        [1, 2].map((x) => ({ x, ...bounds, exact: bounds.upper })),
        { parameter: HOSTILE },
      ),
    ["Lower bound", "Exact", ESCAPED],
  ],
])("the %s chart is small, plain JSON, and renders with its labels as text", async (_, draw, labels) => {
  const warn = vi.spyOn(console, "warn");
  const chart = draw();
  const svg = await renderSvg(chart);
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
  expect(JSON.stringify(chart).length).toBeLessThan(30_000);
  expect(chart[Symbol.for("Jupyter.display")]()["application/vnd.vegalite.v6+json"]).toEqual(
    JSON.parse(JSON.stringify(chart)),
  );
  for (const label of labels) expect(svg).toContain(label);
  expect(svg.replace(/"[^"<]*"/g, "")).not.toContain("<script");
  expect(svg).not.toMatch(/NaN|undefined/);
});

test("whole-number losses get bars that each hold as many of them", () => {
  const bars = plotLossHistogram(
    range(1000, (i) => i % 100),
    { level: 0.5, bins: 40 },
  ).layer[0].data.values;
  expect(new Set(bars.map(({ probability }) => probability))).toEqual(new Set([0.03]));
});

test("the largest contributors come first", () => {
  const sizes = contributions.obligors.map(({ valueAtRisk }) => valueAtRisk.value).sort((a, b) => b - a);
  expect(
    plotContributions(contributions, { of: "obligors", measure: "valueAtRisk", top: 3 }).data.values.map(
      ({ value }) => value,
    ),
  ).toEqual(sizes.slice(0, 3));
});

const figure = (value, standardError) => ({
  value,
  standardError,
  interval: [value - 2 * standardError, value + 2 * standardError],
});

/** Contributions from [id, value] pairs. */
function contributionsOf(pairs, error, total = figure(100, error)) {
  const obligors = pairs.map(([id, value]) => ({ id, expectedShortfall: figure(value, error) }));
  return { level: 0.99, expectedShortfall: total, obligors };
}

test("long names are shortened, and still show where they differ", async () => {
  const [start, end] = ["International Consolidated Holdings of Europe", "Senior Secured Revolving Credit Facility"];
  const marks = ["North 1", "North 2", "South 1"];
  const names = [...marks.map((mark) => `${start} ${mark} ${end}`), `${start} ${end} 2031`];
  const drawn = [
    plotContributions(
      contributionsOf(
        names.map((name) => [name, 5]),
        1,
      ),
    ),
    plotTailProbability(Object.fromEntries(names.map((name) => [name, [1, 2]]))),
  ];
  for (const chart of drawn) {
    const labels = [...(await renderSvg(chart)).matchAll(/>(Internat[^<]*)<\/text>/g)].map(([, label]) => label);
    expect(labels).toEqual([...marks, "2031"].map((mark) => expect.stringContaining(mark)));
    expect(Math.max(...labels.map(({ length }) => length))).toBeLessThan(56);
  }
});

test("an axis of money takes a unit", async () => {
  const options = { unit: "€ m" };
  const charts = [
    plotLossHistogram(losses, options),
    plotTailProbability(losses, options),
    plotContributions(contributions, options),
    plotPnlBounds([{ x: 1, ...bounds }], options),
  ];
  for (const chart of charts) expect(await renderSvg(chart)).toContain(" (€ m)</text>");
});

test.each([
  [39_440_250, 261_166, "39,400,000 ± 300,000"],
  [12.3456, 0.021, "12.35 ± 0.02"],
  [2.0004, 0.0096, "2.00 ± 0.01"],
  [-1234.5, 41, "-1,230 ± 40"],
  [39_440_250, Infinity, "39,000,000 (too few paths)"],
  [39_440_250, 0, "39,440,250"],
])("%d with an error of %d shows as %s", (value, error, text) => {
  const { subtitle } = plotContributions(contributionsOf([["A", 1]], 0, figure(value, error))).title;
  expect(subtitle.slice(-text.length - 1)).toBe(` ${text}`);
});

test("gains and hedges are drawn", async () => {
  const hedged = plotContributions(
    contributionsOf(
      [
        ["A", 160],
        ["B", 1],
        ["Hedge", -61],
      ],
      1,
    ),
    { top: 2 },
  );
  expect(hedged.data.values.map(({ label }) => label)).toEqual(["A", "Hedge"]);
  for (const gains of [range(1000, (i) => i - 700), range(1000, (i) => -1 - i / 7), [-3, -3]]) {
    const [histogram, tail] = [plotLossHistogram(gains, { level: 0.99 }), plotTailProbability(gains)];
    expect(total(histogram.layer[0].data.values.map(({ probability }) => probability))).toBeCloseTo(1, 12);
    expect(tail.data.values[0].loss).toBe(Math.min(...gains));
    for (const chart of [histogram, tail, hedged]) expect(await renderSvg(chart)).not.toMatch(/NaN|undefined/);
  }
});

test("a distribution with a least loss below 0 is drawn from there, and an exact one claims no band", async () => {
  const gains = Float64Array.from(range(1000, (i) => i - 700));
  const sampled = { kind: "sampled", losses: gains, minimumLoss: -800, maximumLoss: 5000 };
  const exact = obligor.discreteLosses({ losses: gains, probabilities: gains.map(() => 0.001) });
  for (const each of [sampled, exact]) {
    const [histogram, tail] = [plotLossHistogram(each, { level: 0.99 }), plotTailProbability(each)];
    expect(total(histogram.layer[0].data.values.map(({ probability }) => probability))).toBeCloseTo(1, 12);
    expect(tail.data.values[0].loss).toBe(-700);
    expect(await renderSvg(histogram)).toContain("Expected loss: -20");
    expect((await renderSvg(tail)).includes("confidence")).toBe(each === sampled);
  }
});

test("bad input is refused", () => {
  expectRefusal(() => plotLossHistogram(losses, { bin: 3 }), 'Did you mean "bins"?');
  expectRefusal(() => plotSeasoning(losses), "simulateSeasonedDefaults");
  expectRefusal(() => plotPnlBounds([{ x: 1, lower: 1, upper: 2 }]), "points[0].upper");
});

test("a grouping is drawn and printed under its name", () => {
  const portfolio = [1, 2, 3].map((ead) => ({ pd: 0.1, ead, lgd: 1 }));
  const copula = obligor.gaussianCopula({ correlation: 0 });
  // All three default with a probability of 0.001, so beyond that level each contributes its exposure.
  const parts = obligor.exactContributions({
    portfolio,
    copula,
    level: 0.9995,
    groupings: { land: ["DE", "FR", "DE"] },
  });
  const { data, encoding } = plotContributions(parts, { grouping: "land" });
  expect(data.values).toMatchObject([
    { label: "DE", value: expect.closeTo(4) },
    { label: "FR", value: expect.closeTo(2) },
  ]);
  expect(encoding.y.title).toBe("land");
  expect(String(parts.groupings.land)).toMatch(/\nland +ES.*\nDE +4\b.*\nFR +2\b/);
  expectRefusal(() => plotContributions(parts, { grouping: "sector" }), '"land"');
  expectRefusal(() => plotContributions(parts, { of: "groups" }), "as grouping");
  expectRefusal(() => plotContributions(parts, { of: "groups", grouping: "land" }), "left out");
});

test("an edited result may have a number as an id or a name, but must have one", () => {
  const loans = [{ curve: obligor.flatHazard(0.02), ead: 1, lgd: 1, effectiveRate: 0 }];
  const provision = obligor.expectedCreditLoss({ loans, periods: 12 });
  const named = (name) => ({ ...provision, scenarios: [{ ...provision.scenarios[0], name }] });
  expect(plotExpectedCreditLoss(named(2027)).data.values[0].scenario).toBe("2027");
  expect(plotContributions(contributionsOf([[7, 1]], 0)).data.values[0].label).toBe("7");
  expectRefusal(() => plotExpectedCreditLoss(named(null)), "Every name");
  expectRefusal(() => plotContributions(contributionsOf([[undefined, 1]], 0)), "Every id");
});
