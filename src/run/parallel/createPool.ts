import type { Pool } from "../shards/pool.js";
import { nodePlatform } from "./node/piscinaThreads.js";
import { type PoolOptions, threadPool } from "./threadPool.js";

/**
 * Runs simulations and other long calls on worker threads, or in a browser on Web Workers, so that they use every core
 * and leave the event loop free. Results are bit-identical to the plain call's for any number of threads. A small run
 * goes ahead of a large one. A thread that dies is replaced and its work is run again. If none can start, the runs
 * under way fail, and the next tries new threads. An idle pool does not keep the process alive.
 *
 * @throws `InputError` for a bad number of threads.
 * @example
 * ```ts
 * const pool = createPool({ threads: 2 });
 * const portfolio = [{ pd: 0.02, ead: 1000, lgd: 0.5 }];
 * await pool.simulateLosses({ portfolio, copula: gaussianCopula({ correlation: 0.2 }), paths: 1e6, rng: createRng(1) });
 * await pool.close();
 * ```
 */
export function createPool(options: PoolOptions = {}): Pool {
  return threadPool(nodePlatform, options);
}
