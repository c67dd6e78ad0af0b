import * as obligor from "obligor";
import { expect, test } from "vitest";
import { EVERY_SIMULATION } from "../../everySimulation.js";
import { range } from "../../support.js";

/** The numbers of a printed table, without its title, its header, its labels and its shares. */
const figuresOf = (result) =>
  String(result)
    .split("\n")
    .slice(2)
    .filter((line) => !line.startsWith("Note"))
    .flatMap((line) => line.split(/ {2,}| to /).slice(1))
    .filter((cell) => /\d$/.test(cell));

test.each([1e-6, 1e-2, 1, 1e7, -1])(
  "a summary of losses of about %d has one number of decimals, and loses none",
  (size) => {
    const summary = obligor.lossSummary(range(20_000, (i) => size * Math.exp(4 * ((i * 0.618034) % 1))));
    const figures = figuresOf(summary);
    expect(new Set(figures.map((text) => text.split(".")[1]?.length)).size).toBe(1);
    const { value, standardError } = summary.expectedLoss;
    expect(Math.abs(Number(figures[0].replaceAll(",", "")) - value)).toBeLessThanOrEqual(standardError / 20);
  },
);

test("so have contributions", () => {
  const figures = figuresOf(obligor.riskContributions(Object.fromEntries(EVERY_SIMULATION).riskContributions()));
  expect([figures.length, new Set(figures.map((text) => text.split(".")[1]?.length)).size]).toEqual([12, 1]);
});
