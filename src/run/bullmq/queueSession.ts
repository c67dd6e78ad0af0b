import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import { unpack } from "../parallel/node/bytes.js";
import type { OnProgress } from "../shards/calls/wholeCall.js";
import type { PoolFunction } from "../shards/catalogue.js";
import { blocksWithin, type Session } from "../shards/dispatch.js";
import { errorOf, type Failure, WorkerLost } from "../shards/failure.js";
import { BUILD } from "../shards/portable.js";
import type { BlockRange } from "../shards/shards.js";
import type { Tuning } from "../shards/tuning.js";
import {
  append,
  type Header,
  JOB_GONE,
  keysOf,
  LIFETIME,
  OTHER_VERSION_DELAY,
  readReply,
  type RunKeys,
  settingsOf,
  SHARD,
  type ShardOrder,
} from "./messages.js";
import { Connection } from "./redis.js";
import type { QueueOptions } from "./options.js";
import { watch } from "./watch.js";

/** Redis acknowledges each piece of this many bytes, which shows that a long upload is moving. */
const PIECE = 2 ** 18;

/** The milliseconds between renewals of the keys' lifetime. */
const RENEWAL = 10_000;

/** The milliseconds for which a run that has ended waits for workers to drop its shards, and for a silent Redis. */
const [CLEANUP_WAIT, LAST_SILENCE] = [1500, 400];

/** A shard should take this many milliseconds: enough to hide its calls to Redis, and little for others to wait. */
const SHARD_MILLISECONDS = 30;

/** The keys under which BullMQ lists a queue's jobs. */
const STATES = ["wait", "prioritized", "active", "delayed", "waiting-children", "completed", "failed"];

/** Workers of the first releases answer a shard of another version with this failure, and do not put it back. */
const OLD_REFUSAL = /^job is from version .* but this is "(.*)"/;

interface Waiter {
  /** With nothing, the shard must be ordered again. */
  resolve(bytes?: Uint8Array): void;
  reject(error: unknown): void;
  readonly onProgress?: OnProgress;
  /** Whether the shard is known to have reached the queue. */
  queued?: boolean;
}

/** One run on a queue: the job goes to Redis once, shards go through the queue, and replies come back on a list. */
export class QueueSession implements Session {
  mostBlocks = 1;
  private readonly name = randomUUID();
  private readonly main: Connection;
  /** Waiting on the list blocks a connection, so it has its own. */
  private readonly listener: Connection;
  private readonly keys: RunKeys;
  private readonly header: string;
  private queue: Queue<ShardOrder> | undefined;
  /** Settles when the job is in Redis. */
  private readonly stored: Promise<Queue<ShardOrder>>;
  private readonly waiters = new Map<string, Waiter>();
  /** Every shard that was ordered, and those that had no reply when the run ended. */
  private readonly ordered: string[] = [];
  private readonly abandoned: string[] = [];
  private replies = 0;
  /** That of the last worker which left a shard to others. */
  private otherVersion: string | undefined;
  private ended: Error | undefined;
  private readonly stopWatching: () => void;

  constructor(
    simulation: PoolFunction,
    draft: Uint8Array,
    { connection, queue }: Required<QueueOptions>,
    readonly rangesInFlight: number,
    timeout: number,
  ) {
    [this.main, this.listener] = [new Connection(connection), new Connection(connection)];
    this.keys = keysOf(this.main, queue, this.name);
    this.header = JSON.stringify({ simulation, version: BUILD, plan: this.keys.draft } satisfies Header);
    const late = (): string =>
      `No shard finished in ${timeout} ms. ` +
      (this.otherVersion ? `A worker has version ${this.otherVersion} of obligor, but the run needs ${BUILD}. ` : "") +
      `Is a worker running on the queue "${queue}"? ` +
      `Is Redis at ${this.main.address} answering? If so, raise timeoutMilliseconds.`;
    this.stopWatching = watch(
      timeout,
      () => this.replies,
      () => this.fail(new Error(late())),
    );
    this.stored = this.store(queue, draft);
    const listening = this.stored.then((stored) => this.listen(stored));
    this.failOnError(this.main.whileAnswering(this.listener.whileAnswering(listening)));
  }

