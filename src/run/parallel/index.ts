/**
 * Simulations on every core.
 *
 * @module parallel
 */
export type { Pool } from "../shards/pool.js";
export { createPool } from "./createPool.js";
export type { PoolOptions } from "./threadPool.js";
