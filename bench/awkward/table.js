// The kinds of input in the study, and its saved results as Markdown.
import { readFileSync } from "node:fs";
import { fixed, printTable } from "../../docs/examples/markdown.js";

/** Each is a module of this folder, whose `check(seed)` lists the faults of one case. */
export const KINDS = {
  portfolios: {
    cases: 2500,
    against: "Enumeration of up to six rows; the other engines, moments and bounds for up to 30",
  },
  largePortfolios: { cases: 60, against: "The exact engine, moments and bounds, for 80 or 300 rows" },
  migration: { cases: 2000, against: "Enumeration of up to four positions" },
  contracts: { cases: 100, against: "Simulation, repricing, sums of tranches and of ranks, and the P&L bounds" },
  ratings: { cases: 500, against: "Plain powers, and the generator that made the matrix" },
  provisions: { cases: 1000, against: "A plain sum over the periods" },
  cubes: { cases: 1000, against: "Plain sums over the paths, and the range of CVA" },
};
export const RESULTS = new URL("results.json", import.meta.url);

export function printAwkward() {
  const results = Object.entries(JSON.parse(readFileSync(RESULTS, "utf8")));
  printTable(
    ["Input", "Set against", "Cases", "With a fault"],
    results.map(([kind, { cases, faulty }]) => [
      `\`${kind}\``,
      KINDS[kind].against,
      fixed(cases),
      fixed(faulty.length),
    ]),
  );
  const intervals = results.flatMap(([kind, { intervals }]) =>
    Object.entries(intervals)
      .map(([name, counts]) => [kind === "largePortfolios" ? `Large books, ${name}` : name, counts])
      .sort(([a], [b]) => (a < b ? -1 : 1)),
  );
  printTable(
    ["Figure", "Count", "Held, %", "With a note, %"],
    intervals.map(([name, { figures, held, noted }]) => [
      name,
      fixed(figures),
      ...[held, noted].map((count) => fixed(count / figures, 1, 100)),
    ]),
  );
}