  /** Trouble in any work with Redis ends the run. */
  private failOnError(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.fail(this.main.explain(error)));
  }

  private async store(name: string, draft: Uint8Array): Promise<Queue<ShardOrder>> {
    await Promise.all([this.main.open(), this.listener.open()]);
    if (this.ended) throw this.ended;
    const queue = (this.queue = new Queue<ShardOrder>(name, settingsOf(this.main)));
    queue.on("error", (error) => this.fail(this.main.explain(error)));
    await Promise.all([this.main.redis.set(this.keys.job, this.header, "EX", LIFETIME), this.upload("draft", draft)]);
    return queue;
  }

  private upload(list: keyof RunKeys, bytes: Uint8Array): Promise<unknown> {
    const send = (_: unknown, k: number): Promise<void> =>
      append(this.main, this.keys, list, bytes.subarray(k * PIECE, (k + 1) * PIECE));
    return Promise.all(Array.from({ length: Math.ceil(bytes.length / PIECE) }, send));
  }

  async tune(): Promise<Tuning> {
    const tuning = await this.order();
    // Commands run in order, so it is there before any range is.
    this.failOnError(this.upload("tuning", tuning));
    return unpack(tuning) as Tuning;
  }

  async run(range: BlockRange, onProgress: OnProgress): Promise<unknown[]> {
    return unpack(await this.order(range, onProgress)) as unknown[];
  }

  /** The run's timeout bounds the tries. */
  private async order(range?: BlockRange, onProgress?: OnProgress): Promise<Uint8Array> {
    for (; ; await sleep(OTHER_VERSION_DELAY * Math.random())) {
      const bytes = await this.orderOnce(range, onProgress);
      if (bytes) return bytes;
    }
  }

  private orderOnce(range?: BlockRange, onProgress?: OnProgress): Promise<Uint8Array | undefined> {
    if (this.ended) return Promise.reject(this.ended);
    const jobId = `${this.name}-${this.ordered.length}`;
    this.ordered.push(jobId);
    // A run with few shards waiting goes first, so a small one need not wait behind all those of a large one.
    const options = { jobId, removeOnComplete: true, removeOnFail: true, priority: this.waiters.size + 1 };
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { resolve, reject, onProgress };
      this.waiters.set(jobId, waiter);
      const add = async (queue: Queue<ShardOrder>): Promise<void> => {
        await queue.waitUntilReady();
        if (this.ended) return;
        await queue.add(SHARD, { run: this.name, range }, options);
        waiter.queued = true;
        await this.renew([queue.toKey(jobId), queue.toKey("events")]);
      };
      this.failOnError(this.stored.then(add));
    });
  }

  private renew(keys: string[]): Promise<unknown> {
    return Promise.all(keys.map((key) => this.main.redis.expire(key, LIFETIME)));
  }

  private fail(error: Error): void {
    this.ended ??= error;
    this.abandoned.push(...this.waiters.keys());
    for (const waiter of this.waiters.values()) waiter.reject(this.ended);
    this.waiters.clear();
  }

  private take(id: string): Waiter | undefined {
    const waiter = this.waiters.get(id);
    this.waiters.delete(id);
    return waiter;
  }

  private receive(message: Buffer): void {
    const { id, failure, progress, bytes, ...head } = readReply(message);
    const otherVersion = head.otherVersion ?? OLD_REFUSAL.exec(failure?.message ?? "")?.[1];
    if (otherVersion !== undefined) {
      this.otherVersion = otherVersion;
      return this.take(id)?.resolve();
    }
    this.replies++;
    if (head.millisecondsPerBlock !== undefined)
      this.mostBlocks = blocksWithin(SHARD_MILLISECONDS, head.millisecondsPerBlock);
    if (progress !== undefined) this.waiters.get(id)?.onProgress?.(progress);
    else if (failure) this.take(id)?.reject(errorOf(bytes.length > 0 ? (unpack(bytes) as Failure) : failure));
    else this.take(id)?.resolve(bytes);
  }

  private async listen(queue: Queue<ShardOrder>): Promise<void> {
    for (let renewed = performance.now(); !this.ended;) {
      const popped = await this.listener.redis.blpopBuffer(this.keys.replies, 0.5);
      if (popped) this.receive(popped[1]);
      else await this.findLost(queue);
      // A write, which a full Redis refuses. Its workers can then take no shard, and cannot say so.
      if (!(await this.main.redis.set(this.keys.job, this.header, "EX", LIFETIME, "XX")))
        this.fail(new Error(JOB_GONE));
      if (performance.now() - renewed < RENEWAL) continue;
      renewed = performance.now();
      await this.renew([this.keys.draft, this.keys.tuning, ...[...this.waiters.keys()].map((id) => queue.toKey(id))]);
    }
  }

  /** BullMQ drops a shard whose workers keep dying. It is lost if it has left the queue and no reply is waiting. */
  private async findLost(queue: Queue<ShardOrder>): Promise<void> {
    const { redis } = this.main;
    const ids = [...this.waiters].filter(([, { queued }]) => queued).map(([id]) => id);
    const present = await Promise.all(ids.map((id) => redis.exists(queue.toKey(id))));
    if ((await redis.exists(this.keys.replies)) || !(await redis.exists(this.keys.job))) return;
    ids.forEach(
      (id, k) => present[k] || this.take(id)?.reject(new WorkerLost("the shard stalled, and left the queue")),
    );
  }

  private async deleteKeys(queue: Queue<ShardOrder>): Promise<void> {
    const { redis } = this.main;
    // With the job gone, workers neither start its shards nor reply, and they stop those that they have.
    await redis.del(Object.values(this.keys));
    await Promise.all(this.abandoned.map((id) => queue.remove(id)));
    // A shard that is in a worker's hands removes itself when it ends, and logs that as an event.
    const left = this.ordered.slice(-10_000).map((id) => queue.toKey(id));
    const until = performance.now() + CLEANUP_WAIT;
    while (left.length > 0 && (await redis.exists(left)) > 0 && performance.now() < until) await sleep(20);
    // While the queue has jobs, their owner may be reading the events.
    if (!(await redis.exists(STATES.map((state) => queue.toKey(state))))) await redis.del(queue.toKey("events"));
  }

  async close(): Promise<void> {
    const { main, listener, queue } = this;
    this.fail(new Error("The run has ended."));
    this.stopWatching();
    listener.redis.disconnect();
    // If Redis has gone, the keys will expire. The run's own result or error is what the caller needs.
    if (queue) await main.whileAnswering(this.deleteKeys(queue), LAST_SILENCE).catch(() => undefined);
    main.redis.disconnect();
    await queue?.close().catch(() => undefined);
  }
}
