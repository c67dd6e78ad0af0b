import { Redis } from "ioredis";
import { checkNumber, checkOptional, refuse, type Rule } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { QueueOptions, RedisConnection } from "./options.js";
import { watch } from "./watch.js";

const MILLISECONDS: Rule = { allows: (x) => x >= 100 && x <= 2e9, description: "from 100 to 2e9 milliseconds" };

export function checkDelay(value: number, field: string): number {
  return Math.round(checkNumber(value, MILLISECONDS, field));
}

function clusterRefusal(what: string): InputError {
  return new InputError(
    `${what} Redis Cluster, which the queue does not support. Use a single Redis server, or Sentinel.`,
  );
}

export function checkQueueOptions({ connection, queue = "obligor" }: QueueOptions): Required<QueueOptions> {
  const { isCluster, rootNodes } = (connection ?? {}) as { isCluster?: boolean; rootNodes?: unknown };
  if (Array.isArray(connection) || isCluster || rootNodes) throw clusterRefusal("connection is for");
  const isUrl = typeof connection === "string" && /^rediss?:\/\//.test(connection) && URL.canParse(connection);
  // A URL may hold a password, so a bad one is not shown.
  if (typeof connection === "string" && !isUrl)
    refuse("connection", "a URL that starts with redis:// or rediss://", "(not shown)");
  if (!isUrl && (typeof connection !== "object" || connection === null || "duplicate" in connection)) {
    refuse(
      "connection",
      "a redis:// URL or ioredis options",
      connection,
      "Connections are opened and closed here, so pass no client.",
    );
  }
  checkOptional((connection as { keyPrefix?: unknown }).keyPrefix, "string", "connection.keyPrefix");
  if (typeof queue !== "string" || !/^[\w.-]+$/.test(queue))
    refuse("queue", "a name of letters, digits, _, . and -", queue);
  return { connection, queue };
}

/** How long Redis may be silent before it counts as unreachable. A run then fails within five seconds. */
export const LONGEST_SILENCE = 4000;

/**
 * A client that has yet to connect. A caller's is never opened again, so that it fails instead of hanging; a `lasting`
 * one, a worker's, reconnects for as long as it lives.
 */
export class Connection {
  readonly redis: Redis;
  /** Put before keys by hand, as ioredis cannot do that for the keys which BullMQ's scripts make up. */
  readonly keyPrefix: string;
  private opened = false;
  private lastError: Error | undefined;

  constructor(connection: RedisConnection, lasting = false) {
    const options = {
      lazyConnect: true,
      maxRetriesPerRequest: null,
      retryStrategy: (attempt: number) => (lasting && this.opened ? Math.min(200 * attempt, LONGEST_SILENCE) : null),
      // A frozen server never closes its end, and the socket would keep the process alive.
      disconnectTimeout: 100,
    };
    this.redis =
      typeof connection === "string" ? new Redis(connection, options) : new Redis({ ...connection, ...options });
    this.keyPrefix = this.redis.options.keyPrefix ?? "";
    this.redis.options.keyPrefix = "";
    this.redis.on("error", (error: Error) => (this.lastError = error));
  }

  get address(): string {
    const { path, host, port } = this.redis.options;
    return path ?? `${host}:${port}`;
  }

  async open(): Promise<void> {
    await this.redis.connect().catch((error: Error) => (this.lastError ??= error));
    // ioredis only reports a database that does not exist, and goes on with database 0.
    if (this.lastError) throw this.lastError;
    // A user who may not ask learns it from the first command that a cluster refuses.
    const about = await this.redis.info("cluster").catch(() => "");
    if (about.includes("cluster_enabled:1")) throw new Error("cluster mode");
    this.opened = true;
  }

  /**
   * The outcome of some work with Redis, unless Redis owes an answer and sends nothing for `longestSilence` milliseconds. A
   * long transfer is therefore not cut short.
   */
  whileAnswering<Result>(work: Promise<Result>, longestSilence = LONGEST_SILENCE): Promise<Result> {
    const { redis } = this;
    let idle = 0;
    const progress = (): unknown => {
      if (redis.status !== "ready") return "not ready";
      return redis.commandQueue.length > 0 ? redis.stream.bytesRead : --idle;
    };
    return new Promise((resolve, reject) => {
      const stop = watch(longestSilence, progress, () => reject(new Error(`no answer in ${longestSilence} ms`)));
      void work.then(resolve, reject).finally(stop);
    });
  }

  /** Tells a server that is full, refuses or is a cluster's from one that is not there. */
  explain(cause: unknown): Error {
    const { name, message, code } = cause as Error & { code?: string };
    if (/^(CROSSSLOT|MOVED|CLUSTERDOWN)\b|cluster mode/.test(message))
      return clusterRefusal(`The server at ${this.address} is a node of a`);
    let state = name === "ReplyError" ? "refused a command" : "is unreachable";
    if (/\bOOM\b/.test(message)) state = "is full. Raise its maxmemory, or lower shardsInFlight";
    return new Error(`Redis at ${this.address} ${state}: ${message || code}`, { cause });
  }
}
