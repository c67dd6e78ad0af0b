// The study of awkward inputs: node bench/awkward.js [pattern] [cases] [first seed]
// The pattern picks kinds of input. A run from seed 0 of each kind's usual number of cases is saved for docs/validation.md.
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { KINDS, RESULTS } from "./awkward/table.js";

const [pattern, cases, first = 0] = [new RegExp(process.argv[2] ?? "", "i"), ...process.argv.slice(3).map(Number)];
if (![cases ?? 0, first].every((count) => Number.isInteger(count) && count >= 0))
  throw new Error(
    `The cases and the first seed must be whole numbers, but are ${process.argv.slice(3).join(" and ")}.`,
  );

const threads = new Piscina({
  filename: new URL("awkward/runCase.js", import.meta.url).href,
  maxThreads: availableParallelism(),
});
for (const [kind, usual] of Object.entries(KINDS).filter(([kind]) => pattern.test(kind))) {
  const result = { cases: cases ?? usual.cases, faulty: [], intervals: {} };
  const runs = Array.from({ length: result.cases }, (_, k) => threads.run({ kind, seed: first + k }));
  for (const run of runs) {
    const { seed, faults, tally } = await run;
    for (const [figure, counts] of Object.entries(tally))
      for (const [name, count] of Object.entries(counts))
        (result.intervals[figure] ??= { figures: 0, held: 0, noted: 0 })[name] += count;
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
