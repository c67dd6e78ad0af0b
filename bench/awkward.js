// The study of awkward inputs: node bench/awkward.js [pattern] [cases] [first seed]
// The pattern picks kinds of input. A run from seed 0 of each kind's usual number of cases is saved for docs/validation.md.
import { readFileSync, writeFileSync } from "node:fs";
import { KINDS, RESULTS } from "./awkward/table.js";

const [pattern, cases, first = 0] = [new RegExp(process.argv[2] ?? "", "i"), ...process.argv.slice(3).map(Number)];
if (![cases ?? 0, first].every((count) => Number.isInteger(count) && count >= 0))
  throw new Error(
    `The cases and the first seed must be whole numbers, but are ${process.argv.slice(3).join(" and ")}.`,
  );

for (const [kind, usual] of Object.entries(KINDS).filter(([kind]) => pattern.test(kind))) {
  const { check } = await import(`./awkward/${kind}.js`);
  const result = { cases: cases ?? usual.cases, faulty: [], intervals: {} };
  for (let seed = first; seed < first + result.cases; seed++) {
    const faults = check(seed, result.intervals);
    for (const fault of faults) console.log(`${kind}, seed ${seed}: ${fault}`);
    if (faults.length > 0) result.faulty.push(seed);
  }
  console.log(`${kind}: ${result.faulty.length} of ${result.cases} cases show a fault`);
  if (result.faulty.length > 0) process.exitCode = 1;
  if (first === 0 && result.cases === usual.cases)
    writeFileSync(
      RESULTS,
      `${JSON.stringify({ ...JSON.parse(readFileSync(RESULTS, "utf8")), [kind]: result }, null, 2)}\n`,
    );
}
