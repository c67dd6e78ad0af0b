import { checkNumber, wholeNumber } from "../../foundation/validation/checks.js";
import { checkKeys } from "../../foundation/validation/keys.js";
import { blocksWithin } from "../shards/dispatch.js";
import { type Pool, poolOn } from "../shards/pool.js";
import type { Tuning } from "../shards/tuning.js";
import type { Platform } from "./platform.js";
import { ThreadJob } from "./threadJob.js";
import { Threads } from "./threads.js";

/** The options of {@link createPool}. */
export interface PoolOptions {
  /** From 1 to 1,024. The default is the number of cores. */
  readonly threads?: number;
}

/** A range should take this many milliseconds: enough to hide the cost of a message, and little for others to wait. */
const RANGE_MILLISECONDS = 8;

export function threadPool(platform: Platform, options: PoolOptions): Pool {
  checkKeys(options, ["threads"], "createPool");
  const size = checkNumber(options.threads ?? platform.cores(), wholeNumber(1, 1024), "threads");
  const threads = new Threads(platform, size);
  return poolOn({
    open(name, draft) {
      const job = new ThreadJob(threads, name, platform.pack(draft));
      return {
        // A thread finds its next range waiting, and need not wait for the last one to be merged.
        rangesInFlight: 2 * size,
        get mostBlocks() {
          return blocksWithin(RANGE_MILLISECONDS, job.millisecondsPerBlock);
        },
        tune: async () => platform.unpack((job.tuning = await job.tune())) as Tuning,
        run: (range, onProgress) => job.run(range, onProgress),
        close: () => job.end(),
      };
    },
    close: () => threads.close(),
  });
}
