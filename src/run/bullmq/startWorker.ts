import { setTimeout as sleep } from "node:timers/promises";
import { DelayedError, type Job, type Processor, Worker } from "bullmq";
import { pack } from "../parallel/node/bytes.js";
import { nodePlatform } from "../parallel/node/piscinaThreads.js";
import { Threads } from "../parallel/threads.js";
import { failureOf } from "../shards/failure.js";
import { BUILD } from "../shards/portable.js";
import { checkOptional, show } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import {
  append,
  isShard,
  keysOf,
  OTHER_VERSION_DELAY,
  settingsOf,
  type ShardOrder,
  type ShardReply,
  writeReply,
} from "./messages.js";
import { OpenRuns, OtherVersion } from "./openRuns.js";
import { checkDelay, checkQueueOptions, Connection } from "./redis.js";
import type { QueueOptions } from "./options.js";

/** The options of {@link startWorker}. */
export interface QueueWorkerOptions extends QueueOptions {
  /** The shard of a worker that dies goes to another within this time. A shard may take longer. The default is 30,000. */
  readonly stallMilliseconds?: number;
  /**
   * Told of trouble with Redis, which the worker outlives by reconnecting, and of jobs on the queue that are
   * another program's or another version's. The default is `console.error`.
   */
  readonly onError?: (error: Error) => void;
}

/** A running worker. */
export interface QueueWorker {
  /** Finishes the shard in hand, and disconnects. It does not wait for a Redis that has stopped answering. */
  close(): Promise<void>;
}

/** The milliseconds between looks for runs that have ended, and between tries when Redis fails. */
const [LOOK_FOR_ENDED, RETRY] = [250, 1000];

/** BullMQ asks again at once when it is refused a job, which would flood a full Redis and the log. */
class BackoffWorker extends Worker<ShardOrder> {
  protected override moveToActive(token: string, name?: string): Promise<Job<ShardOrder>> {
    return super.moveToActive(token, name).catch(async (error: unknown) => {
      await sleep(RETRY);
      throw error;
    });
  }
}

/** What a worker does with each job on its queue. */
function processor(link: Connection, queue: string, runs: OpenRuns, onError: (error: Error) => void): Processor {
  // Later, so that a handler which throws cannot mark a job as failed.
  const tell = (error: Error): void => queueMicrotask(() => onError(error));
  const told = new Set<string>();
  const tellOnce = (subject: string, error: Error): void => {
    if (!told.has(subject)) tell(error);
    told.add(subject);
  };

  /** Whatever happens it throws `DelayedError`, as any other error would mark the job failed. */
  const putBack = async (job: Job, token: string | undefined, delay: number): Promise<never> => {
    await job.moveToDelayed(Date.now() + Math.round(delay), token).catch(tell);
    throw new DelayedError();
  };

  const runShard = async (job: Job<ShardOrder>, token?: string): Promise<void> => {
    const { id = "", data } = job;
    const send = (reply: ShardReply): Promise<void> =>
      append(link, keysOf(link, queue, data.run), "replies", writeReply(reply)).catch((error: unknown) => {
        throw link.explain(error);
      });
    try {
      const outcome = await runs.perform(data, (progress) => void send({ id, progress }).catch(tell));
      if (outcome) await send({ id, ...outcome });
    } catch (error) {
      if (!(error instanceof OtherVersion)) {
        const failure = failureOf(error);
        return send({ id, failure: { name: failure.name, message: failure.message }, bytes: pack(failure) });
      }
      tellOnce(`version ${error.version}`, error);
      // It names no shard, so that a caller of any version goes on waiting.
      if (job.attemptsStarted <= 1) await send({ id: "", otherVersion: BUILD }).catch(tell);
      // Shards that came back together would all be met by this idle worker, and not by a busy one.
      await putBack(job, token, OTHER_VERSION_DELAY * (0.5 + Math.random()));
    }
  };

  return (job: Job<ShardOrder>, token) => {
    if (isShard(job)) return runShard(job, token);
    const warning = `The queue "${queue}" has another program's job, ${show(job.name)}. Such jobs are put back, which delays them. Use a queue of another name.`;
    tellOnce("program", new Error(warning));
    // For longer each time, so that it cannot crowd out shards.
    return putBack(job, token, Math.min(100 * 2 ** job.attemptsStarted, 30_000));
  };
}

/**
 * Makes this process run shards for {@link createQueuePool} until it is closed. They run on one thread of its own, so
 * start a process for each core. It leaves the shards of a caller with another version of the library to other
 * workers. The promise is rejected if Redis cannot be reached or is a Redis Cluster, or if the thread cannot start.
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
  const [link, threads] = [new Connection(connection, true), new Threads(nodePlatform, 1)];
  const runs = new OpenRuns(link, queue, threads);

  let worker: Worker<ShardOrder> | undefined;
  const start = async (): Promise<void> => {
    await link.open();
    worker = new BackoffWorker(queue, processor(link, queue, runs, onError), {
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
  const dropEnded = async (): Promise<void> => {
    // If Redis fails, BullMQ reports it, and the next look tries again.
    for (; !closed; await sleep(LOOK_FOR_ENDED, undefined, { ref: false }))
      await runs.dropEnded().catch(() => undefined);
  };
  const close = async (force: boolean): Promise<void> => {
    if (worker) await link.whileAnswering(worker.close(force)).catch(() => undefined);
    closed = true;
    link.redis.disconnect();
    await threads.close();
  };

  try {
    await threads.check();
    await link.whileAnswering(start()).catch((error: unknown) => {
      throw link.explain(error);
    });
  } catch (error) {
    await close(true);
    throw error;
  }
  void dropEnded();
  return { close: () => close(link.redis.status !== "ready") };
}
