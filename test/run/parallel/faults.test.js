import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { Piscina } from "piscina";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { bitsOf, longRun } from "../../everySimulation.js";
import { longTuning, oneOfSeveral } from "../shards/hardRuns.js";
import { range } from "../../support.js";

afterEach(() => vi.restoreAllMocks());

/** A pool, with a view of the tasks that it has sent and of its present threads. */
function watchedPool(threads) {
  const [run, pool] = [vi.spyOn(Piscina.prototype, "run"), createPool({ threads })];
  onTestFinished(() => pool.close());
  return { pool, tasks: () => run.mock.calls.map(([task]) => task), threads: () => run.mock.contexts.at(-1).threads };
}

async function killWithReplacement(threads) {
  await threads()[0].terminate();
  await threads().at(-1).terminate();
}

async function expectUsable(pool) {
  expect(bitsOf(await pool.simulateLosses(oneOfSeveral(1)))).toBe(bitsOf(obligor.simulateLosses(oneOfSeveral(1))));
}

test("when the only thread and its replacement are killed, the run fails, and the next has new threads", async () => {
  const { pool, threads } = watchedPool(1);
  let killing;
  const run = pool.simulateLosses({ ...longRun(), onProgress: () => (killing ??= killWithReplacement(threads)) });
  await expect(run).rejects.toThrow("A worker thread could not start");
  await expectUsable(pool);
});

test(
  "when one of two threads and its replacement are killed, the run goes on to the same bits",
  { tags: "long" },
  async () => {
    const { pool, threads } = watchedPool(2);
    let killing;
    const run = pool.simulateLosses({ ...longRun(), onProgress: () => (killing ??= killWithReplacement(threads)) });
    expect(bitsOf(await run)).toBe(bitsOf(obligor.simulateLosses(longRun())));
  },
);

test("the same deaths in an idle pool cost no run", { tags: "long" }, async () => {
  const { pool, threads } = watchedPool(1);
  await expectUsable(pool);
  await killWithReplacement(threads);
  await expectUsable(pool);
});

test.each([
  ["is missing", (file) => rmSync(file), /Cannot find module.*worker\.js/],
  ["throws", (file) => writeFileSync(file, 'throw new Error("damaged")'), /damaged/],
])("a worker file that %s fails the run with the cause, and the process ends", { tags: "long" }, (_, spoil, cause) => {
  const folder = mkdtempSync(join(tmpdir(), "obligor-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ["dist", "package.json"]) cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
  spoil(join(folder, "dist/internal/worker.js"));
  const script = `
    import { createRng, gaussianCopula } from "obligor";
    import { createPool } from "obligor/parallel";
    const options = { portfolio: [{ pd: 1, ead: 7, lgd: 1 }], copula: gaussianCopula({ correlation: 0 }), paths: 1e6, rng: createRng(1) };
    for (const threads of [1, 3]) {
      const pool = createPool({ threads });
      await Promise.all([pool.simulateLosses(options).catch(({ message }) => console.log(message)), pool.close()]);
    }`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: folder,
    timeout: 60_000,
    encoding: "utf8",
  });
  expect(output.trim().split("\n")).toEqual([expect.stringMatching(cause), expect.stringMatching(cause)]);
});

test("tuning runs on a thread, and again if that dies, to the plain call's bits", { tags: "long" }, async () => {
  const { pool, tasks, threads } = watchedPool(1);
  const options = longTuning(5000);
  const run = pool.importanceSampleLosses(options);
  options.target.level = 0.9;
  await nextTurn();
  await once(threads()[0], "online");
  await threads()[0].terminate();
  expect(bitsOf(await run)).toBe(bitsOf(obligor.importanceSampleLosses(longTuning(5000))));
  expect(tasks().filter((task) => !task.range)).toHaveLength(2);
});

test("an abort while tuning runs no block, and frees the thread", { tags: "long" }, async () => {
  const { pool, tasks, threads } = watchedPool(1);
  const controller = new AbortController();
  const run = pool.importanceSampleLosses({ ...longTuning(300_000), signal: controller.signal });
  await nextTurn();
  const [thread] = threads();
  await once(thread, "message");
  await new Promise((resolve) => setTimeout(resolve, 100));
  controller.abort();
  await expect(run).rejects.toMatchObject({ name: "AbortError" });
  expect(tasks()).toHaveLength(1);
  await expectUsable(pool);
});

test("a short run that needs tuning does not wait for a long one to end", async () => {
  const { pool } = watchedPool(1);
  const controller = new AbortController();
  const long = pool.simulateLosses({ ...longRun(), paths: 1e8, signal: controller.signal });
  await pool.importanceSampleLosses(longTuning(100));
  controller.abort();
  await expect(long).rejects.toMatchObject({ name: "AbortError" });
});

test("many runs at once each give their own bits", { tags: "long" }, async () => {
  const { pool } = watchedPool(2);
  const options = (seed) => ({ ...oneOfSeveral(seed), paths: 5000 });
  const results = await Promise.all(range(70, (seed) => pool.simulateLosses(options(seed))));
  expect(results.map(bitsOf)).toEqual(range(70, (seed) => bitsOf(obligor.simulateLosses(options(seed)))));
});
