import { baselCorrelation } from "../../../bankingBook/analytic/basel.js";
import { createRng } from "../../../foundation/random/rng.js";

const GRADES: [string, number][] = [
  ["AA", 0.0003],
  ["A", 0.0008],
  ["BBB", 0.0025],
  ["BBB", 0.004],
  ["BB", 0.012],
  ["B", 0.04],
];
const SECTORS = ["Energy", "Health", "Industry", "Property", "Retail", "Technology", "Transport", "Utilities"];

/** An invented loan book of 2,000 obligors, as the text of a CSV file. */
export function sampleBook(): string {
  const rng = createRng("sample book");
  const pick = <T>(list: T[]): T => list[Math.floor(rng.uniform() * list.length)];
  const rows = Array.from({ length: 2000 }, (_, i) => {
    const [[rating, pd], sector] = [pick(GRADES), pick(SECTORS)];
    const exposure = 1000 * Math.round(Math.exp(7 + 1.4 * rng.normal()));
    const correlation = baselCorrelation({ assetClass: "corporate", pd }).toFixed(4);
    return [`${sector} ${i + 1}`, sector, rating, exposure, pd, pick([0.25, 0.45, 0.45, 0.6]), correlation];
  });
  return ["name,sector,rating,exposure,pd,lgd,correlation", ...rows].join("\n") + "\n";
}
