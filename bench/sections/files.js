import { readCubes, readPortfolio } from "obligor/csv";
import Papa from "papaparse";
import { digits, printTable, processorSeconds } from "../measure.js";
import { bankBook } from "../workloads.js";

/** The least processor time of each of some jobs, in seconds. They take turns, and the collector's threads count. */
function cpuSeconds(jobs, turns = 7) {
  const least = jobs.map(() => Infinity);
  for (let turn = 0; turn < turns; turn++) {
    jobs.forEach((job, k) => {
      least[k] = Math.min(least[k], processorSeconds(job));
    });
  }
  return least;
}

const german = (x, places) =>
  x
    .toFixed(places)
    .replace(".", ",")
    .replace(/\B(?=(\d{3})+,)/g, ".");

const LAYOUTS = {
  "id, PD, EAD and LGD": ["id,pd,ead,lgd", ({ pd, ead, lgd }, i) => `L${i},${pd.toFixed(6)},${ead.toFixed(2)},${lgd}`],
  "the same at full precision": ["id,pd,ead,lgd", ({ pd, ead, lgd }, i) => `L${i},${pd},${ead},${lgd}`],
  "with borrower, sector, country and rating": [
    "Loan ID,Borrower,Sector,Country,Rating,PD,EAD,LGD",
    ({ pd, ead, lgd }, i) =>
      `L${i},Company ${i >> 1} Ltd,Sector ${i % 10},${["DE", "FR", "US"][i % 3]},BB,${pd.toFixed(6)},${ead.toFixed(2)},${lgd}`,
  ],
  "with quoted names": [
    "name,sector,pd,ead,lgd",
    ({ pd, ead, lgd }, i) => `"Company ${i}, Inc.","S${i % 10}",${pd.toFixed(6)},${ead.toFixed(2)},${lgd}`,
  ],
  "with semicolons, decimal commas and percents": [
    "Name;Sector;PD;Exposure;LGD",
    ({ pd, ead, lgd }, i) => `Firma ${i};S${i % 10};${german(100 * pd, 4)}%;${german(ead, 2)};${100 * lgd}%`,
  ],
};

function cubeText(paths, dates) {
  const lines = ["#Id,NettingSet,DateIndex,Date,Sample,Depth,Value", "A,,0,2026-01-05,0,0,0"];
  for (let j = 1; j <= dates; j++) {
    const date = new Date(Date.UTC(2026, j, 5)).toISOString().slice(0, 10);
    for (let i = 1; i <= paths; i++) lines.push(`A,,${j},${date},${i},0,${(1e5 * Math.sin(i * j)).toFixed(4)}`);
  }
  return lines.join("\n");
}

export function files() {
  const loans = bankBook({ size: 200_000 }).portfolio.map((loan) => ({ ...loan, ead: 1e4 * loan.ead }));
  const compare = (label, text, read, turns) => {
    const [ours, parser] = cpuSeconds([() => read(text), () => Papa.parse(text)], turns);
    return [label, digits(ours), digits(parser), digits(ours / parser)];
  };
  const rows = Object.entries(LAYOUTS).map(([label, [header, lineOf]]) =>
    compare(`200,000 loans: ${label}`, [header, ...loans.map(lineOf)].join("\n"), readPortfolio),
  );
  rows.push(compare("ORE cube of 10,000 paths and 100 dates", cubeText(10_000, 100), readCubes, 3));
  printTable(["File", "Our seconds", "Papa Parse alone", "Times as long"], rows);
}
