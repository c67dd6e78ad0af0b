// What a bundler takes for `obligor/parallel` when it builds for a browser. The types are those of ../index.ts.
import type { Pool } from "../../shards/pool.js";
import { type PoolOptions, threadPool } from "../threadPool.js";
import { browserPlatform } from "./webWorkers.js";

export function createPool(options: PoolOptions = {}): Pool {
  return threadPool(browserPlatform, options);
}
