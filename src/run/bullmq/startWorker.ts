import { setTimeout as sleep } from "node:timers/promises";
import { DelayedError, type Job, Worker } from "bullmq";
import { Threads } from "../parallel/threads.js";
import { failureOf } from "../shards/failure.js";
import { checkOptional, show } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { append, isShard, keysOf, settingsOf, type ShardOrder, type ShardReply, writeReply } from "./messages.js";
import { OpenRuns } from "./openRuns.js";
import { checkDelay, checkQueueOptions, Connection, type QueueOptions } from "./redis.js";

/** The options of {@link startWorker}. */
export interface QueueWorkerOptions extends QueueOptions {
  /** The shard of a worker that dies goes to another within this time. A shard may take longer. The default is 30,000. */
  readonly stallMilliseconds?: number;
  /**
   * Told of trouble with Redis, which the worker outlives by reconnecting, and of another program's jobs on the queue.
   * The default is `console.error`.
   */
  readonly onError?: (error: Error) => void;
}

/** A running worker. */
export interface QueueWorker {
  /** Finishes the shard in hand, and disconnects. It does not wait for a Redis that has stopped answering. */
  close(): Promise<void>;
}

/** The milliseconds between looks for runs that have ended, and between tries when Redis fails. */
const [SWEEP, RETRY] = [250, 1000];

/** BullMQ asks again at once when it is refused a job, which would flood a full Redis and the log. */
class PatientWorker extends Worker<ShardOrder> {
  protected override moveToActive(token: string, name?: string): Promise<Job<ShardOrder>> {
    return super.moveToActive(token, name).catch(async (error: unknown) => {
      await sleep(RETRY);
      throw error;
    });
  }
}

/**
 * Returns a processor that puts another program's job back for its own workers, for longer each time, so that it
 * cannot crowd out shards. Whatever happens it throws `DelayedError`, as any other error would mark the job failed.
 */
function handingBack(onError: (error: Error) => void): (job: Job, token?: string) => Promise<never> {
  let warned = false;
  return async (job, token) => {
    const warning = `The queue "${job.queueName}" has another program's job, ${show(job.name)}. Such jobs are put back, which delays them. Use a queue of another name.`;
    if (!warned) queueMicrotask(() => onError(new Error(warning)));
    warned = true;
    await job
      .moveToDelayed(Date.now() + Math.min(100 * 2 ** job.attemptsStarted, 30_000), token)
      .catch((error: Error) => queueMicrotask(() => onError(error)));
    throw new DelayedError();
  };
}

async function runShard(
  link: Connection,
  queue: string,
  runs: OpenRuns,
  { id = "", data }: Job<ShardOrder>,
): Promise<void> {
  const send = (reply: ShardReply): Promise<void> =>
    append(link, keysOf(link, queue, data.run), "replies", writeReply(reply)).catch((error: unknown) => {
      throw link.explain(error);
    });
  try {
    const bytes = await runs.perform(data);
    if (bytes) await send({ id, bytes });
  } catch (error) {
    await send({ id, failure: failureOf(error), bytes: new Uint8Array() });
  }
}

/**
 * Makes this process run shards for {@link createQueuePool} until it is closed. They run on one thread of its own, so
 * start a process for each core. It must have the same version of the library as the caller. The promise is rejected
 * if Redis cannot be reached or the thread cannot start.
 *
 * @throws `InputError` for a bad option.
 */
export async function startWorker(options: QueueWorkerOptions): Promise<QueueWorker> {
  checkKeys(options, ["connection", "queue", "stallMilliseconds", "onError"], "startWorker");
  const { connection, queue } = checkQueueOptions(options);
  const stall = checkDelay(options.stallMilliseconds ?? 30_000, "stallMilliseconds");
  checkOptional(options.onError, "function", "onError");
  const onError = options.onError ?? console.error;
  // On a thread, a long shard cannot keep the worker from renewing its lock.
  const [link, threads] = [new Connection(connection, true), new Threads(1)];
  const runs = new OpenRuns(link, queue, threads);

  const handBack = handingBack(onError);
  const take = (job: Job<ShardOrder>, token?: string): Promise<void> =>
    isShard(job) ? runShard(link, queue, runs, job) : handBack(job, token);

  let worker: Worker<ShardOrder> | undefined;
  const start = async (): Promise<void> => {
    await link.open();
    worker = new PatientWorker(queue, take, {
      ...settingsOf(link),
      // A dead worker's lock runs out, and one of the next two checks finds that: nine tenths of `stall` in all.
      lockDuration: Math.round(0.8 * stall),
      stalledInterval: Math.round(0.05 * stall),
      runRetryDelay: RETRY,
      // A shard that has expired has lost its own setting.
      removeOnComplete: { count: 0 },
    });
    await worker
      .on("error", (error) => onError(error.name === "ReplyError" ? link.explain(error) : error))
      .waitUntilReady();
  };

  let closed = false;
  const sweep = async (): Promise<void> => {
    // If Redis fails, BullMQ reports it, and the next sweep tries again.
    for (; !closed; await sleep(SWEEP, undefined, { ref: false })) await runs.sweep().catch(() => undefined);
  };
  const close = async (force: boolean): Promise<void> => {
    if (worker) await link.whileAnswering(worker.close(force)).catch(() => undefined);
    closed = true;
    link.redis.disconnect();
    await threads.close();
  };

  try {
    await threads.run();
    await link.whileAnswering(start()).catch((error: unknown) => {
      throw link.explain(error);
    });
  } catch (error) {
    await close(true);
    throw error;
  }
  void sweep();
  return { close: () => close(link.redis.status !== "ready") };
}
