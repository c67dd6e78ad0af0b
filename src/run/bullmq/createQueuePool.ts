import { pack } from "../parallel/node/bytes.js";
import { type Pool, poolOn } from "../shards/pool.js";
import { checkNumber, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { QueueSession } from "./queueSession.js";
import { checkDelay, checkQueueOptions } from "./redis.js";
import type { QueueOptions } from "./options.js";

/** The options of {@link createQueuePool}. */
export interface QueuePoolOptions extends QueueOptions {
  /** How many shards of a run are in the queue at once. Twice the number of workers is right. The default is 32. */
  readonly shardsInFlight?: number;
  /**
   * A run fails if none of its shards finishes for this long, as when no worker is up. Tuning counts as a shard. The
   * default is 120,000.
   */
  readonly timeoutMilliseconds?: number;
}

/**
 * The interface of `createPool`, over BullMQ and Redis: shards run on the processes that have called
 * {@link startWorker}. Results are bit-identical to the plain call's. A run holds connections only while it lasts, and
 * leaves none of its data in Redis. If Redis cannot be reached or stops answering, it fails within five seconds.
 *
 * @throws `InputError` for a bad option. Redis Cluster is not supported, and a run on one of its nodes is refused at once.
 * @example
 * ```ts
 * const pool = createQueuePool({ connection: "redis://127.0.0.1:6379" });
 * await pool.close();
 * ```
 */
export function createQueuePool(options: QueuePoolOptions): Pool {
  checkKeys(options, ["connection", "queue", "shardsInFlight", "timeoutMilliseconds"], "createQueuePool");
  const where = checkQueueOptions(options);
  const rangesInFlight = checkNumber(options.shardsInFlight ?? 32, wholeNumber(1, 10_000), "shardsInFlight");
  const timeout = checkDelay(options.timeoutMilliseconds ?? 120_000, "timeoutMilliseconds");
  return poolOn({
    open: (simulation, draft) => new QueueSession(simulation, pack(draft), where, rangesInFlight, timeout),
  });
}
