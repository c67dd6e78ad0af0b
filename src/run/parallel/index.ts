/**
 * Simulations on every core.
 *
 * @module parallel
 */
export type { Pool } from "../shards/pool.js";
export { createPool, type PoolOptions } from "./createPool.js";
