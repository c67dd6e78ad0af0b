/**
 * Simulations and other long calls on every core, in Node or in a browser.
 *
 * @module parallel
 */
export type { Pool } from "../shards/pool.js";
export { createPool } from "./createPool.js";
export type { PoolOptions } from "./threadPool.js";
