/**
 * Simulations on many machines. It needs the optional peer dependencies `bullmq` and `ioredis`.
 *
 * @module bullmq
 */
export type { Pool } from "../shards/pool.js";
export { createQueuePool, type QueuePoolOptions } from "./createQueuePool.js";
export type { QueueOptions, RedisConnection } from "./options.js";
export { type QueueWorker, type QueueWorkerOptions, startWorker } from "./startWorker.js";
