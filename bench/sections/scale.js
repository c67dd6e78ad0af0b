import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createRng } from "obligor";
import { createPool } from "obligor/parallel";
import { digits, inOwnProcess, printTable, timed } from "../measure.js";
import { bankBook } from "../workloads.js";

export async function threads() {
  const [book, pools] = [bankBook(), [1, 2].map((threads) => createPool({ threads }))];
  const seconds = [Infinity, Infinity];
  // The two take turns, so that a slow spell of the machine falls on both.
  for (let round = 0; round < 3; round++) {
    for (const [k, pool] of pools.entries()) {
      const run = await timed(() => pool.simulateLosses({ ...book, paths: 1e6, rng: createRng(round) }), 1);
      seconds[k] = Math.min(seconds[k], run.seconds);
    }
  }
  await Promise.all(pools.map((pool) => pool.close()));
  const row = ["bank book, 1,000,000 paths", ...seconds.map(digits), `${digits(seconds[0] / seconds[1])}x`];
  printTable(["Workload", "Seconds on one thread", "On two", "Ratio"], [row]);
}

/** The median seconds of a small run. The pauses let each arrive at another moment of whatever else is running. */
async function medianTime(run) {
  const seconds = [];
  for (let k = 0; k < 15; k++) {
    await sleep(7 + k);
    seconds.push((await timed(run, 1)).seconds);
  }
  return seconds.sort((a, b) => a - b)[7];
}

export async function fairness() {
  const [pool, large, rows] = [createPool({ threads: 2 }), bankBook(), []];
  for (const [size, paths] of [
    [200, 10_000],
    [1000, 20_000],
  ]) {
    const book = bankBook({ size });
    const small = () => pool.simulateLosses({ ...book, paths, rng: createRng(1) });
    await medianTime(small);
    const [alone, controller] = [await medianTime(small), new AbortController()];
    let running;
    await new Promise((underWay) => {
      const onProgress = (fraction) => fraction > 0.001 && underWay();
      running = pool.simulateLosses({ ...large, paths: 3e7, rng: createRng(2), signal: controller.signal, onProgress });
    });
    const beside = await medianTime(small);
    controller.abort();
    await running.catch(() => undefined);
    rows.push([
      `${digits(size)} obligors, ${digits(paths)} paths`,
      digits(alone),
      digits(beside),
      `${digits(beside / alone)}x`,
    ]);
  }
  await pool.close();
  printTable(["Small run in a pool of two", "Seconds alone", "Beside the bank book", "Times as long"], rows);
}

export function poolMemory() {
  const script = fileURLToPath(new URL("../poolMemory.js", import.meta.url));
  const megabytes = JSON.parse(execFileSync(process.execPath, ["--expose-gc", script]));
  const row = ["bank book of 1,000,000 obligors", ...megabytes.map(digits)];
  printTable(["Run in a pool of two", "MB of the process before", "At its end", "Two seconds later"], [row]);
}

/** A rated bank's four files, with the bank book's exposures, and the options that read them. */
function ratedBank(folder) {
  const [regions, pds] = [["CH", "EU", "US"], { AA: 0.0002, A: 0.0006, BBB: 0.0064, BB: 0.015, B: 0.057 }];
  const loans = bankBook({ size: 40_000 }).portfolio.map(({ ead }, i) => ({
    id: `L${i}`,
    ead,
    region: regions[i % 3],
  }));
  const files = {
    loans: [
      ["Loan,Region,Rating,EAD,LGD"],
      loans.map(({ id, region, ead }, i) => [id, region, Object.keys(pds)[i % 5], ead, 0.45]),
    ],
    pds: [["Rating,PD"], Object.entries(pds)],
    loadings: [
      [["Loan", ...regions]],
      loans.map(({ id, region }, i) => [id, ...regions.map((name) => (name === region ? (20 + (i % 53)) / 100 : 0))]),
    ],
    regions: [[["", ...regions]], regions.map((a) => [a, ...regions.map((b) => (a === b ? 1 : 0.4))])],
  };
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(folder, `${name}.csv`), lines.flat().join("\n"));
  return "loans.csv --ratings pds.csv --loadings loadings.csv --factor-correlation regions.csv --by Region --out report".split(
    " ",
  );
}

/** Makes a process say, as it ends, how many seconds of CPU all its threads took. */
const SAY_CPU = `data:text/javascript,process.on("exit", () => {
  const { user, system } = process.cpuUsage();
  process.stderr.write(String((user + system) / 1e6) + "\\n");
})`;

/** EARLIER is the folder of a built clone of another commit, to compare with. */
export function command() {
  const builds = [fileURLToPath(new URL("../..", import.meta.url)), process.env.EARLIER].filter(Boolean);
  const cwd = mkdtempSync(join(tmpdir(), "obligor-"));
  const cpuOf = (build, args) => {
    const line = ["--import", SAY_CPU, resolve(build, "dist/cli.js"), ...args];
    const { status, stderr } = spawnSync(process.execPath, line, { cwd, encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    return Math.max(...stderr.split("\n").map(Number));
  };
  try {
    const seconds = builds.map(() => Infinity);
    for (let round = 0; round < 3; round++)
      builds.forEach((build, k) => (seconds[k] = Math.min(seconds[k], cpuOf(build, []))));
    const [now, earlier] = seconds;
    const comparison = earlier ? [digits(earlier), `${digits(earlier / now)}x`] : ["", ""];
    printTable(
      ["The command", "CPU seconds", "Earlier build", "Ratio"],
      [
        ["sample book", digits(now), ...comparison],
        [
          "40,000 loans on three factors, from four files to the report",
          digits(cpuOf(builds[0], ratedBank(cwd))),
          "",
          "",
        ],
      ],
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export function memory() {
  const rows = [
    ["bank book of 1,000,000 obligors, 10,000 paths", "obligors", 1e6],
    ["1,000,000 rows with weights on 200 factors, 1,000 paths", "weights", 1e6],
    ["lumpy-50, 10,000,000 paths and their summary", "paths", 1e7],
    ["lumpy-50, 100,000,000 paths and their summary", "paths", 1e8],
    ["loan tape of 100,000 loans, 360 months, 1,000 paths", "loans", 48],
    ["the same, with every age different", "loans", 100_000],
    ["expectedCreditLoss of those, on one list of balances, under three scenarios", "provisions", 100_000],
  ].map(([label, name, size]) => {
    const { seconds, megabytes } = inOwnProcess(name, size);
    return [label, digits(seconds), digits(megabytes)];
  });
  printTable(["Run", "Seconds", "Peak MB of the process"], rows);
}
