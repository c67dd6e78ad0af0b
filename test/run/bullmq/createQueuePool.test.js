import { Redis } from "ioredis";
import * as obligor from "obligor";
import { createQueuePool, startWorker } from "obligor/bullmq";
import { afterAll, beforeAll, expect, test } from "vitest";
import { EVERY_CALL, looksOf } from "../../everyCall.js";
import { bitsOf, EVERY_SIMULATION, longRun } from "../../everySimulation.js";
import { expectRefusal } from "../../support.js";
import { keysLeftIn, listening, startRedis, startWorkerProcess, stopChildren } from "./processes.js";

let connection, redis, pool, workers;
beforeAll(async () => {
  [, connection] = await startRedis();
  [redis, pool] = [new Redis(connection), createQueuePool({ connection })];
  workers = await Promise.all([startWorkerProcess(connection), startWorkerProcess(connection)]);
});
afterAll(() => {
  redis?.disconnect();
  stopChildren();
});

const leftovers = () => keysLeftIn(redis);
const [[, shortRun]] = EVERY_SIMULATION;

test.each(EVERY_SIMULATION)("%s gives the plain call's bits, and leaves nothing behind", async (name, options) => {
  expect(bitsOf(await pool[name](options()))).toBe(bitsOf(obligor[name](options())));
  expect(await leftovers()).toEqual([]);
});

test.each(EVERY_CALL)("%s runs whole on a worker, and its result prints alike", async (name, args) => {
  expect(looksOf(await pool[name](...args))).toEqual(looksOf(obligor[name](...args)));
});

test("an InputError from a worker has the fields of the plain call's", async () => {
  const [pooled, plain] = await Promise.all(
    [pool, obligor].map(async (on) => on.valueAtRisk([1, NaN], 0.5)).map((call) => call.catch((error) => error)),
  );
  expect(pooled).toBeInstanceOf(obligor.InputError);
  expect([pooled.message, { ...pooled }]).toEqual([plain.message, { ...plain }]);
  expect(pooled.path).toEqual(["losses", 1]);
});

test("the portfolio crosses the wire once a job, and not once a shard", async () => {
  const received = async () => Number(/total_net_input_bytes:(\d+)/.exec(await redis.info("stats"))[1]);
  const options = () => ({ ...longRun(), portfolio: Array(100_000).fill({ pd: 0.1, ead: 1, lgd: 1 }), paths: 2000 });
  const [job, before] = [obligor.createJob("simulateLosses", options()), await received()];
  await pool.simulateLosses(options());
  expect(job.blocks).toBeGreaterThan(20);
  // Once as it was given, and once tuned.
  expect((await received()) - before).toBeLessThan(2 * JSON.stringify(job).length);
});

test("an aborted run rejects, and leaves nothing behind", async () => {
  const controller = new AbortController();
  await expect(
    pool.simulateLosses({ ...longRun(), signal: controller.signal, onProgress: () => controller.abort() }),
  ).rejects.toMatchObject({ name: "AbortError" });
  expect(await leftovers()).toEqual([]);
});

test("with one of two workers killed mid-run, the result is still bit-identical", async () => {
  let killedAt;
  const onProgress = (fraction) => fraction > 0.1 && (killedAt ??= workers[0].kill("SIGKILL") && fraction);
  expect(bitsOf(await pool.simulateLosses({ ...longRun(), onProgress }))).toBe(
    bitsOf(obligor.simulateLosses(longRun())),
  );
  expect([killedAt < 0.5, workers[0].signalCode]).toEqual([true, "SIGKILL"]);
  expect(await leftovers()).toEqual([]);
});

test("with no worker the run times out, and a worker in this process can be closed", async () => {
  const own = createQueuePool({ connection, queue: "other", timeoutMilliseconds: 1500 });
  await expect(own.simulateLosses(shortRun())).rejects.toThrow('Is a worker running on the queue "other"?');
  expect(await leftovers()).toEqual([]);
  const worker = await startWorker({ connection, queue: "other" });
  expect((await own.simulateLosses(shortRun())).losses).toHaveLength(70_001);
  await worker.close();
});

test("Redis that dies mid-run, is down, or never answers gives a clear error", async () => {
  const [server, url] = await startRedis();
  await startWorkerProcess(url);
  const own = createQueuePool({ connection: url });
  await expect(own.simulateLosses({ ...longRun(), onProgress: () => server.kill("SIGKILL") })).rejects.toThrow(
    /Redis at 127.0.0.1:\d+ is unreachable/,
  );
  await expect(own.simulateLosses(shortRun())).rejects.toThrow(/unreachable.*ECONNREFUSED/);
  await expect(startWorker({ connection: url })).rejects.toThrow("unreachable");
  const [silent, port] = await listening();
  await expect(createQueuePool({ connection: { host: "127.0.0.1", port } }).simulateLosses(shortRun())).rejects.toThrow(
    "no answer",
  );
  silent.close();
});

test("bad options are refused", () => {
  expectRefusal(() => createQueuePool({}), "connection");
  expectRefusal(() => createQueuePool({ connection: redis }), "pass no client");
  expectRefusal(() => createQueuePool({ connection: { path: "unused", keyPrefix: 1 } }), "connection.keyPrefix");
});
