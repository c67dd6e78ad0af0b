// Prints a process's megabytes before a large run in a pool, at its end and later: node --expose-gc poolMemory.js
import { setTimeout as sleep } from "node:timers/promises";
import { createRng } from "obligor";
import { createPool } from "obligor/parallel";
import { bankBook } from "./workloads.js";

const pool = createPool({ threads: 2 });
async function run(size) {
  await pool.simulateLosses({ ...bankBook({ size }), paths: 1000, rng: createRng(1) });
  return process.memoryUsage.rss() / 1e6;
}
const [before, atEnd] = [await run(100), await run(1e6)];
await sleep(2000);
// The book itself is this thread's garbage, and not the pool's.
globalThis.gc();
await sleep(100);
console.log(JSON.stringify([before, atEnd, process.memoryUsage.rss() / 1e6]));
await pool.close();
