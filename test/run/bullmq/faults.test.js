import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { Queue, QueueEvents, Worker } from "bullmq";
import { Cluster, Redis } from "ioredis";
import * as obligor from "obligor";
import { createQueuePool, startWorker } from "obligor/bullmq";
import { Piscina } from "piscina";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { bitsOf, longRun } from "../../everySimulation.js";
import { longTuning, oneOfSeveral } from "../shards/hardRuns.js";
import { range } from "../../support.js";
import { emptyFolder } from "../../package/tools.js";
import { freePort, keysLeftIn, startRedis, startScript, startWorkerProcess, stopChildren } from "./processes.js";

let server, connection, redis, pool;
beforeEach(async () => {
  [server, connection] = await startRedis();
  [redis, pool] = [new Redis(connection, { maxRetriesPerRequest: null }), createQueuePool({ connection })];
  redis.on("error", () => undefined);
  // The first to be added is the last to run, so a test's own workers close while Redis is still up.
  onTestFinished(() => {
    redis.disconnect();
    stopChildren();
  });
});
afterEach(() => vi.restoreAllMocks());

const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
const shardIsInHand = () => until(() => redis.exists("bull:obligor:active"));

/** For promises about time: the outcome, unless it comes too late. */
const within = (milliseconds, outcome) =>
  Promise.race([outcome, once(AbortSignal.timeout(milliseconds), "abort").then(() => "too late")]);

async function expectUsable(on = pool) {
  expect(bitsOf(await on.simulateLosses(oneOfSeveral(1)))).toBe(bitsOf(obligor.simulateLosses(oneOfSeveral(1))));
}

/** Every command that Redis runs from now on, as the start of its text. */
async function commandLog() {
  const [monitor, log] = [await redis.monitor(), []];
  monitor.on("monitor", (_, words) => log.push(words.join(" ").slice(0, 200)));
  onTestFinished(() => monitor.disconnect());
  return (pattern) => log.filter((command) => pattern.test(command));
}

async function workerHere(options) {
  const errors = [];
  const worker = await startWorker({ connection, onError: ({ message }) => errors.push(message), ...options });
  onTestFinished(() => worker.close());
  return errors;
}

/** Starts a run, and freezes Redis at its first progress. */
async function frozenRun(on, signal) {
  await startWorkerProcess(connection);
  let run;
  await new Promise((onProgress, reject) =>
    (run = on.simulateLosses({ ...longRun(), signal, onProgress })).catch(reject),
  );
  server.kill("SIGSTOP");
  return { run };
}

test("with Redis frozen, a run fails within five seconds, and leaves nothing once it thaws", async () => {
  const { run } = await frozenRun(pool);
  await expect(within(5000, run)).rejects.toThrow(/unreachable: no answer/);
  server.kill("SIGCONT");
  await until(async () => (await redis.keys("obligor:*")).length === 0);
  await expectUsable();
});

test("with Redis frozen, an abort is prompt, even while connecting", async () => {
  const controller = new AbortController();
  const { run } = await frozenRun(pool, controller.signal);
  const connecting = pool.simulateLosses({ ...longRun(), signal: controller.signal });
  controller.abort();
  const aborted = { reason: { name: "AbortError" } };
  expect(await within(2000, Promise.allSettled([run, connecting, pool.close()]))).toMatchObject([aborted, aborted, {}]);
});

test("with Redis frozen, a shorter timeout holds", async () => {
  const { run } = await frozenRun(createQueuePool({ connection, timeoutMilliseconds: 2000 }));
  await expect(within(3500, run)).rejects.toThrow("No shard finished in 2000 ms");
});

test.each(["SIGSTOP", "SIGKILL"])("after %s to Redis, a worker can be closed, and its process ends", async (signal) => {
  const worker = await startWorkerProcess(connection);
  const run = pool.simulateLosses({ ...longRun(), paths: 1e7 }).catch(() => undefined);
  await shardIsInHand();
  server.kill(signal);
  worker.stdin.end();
  expect(await within(15_000, once(worker, "exit"))).toEqual([0, null]);
  await run;
});

