/**
 * Simulations in pieces, for any engine that can carry JSON.
 *
 * @module shards
 */
export type { Simulations } from "./catalogue.js";
export type { Pool, PoolCall, PoolCalls, PoolSimulations } from "./pool.js";
export {
  type BlockRange,
  createJob,
  type Job,
  mergeShards,
  runShard,
  type Shard,
  shardRunner,
  splitJob,
} from "./shards.js";
