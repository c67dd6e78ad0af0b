import type { Job } from "bullmq";
import type { PoolFunction } from "../shards/catalogue.js";
import type { Failure } from "../shards/failure.js";
import type { BlockRange } from "../shards/shards.js";
import type { Connection } from "./redis.js";

/** If the caller dies, its keys expire this many seconds after it last renewed them. */
export const LIFETIME = 600;

/** The milliseconds after which a shard that a worker of another version has met is offered again. */
export const OTHER_VERSION_DELAY = 100;

export const JOB_GONE = "The job has gone from Redis, which was flushed or is evicting keys.";

/** A run's keys. It lives while `job` holds its header. `draft` and `tuning` are lists of pieces. */
export type RunKeys = Readonly<Record<"job" | "draft" | "tuning" | "replies", string>>;

export function keysOf({ keyPrefix }: Connection, queue: string, run: string): RunKeys {
  const stem = `${keyPrefix}obligor:{${queue}}:${run}`;
  return { job: `${stem}:job`, draft: `${stem}:draft`, tuning: `${stem}:tuning`, replies: `${stem}:replies` };
}

/** The options that put BullMQ on a connection. */
export function settingsOf({ redis, keyPrefix }: Connection): { connection: Connection["redis"]; prefix: string } {
  return { connection: redis, prefix: `${keyPrefix}bull` };
}

/** JSON in a shape that every release reads, so that a worker of another one can say what is wrong. */
export interface Header {
  readonly simulation: PoolFunction;
  readonly version: string;
  /** The key of the draft. */
  readonly plan: string;
}

/** What goes through the queue, with the id `<run>-<count>`. Without a range, the order is to tune. */
export interface ShardOrder {
  readonly run: string;
  readonly range?: BlockRange;
}

export const SHARD = "shard";

/** Whether a job is ours. Of a shard that has expired, only the id is left. */
export function isShard({ id = "", name, data }: Job<Partial<ShardOrder> | null>): boolean {
  const run = /^([\da-f-]{36})-\d+$/.exec(id)?.[1];
  return run !== undefined && (!name || (name === SHARD && data?.run === run));
}

/** What a worker appends to the run's replies: a line of JSON, and then packed data. */
export interface ShardReply {
  readonly id: string;
  /** The shard has failed. The packed data, if any, is the failure in full. */
  readonly failure?: Pick<Failure, "name" | "message">;
  /** The shard is still running, and has got this far. */
  readonly progress?: number;
  /** A worker of this other version has left the run's shards to others. */
  readonly otherVersion?: string;
  /** What the blocks of a range took. */
  readonly millisecondsPerBlock?: number;
  readonly bytes?: Uint8Array;
}

export function writeReply({ bytes = new Uint8Array(), ...head }: ShardReply): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), bytes]);
}

export function readReply(message: Buffer): ShardReply & { readonly bytes: Uint8Array } {
  const end = message.indexOf("\n") + 1 || message.length;
  return { ...(JSON.parse(message.toString("utf8", 0, end)) as ShardReply), bytes: message.subarray(end) };
}

const APPEND = `if redis.call("EXISTS", KEYS[1]) == 1 then
  redis.call("RPUSH", KEYS[2], ARGV[1])
  redis.call("EXPIRE", KEYS[2], ARGV[2])
end`;

/** Appends only while the run lives, and sets an expiry in the same step, so that nothing can outlast the run. */
export async function append(
  { redis }: Connection,
  keys: RunKeys,
  list: keyof RunKeys,
  bytes: Uint8Array,
): Promise<void> {
  await redis.eval(
    APPEND,
    2,
    keys.job,
    keys[list],
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    LIFETIME,
  );
}