test("a caller that is busy for longer than any limit does not blame Redis", async () => {
  await startWorkerProcess(connection);
  const run = expectUsable(createQueuePool({ connection, timeoutMilliseconds: 4000 }));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5000);
  await run;
});

test("a worker that is killed while tuning loses its shard within stallMilliseconds", async () => {
  const first = await startWorkerProcess(connection, 6000);
  const run = pool.importanceSampleLosses(longTuning());
  await shardIsInHand();
  first.kill("SIGSTOP");
  const logged = await commandLog();
  const takenOver = within(
    6000,
    until(() => logged(/event stalled/).length),
  );
  first.kill("SIGKILL");
  await startWorkerProcess(connection, 6000);
  expect(await takenOver).toBe(1);
  expect(bitsOf(await run)).toBe(bitsOf(obligor.importanceSampleLosses(longTuning())));
  expect(await keysLeftIn(redis)).toEqual([]);
});

test("tuning that takes longer than stallMilliseconds is not taken for a stall", async () => {
  await Promise.all([startWorkerProcess(connection, 1000), startWorkerProcess(connection, 1000)]);
  // MONITOR would hold Redis up for longer than a lock lasts, while it spells out a plan of this size.
  const [link, starts, stalls] = [redis.duplicate(), [], []];
  const events = new QueueEvents("obligor", { connection: link });
  events.on("active", (_, id) => starts.push(parseInt(id))).on("stalled", ({ jobId }) => stalls.push(jobId));
  await events.waitUntilReady();
  await pool.importanceSampleLosses(longTuning(200_000));
  await events.close();
  link.disconnect();
  expect(starts[1] - starts[0], "the tuning must outlast a lock").toBeGreaterThan(800);
  expect(stalls).toEqual([]);
});

test("an abort while tuning frees the worker, and leaves nothing behind", async () => {
  await startWorkerProcess(connection);
  const controller = new AbortController();
  const run = pool.importanceSampleLosses({ ...longTuning(300_000), signal: controller.signal });
  await shardIsInHand();
  controller.abort();
  await expect(run).rejects.toMatchObject({ name: "AbortError" });
  await expectUsable();
  expect(await keysLeftIn(redis)).toEqual([]);
});

test("a worker whose thread dies has the shard run again", async () => {
  const spy = vi.spyOn(Piscina.prototype, "run");
  await workerHere();
  const run = expectUsable();
  spy.mockImplementationOnce(function (...task) {
    void this.threads[0].terminate();
    return this.run(...task);
  });
  await run;
  expect(spy.mock.settledResults.some(({ type }) => type === "rejected")).toBe(true);
});

test("when Redis drops its connections, the run fails, and the worker serves the next", async () => {
  await workerHere();
  let dropped;
  const onProgress = () => (dropped ??= redis.client("KILL", "TYPE", "normal"));
  await expect(pool.simulateLosses({ ...longRun(), onProgress })).rejects.toThrow("unreachable");
  await expectUsable();
});

test("with eight runs at once, a worker fetches each job once", async () => {
  await startWorkerProcess(connection);
  const logged = await commandLog();
  const results = await Promise.all(range(8, (seed) => pool.simulateLosses(oneOfSeveral(seed))));
  expect(results.map(bitsOf)).toEqual(range(8, (seed) => bitsOf(obligor.simulateLosses(oneOfSeveral(seed)))));
  expect(logged(/event completed/).length).toBeGreaterThan(80);
  const fetches = logged(/^(get|lrange) obligor:/i);
  expect([logged(/^lrange \S+:draft/i).length, new Set(fetches).size]).toEqual([8, fetches.length]);
});

