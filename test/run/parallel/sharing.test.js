import * as obligor from "obligor";
import { createPool } from "obligor/parallel";
import { Piscina } from "piscina";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Scheduler } from "../../../src/run/parallel/scheduler.ts";
import { bitsOf, longRun } from "../../everySimulation.js";
import { range } from "../../support.js";
import { oneOfSeveral } from "../shards/hardRuns.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

test("a job that has used little goes first, but one that has used much does not wait for ever", async () => {
  vi.useFakeTimers();
  const [scheduler, order] = [new Scheduler(0), []];
  const ask = (job, used) =>
    scheduler.acquire(job, used).then(() => {
      order.push(job);
      scheduler.release(false);
    });
  const asked = [ask("large", 1e6), ask("medium", 50), ask("small", 0), ask("ended", 0).catch(() => undefined)];
  scheduler.cancel("ended");
  vi.advanceTimersByTime(1000);
  asked.push(ask("late", 0));
  scheduler.release(false);
  await Promise.all(asked);
  expect(order).toEqual(["small", "medium", "large", "late"]);
});

test("no task of a large run starts between a small run's call and its first blocks", { tags: "long" }, async () => {
  const [run, pool, controller] = [
    vi.spyOn(Piscina.prototype, "run"),
    createPool({ threads: 1 }),
    new AbortController(),
  ];
  onTestFinished(() => pool.close());
  // A clock that counts its readings, so that a busy machine cannot make the small run look large.
  let readings = 0;
  vi.spyOn(performance, "now").mockImplementation(() => ++readings);
  let large;
  await new Promise((underWay) => {
    const onProgress = () => run.mock.calls.length > 40 && underWay();
    large = pool.simulateLosses({ ...longRun(), paths: 1e7, signal: controller.signal, onProgress });
  });
  await new Promise((resolve) => setImmediate(resolve));
  run.mockClear();
  await pool.simulateLosses({ ...oneOfSeveral(1), paths: 10 });
  controller.abort();
  await expect(large).rejects.toMatchObject({ name: "AbortError" });
  expect(run.mock.calls.slice(0, 2).map(([{ job }]) => job)).toEqual([2, 2]);
});

test("threads that have grown are replaced, while small runs go on", { tags: "long" }, async () => {
  const [run, pool] = [vi.spyOn(Piscina.prototype, "run"), createPool({ threads: 1 })];
  onTestFinished(() => pool.close());
  await pool.expectedLoss(new Float64Array(1e7));
  const [grown] = run.mock.contexts;
  const small = () => ({ ...oneOfSeveral(1), portfolio: range(9, () => ({ pd: 0.1, ead: 1, lgd: 1 })), paths: 100 });
  const expected = bitsOf(obligor.simulateLosses(small()));
  await vi.waitUntil(
    async () => {
      expect(bitsOf(await pool.simulateLosses(small()))).toBe(expected);
      return grown.threads.length === 0;
    },
    { timeout: 60_000 },
  );
});
