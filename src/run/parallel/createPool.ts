import { availableParallelism } from "node:os";
import { type Pool, poolOn } from "../shards/pool.js";
import type { Tuning } from "../shards/tuning.js";
import { checkNumber, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { pack, unpack } from "./bytes.js";
import { ThreadJob } from "./threadJob.js";
import { Threads } from "./threads.js";

/** The options of {@link createPool}. */
export interface PoolOptions {
  /** From 1 to 1,024. The default is the number of cores. */
  readonly threads?: number;
}

/** Blocks take a few milliseconds, so this many hide the cost of a message and still stop promptly. */
const LONGEST_RANGE = 16;

/**
 * Runs simulations on worker threads, so that they use every core and leave the event loop free. Results are
 * bit-identical to the plain call's for any number of threads. A thread that dies is replaced and its work is run
 * again. If none can start, the runs under way fail, and the next tries new threads. An idle pool does not keep the
 * process alive.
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
  checkKeys(options, ["threads"], "createPool");
  const threads = checkNumber(options.threads ?? availableParallelism(), wholeNumber(1, 1024), "threads");
  const workers = new Threads(threads);
  return poolOn({
    open(simulation, draft) {
      const job = new ThreadJob(workers, simulation, [pack(draft)]);
      return {
        // A thread finds its next range waiting, and need not wait for the last one to be merged.
        width: 2 * threads,
        longest: LONGEST_RANGE,
        async tune() {
          const tuning = await job.tune();
          job.adopt([tuning]);
          return unpack(tuning) as Tuning;
        },
        run: (range) => job.run(range),
        close: () => job.end(),
      };
    },
    close: () => workers.close(),
  });
}