test("a Redis that is full, at the start or later, is called full", async () => {
  const errors = await workerHere();
  let filled;
  const onProgress = () => (filled ??= redis.config("SET", "maxmemory", 1));
  await expect(pool.simulateLosses({ ...longRun(), onProgress })).rejects.toThrow(/Redis at \S+ is full/);
  await expect(pool.simulateLosses(longRun())).rejects.toThrow(/Redis at \S+ is full/);
  expect(await redis.keys("obligor:*")).toEqual([]);
  await redis.config("SET", "maxmemory", 0);
  await expectUsable();
  expect(errors.length).toBeLessThan(20);
});

test("a Redis that refuses the password or the database is not called unreachable", async () => {
  const runOn = (url) => createQueuePool({ connection: url }).simulateLosses(longRun());
  await expect(runOn(`${connection}/99`)).rejects.toThrow(/refused a command.*DB index/);
  await redis.config("SET", "requirepass", "right");
  await expect(runOn(connection)).rejects.toThrow(/refused a command.*NOAUTH/);
});

test("a run whose keys are flushed says so", async () => {
  const run = pool.simulateLosses(longRun());
  await until(() => redis.exists("bull:obligor:prioritized"));
  await redis.flushall();
  await expect(run).rejects.toThrow("The job has gone from Redis");
});

test("another program's jobs are left for its own worker, and reported", async () => {
  const queue = new Queue("obligor", { connection: redis });
  const jobs = await queue.addBulk([
    { name: "email", data: { to: "desk" } },
    { name: "shard", data: { run: "x", from: 0, to: 1 } },
    { name: "empty", data: null },
  ]);
  const errors = await workerHere();
  await expectUsable();
  expect(await queue.getJobCounts("completed", "failed")).toEqual({ completed: 0, failed: 0 });
  expect(errors).toEqual([expect.stringContaining("another program's job")]);

  const theirs = new Worker("obligor", async ({ name }) => name, { connection: redis });
  onTestFinished(() => theirs.close());
  await until(async () => (await queue.getCompletedCount()) === 3);
  for (const { id, name } of jobs) expect(await queue.getJob(id)).toMatchObject({ returnvalue: name, attemptsMade: 1 });
});

test("a keyPrefix, in options or in a URL, goes before every key, and the process ends", async () => {
  const logged = await commandLog();
  const worker = await startWorkerProcess({ host: "127.0.0.1", port: redis.options.port, keyPrefix: "desk:" });
  await expectUsable(createQueuePool({ connection: `${connection}?keyPrefix=desk:` }));
  worker.stdin.end();
  expect(await once(worker, "exit")).toEqual([0, null]);
  expect(logged(/ desk:obligor:/).length).toBeGreaterThan(0);
  expect(logged(/ (bull|obligor):(obligor|\{)/)).toEqual([]);
  expect(await keysLeftIn(redis)).toEqual([]);
});

test("a dead caller's job and shards expire, and a worker clears their ids", async () => {
  const script = `
    import { createQueuePool } from "obligor/bullmq";
    import { longRun } from "./test/everySimulation.js";
    createQueuePool(options).simulateLosses(longRun());
    console.log("ready");`;
  const caller = await startScript(script, { connection });
  const ids = "bull:obligor:prioritized";
  const dataKeys = async () => (await keysLeftIn(redis)).filter((key) => key !== ids);
  const allExpire = async () =>
    (await Promise.all((await dataKeys()).map((key) => redis.ttl(key)))).every((ttl) => ttl > 0 && ttl <= 600);
  // Until a worker has tuned the run, that is its only shard.
  await until(async () => (await redis.zcard(ids)) === 1 && allExpire());
  caller.kill("SIGKILL");
  await once(caller, "exit");
  expect((await dataKeys()).filter((key) => /-\d$/.test(key))).toHaveLength(1);

  await Promise.all((await dataKeys()).map((key) => redis.pexpire(key, 1)));
  const errors = await workerHere();
  await expectUsable();
  expect([errors, await keysLeftIn(redis)]).toEqual([[], []]);
});

/** A copy of the built library that takes itself for version 0.0.1. */
function otherVersion() {
  const folder = emptyFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ["dist", "package.json"]) cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
  const { version } = obligor.createJob("simulateLosses", oneOfSeveral(1));
  for (const name of readdirSync(join(folder, "dist")).filter((name) => name.endsWith(".js"))) {
    const file = join(folder, "dist", name);
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(version, "0.0.1"));
  }
  return pathToFileURL(join(folder, "dist/bullmq.js")).href;
}

test("a worker of another version leaves the shards to others, and is named if there are none", async () => {
  await startWorkerProcess(connection, 2000, otherVersion());
  await expect(createQueuePool({ connection, timeoutMilliseconds: 2000 }).simulateLosses(longRun())).rejects.toThrow(
    "A worker has version 0.0.1",
  );
  await Promise.all([expectUsable(), startWorkerProcess(connection)]);
  expect(await keysLeftIn(redis)).toEqual([]);
});

test("a shard that a worker of the first releases refuses is ordered again", async () => {
  const refuse = ({ id, data }) => {
    const failure = {
      name: "InputError",
      message: 'job is from version "2" of obligor, but this is "1". Use one version throughout.',
    };
    return redis.rpush(`obligor:{obligor}:${data.run}:replies`, `${JSON.stringify({ id, failure })}\n`);
  };
  const old = new Worker("obligor", refuse, { connection: redis });
  onTestFinished(() => old.close());
  await Promise.all([expectUsable(), once(old, "completed").then(() => startWorkerProcess(connection))]);
});

test.each([{ from: 0, to: 1e9 }, { from: -1, to: 1 }, { from: 0.5, to: 2 }, null])(
  "a worker refuses the range %j",
  async (range) => {
    const add = Queue.prototype.add;
    vi.spyOn(Queue.prototype, "add").mockImplementation(function (name, order, options) {
      return add.call(this, name, order.range ? { ...order, range } : order, options);
    });
    await workerHere();
    await expect(pool.simulateLosses(oneOfSeveral(1))).rejects.toThrow(/^(from|to) must be|^range needs/);
  },
);

test("a Redis Cluster is refused by name, with nothing written to it", async () => {
  const folder = emptyFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const nodes = [];
  for (let k = 0; k < 3; k++) {
    const bus = await freePort();
    const flags = ["--cluster-enabled", "yes", "--cluster-port", String(bus)];
    const [, url] = await startRedis(...flags, "--cluster-config-file", join(folder, `${k}.conf`));
    const client = new Redis(url).on("error", () => undefined);
    onTestFinished(() => client.disconnect());
    await client.cluster("ADDSLOTSRANGE", ...[k, k + 1].map((edge, end) => Math.floor((16384 * edge) / 3) - end));
    await nodes[0]?.client.cluster("MEET", "127.0.0.1", client.options.port, bus);
    nodes.push({ url, client });
  }
  for (const { client } of nodes) await until(async () => (await client.cluster("INFO")).includes("cluster_state:ok"));
  for (const url of [...nodes.map(({ url }) => url), `${nodes[0].url}/1`]) {
    await expect(createQueuePool({ connection: url }).simulateLosses(longRun())).rejects.toThrow("Redis Cluster");
    await expect(startWorker({ connection: url })).rejects.toThrow("Redis Cluster");
  }
  const addresses = nodes.map(({ client }) => ({ host: "127.0.0.1", port: client.options.port }));
  for (const given of [addresses, new Cluster(addresses, { lazyConnect: true })])
    expect(() => createQueuePool({ connection: given })).toThrow("Redis Cluster");
  expect(await Promise.all(nodes.map(({ client }) => client.dbsize()))).toEqual([0, 0, 0]);
});
